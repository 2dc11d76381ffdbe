"""An evaluation of forecasts as one HTML file."""

from collections.abc import Callable, Iterator, Sequence

from gofapp.own_data import report_frame as frame
from gofapp.own_data.forecast_file import (
    Evaluation,
    backtest_sentence,
    backtest_table,
    halves,
    headline,
)
from gofapp.plots.forecasts import forecast_figures

_MOST_SERIES = 16


def forecast_report(
    evaluation: Evaluation, tails: Sequence[float], reworded: Callable[[str], str]
) -> str:
    """`reworded` names the settings in a message as the user knows them."""
    title = f"Forecasts: {evaluation.data.name}"
    return frame.report_page(title, _parts(evaluation, tails, reworded), evaluation.python())


def _parts(
    evaluation: Evaluation, tails: Sequence[float], reworded: Callable[[str], str]
) -> Iterator[str]:
    tested = evaluation.worst_first
    yield frame.paragraphs([evaluation.headline()], "verdict")
    yield frame.table(evaluation.table())
    yield frame.paragraphs([evaluation.legend()])
    yield frame.cautions(map(reworded, evaluation.comparison.cautions))
    yield frame.heading("How the file was read")
    yield frame.facts((label, reworded(text)) for label, text in evaluation.facts())
    if len(tested) > _MOST_SERIES:
        yield frame.paragraphs([f"The {_MOST_SERIES} series with the smallest p-values follow."])
    for one, result in tested[:_MOST_SERIES]:
        yield frame.heading(one.series.name or "The test")
        yield frame.paragraphs([f"{headline(result)} {halves(result)}"])
        yield frame.paragraphs(map(reworded, result.findings))
        yield frame.cautions(map(reworded, result.cautions))
        yield frame.plots(list(forecast_figures(result).values()))
        if tables := evaluation.backtests(one, tails):
            yield frame.paragraphs(map(backtest_sentence, tables))
            yield frame.table(backtest_table(tables))
            yield frame.cautions(text for table in tables for text in table.attrs["cautions"])
