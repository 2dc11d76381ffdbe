"""Reasons to doubt a spectral or a specification test. Each check yields a sentence or nothing."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import linalg, special

from gofcore._types import Floats
from gofcore.numerics.autocovariance import autocorrelations, lagged_products
from gofcore.numerics.scaling import unit_scaled
from gofcore.results.cautions import stationarity_cautions

_LAGS = 10
_SCREENED = 20_000
_RARELY = 0.005  # How often a check should speak up when nothing is wrong.
_SHORTEST = 40  # Below this a check has no power, and its own cut-off does not hold.


def not_stationary(series: Floats) -> tuple[str, ...]:
    """A trend or a random walk also shows in every k-th value, which is far cheaper to check."""
    thinned = series[:: 1 + series.size // _SCREENED]
    if (
        thinned.size < series.size
        and thinned.min() < thinned.max()
        and not stationarity_cautions(thinned)
    ):
        return ()
    return stationarity_cautions(series)


def ties(series: Floats, name: str, consequence: str) -> Iterator[str]:
    _, counts = np.unique(series, return_counts=True)
    share = counts.max() / series.size
    if (share > 0.2 and counts.max() > 4) or counts.size <= min(20, series.size / 4):
        yield (
            f"{name} has heavy ties: {counts.size:,} distinct values, of which the commonest makes "
            f"up {share:.0%}. {consequence}"
        )


def lopsided(residuals: Floats) -> bool:
    """Whether so skewed for their number that sums of them are far from normal.

    The martingale test's size passes 8% where the squared skewness passes about n / 100. The signs
    must lean too, since one outlier makes a symmetric law's sample look skewed.
    """
    centred = unit_scaled(residuals, demean=True)
    if not centred.any():
        return False
    skewness = np.mean(centred**3) / np.mean(centred**2) ** 1.5
    leaning = (np.mean(centred * skewness < 0) - 0.5) * math.sqrt(centred.size)
    return bool(skewness**2 > centred.size / 100 and leaning > 1)


def dominant_value(deviations: Floats) -> Iterator[str]:
    squares = deviations**2
    share = squares.max() / squares.sum()
    if deviations.size >= _SHORTEST and share > max(0.25, 20 / deviations.size):
        yield (
            f"One value carries {share:.0%} of the variation. That leaves the test little power "
            "and its p-value rough; check that the value is no error."
        )


def mean_z(series: Floats, variance_ratio: float = 1.0) -> float:
    """The mean in standard errors, when dependence multiplies its variance by this ratio."""
    scaled = unit_scaled(series, demean=False)
    return float(scaled.mean() / scaled.std() * math.sqrt(series.size / variance_ratio))


def volatility_clustering(series: Floats) -> Iterator[str]:
    """Rank correlations of the sizes of the shocks, which heavy tails do not disturb.

    The shocks come from a long autoregression, so that a wrong null is not taken for clustering.
    """
    if series.size < _SHORTEST:
        return
    centred, order = unit_scaled(series, demean=True), min(20, series.size // 20)
    products = lagged_products(centred[None], order)[0]
    ar = linalg.solve_toeplitz(products[:-1], products[1:])
    sizes = np.abs(np.convolve(centred, [1, *-ar], "valid"))
    ranks = np.empty(sizes.size)
    ranks[np.argsort(sizes)] = np.arange(sizes.size)
    average = autocorrelations(ranks, _LAGS).mean()
    if average > max(0.01, -special.ndtri(_RARELY) / math.sqrt(_LAGS * sizes.size)):
        yield (
            "Volatility clusters: the sizes of the shocks are correlated (by "
            f"{average:.2f} on average over {_LAGS} lags). The spectral test then rejects true "
            "nulls too often; martingale_test and linearity_test allow for it."
        )


def correlated_residuals(residuals: Floats) -> Iterator[str]:
    """A portmanteau test whose terms are each scaled to allow for changing variance."""
    if residuals.size < _SHORTEST:
        return
    products, variances = lagged_products(np.stack([residuals, residuals**2]), _LAGS, demean=False)
    informative = variances[1:] > 0
    portmanteau = (products[1:][informative] ** 2 / variances[1:][informative]).sum()
    if portmanteau > special.chdtri(_LAGS, _RARELY):
        yield (
            "The residuals are autocorrelated. The test looks at one regressor only and assumes "
            "that the rest of the past predicts nothing, so its p-value may be off either way; "
            "spectral_test looks at all lags."
        )
