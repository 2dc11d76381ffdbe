import numpy as np
import pytest
from scipy import stats

from gofcore import InputError, historical_simulation, load_example
from gofcore.forecasts.historical import METHODS


def levels_from(changes):
    return 100 * np.cumprod(1 + np.append(0, changes))


def arch_changes(n, rng):
    """Equation 23 with g(x) = 0.6 x and σ²(x) = 0.0001 + 0.2 x²."""
    changes = np.zeros(n)
    for t, noise in enumerate(np.random.default_rng(rng).standard_normal(n - 1)):
        changes[t + 1] = 0.6 * changes[t] + np.sqrt(1e-4 + 0.2 * changes[t] ** 2) * noise
    return changes


@pytest.mark.parametrize("method", METHODS)
def test_never_looks_ahead(method):
    levels = levels_from(arch_changes(150, 1))
    altered = np.append(levels[:120], 1.5 * levels[120:][::-1])
    whole, cut, other = (
        historical_simulation(x, window=50, method=method) for x in (levels, levels[:120], altered)
    )
    day = whole.index.get_loc(120)
    np.testing.assert_array_equal(cut.pit, whole.pit[:day])
    np.testing.assert_array_equal(other.pit[:day], whole.pit[:day])
    np.testing.assert_array_equal(other.scenarios[: day + 1], whole.scenarios[: day + 1])
    assert other.pit[day] != whole.pit[day]


def test_plain_scenarios_are_the_last_changes():
    oil = load_example("wti").iloc[:100]
    forecasts = historical_simulation(oil, window=30, method="plain")
    changes = oil.pct_change()
    np.testing.assert_allclose(forecasts.changes, changes[forecasts.index])
    np.testing.assert_allclose(forecasts.scenarios[-1], changes.iloc[-31:-1])
    np.testing.assert_allclose(forecasts.quantile(1 / 31), forecasts.scenarios.min(axis=1))


def test_the_right_model_passes_and_removes_the_dependence():
    levels = levels_from(arch_changes(2000, 2))
    fitted, plain = (historical_simulation(levels, method=m, progress=False) for m in METHODS)
    error = 1 / np.sqrt(fitted.pit.size)
    assert stats.kstest(fitted.pit, "uniform").pvalue > 0.01
    assert abs(np.corrcoef(fitted.pit[1:], fitted.pit[:-1])[0, 1]) < 3 * error
    assert np.corrcoef(plain.pit[1:], plain.pit[:-1])[0, 1] > 0.4
    yesterday = fitted.changes[:-1]
    assert np.polyfit(yesterday, fitted.mean[1:], 1)[0] == pytest.approx(0.6, abs=0.1)
    assert stats.spearmanr(np.abs(yesterday), fitted.scale[1:]).statistic > 0.2


def test_pit_is_uniform_despite_ties_and_a_short_window():
    rng = np.random.default_rng(3)
    changes = 0.01 * rng.standard_normal(20_000) * (rng.random(20_000) < 0.6)
    pit = historical_simulation(levels_from(changes), window=20, method="plain").pit
    assert np.unique(pit).size == pit.size
    assert stats.kstest(pit, "uniform").pvalue > 0.01


def test_ever_growing_volatility_is_caught():
    changes = 1e-4 * np.exp(np.linspace(0, 6, 800)) * np.random.default_rng(4).normal(size=800)
    pit = historical_simulation(levels_from(changes)).pit
    assert stats.kstest(pit, "uniform").pvalue < 1e-4


def test_a_pegged_stretch_gives_finite_forecasts():
    changes = np.append(np.zeros(60), arch_changes(60, 5))
    forecasts = historical_simulation(levels_from(changes), window=25)
    assert np.isfinite(forecasts.scenarios).all()
    assert ((forecasts.pit > 0) & (forecasts.pit < 1)).all()


def test_progress_reaches_the_end():
    calls = []
    levels = levels_from(arch_changes(171, 6))
    historical_simulation(levels, window=20, progress=lambda *call: calls.append(call))
    assert calls == [(100, 150), (150, 150)]


@pytest.mark.parametrize(
    ("levels", "options", "message"),
    [
        (np.arange(1.0, 200), {}, "needs at least 264"),
        (np.arange(-1.0, 400), {}, "positive levels"),
        (np.arange(1.0, 400), {"window": 3}, "window must be"),
        (np.arange(1.0, 400), {"method": "garch"}, "method must be"),
        (np.arange(1.0, 200_000), {}, "limit"),
        (np.append(np.ones(400), 1e200), {}, "position 400"),
    ],
)
def test_bad_input(levels, options, message):
    with pytest.raises(InputError, match=message):
        historical_simulation(levels, **options)
