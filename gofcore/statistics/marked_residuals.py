"""Residuals in the order of their regressor, which is all that a specification test looks at."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gofcore._types import Floats, Integers
from gofcore.errors import InputError
from gofcore.numerics.scaling import unit_scaled

_EXACT_FIT = 1e-12


@dataclass(frozen=True, eq=False)
class MarkedResiduals:
    """A batch of regressions, each row sorted by its regressor `x`.

    The squares of a row's `residuals` sum to 1. `design` has the shape (rows, 2, n) and holds the
    constant and the regressor, orthonormal, or zeros in place of one that was not fitted.
    """

    x: Floats
    residuals: Floats
    design: Floats
    times: Integers

    @classmethod
    def of(cls, y: Floats, x: Floats, *, intercept: bool, slope: bool) -> Self:
        times = np.argsort(x, axis=1, kind="stable")
        x, y = np.take_along_axis(x, times, axis=1), np.take_along_axis(y, times, axis=1)
        if (x[:, 0] == x[:, -1]).any():
            raise InputError("The regressor has too few distinct values: it is constant.")
        design = np.zeros((len(x), 2, x.shape[1]))
        design[:, 0] = intercept / np.sqrt(x.shape[1])
        residuals = unit_scaled(y, demean=intercept)
        if slope:
            design[:, 1] = line = _normalised(unit_scaled(x, demean=intercept))
            residuals = residuals - line * np.vecdot(line, residuals)[:, None]
        if (np.abs(residuals).max(axis=1) < _EXACT_FIT).any():
            raise InputError(
                "The null fits y exactly, so there are no residuals to test; pass data with noise."
            )
        return cls(x, _normalised(residuals), design, times)

    @cached_property
    def tie_sizes(self) -> Floats:
        """At the last of each run of equal x, the length of the run; 0 elsewhere."""
        first, last = self._runs
        return np.where(last == np.arange(last.shape[1]), last - first + 1.0, 0.0)

    def ecdf(self) -> Floats:
        """Mid-ranks over n. The usual ecdf puts the largest x at 1, where the whole basis is 0."""
        first, last = self._runs
        return np.asarray((first + last + 1) / (2 * self.x.shape[1]))

    def up_to_x(self, values: Floats) -> Floats:
        """Σ values[t] 1(x[t] <= x[i]) for each i."""
        return np.take_along_axis(np.cumsum(values, axis=1), self._runs[1], axis=1)

    def process_sd(self) -> Floats:
        """The standard deviation of ``up_to_x(residuals)`` under the null, allowing for the fit."""
        squares = self.residuals**2
        weighted = self.design * squares[:, None]
        reach = np.stack([self.up_to_x(self.design[:, j]) for j in range(2)], axis=1)
        shared = np.stack([self.up_to_x(weighted[:, j]) for j in range(2)], axis=1)
        from_fit = (reach * (weighted @ self.design.mT @ reach - 2 * shared)).sum(axis=1)
        return np.asarray(np.sqrt((self.up_to_x(squares) + from_fit).clip(0)))

    @cached_property
    def _runs(self) -> tuple[Integers, Integers]:
        """The first and the last position of the run of equal x that each position is in."""
        positions = np.arange(self.x.shape[1])
        breaks = np.pad(self.x[:, 1:] != self.x[:, :-1], ((0, 0), (1, 1)), constant_values=True)
        first = np.maximum.accumulate(np.where(breaks[:, :-1], positions, 0), axis=1)
        ends = np.where(breaks[:, 1:], positions, positions.size)
        return first, np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]


def _normalised(rows: Floats) -> Floats:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))
