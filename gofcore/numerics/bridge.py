"""Eigenvalues of the kernel min(u, v) - uv ± r(u) r(v), by Anderson and Stephens's two methods."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from gofcore._checks import as_series, check_choice
from gofcore._types import Floats
from gofcore.errors import InputError

METHODS = ("fourier", "discretisation")

_FOURIER_TERMS = 300
_GRID = 600
_GRID_TERMS = 100  # Later eigenvalues of the grid say more about the grid than about the kernel.
_QUADRATURE = 2**14
_ROUNDING = 1e-6

Curve = Callable[[Floats], ArrayLike]


def bridge_weights(r: Curve, sign: int, method: str) -> tuple[Floats, float]:
    """The largest eigenvalues, and the sum of all the others."""
    check_choice(method, "method", METHODS)
    if sign not in (1, -1):
        raise InputError(f"sign must be 1 or -1; got {sign!r}.")
    _, values = _on_grid(r, _QUADRATURE)
    if method == "fourier":
        matrix, terms = _in_sine_basis(values, sign), _FOURIER_TERMS
    else:
        matrix, terms = _discretised(r, sign), _GRID_TERMS
    eigenvalues = np.linalg.eigvalsh(matrix)[::-1]
    if eigenvalues[-1] < -_ROUNDING:
        raise InputError(
            f"min(u, v) - uv - r(u) r(v) has the eigenvalue {eigenvalues[-1]:.3g}, so it is no "
            "covariance. r must vanish at 0 and 1, and the integral of r'(u)² must be at most 1: "
            "divide r by the square root of the Fisher information."
        )
    weights = eigenvalues[:terms].clip(0)
    trace = 1 / 6 + sign * float(values @ values) / _QUADRATURE
    return weights, trace - float(weights.sum())


def _on_grid(r: Curve, cells: int) -> tuple[Floats, Floats]:
    u = np.arange(1, cells) / cells
    values = r(u) if callable(r) else None
    if values is None or np.shape(values) != u.shape:
        raise InputError("r must be a function that takes an array u and returns one as long.")
    return u, as_series(values, "r(u)", allow_constant=True)


def _in_sine_basis(values: Floats, sign: int) -> Floats:
    alpha = fft.dst(values, type=1)[:_FOURIER_TERMS] / (np.sqrt(2) * _QUADRATURE)
    bridge = 1 / (np.pi * np.arange(1, _FOURIER_TERMS + 1)) ** 2
    return np.asarray(np.diag(bridge) + sign * np.outer(alpha, alpha))


def _discretised(r: Curve, sign: int) -> Floats:
    u, values = _on_grid(r, _GRID)
    kernel = np.minimum.outer(u, u) - np.outer(u, u) + sign * np.outer(values, values)
    return np.asarray(kernel / _GRID)
