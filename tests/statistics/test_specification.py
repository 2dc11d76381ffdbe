"""Expected values come from direct evaluations of the formulas of Hsu and Kuan (2014)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import gofcore
from gofcore import processes
from gofcore.statistics import Linearity, Martingale, smooth_components, wild_bootstrap
from gofcore.statistics.marked_residuals import MarkedResiduals

SAMPLES = processes.BandThresholdAR().sample(120, replications=30, uniform=False, rng=5)
TRANSFORMS = {
    "ecdf": lambda x: (stats.rankdata(x) - 0.5) / x.size,
    "logistic": special.expit,
    "identity": lambda x: x,
}


def coefficients(z, m, weight):
    """The Fourier coefficients of the weight, by quadrature over τ."""
    nodes, weights = special.roots_sh_legendre(60)
    low = z[:, None] if weight == "indicator" else 0 * z[:, None]
    tau = low + (1 - low) * nodes
    height = (1 - low) * weights * (1 if weight == "indicator" else np.exp(z[:, None] * tau))
    waves = [(np.sin, np.cos)[j % 2](2 * np.pi * ((j + 1) // 2) * tau) for j in range(1, m)]
    return np.column_stack([(height * wave).sum(axis=1) for wave in (1, *waves)])


def residuals_of(values, design):
    return values - design @ np.linalg.lstsq(design, values)[0] if design.size else values


def principal(y, m, transform="ecdf", weight="indicator", terms=(), projected=True):
    design = y[:-1, None] ** np.array(terms)
    basis = coefficients(TRANSFORMS[transform](y[:-1]), m, weight)
    marked = residuals_of(y[1:], design)[:, None] * (
        residuals_of(basis, design) if projected else basis
    )
    variances, axes = np.linalg.eigh(marked.T @ marked)
    return (marked.sum(axis=0) @ axes / np.sqrt(variances))[::-1]


@pytest.mark.parametrize("m", [1, 2, 4])
@pytest.mark.parametrize(
    ("transform", "weight"),
    [("ecdf", "indicator"), ("logistic", "indicator"), ("identity", "exponential")],
)
@pytest.mark.parametrize(
    ("test", "options", "terms"),
    [
        (Martingale, {}, ()),
        (Martingale, {"demean": True}, (0,)),
        (Linearity, {}, (0, 1)),
        (Linearity, {"intercept": False}, (1,)),
        (Linearity, {"intercept": False, "projected": False}, (1,)),
    ],
)
def test_j_is_the_sum_of_squared_principal_components(m, transform, weight, test, options, terms):
    samples = np.array([SAMPLES[0], SAMPLES[1].round(1)])
    projected = options.get("projected", True)
    expected = [(principal(y, m, transform, weight, terms, projected) ** 2).sum() for y in samples]
    statistic = test(m=m, transform=transform, weight=weight, **options)
    assert_allclose(statistic(samples), expected, rtol=1e-6)


def test_the_result_holds_the_principal_components():
    result = gofcore.martingale_test(SAMPLES[0], m=5)
    assert_allclose(np.abs(result.components), np.abs(principal(SAMPLES[0], 5)), rtol=1e-7)


def test_the_rules_choose_as_defined():
    selected, adaptive, orders, log_n = [], [], set(), np.log(120)
    for y in SAMPLES:
        squares = {m: principal(y, m) ** 2 for m in range(1, 9)}
        merits = {
            m: squares[m].sum() - 2 * m * (log_n if squares[m].max() <= 2.4 * log_n else 1)
            for m in range(3, 9)
        }
        orders.add(best := max(merits, key=merits.get))
        selected.append(squares[best].sum())
        adaptive.append(max((squares[m].sum() - m) / np.sqrt(2 * m) for m in squares))
    assert len(orders) > 2
    assert_allclose(Martingale(d=8)(SAMPLES), selected, rtol=1e-7)
    a = np.log(np.log(8))
    expected = np.sqrt(2 * a) * np.array(adaptive) - (2 * a + np.log(a / (4 * np.pi)) / 2)
    assert_allclose(Martingale(m="adaptive", d=8)(SAMPLES), expected, rtol=1e-7)


def test_the_conventional_statistic_matches_its_formula():
    y = SAMPLES[0].round(1)
    u, x = y[1:] / np.linalg.norm(y[1:]), y[:-1]
    clock = (x[None] <= x[:, None]) @ u**2
    scores = [np.sqrt(2) * u @ np.cos((m - 0.5) * np.pi * clock) for m in range(1, 6)]
    assert Martingale(kind="conventional", m=5)(y[None])[0] == pytest.approx(np.dot(scores, scores))


@pytest.mark.parametrize("terms", [(), (1,), (0, 1)])
def test_the_functionals_and_their_draws_match_the_n_by_n_formulas(terms):
    x, y = np.sort(SAMPLES[0].round(1)), SAMPLES[1]
    design, below = x[:, None] ** np.array(terms), x[None] <= x[:, None]
    u = residuals_of(y, design)
    u = u / np.linalg.norm(u)
    marked = MarkedResiduals.of(y[None], x[None], intercept=0 in terms, slope=1 in terms)
    bits = np.random.default_rng(1).integers(2**16, size=(x.size, 7), dtype=np.uint16)
    root = np.sqrt(5)
    mammen = np.where(bits / 2**16 < (root + 1) / (2 * root), 1 - root, 1 + root) / 2
    process = below @ np.column_stack([u, residuals_of(u[:, None] * mammen, design)])
    expected = np.array([(process**2).mean(axis=0), np.abs(process).max(axis=0)])
    assert_allclose(wild_bootstrap.functionals(marked)[0], expected[:, 0])
    drawn = wild_bootstrap._redrawn(
        marked.residuals[0], marked.design[0], marked.tie_sizes[0], bits
    )
    assert_allclose(drawn, expected[:, 1:])
    variances = u**2 @ residuals_of(below.T.astype(float), design) ** 2
    assert_allclose(marked.process_sd()[0] ** 2, variances, atol=1e-12)


def test_blocks_of_observations_change_nothing(monkeypatch):
    whole = Linearity()(SAMPLES)
    monkeypatch.setattr(smooth_components, "_BLOCK", 17)
    assert_allclose(Linearity()(SAMPLES), whole)


def test_a_function_that_the_line_spans_is_skipped():
    x, y = np.arange(120.0), SAMPLES[0]
    design = np.column_stack([x**0, x])
    basis = residuals_of(coefficients((x + 0.5) / 120, 4, "indicator")[:, 1:], design)
    marked = residuals_of(y, design)[:, None] * basis
    expected = marked.sum(axis=0) @ np.linalg.solve(marked.T @ marked, marked.sum(axis=0))
    assert gofcore.linearity_test(y, x, m=3).statistic == pytest.approx(expected)


@pytest.mark.parametrize(
    ("statistic", "process"),
    [
        (Martingale(), processes.GARCH()),
        (Martingale(kind="ks", replications=99), processes.GARCH()),
        (Linearity(), processes.AR1(0.5)),
        (Linearity(m="adaptive"), processes.AR1(0.5)),
    ],
)
def test_the_size_at_n_300(statistic, process):
    assert 0.035 <= gofcore.size(statistic, process, 300, replications=4000, rng=1).value <= 0.065
