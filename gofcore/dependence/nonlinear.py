"""Dependence that a fitted model leaves out, such as long stays in one tail or repeated values.

The lag-1 correlations of the Legendre polynomials of the ranks describe any Markov chain. Where the
data's clearly exceed the model's, the components of the data vary more than those of its paths, and
each path is given a random tilt that makes up the difference.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.numerics.bases import basis_values
from gofcore.numerics.tilting import GRID, move, shifts_against

_ORDERS = 10
_CLEAR = 3.0
_MOST = 0.97

# Set on windows of 500 daily exchange rates and Nasdaq returns, tested for an estimated normal law.
_SHAPE_SDS = np.array([0, 0, 1.8, 1.3, 0.7, 0.7, 0.5, 0.5, 0.5, 0.5])
_SHAPE_LENGTH = 500


def unexplained_root(scores: Floats, paths: Floats) -> Floats | None:
    """A square root of the components' missing long-run covariance, if any is clearly missing."""
    n = scores.size
    simulated = np.empty((len(paths), n, _ORDERS))
    simulated[np.arange(len(paths))[:, None], np.argsort(paths, axis=1)] = _at_ranks(n)
    observed = basis_values(special.ndtr(scores), _ORDERS)
    # Ties disturb the mean and the variance that ranks otherwise fix.
    observed -= observed.mean(axis=0)
    observed /= np.sqrt((observed**2).mean(axis=0)).clip(1e-9)
    lagged = np.concatenate([_lag_one(observed[None]), _lag_one(simulated)])
    expected = lagged[1:].mean(axis=0)
    sizes = np.linalg.norm(np.linalg.eigvalsh(lagged - expected).clip(0), axis=1)
    if sizes[0] <= sizes[1:].mean() + _CLEAR * sizes[1:].std():
        return None
    more = _positive_root(lagged[0] - expected)
    return _positive_root(_long_run(expected + more @ more.T) - _long_run(expected))


def drifting_shape(n: int) -> Floats:
    """Where volatility has long memory, skewness and tails drift too: a root for `tilt`."""
    return np.diag(_SHAPE_SDS * math.sqrt(min(1, n / _SHAPE_LENGTH)))


def tilt(paths: Floats, root: Floats, rng: np.random.Generator) -> None:
    """Add ``root @ root.T`` to the covariance of the components of these N(0, 1) paths."""
    amounts = rng.standard_normal((len(paths), _ORDERS)) @ root.T / math.sqrt(paths.shape[1])
    move(paths, amounts @ _shifts().T)


def _lag_one(values: Floats) -> Floats:
    products = values[:, 1:].mT @ values[:, :-1]
    return np.asarray((products + products.mT) / (2 * values.shape[1]))


def _long_run(lagged: Floats) -> Floats:
    """The long-run covariance of a reversible first-order vector autoregression."""
    correlations, axes = np.linalg.eigh(lagged)
    correlations = correlations.clip(-_MOST, _MOST)
    return np.asarray((axes * (1 + correlations) / (1 - correlations)) @ axes.T)


def _positive_root(matrix: Floats) -> Floats:
    values, axes = np.linalg.eigh(matrix)
    return np.asarray((axes * np.sqrt(values.clip(0))) @ axes.T)


@lru_cache(maxsize=4)
def _at_ranks(n: int) -> Floats:
    values = basis_values((np.arange(n) + 0.5) / n, _ORDERS)
    return np.asarray((values - values.mean(axis=0)) / values.std(axis=0))


@cache
def _shifts() -> Floats:
    return shifts_against(basis_values(special.ndtr(GRID), _ORDERS))
