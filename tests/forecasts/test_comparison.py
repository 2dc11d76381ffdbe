import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from gofcore import InputError, compare_forecasts
from gofcore.forecasts.comparison import holm
from gofcore.forecasts.tables.guessing import understood
from gofcore.forecasts.tables.horizons import Horizons
from gofcore.forecasts.tables.layout import Choices
from gofcore.forecasts.tables.levels import quantile_levels, risk_levels
from gofcore.forecasts.tables.series import series_in

N = 24
RNG = np.random.default_rng(1)
MEAN = 3 * RNG.normal(size=N)
Y = MEAN + RNG.normal(size=N)
WEEKS = pd.date_range("2024-01-06", periods=N, freq="7D")
HOURS = 100 * np.arange(N)
QUICK = {"replications": 39, "rng": 1}


def quantile(level):
    return MEAN + stats.norm.ppf(level)


def members(names):
    return {name: MEAN + RNG.normal(size=N) for name in names}


def hub():
    rows = [
        {
            "model_id": model,
            "reference_date": str(week.date()),
            "target": "wk inc hosp",
            "horizon": horizon,
            "target_end_date": str((week + pd.Timedelta(weeks=horizon)).date()),
            "location": place,
            "output_type": "pmf" if level == "large" else "quantile",
            "output_type_id": level,
            "value": 0.2 if level == "large" else bias + stats.norm.ppf(float(level)),
            "oracle_value": (Y - MEAN)[t + horizon] if t + horizon < N else np.nan,
        }
        for model, bias in (("good", 0), ("low", -3))
        for place in ("01", "US")
        for horizon in (0, 1)
        for t, week in enumerate(WEEKS)
        for level in ("0.05", "0.25", "0.5", "0.75", "0.95", "large")
    ]
    return pd.DataFrame(rows)


HUB = hub()


def read(table, **choices):
    table = understood(pd.DataFrame(table), Choices(**choices))
    return table.layout, list(series_in(table, Horizons(table)))


@pytest.mark.parametrize(
    ("names", "levels"),
    [
        ("q05 q50 q95", [0.05, 0.5, 0.95]),
        ("q025 q5 median q975", [0.025, 0.05, 0.5, 0.975]),
        ("q005 q050 q095", [0.05, 0.5, 0.95]),
        ("0.1 0.9 mean", [0.1, 0.9]),
        ("2.5% 97.5%", [0.025, 0.975]),
        ("quantile_0_05 quantile_0_95", [0.05, 0.95]),
        ("P10 P50 P90", [0.1, 0.5, 0.9]),
        ("Lo.80 Hi.80 Lo.95 Hi.95", [0.1, 0.9, 0.025, 0.975]),
        ("lower_2.5 upper_97.5", [0.025, 0.975]),
        ("ETS-lo-90 ETS-hi-90", [0.05, 0.95]),
        ("q1 q2 q3", [0.25, 0.5, 0.75]),
        ("P1 P2 P3 P4", []),
        ("member_01 member_05 t2m", []),
    ],
)
def test_levels_are_read_from_names(names, levels):
    assert [stated.level for stated in quantile_levels(names.split()).values()] == levels


def test_a_var_names_its_tail_or_its_confidence():
    found = risk_levels(["var05", "VaR_99", "alpha(2.5%)", "var_garch_95", "1% VaR hs", "variance"])
    assert [stated.level for stated in found.values()] == [0.05, 0.01, 0.025, 0.05, 0.01]


