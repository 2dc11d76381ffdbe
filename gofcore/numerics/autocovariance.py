"""Sample autocovariances and long-run variances, for batches of shape (replications, n)."""

import numpy as np
from scipy import fft

from gofcore._types import Floats, Integers
from gofcore.numerics.compiled import compiled

_DIRECT_LAGS = 64


def lagged_products(samples: Floats, lags: int, *, demean: bool = True) -> Floats:
    """Σ_t x[t] x[t+h] for h = 0..lags, in O(n log n) however many lags there are."""
    x = np.ascontiguousarray(samples, dtype=np.float64)
    if lags <= _DIRECT_LAGS:
        return _direct_products(x, lags, demean)
    length = fft.next_fast_len(x.shape[1] + lags, real=True)
    spectrum = fft.rfft(x - x.mean(axis=1, keepdims=True) if demean else x, length)
    return np.asarray(fft.irfft(spectrum.real**2 + spectrum.imag**2, length)[:, : lags + 1])


def autocovariances(samples: Floats, lags: int, *, demean: bool = True) -> Floats:
    """Autocovariances at lags 0..lags with divisor n - h, as both Munk and Anderson define them."""
    pairs = samples.shape[1] - np.arange(lags + 1)
    return np.asarray(lagged_products(samples, lags, demean=demean) / pairs)


def autocorrelations(x: Floats, lags: int) -> Floats:
    """The usual correlogram (divisor n) of one series that varies, at lags 1..lags."""
    centred = x - np.median(x)
    products = lagged_products((centred / np.abs(centred).max())[None], lags)[0]
    return np.asarray(products[1:] / products[0])


def long_run_variance(covariances: Floats, q: int | Integers) -> Floats:
    """γ(0) + 2 (γ(1) + ... + γ(q)), with one q or one for each row. It may be negative."""
    totals = 2 * np.cumsum(covariances, axis=1) - covariances[:, :1]
    return np.asarray(totals[np.arange(len(totals)), q])


def automatic_lag_reach(n: int) -> int:
    """How many autocovariances `automatic_lag` looks at."""
    return min(n - 1, int(2 * np.sqrt(n)) + 5)


def automatic_lag(covariances: Floats, n: int) -> Integers:
    """The lag after which five autocorrelations in a row lie within 2 sqrt(log10(n) / n).

    Munk et al. stop where the autocovariances round to zero, which sampling noise never allows in
    a short series; this rule stops where they can no longer be told from zero.
    """
    quiet = np.abs(covariances[:, 1:]) <= 2 * np.sqrt(np.log10(n) / n) * covariances[:, :1]
    run = min(5, quiet.shape[1])
    settled = np.lib.stride_tricks.sliding_window_view(quiet, run, axis=1).all(axis=2)
    lags = np.where(np.any(settled, axis=1), settled.argmax(axis=1), settled.shape[1] - 1)
    return np.asarray(lags)


@compiled
def _direct_products(x: Floats, lags: int, demean: bool) -> Floats:
    n = x.shape[1]
    products = np.zeros((x.shape[0], lags + 1))
    centred = np.empty(n)
    for row in range(x.shape[0]):
        mean = 0.0
        if demean:
            for t in range(n):
                mean += x[row, t]
            mean /= n
        for t in range(n):
            centred[t] = x[row, t] - mean
        for h in range(min(lags + 1, n)):
            later, total = centred[h:], 0.0
            for t in range(later.size):
                total += centred[t] * later[t]
            products[row, h] = total
    return products
