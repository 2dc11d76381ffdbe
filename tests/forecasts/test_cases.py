import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from gofcore import Ensemble, InputError, Quantiles, split_normal
from gofcore.forecasts.cells import midpoints
from gofcore.forecasts.pairing import paired
from gofcore.forecasts.scores import ensemble_crps
from gofcore.forecasts.two_piece import standardised_skew_t
from gofcore.forecasts.views import rank_counts

RNG = np.random.default_rng(1)
Y, MEMBERS = RNG.normal(size=30), RNG.normal(size=(30, 7))
DATES = pd.date_range("2020-01-01", periods=30)
LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


def test_ensemble_crps_follows_its_definition():
    error = np.abs(MEMBERS - Y[:, None]).mean(axis=1)
    spread = np.abs(MEMBERS[:, :, None] - MEMBERS[:, None]).sum(axis=(1, 2))
    np.testing.assert_allclose(paired(Y, Ensemble(MEMBERS)).scores(), error - spread / 98)
    np.testing.assert_allclose(ensemble_crps(Y, np.sort(MEMBERS), fair=True), error - spread / 84)


def test_wis_follows_the_definition_by_intervals():
    q = stats.norm.ppf(LEVELS)
    total = np.abs(Y - q[2]) / 2
    for a, low, high in ((0.1, q[0], q[4]), (0.5, q[1], q[3])):
        total += a / 2 * (high - low + 2 / a * (np.maximum(low - Y, 0) + np.maximum(Y - high, 0)))
    cases = paired(Y, Quantiles(np.tile(q, (30, 1)), LEVELS))
    np.testing.assert_allclose(cases.scores(), total / 2.5)


@pytest.mark.parametrize("law", [stats.norm(np.zeros(30), 1), stats.Normal(mu=np.zeros(30))])
def test_a_laws_crps_matches_the_normal_formula(law):
    y = 3 * Y
    expected = y * (2 * stats.norm.cdf(y) - 1) + 2 * stats.norm.pdf(y) - np.pi**-0.5
    np.testing.assert_allclose(paired(y, law).scores(), expected, rtol=1e-4)


def test_a_count_laws_crps_matches_the_kernel_form():
    y, k = np.arange(12.0), np.arange(60)
    p = stats.poisson.pmf(k, 3)
    expected = np.abs(k - y[:, None]) @ p - p @ np.abs(k - k[:, None]) @ p / 2
    np.testing.assert_allclose(paired(y, stats.poisson(3)).scores(), expected, rtol=1e-6)


def test_ties_share_their_ranks():
    cases = paired([0, 2], Ensemble([[0, 0, 1], [1, 1, 3]]), minimum=1)
    np.testing.assert_allclose(rank_counts(cases), [1 / 3, 1 / 3, 4 / 3, 0])


def test_an_outcome_lies_between_the_levels_on_either_side():
    cases = paired([-9, 0.3, 9], Quantiles(np.tile([-1, 0, 1], (3, 1)), [0.1, 0.5, 0.9]), minimum=1)
    np.testing.assert_allclose(cases.intervals.lower, [0, 0.5, 0.9])
    np.testing.assert_allclose(cases.intervals.upper, [0.1, 0.9, 1])


def counts_and_forecasts(n):
    rng = np.random.default_rng(2)
    mean = np.exp(rng.normal(1, 1, n))
    y = rng.poisson(mean)
    levels = np.linspace(0.05, 0.95, 19)
    yield y, stats.poisson(mean)
    yield y, Ensemble(rng.poisson(mean[:, None], (n, 9)))
    yield y, Quantiles(stats.poisson.ppf(levels, mean[:, None]), levels)


@pytest.mark.parametrize(("y", "forecast"), list(counts_and_forecasts(4000)))
def test_right_forecasts_of_counts_have_uniform_pits_that_lie_in_their_own_cells(y, forecast):
    cases, grid = paired(y, forecast), np.linspace(0, 1, 21)
    assert np.abs(cases.share_below(grid) - grid).max() < 1.63 / np.sqrt(y.size)
    cells = cases.cells.containing(midpoints(cases.intervals)[None])
    same = np.isclose(cells.lower[0], cases.intervals.lower, atol=1e-9)
    assert (same & np.isclose(cells.upper[0], cases.intervals.upper))[y < 10].all()


