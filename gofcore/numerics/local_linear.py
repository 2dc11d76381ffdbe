"""Local linear regression (Fan and Gijbels, 1996), with a cross-validated bandwidth."""

from dataclasses import dataclass

import numpy as np

from gofcore._types import Floats

#: The bandwidths tried, in standard deviations of x. The widest is all but a straight line.
BANDWIDTHS = np.array([0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 40.0])

#: Added to every weight, so that a point without neighbours gets the overall straight line.
BACKGROUND_WEIGHT = 1e-3

_RIDGE = 1e-9  # Leaves the slope at zero when every x is the same.


@dataclass(frozen=True)
class Smoothed:
    """The fit at each x without that observation, and the fit at the new point."""

    left_out: Floats
    prediction: float
    bandwidth: float


class LocalLinear:
    """Smooths responses against one `x`, and predicts them at `new`.

    The Epanechnikov kernel is a polynomial on its support, so its weighted sums are differences of
    running sums. Each bandwidth then costs O(n) after one sort.

    Examples
    --------
    >>> x = np.linspace(0, 1, 50)
    >>> round(LocalLinear(x, new=0.25).smooth(1 + 4 * x).prediction, 6)
    2.0
    """

    def __init__(self, x: Floats, new: float) -> None:
        self._spread = float(x.std()) or 1.0
        self._order = np.argsort(x)
        at = self._at = (np.append(x, new) - x.mean()) / self._spread
        ordered = at[self._order]
        self._powers = np.vander(ordered, 5, increasing=True).T
        reach = BANDWIDTHS[:, None]
        self._first = np.searchsorted(ordered, at - reach)
        self._last = np.searchsorted(ordered, at + reach)
        self._kernel = (1 - (at / reach) ** 2, 2 * at / reach**2, -1 / reach**2)

        self._total, first, second = self._weighted_sums(np.ones(x.size), 3)
        self._centre = first / self._total
        self._variance = np.maximum(second / self._total - self._centre**2, 0) + _RIDGE

    def smooth(self, y: Floats) -> Smoothed:
        """Fit at the bandwidth whose leave-one-out errors have the least sum of squares."""
        mean, product = self._weighted_sums(y, 2) / self._total
        slope = (product - self._centre * mean) / self._variance
        fits = mean + slope * (self._at - self._centre)
        best = np.argmin(((fits[:, :-1] - y) ** 2).sum(axis=1))
        return Smoothed(fits[best, :-1], float(fits[best, -1]), BANDWIDTHS[best] * self._spread)

    def _weighted_sums(self, y: Floats, count: int) -> Floats:
        """Sums of weight * y * x**k for k < count, by bandwidth and point, less the point's own."""
        running = np.zeros((count + 2, y.size + 1))
        np.cumsum(self._powers[: count + 2] * y[self._order], axis=1, out=running[:, 1:])
        near = running.take(self._last, axis=1) - running.take(self._first, axis=1)
        constant, linear, square = self._kernel
        sums: Floats = constant * near[:-2] + linear * near[1:-1] + square * near[2:]
        sums += BACKGROUND_WEIGHT * running[:count, None, -1:]
        own = (1 + BACKGROUND_WEIGHT) * y
        for power in range(count):
            sums[power, :, :-1] -= own
            own = own * self._at[:-1]
        return sums
