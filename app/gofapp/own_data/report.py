"""An analysis as one HTML file that needs no network."""

import html
from collections.abc import Iterable
from importlib.metadata import version

from bokeh.embed import components
from bokeh.resources import Resources

from gofapp.own_data.analysis import LEVEL, Analysis
from gofapp.own_data.comparison import comparison_table, why_they_differ
from gofapp.plots.bokeh_view import bokeh_figure
from gofapp.plots.results import figures_for
from gofapp.plots.series import series_plot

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
footer { margin-top: 24px; color: #666; font-size: 14px; }
"""


def html_report(analysis: Analysis) -> str:
    result, name = analysis.result, html.escape(analysis.data.name)
    figures = [series_plot(analysis.data.values), *figures_for(result)]
    script, plots = components([bokeh_figure(figure) for figure in figures])
    details = [row for row in result.summary_rows() if row[0] not in ("finding", "caution")]
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{html.escape(result.test)}: {name}</title>
<link rel="icon" href="data:,">
<style>{_STYLE}</style>
</head>
<body>
<h1>{html.escape(result.test)}: {name}</h1>
{_paragraphs([result.verdict(LEVEL)], "verdict")}
{_paragraphs(result.findings)}
{_paragraphs((f"Caution: {caution}" for caution in result.cautions), "caution")}
<h2>The data</h2>
{_facts(analysis.data.facts())}
<h2>The test</h2>
{_facts(details)}
<h2>Plots</h2>
<div class="plots">{"".join(f"<div>{plot}</div>" for plot in plots)}</div>
{_comparison(analysis)}
<h2>Python for the same numbers</h2>
<pre>{html.escape(analysis.python())}</pre>
<footer>Made with gofcore {version("gofcore")}.</footer>
{_bokeh_script()}
{script}
</body>
</html>
"""


def _bokeh_script() -> str:
    """Not `render_js`, which also links the scripts of every Panel model that has been imported."""
    sources = Resources(mode="inline", components=["bokeh"]).js_raw
    return "".join(f"<script>{source}</script>" for source in sources)


def _paragraphs(texts: Iterable[str], style: str = "plain") -> str:
    return "\n".join(f'<p class="{style}">{html.escape(text)}</p>' for text in texts)


def _facts(rows: Iterable[tuple[str, str]]) -> str:
    cells = (
        f'<tr><th scope="row">{label}</th><td>{html.escape(text)}</td></tr>' for label, text in rows
    )
    return f"<table>{''.join(cells)}</table>"


def _comparison(analysis: Analysis) -> str:
    if not analysis.rivals:
        return ""
    table = comparison_table(analysis).to_html(index=False, border=0)
    return f"<h2>What other tests say</h2>\n{table}\n{_paragraphs(why_they_differ(analysis))}"