SD = np.ones(N)
WIDE = {
    "numbered members": ({"obs": Y, **members(["ctrl", "ens1", "ens2", "ens3"])}, "ensemble", 4),
    "the outcome unnamed": ({"temp": Y, **members(["fc.1", "fc.2", "fc.3"])}, "ensemble", 3),
    "members named": (
        {**members(["GFS", "UKMO", "JMA"]), "observation": Y, "latitude": 47 * SD},
        "ensemble",
        3,
    ),
    "intervals": ({"y": Y, "lo80": quantile(0.1), "hi80": quantile(0.9)}, "quantiles", 2),
    "value at risk": ({"return": Y, "VaR99": quantile(0.01)}, "value-at-risk", 1),
    "statsmodels": ({"mean": MEAN, "mean_se": SD, "actual": Y}, "normal", 2),
    "rugarch, normal": (
        {"Mu": MEAN, "Sigma": SD, "Skew": 0 * SD, "Shape": 0 * SD, "Realized": Y},
        "normal",
        2,
    ),
    "rugarch, t": ({"Mu": MEAN, "Sigma": SD, "Shape": 8 * SD, "Realized": Y}, "standardised-t", 3),
    "fan chart": ({"mode": MEAN, "uncertainty": SD, "skew": 0 * SD, "outturn": Y}, "fan-chart", 3),
    "a law that gives the PITs": (
        {"actual": Y, "mu": MEAN, "scale": SD, "pit": stats.logistic.cdf(Y - MEAN)},
        "logistic",
        2,
    ),
    "no law gives the PITs": ({"actual": Y, "mu": MEAN, "sd": SD, "pit": RNG.random(N)}, "pit", 1),
    "only one law admits the parameters": (
        {"actual": Y, "forecast": MEAN, "sigma": SD, "skew": -0.4 * SD, "shape": 1.8 * SD},
        "johnson-su",
        4,
    ),
    "both tails at risk": (
        {"ret": Y, "VaR_0.01": quantile(0.01), "VaR_0.99": quantile(0.99)},
        "value-at-risk",
        2,
    ),
    "a constant beside the outcome": (
        {"zone": SD, "load": Y, "0.1": quantile(0.1), "0.9": quantile(0.9)},
        "quantiles",
        2,
    ),
    "unnamed PITs": ({"u": stats.norm.cdf(Y - MEAN)}, "pit", 1),
    "an event": ({"observed": 1.0 * (Y > 0), "predicted": stats.norm.cdf(MEAN)}, "bernoulli", 1),
    "counts": ({"observed": RNG.poisson(3, N), "mu": 3 * SD, "size": SD}, "negative-binomial", 2),
}


@pytest.mark.parametrize(("table", "kind", "columns"), WIDE.values(), ids=WIDE)
def test_a_wide_table_is_understood(table, kind, columns):
    layout, (series,) = read({"date": WEEKS, **table})
    assert (layout.forecast.kind, len(layout.forecast.columns)) == (kind, columns)
    assert (layout.date, series.size, series.steps) == ("date", N, 1)
    if kind not in ("pit", "negative-binomial", "bernoulli"):
        np.testing.assert_array_equal(series.cases.observed, Y)


@pytest.mark.parametrize(
    ("member", "value"),
    [("sample_id", "predicted"), ("number", "t2m"), ("parameter", "prediction")],
)
def test_a_long_ensemble_in_any_order_equals_the_wide_one(member, value):
    wide = pd.DataFrame({"date": WEEKS, "observed": Y, **members(["m1", "m2", "m3"])})
    long = wide.melt(["date", "observed"], var_name=member, value_name=value)
    pd.testing.assert_frame_equal(
        compare_forecasts(long.sample(frac=1, random_state=1), **QUICK),
        compare_forecasts(wide.set_index("date"), **QUICK),
    )


def test_a_hub_has_a_row_for_each_series():
    table = compare_forecasts(HUB, replications=99, rng=1)
    assert list(table.columns[:6]) == [
        "model_id",
        "horizon",
        "location",
        "cases",
        "left_out",
        "steps",
    ]
    assert list(table["steps"]) == list(table["horizon"] + 1)
    assert list(table["left_out"]) == list(table["horizon"])
    assert table["coverage_90"][0] == np.mean(np.abs(Y - MEAN) <= stats.norm.ppf(0.95))
    assert list(table["adjusted_pvalue"] <= 0.05) == list(table["model_id"] == "low")
    assert "192 row(s) that hold no quantile" in table.attrs["layout"]