def test_the_split_normal_reproduces_a_bank_of_england_forecast():
    """With these scales, the Bank's uncertainty and skew follow from Wallis (2004)."""
    left, right = 0.771966, 1.398623
    uncertainty, skew = (2 / (left**-2 + right**-2)) ** 0.5, (2 / np.pi) ** 0.5 * (right - left)
    law, x = split_normal(1, uncertainty=uncertainty, skew=skew), np.array([0.2, 1, 3.5])
    density = lambda v: stats.norm.pdf((v - 1) / (left if v < 1 else right)) * 2 / (left + right)  # noqa: E731
    expected = [integrate.quad(density, -9, end, points=[0.1])[0] for end in x]
    np.testing.assert_allclose(law.cdf(x), expected, atol=1e-7)
    np.testing.assert_allclose(split_normal(1, left, right).ppf(expected), x, atol=1e-5)
    with pytest.raises(InputError, match="either left and right"):
        split_normal(1, 2)


def test_the_skewed_t_has_its_stated_moments():
    law = standardised_skew_t(1.0, 2.0, 0.8, 7.0)
    assert (law.expect(), law.expect(lambda x: (x - 1) ** 2)) == pytest.approx((1, 4), rel=1e-5)


@pytest.mark.parametrize("forecast", [Ensemble(MEMBERS), stats.norm(MEMBERS[:, 0]), None])
def test_unknown_outcomes_are_left_out_and_counted(forecast):
    y = stats.norm.cdf(Y)
    whole, cut = paired(y, forecast), paired([None, *y[1:-2], np.nan, np.nan], forecast)
    assert cut.left_out == 3
    np.testing.assert_array_equal(cut.intervals.upper, whole.intervals.upper[1:-2])


@pytest.mark.parametrize("make", [Ensemble, lambda table: stats.norm(table[0])])
def test_forecasts_stay_with_their_outcomes_when_the_dates_are_sorted(make):
    y, table = pd.Series(Y, DATES), pd.DataFrame(MEMBERS, DATES)
    with pytest.warns(UserWarning, match="newest first"):
        backwards = paired(y[::-1], make(table[::-1]))
    np.testing.assert_array_equal(backwards.scores(), paired(y, make(table)).scores())
    with pytest.raises(InputError, match=r"position 0: 2020-01-01 against 2020-01-02.*reindex"):
        paired(y, make(later := table.shift(1, freq="D")))
    assert paired(y.reindex(later.index), make(later)).observed[0] == Y[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: Quantiles(pd.DataFrame([[1, 2], [2, 1]], DATES[:2]), [0.1, 0.9]),
            "2020-01-02.*sort",
        ),
        (lambda: Quantiles([[2.3, 1.6]] * 3, [0.01, 0.05]), "positive losses, change their sign"),
        (lambda: Quantiles([[1, 2]], [5, 95]), "got 5 at position 0. Divide"),
        (lambda: Quantiles([[1, 2]], [0.5, 1]), "got 1 at position 1. Leave out"),
        (lambda: Quantiles([[1, 2]], [0.5, 0.5]), "more than once"),
        (lambda: Quantiles([[1, 2]], [0.5]), r"shape \(1, 2\)"),
        (lambda: Ensemble([[1, 2], [3]]), "rows of equal length"),
        (lambda: Ensemble([["1", "2"]]), "text"),
        (lambda: paired(Y, Ensemble(MEMBERS.T)), "Transpose"),
        (lambda: paired(Y, Ensemble(MEMBERS[1:])), "position 29 has no partner"),
        (
            lambda: paired(Y, Ensemble(np.where(MEMBERS[4, 2] == MEMBERS, np.nan, MEMBERS))),
            "position 4",
        ),
        (lambda: paired(Y, stats.norm(Y[1:])), "position 29 has no partner"),
        (lambda: paired(Y, stats.norm(0, np.arange(30))), "position 0"),
        (lambda: paired(Y, MEMBERS), r"Ensemble\(members\)"),
        (lambda: paired(Y, None), "give their forecasts"),
        (lambda: paired(Y > 0, None), "all 0 or 1"),
        (lambda: paired([np.nan] * 29 + [1], None), "Only 1 of the 30"),
    ],
)
def test_bad_input_names_the_row_and_the_remedy(call, message):
    with pytest.raises(InputError, match=message):
        call()
