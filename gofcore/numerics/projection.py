"""The Legendre projection density estimate."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from gofcore._checks import as_series, check_integer, require_unit_interval
from gofcore._types import Floats
from gofcore.numerics.bases import MAX_ORDER, basis_values, components


def projection_density(u: ArrayLike, k: int) -> Callable[[ArrayLike], Floats]:
    """Estimate a density on [0, 1] as 1 + Σ_{j ≤ k} mean(φ_j(u)) φ_j.

    Parameters
    ----------
    u : array_like
        Values in [0, 1].
    k : int
        The number of Legendre polynomials; 0 gives the uniform density.

    Returns
    -------
    callable
        The estimate, which is 0 outside [0, 1]. It integrates to 1 but can dip below 0.

    Examples
    --------
    >>> density = projection_density([0.6, 0.7, 0.8, 0.9], 1)
    >>> density([0.5, 1.0]).round(6).tolist()
    [1.0, 2.5]
    """
    values = as_series(u, "u", minimum=2)
    require_unit_interval(values, "u")
    k = check_integer(k, "k", 0, MAX_ORDER)
    coefficients = components(values[None], k)[0] / np.sqrt(values.size)

    def density(x: ArrayLike) -> Floats:
        at = np.asarray(x, dtype=np.float64)
        inside = 1 + basis_values(at.clip(0, 1), k) @ coefficients
        return np.where((at < 0) | (at > 1), 0.0, inside)[()]

    return density