def test_a_row_that_pools_series_allows_for_their_number():
    each, pooled = (compare_forecasts(HUB, by=by, **QUICK) for by in (None, "MODEL_ID"))
    good = each[each["model_id"] == "good"]
    assert pooled["pvalue"][0] == min(1, 4 * good["pvalue"].min())
    assert pooled["wis"][0] == pytest.approx(np.average(good["wis"], weights=good["cases"]))


def test_a_pvalue_that_is_simulated_again_gets_its_finding():
    """With 19 replications, the first p-values are too rough to settle anything."""
    y = stats.norm.ppf((np.arange(N) * 7 % N + 0.5) / N)
    table = pd.concat(
        pd.DataFrame({"site": site, "pit": stats.norm.cdf(y + 0.4 + site / 40)})
        for site in range(12)
    )
    found = compare_forecasts(table, replications=19, rng=1)
    assert found["pvalue"].min() < 0.05 < found["pvalue"].max()
    assert list(found["finding"] != "") == list(found["pvalue"] <= 0.05)


def test_models_keep_their_spelling():
    ends = {"lo": 0.05, "hi": 0.95}
    wide = {f"{m}-{end}-90": quantile(p) for m in ("AutoETS", "Naive") for end, p in ends.items()}
    assert [one.key["forecast"] for one in read({"y": Y, **wide})[1]] == ["AutoETS", "Naive"]


@pytest.mark.parametrize(
    ("name", "sign", "kind"),
    [
        ("loss", -1, None),
        ("loss", -1, "value-at-risk-as-loss"),
        ("Profit/Loss", 1, "value-at-risk-as-loss"),
    ],
)
def test_a_positive_var_is_breached_by_losses_however_they_are_signed(name, sign, kind):
    returns = Y - MEAN
    (found,) = compare_forecasts(
        pd.DataFrame({name: sign * returns, "VaR90": 1.28}), kind=kind, **QUICK
    )["wis"]
    assert found == pytest.approx(2 * np.mean((returns + 1.28) * (0.1 - (returns < -1.28))))


def test_rows_that_only_hold_an_earlier_outcome_make_no_series():
    made = pd.DataFrame({"date": WEEKS, "horizon": 1, "y": Y, "q10": -4, "q90": 4})
    earlier = pd.DataFrame({"date": WEEKS[:3] - pd.Timedelta(weeks=3), "y": 0.0})
    found = compare_forecasts(pd.concat([earlier, made]), **QUICK)
    assert list(found["cases"]) == [N]
    assert "3 row(s) that hold no forecast" in found.attrs["layout"]


def test_a_horizon_that_the_dates_prove_is_not_doubted():
    table = pd.DataFrame({"ds": WEEKS, "pit": np.linspace(0.02, 0.98, N)})
    unsure = compare_forecasts(table, **QUICK)
    sure = compare_forecasts(table.assign(cutoff=WEEKS - pd.Timedelta(weeks=1)), **QUICK)
    assert ["`horizon`" in found["finding"][0] for found in (unsure, sure)] == [True, False]


def test_holm_matches_statsmodels():
    p = np.array([0.04, 0.001, np.nan, 0.3, 0.011])
    np.testing.assert_allclose(
        np.delete(holm(p), 2), multipletests(np.delete(p, 2), method="holm")[1]
    )


