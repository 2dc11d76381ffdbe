"""Conditional least squares for ARMA models, on all rows of a batch at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gofcore._types import Floats
from gofcore.numerics.rational import divide, lag_polynomial, multiply, root_radius

MAX_RADIUS = 0.9999
_STEPS = 60
_HALVINGS = 20
_SETTLED = 1e-4  # A gain in log-likelihood far below any that could matter.


def fit_arma(centred: Floats, p: int, q: int) -> tuple[Floats, Floats]:
    """Each row's stationary and invertible ar and ma, by Gauss-Newton steps.

    The autoregression is fitted first: at zero an ar and an ma term cannot be told apart.
    """
    coefficients = np.zeros((len(centred), p + q))
    if p and q:
        coefficients[:, :p] = fit_arma(centred, p, 0)[0]
    active = np.arange(len(centred))
    for _ in range(_STEPS):
        coefficients[active], gains = _improve(centred[active], coefficients[active], p)
        active = active[gains * centred.shape[1] > _SETTLED]
        if not active.size:
            break
    return coefficients[:, :p], coefficients[:, p:]


def _residuals(samples: Floats, coefficients: Floats, p: int) -> Floats:
    n = samples.shape[1]
    filtered = multiply(samples, lag_polynomial(-coefficients[:, :p]))[:, p:n]
    return divide(filtered, lag_polynomial(coefficients[:, p:]), n - p)


def _improve(samples: Floats, coefficients: Floats, p: int) -> tuple[Floats, Floats]:
    """One step, halved until it is allowed and helps, and the share of the squares it removes."""
    residuals = _residuals(samples, coefficients, p)
    squares = (residuals**2).sum(axis=1)
    step = _gauss_newton_step(samples, residuals, coefficients, p)
    improved, gains = coefficients.copy(), np.zeros(len(samples))
    waiting = np.flatnonzero(np.abs(step).max(axis=1) > 1e-9)
    for halving in range(_HALVINGS):
        if not waiting.size:
            break
        trial = coefficients[waiting] + step[waiting] / 2**halving
        radii = [root_radius(lag_polynomial(part)) for part in (-trial[:, :p], trial[:, p:])]
        allowed = np.maximum(*radii) <= MAX_RADIUS
        rows, trial = waiting[allowed], trial[allowed]
        remaining = (_residuals(samples[rows], trial, p) ** 2).sum(axis=1)
        helps = remaining < squares[rows]
        rows = rows[helps]
        improved[rows], gains[rows] = trial[helps], 1 - remaining[helps] / squares[rows]
        waiting = np.setdiff1d(waiting, rows, assume_unique=True)
    return improved, gains


def _gauss_newton_step(samples: Floats, residuals: Floats, coefficients: Floats, p: int) -> Floats:
    terms, length = coefficients.shape[1], residuals.shape[1]
    padded = np.pad(residuals, ((0, 0), (terms - p, 0)))
    lagged = np.concatenate(
        [sliding_window_view(past, length, axis=1)[:, -2::-1] for past in (samples, padded)], axis=1
    )
    moving_average = lag_polynomial(coefficients[:, p:]).repeat(terms, axis=0)
    slopes = divide(lagged.reshape(-1, length), moving_average, length).reshape(lagged.shape)
    inverse = np.linalg.pinv(slopes @ slopes.mT, hermitian=True)
    return np.asarray(inverse @ (slopes @ residuals[..., None]))[..., 0]
