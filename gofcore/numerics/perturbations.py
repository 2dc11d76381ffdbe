"""The spaces of functions by which the extended Neyman test perturbs the uniform density."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import interpolate, linalg

from gofcore._checks import check_choice, check_integer
from gofcore._types import Floats
from gofcore.numerics.bases import basis_values
from gofcore.numerics.quadrature import unit_quadrature

MAX_M = 20
#: Each basis by name, with the fewest functions it can have. For a spline that is its degree.
SMALLEST_M = {"step": 1, "legendre": 1, "linear": 1, "quadratic": 2, "cubic": 3}
_DEGREES = {"step": 0, "linear": 1, "quadratic": 2, "cubic": 3}
_BLOCK = 2**16


@dataclass(frozen=True)
class Perturbations:
    """m functions that integrate to 0: polynomials, or splines on m - degree + 1 equal pieces."""

    basis: str
    m: int

    def __post_init__(self) -> None:
        smallest = SMALLEST_M[check_choice(self.basis, "basis", SMALLEST_M)]
        check_integer(self.m, f"m, with the {self.basis} basis,", smallest, MAX_M)

    @property
    def knots(self) -> Floats:
        """The ends of the pieces, from 0 to 1."""
        pieces = self.m - _DEGREES.get(self.basis, self.m) + 1
        return np.arange(pieces + 1.0) / pieces

    def plain(self, u: Floats) -> Floats:
        """The functions as usually drawn: Legendre polynomials, or centred B-splines."""
        if self.basis == "legendre":
            return basis_values(u, self.m)
        return np.asarray(_centred_splines(self)(u))

    def orthonormal(self, u: Floats) -> Floats:
        """An orthonormal basis of the same space, along a new last axis."""
        if self.basis == "legendre":
            return basis_values(u, self.m)
        return np.asarray(_orthonormal_splines(self)(u))

    def components(self, u: Floats) -> Floats:
        """n^(-1/2) Σ φ_j(u_i) for the orthonormal functions and one sample."""
        starts = range(0, u.size, _BLOCK)
        sums = sum(self.orthonormal(u[at : at + _BLOCK]).sum(axis=0) for at in starts)
        return np.asarray(sums / np.sqrt(u.size))


@cache
def _centred_splines(space: Perturbations) -> interpolate.BSpline:
    """The clamped B-splines but the last, less their means. The full set sums to 1."""
    degree = _DEGREES[space.basis]
    knots = np.pad(space.knots, degree, mode="edge")
    means = (knots[degree + 1 :] - knots[: -degree - 1]) / (degree + 1)
    return interpolate.BSpline(knots, (np.eye(space.m + 1) - means)[:, :-1], degree)


@cache
def _orthonormal_splines(space: Perturbations) -> interpolate.BSpline:
    splines = _centred_splines(space)
    u, weights = unit_quadrature(space.knots)
    values = splines(u)
    root = linalg.cholesky(values.T @ (weights[:, None] * values))
    return interpolate.BSpline(splines.t, splines.c @ linalg.inv(root), splines.k)
