"""The parts of a report: one HTML file that needs no network. Every text given is escaped."""

import html
from collections.abc import Iterable, Sequence
from importlib.metadata import version

import pandas as pd
from bokeh.resources import Resources

from gofapp.plots.bokeh_view import chart_script
from gofapp.plots.figure import Figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 1100px; margin: 24px auto;
       padding: 0 16px; color: #1c1c1c; background: white; overflow-wrap: anywhere; }
h1 { font-size: 26px; font-weight: 600; } h2 { font-size: 19px; margin: 28px 0 8px; }
.verdict { font-size: 19px; border-left: 4px solid #0b6aa2; background: #0b6aa214; padding: 10px; }
.caution { border-left: 4px solid #e69f00; background: #e69f0022; padding: 6px 10px; }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr));
         gap: 12px; }
.plots > div { min-width: 0; break-inside: avoid; }
table { border-collapse: collapse; width: 100%; font-size: 15px; }
th, td { text-align: left; padding: 4px 10px; border-bottom: 1px solid #ddd; vertical-align: top; }
th[scope] { width: 110px; }
pre { background: #eee; padding: 12px; white-space: pre-wrap; max-height: 400px; overflow: auto; }
.wide { overflow-x: auto; } .wide table { overflow-wrap: normal; }
footer { margin-top: 24px; color: #666; font-size: 14px; }
"""


def report_page(title: str, parts: Iterable[str], python: str) -> str:
    """`parts` are HTML, from the functions below."""
    body = "\n".join(parts)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{html.escape(title)}</title>
<link rel="icon" href="data:,">
<style>{_STYLE}</style>
{_bokeh_script()}
</head>
<body>
<h1>{html.escape(title)}</h1>
{body}
<h2>Python for the same numbers</h2>
<pre>{html.escape(python)}</pre>
<footer>Made with gofcore {version("gofcore")}.</footer>
</body>
</html>
"""


def heading(text: str) -> str:
    return f"<h2>{html.escape(text)}</h2>"


def paragraphs(texts: Iterable[str], style: str = "plain") -> str:
    return "\n".join(f'<p class="{style}">{html.escape(text)}</p>' for text in texts)


def cautions(texts: Iterable[str]) -> str:
    return paragraphs((f"Caution: {text}" for text in texts), "caution")


def facts(rows: Iterable[tuple[str, str]]) -> str:
    cells = (
        f'<tr><th scope="row">{html.escape(label)}</th><td>{html.escape(text)}</td></tr>'
        for label, text in rows
    )
    return f"<table>{''.join(cells)}</table>"


def table(frame: pd.DataFrame) -> str:
    return f'<div class="wide">{frame.to_html(index=False, border=0)}</div>'


def plots(figures: Sequence[Figure]) -> str:
    return f'<div class="plots"></div>{chart_script(figures)}'


def _bokeh_script() -> str:
    """Not `render_js`, which also links the scripts of every Panel model that has been imported."""
    sources = Resources(mode="inline", components=["bokeh"]).js_raw
    return "".join(f"<script>{source}</script>" for source in sources)