@pytest.mark.parametrize(
    ("extra", "steps"),
    [
        (lambda h: {"date": WEEKS, "horizon": h}, [1, 2]),
        (lambda h: {"date": WEEKS, "h": h - 1}, [1, 2]),
        (lambda h: {"date": WEEKS, "horizon": f"{h} wk ahead"}, [1, 2]),
        (lambda h: {"date": pd.date_range("2024", periods=N), "lead": 36 * h}, [2, 3]),
        (lambda h: {"cutoff": WEEKS, "ds": WEEKS + pd.Timedelta(weeks=h)}, [1, 2]),
        (lambda h: {"idate": 2024010100 + HOURS, "vdate": 2024010100 + HOURS + 100 * h}, [1, 2]),
        (lambda h: {"date": WEEKS, "latitude": 47.1 + h}, [1, 1]),
        (lambda h: {"year": np.arange(N), "lead": h}, [1, 2]),
        (lambda h: {"date": WEEKS, "basin": "ab"[h - 1], "day": WEEKS.day % 2}, [1, 1]),
    ],
)
def test_series_and_their_horizons_are_found(extra, steps):
    table = pd.concat([pd.DataFrame({"pit": RNG.random(N), **extra(h)}) for h in (1, 2)])
    assert [(one.size, one.steps) for one in read(table)[1]] == [(N, step) for step in steps]


CROSSED = {"y": Y, "q10": np.where(np.arange(N) == 3, 99, quantile(0.1)), "q90": quantile(0.9)}
UNCLEAR = {
    "crossing": (CROSSED, "row 4.*`sort_quantiles`", {"sort_quantiles": True}),
    "a loss": (
        {"ret": Y - MEAN, "var95": 1.6 * SD},
        "positive loss.* at row 1,.*value-at-risk-as-loss",
        {"kind": "value-at-risk-as-loss"},
    ),
    "no levels": (
        {"y": Y, "yhat_lower": quantile(0.1), "yhat_upper": quantile(0.9)},
        "Give 2 in `levels`",
        {"levels": [0.1, 0.9]},
    ),
    "which law": (
        {"mu": MEAN, "sigma": SD, "skew": SD, "shape": 9 * SD, "realized": Y},
        "do not say which",
        {"kind": "skew-t"},
    ),
    "no forecasts": (
        {"y": Y, "a": MEAN, "b": SD},
        "Set `kind`",
        {"kind": "normal", "forecast": ["a", "b"]},
    ),
    "which outcome": (
        {"a": Y, "b": MEAN, "q10": quantile(0.1), "q90": quantile(0.9)},
        "“a”, “b” holds the outcomes",
        {"observed": "a"},
    ),
}


@pytest.mark.parametrize(("table", "message", "remedy"), UNCLEAR.values(), ids=UNCLEAR)
def test_what_is_unclear_is_asked_and_the_remedy_gives_the_right_answer(table, message, remedy):
    with pytest.raises(InputError, match=message):
        compare_forecasts(pd.DataFrame(table), **QUICK)
    (row,) = compare_forecasts(pd.DataFrame(table), **remedy, **QUICK).itertuples()
    assert row.cases == N
    assert row.pvalue > 0.05


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (pd.concat([HUB, HUB[:1]]), {}, "repeat an earlier forecast, the first being row 1153"),
        (HUB.assign(oracle_value=np.arange(len(HUB))), {}, "location 01: .*disagree"),
        (HUB.drop(columns="oracle_value"), {}, "no outcomes"),
        (HUB.assign(oracle_value=np.nan), {}, "No row has both"),
        (HUB, {"by": "modelid"}, "Did you mean “model_id”"),
        (HUB, {"kind": "poison"}, "kind must be one of"),
        (pd.DataFrame({"observed": ["x"] * N, "q05": Y}), {}, "row 1 has “x”"),
        (pd.DataFrame({"observed": Y, "predicted": MEAN}), {}, "Point forecasts alone"),
        (pd.DataFrame({"rate": np.linspace(0.1, 0.9, N)}), {}, "None of the columns"),
        ([1, 2], {}, "must be a DataFrame"),
    ],
)
def test_a_bad_table_is_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        compare_forecasts(table, **options)


def test_doubtful_guesses_and_untested_series_give_warnings():
    table = pd.DataFrame({"flow": Y, "mean": MEAN, "sd": SD})[:5]
    with pytest.warns(UserWarning, match="assumed|left over|no p-value") as caught:
        found = compare_forecasts(table, **QUICK)
    assert (len(caught), found["finding"][0]) == (3, "Too few cases to test.")
