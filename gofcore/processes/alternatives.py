"""The densities on [0, 1] against which the papers measure power."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from gofcore._checks import check_coefficients, check_integer, check_real, require_unit_interval
from gofcore._types import Floats, Integers
from gofcore.numerics.bases import basis_values
from gofcore.numerics.compiled import compiled

_CELLS = 8192


class _SmoothDensity(ABC):
    """A density known up to a constant. Its cdf is tabulated to about 1e-12 and inverted."""

    @abstractmethod
    def _shape(self, x: Floats) -> Floats: ...

    def __getstate__(self) -> dict[str, object]:
        """Without the tables, which are large to send to another process and quick to build."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def pdf(self, x: ArrayLike) -> Floats:
        """The density."""
        at = np.asarray(x, dtype=np.float64)
        inside = self._shape(at.clip(0, 1)) / self._masses[-1]
        return np.where((at < 0) | (at > 1), 0.0, inside)[()]

    def cdf(self, x: ArrayLike) -> Floats:
        """The distribution function."""
        return np.asarray(self._spline(np.clip(np.asarray(x, dtype=np.float64), 0, 1))).clip(0, 1)

    def ppf(self, u: ArrayLike) -> Floats:
        """The quantile function, which turns uniform values into values with this density."""
        flat = np.ascontiguousarray(u, dtype=np.float64).ravel()
        require_unit_interval(flat, "u")
        return _invert(flat, self._pieces, self._first_cells).reshape(np.shape(u))

    @cached_property
    def _masses(self) -> Floats:
        nodes, weights = np.polynomial.legendre.leggauss(4)
        points = (np.arange(_CELLS)[:, None] + (nodes + 1) / 2) / _CELLS
        return np.concatenate([[0], np.cumsum(self._shape(points) @ weights) / (2 * _CELLS)])

    @cached_property
    def _spline(self) -> CubicHermiteSpline:
        edges = np.linspace(0, 1, _CELLS + 1)
        return CubicHermiteSpline(edges, self._masses / self._masses[-1], self.pdf(edges))

    @cached_property
    def _pieces(self) -> Floats:
        """Each cell's cubic in t from 0 to 1, lowest power first."""
        return np.ascontiguousarray(self._spline.c[::-1].T / float(_CELLS) ** np.arange(4))

    @cached_property
    def _first_cells(self) -> Integers:
        """The cell that holds each of the probabilities 0, 1 / _CELLS, ..., 1."""
        return np.searchsorted(self._pieces[:, 0], np.linspace(0, 1, _CELLS + 1), "right") - 1


@dataclass(frozen=True)
class G1(_SmoothDensity):
    """The density proportional to exp(Σ theta[j] φ_(j+1)(x)), with φ the Legendre polynomials.

    Examples
    --------
    >>> G1([0, -0.4]).ppf([0.5]).round(9).tolist()
    [0.5]
    """

    theta: tuple[float, ...]

    def __post_init__(self) -> None:
        theta = check_coefficients(self.theta, "theta")
        check_integer(len(theta), "The length of theta", 1, 20)
        check_real(sum(map(abs, theta)), "The sum of |theta|", 0, 20, closed=True)
        object.__setattr__(self, "theta", theta)

    def _shape(self, x: Floats) -> Floats:
        return np.asarray(np.exp(basis_values(x, len(self.theta)) @ self.theta))


@dataclass(frozen=True)
class G2(_SmoothDensity):
    """The density 1 + rho cos(j π x).

    Examples
    --------
    >>> G2(0.5, 2).pdf([0, 0.5]).round(9).tolist()
    [1.5, 0.5]
    """

    rho: float
    j: int

    def __post_init__(self) -> None:
        check_real(self.rho, "rho", -1, 1, closed=True)
        check_integer(self.j, "j", 1, 50)

    def _shape(self, x: Floats) -> Floats:
        return 1 + self.rho * np.cos(self.j * np.pi * x)


@compiled
def _invert(u: Floats, pieces: Floats, first_cells: Integers) -> Floats:
    x = np.full(u.size, np.nan)
    for i in range(u.size):
        if not 0 <= u[i] <= 1:
            continue
        cell = first_cells[int(u[i] * _CELLS)]
        while cell < _CELLS - 1 and pieces[cell + 1, 0] <= u[i]:
            cell += 1
        target, b, c, d = u[i] - pieces[cell, 0], pieces[cell, 1], pieces[cell, 2], pieces[cell, 3]
        t = min(target / max(b + c + d, 1e-300), 1.0)
        for _ in range(40):  # Newton's method; two steps, except where the density vanishes.
            excess = t * (b + t * (c + t * d)) - target
            if abs(excess) < 1e-15:
                break
            t = min(max(t - excess / max(b + t * (2 * c + 3 * t * d), 1e-300), 0.0), 1.0)
        x[i] = (cell + t) / _CELLS
    return x
