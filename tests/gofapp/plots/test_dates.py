import holoviews as hv
import numpy as np
import pandas as pd
import pytest

from gofapp.plots.figure import Bars, Figure, Line, Rule
from gofapp.plots.holoviews_view import holoviews_figure
from gofapp.plots.spreadsheets import figure_numbers


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (pd.date_range("1871", periods=3, freq="YS"), "1871"),
        (pd.date_range("1871", periods=3, freq="YE"), "1871"),
        (np.array(["0622", "0623", "0624"], "datetime64[Y]"), "0622"),
        (pd.period_range("2001Q2", periods=3, freq="Q"), "2001-Q2"),
        (pd.date_range("2001-04", periods=3, freq="QE"), "2001-Q2"),
        (pd.Series(pd.date_range("2001-04", periods=3, freq="ME")), "2001-04"),
        (pd.date_range("2001-04-01", periods=3, tz="Asia/Tokyo"), "2001-04-01"),
        (pd.date_range("2001-04-01", periods=3, freq="h"), "2001-04-01 00:00"),
        (pd.date_range("2001-04-01", periods=3, freq="s"), "2001-04-01 00:00:00"),
    ],
)
def test_dates_are_written_at_their_own_precision(dates, first):
    figure = Figure("", "", "", (Line("", dates, [1, 2, 3]), Rule("mean", 2)))
    table = figure_numbers([figure])
    assert (table.x.iloc[0], table["at"].iloc[-1]) == (first, 2)


def test_the_notebook_view_has_date_ticks_a_hover_with_dates_and_a_zoom():
    years = pd.date_range("1871", periods=3, freq="YS")
    layers = (Line("flow", years, [1, 2, 3], marker="x"), Bars("rain", years, [3, 2, 1], 1e9))
    plot = hv.render(holoviews_figure(Figure("", "", "", layers)), backend="bokeh")
    assert plot.xaxis[0].formatter.args == {"unit": "year"}
    assert {"HoverTool", "BoxZoomTool"} <= {type(tool).__name__ for tool in plot.tools}
    for renderer in plot.renderers:
        assert list(renderer.data_source.data["across"]) == ["1871", "1872", "1873"]
