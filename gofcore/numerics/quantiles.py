"""Quantile functions of laws on the whole line that have none in closed form."""

from collections.abc import Callable

import numpy as np
from scipy import interpolate, special

from gofcore._types import Floats

_OUTER = 6 + np.cumsum(0.025 * 1.1 ** np.arange(1, 60))
_GRID = np.concatenate([-_OUTER[::-1], np.linspace(-6, 6, 481), _OUTER])


def quantile_function(
    law: Callable[[Floats], tuple[Floats, Floats, Floats]], width: float = 1.0
) -> Callable[[Floats], Floats]:
    """Invert `law`, which gives (logpdf, cdf, sf), for probabilities strictly inside (0, 1).

    asinh(z / width) is interpolated in the log odds, in which a power tail is a straight line.
    """
    logpdf, cdf, sf = law(width * np.sinh(_GRID))
    usable = np.minimum(cdf, sf) > 1e-300
    grid, log_cdf, log_sf = _GRID[usable], np.log(cdf[usable]), np.log(sf[usable])
    odds = log_cdf - log_sf
    slopes = np.exp(log_cdf + log_sf - logpdf[usable]) / (width * np.cosh(grid))
    spline = interpolate.CubicHermiteSpline(odds, grid, slopes)

    def ppf(u: Floats) -> Floats:
        return np.asarray(width * np.sinh(spline(np.clip(special.logit(u), odds[0], odds[-1]))))

    return ppf
