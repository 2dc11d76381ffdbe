import json

import numpy as np
import pandas as pd
import pytest

import gofcore
from gofapp.cli import main

RETURNS = np.random.default_rng(1).normal(size=250)


@pytest.fixture
def run(tmp_path, capsys):
    def run_on(table, *options):
        pd.DataFrame(table).to_csv(tmp_path / "f.csv", index=False)
        status = main(["forecasts", str(tmp_path / "f.csv"), "--seed", "1", *map(str, options)])
        out, err = capsys.readouterr()
        return status, out or " ".join(err.split())

    return run_on


def test_it_prints_its_guess_its_findings_and_the_backtests(run, tmp_path):
    table = {"return": RETURNS, "mean": 0, "sd": 0.5}
    status, text = run(table, "--replications", 99, "--report", tmp_path / "r.html")
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert status == 0
    for words in ("mean “mean”, sd “sd”", "set --kind", "too confident", "berkowitz-tail", ": red"):
        assert words in " ".join(text.split())
        assert words in report


def test_json_has_the_librarys_numbers(run):
    table = {"return": RETURNS, "var99": -2.33}
    found = json.loads(run(table, "--json")[1])
    expected = gofcore.compare_forecasts(pd.DataFrame(table), rng=1)
    backtest = gofcore.risk_backtest(RETURNS, gofcore.Quantiles(np.full(250, -2.33), [0.01]))
    assert found["table"] == expected.to_dict("records")
    assert [row["pvalue"] for row in found["series"][0]["backtests"][0]["tests"]] == list(
        backtest["pvalue"]
    )


def test_a_remedy_is_given_as_an_option_that_works(run):
    table = {"pnl": RETURNS, "VaR 99%": 2.33}
    status, message = run(table)
    assert (status, "Set --kind value-at-risk-as-loss" in message) == (2, True)
    status, text = run(table, "--kind", "value-at-risk-as-loss")
    assert (status, f"breached {(RETURNS < -2.33).sum()} time(s)" in text) == (0, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--levels", "low"), "Write --levels as numbers"),
        (("--horizon", 4, "--tail", 0.05), "Leave --tail out"),
        (("--observed", "retrun"), "Did you mean “return”"),
    ],
)
def test_a_bad_option_is_explained(run, options, message):
    status, text = run({"return": RETURNS, "q05": -1.6}, "--replications", 19, *options)
    assert (status, message in text) == (2, True)


@pytest.mark.parametrize("order", [pd.date_range("2020", periods=250), np.arange(250) * 7 + 3])
def test_dates_names_the_column_that_orders_the_outcomes(run, order):
    table = pd.DataFrame({"zz": order, "observed": RETURNS, "mean": 0, "sd": 1})
    found = json.loads(run(table.sample(frac=1, random_state=1), "--dates", "zz", "--json")[1])
    expected = gofcore.compare_forecasts(table.drop(columns="zz"), kind="normal", rng=1)
    assert found["table"] == expected.to_dict("records")
