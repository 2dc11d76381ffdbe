"""An analysis as one HTML file that needs no network."""

from gofapp.own_data import report_frame as frame
from gofapp.own_data.analysis import Analysis
from gofapp.own_data.comparison import comparison_table, why_they_differ
from gofapp.plots.results import figures_for
from gofapp.plots.series import series_plot


def html_report(analysis: Analysis) -> str:
    result, data = analysis.result, analysis.data
    figures, over_time = figures_for(result), series_plot(data.values, dates=data.series.index)
    figures.insert(2 if "own_units" in result.details else 0, over_time)
    parts = [
        frame.paragraphs([result.verdict(analysis.plan.level)], "verdict"),
        frame.paragraphs(result.findings),
        frame.cautions(result.cautions),
        frame.heading("The data"),
        frame.facts(data.facts()),
        frame.heading("The test"),
        frame.facts(row for row in result.summary_rows() if row[0] not in ("finding", "caution")),
        frame.heading("Plots"),
        frame.plots(figures),
    ]
    if analysis.rivals:
        parts += [
            frame.heading("What other tests say"),
            frame.table(comparison_table(analysis)),
            frame.paragraphs(why_they_differ(analysis)),
        ]
    return frame.report_page(f"{result.test}: {data.name}", parts, analysis.python())
