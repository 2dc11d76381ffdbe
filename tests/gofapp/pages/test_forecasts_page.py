import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore
from gofapp import ForecastsPage
from gofapp.own_data.forecast_report import forecast_report
from gofapp.pages.with_data import Upload
from gofapp.plots.results import figures_for

RNG = np.random.default_rng(1)
Y = RNG.normal(size=60)
DATES = pd.date_range("2024-01-01", periods=60)
MARKUP = "</script><img src=x>"


def page_for(table, name="forecasts.csv", **controls):
    page = ForecastsPage(source="upload")
    page.upload = Upload(name, pd.DataFrame(table).to_csv(index=False).encode())
    page.update(**controls)
    return page


def two_models():
    return pd.concat(
        pd.DataFrame({"model": model, "date": DATES, "y": Y, "q05": -width, "q95": width})
        for model, width in (("fair", 1.64), (MARKUP, 0.4))
    )


def test_one_upload_gives_the_guess_the_table_and_the_worst_series():
    page = page_for(two_models())
    outputs = page.results()
    assert "quantiles, with a column for each level" in outputs["guess"].to_string()
    assert list(outputs["comparison"]["in 90%"]) == [
        f"{np.mean(np.abs(Y) <= width):.0%}" for width in (0.4, 1.64)
    ]
    assert MARKUP in outputs["verdict"][0]
    assert outputs["fan"].layers[-1].y.size == (np.abs(Y) > 0.4).sum()
    page.shown_series = "model fair"
    assert "model fair" in page.results()["verdict"][0]
    assert page.results()["evaluation"] is outputs["evaluation"]
    assert MARKUP not in forecast_report(outputs["evaluation"], (), str)


def test_the_code_for_a_table_gives_the_same_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = page_for(two_models(), by="model", horizon="2"), {}
    (tmp_path / "forecasts.csv").write_bytes(page.upload.content)
    evaluation = page.results()["evaluation"]
    exec(page.python(), names)
    pd.testing.assert_frame_equal(names["comparison"], evaluation.comparison.table)


def test_a_message_names_the_control_and_the_next_file_starts_afresh():
    page = page_for({"return": Y, "var99": 2.33})
    with pytest.raises(gofcore.InputError, match="“Kind of forecast” to value-at-risk-as-loss"):
        page.results()
    page.kind = "value-at-risk-as-loss"
    assert f"breached {(Y < -2.33).sum()} time(s)" in page.results()["risk"][0]
    page.upload = Upload("other.csv", page.upload.content)
    assert page.kind == ""


def test_a_run_of_columns_can_be_named():
    table = {"flow": Y, "a": RNG.normal(size=60), "b": Y[::-1], "c": np.roll(Y, 7)}
    page = page_for(table, holds="forecasts", kind="ensemble", forecast="a:c", observed="flow")
    assert page.results()["histogram"].title == "Rank histogram"


def test_prices_are_still_forecast_by_historical_simulation():
    page = page_for({"close": 100 * np.exp(RNG.normal(0, 0.01, 120).cumsum())}, window=60)
    outputs = page.results()
    assert (outputs["comparison"], outputs["plain_tests"].shape) == (None, (5, 3))


def test_the_simulated_forecaster_shows_what_its_code_computes():
    page, names = ForecastsPage(source="simulated", spread=0.5, ahead=2, n=100), {}
    summary = page.results()["summary"]
    exec(page.python(), names)
    assert names["result"].findings[0] == summary[1]
    assert "too confident" in summary[1]
    page.update(spread=1, ahead=6, tell_horizon=False)
    assert any("PITs are correlated" in line for line in page.results()["summary"])


def test_a_false_alarm_is_called_one():
    page = ForecastsPage(source="simulated", n=250)  # Its first draw is one.
    summary = page.results()["summary"]
    assert "are rejected" in summary[0]
    assert "false alarm" in summary[-1]
    page.bias = 1.5
    assert "false alarm" not in page.results()["summary"][-1]


def test_a_hubs_rows_name_their_horizon_and_one_column_of_dates():
    table = pd.concat(
        pd.DataFrame(
            {"origin": DATES, "target": DATES.shift(h), "horizon": h, "pit": RNG.random(60)}
        )
        for h in (1, 2)
    )
    outputs = page_for(table).results()
    assert list(outputs["comparison"]["horizon"]) == ["horizon 1", "horizon 2"]
    assert "dates were taken" not in outputs["guess"].to_string()


def test_a_result_plots_its_four_figures():
    result = gofcore.forecast_test(pd.Series(Y, DATES), stats.norm(), replications=19, rng=1)
    assert [figure.date_unit for figure in figures_for(result)] == ["day", None, None, None]
    assert len(result.plot()) == 4
