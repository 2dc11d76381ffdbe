"""The components of a marked process: Hsu and Kuan's, and the conventional ones."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore._types import Floats, Integers
from gofcore.errors import InputError
from gofcore.statistics.marked_residuals import MarkedResiduals

LEAST_SELECTED = 3
_SWITCH = 2.4  # The q of Inglot and Ledwina's penalty.
_DEPENDENT = 1e-12
_BLOCK = 2**15
_LARGEST_EXPONENT = 300.0


@dataclass(frozen=True, eq=False)
class Components:
    """Uncorrelated `scores`, of shape (rows, d), whose first M squares sum to the statistic at M.

    A row has only `usable` independent ones, and zeros after them. `factor` is the triangular R of
    the weighted basis, from which the principal components follow; without it they are the scores.
    """

    scores: Floats
    usable: Integers
    factor: Floats | None = None

    @property
    def sums(self) -> Floats:
        return np.cumsum(self.scores**2, axis=1)

    def principal(self, m: int, rows: Integers) -> Floats:
        """The normalised principal components of the first m coefficients, in these rows."""
        if self.factor is None:
            return self.scores[rows, :m]
        left, _, axes = np.linalg.svd(self.factor[rows, :m, :m])
        # An axis has no sign of its own, so make its largest loading positive.
        signs = np.sign(axes.max(axis=2) + axes.min(axis=2))
        return np.asarray(np.where(signs < 0, -1, 1) * (self.scores[rows, None, :m] @ left)[:, 0])

    def selected_order(self, n: int) -> Integers:
        """The M of at least 3 with the best penalised sum: 2M ln n, or 2M if a component is big."""
        sums, threshold = self.sums, _SWITCH * math.log(n)
        merit = np.full(sums.shape, -np.inf)
        for m in range(LEAST_SELECTED, sums.shape[1] + 1):
            rows = np.flatnonzero(sums[:, m - 1] > threshold)  # No square exceeds their sum.
            big = rows[(self.principal(m, rows) ** 2).max(axis=1) > threshold]
            merit[:, m - 1] = sums[:, m - 1] - 2 * m * math.log(n)
            merit[big, m - 1] = sums[big, m - 1] - 2 * m
        return np.asarray(np.minimum(merit.argmax(axis=1) + 1, self.usable))


def conventional_components(marked: MarkedResiduals, d: int) -> Components:
    """The coefficients along the Wiener process's eigenfunctions, on the clock of the variance."""
    angle = np.pi / 2 * marked.up_to_x(marked.residuals**2)
    previous = current = np.cos(angle)
    rise = 4 * current**2 - 2
    scores = np.empty((len(angle), d))
    for j in range(d):  # cos((2j + 1) angle) by its recurrence.
        scores[:, j] = math.sqrt(2) * np.vecdot(marked.residuals, current)
        previous, current = current, rise * current - previous
    usable = np.minimum(np.count_nonzero(marked.tie_sizes, axis=1), d)
    return Components(scores * (np.arange(d) < usable[:, None]), usable)


def fourier_components(
    marked: MarkedResiduals, d: int, transform: str, weight: str, projected: bool
) -> Components:
    """With A the residuals times the basis and A = QR, the scores are Q'1.

    A'A is never formed, since its condition number can pass 1e20.
    """
    # One function is spare: for evenly spaced x the first is a line, which projection removes.
    count = d + 1
    factor, loadings = _factorise(marked, _transformed(marked, transform, weight), count, weight)
    floor = _DEPENDENT * np.linalg.norm(factor[..., :count], axis=1).max(axis=1)
    basis = factor[..., :count] - projected * (factor[..., count:-1] @ loadings)
    factor = _triangular(np.concatenate([basis, factor[..., -1:]], axis=2))
    usable = np.full(len(factor), d)
    pivots = np.abs(np.diagonal(factor, axis1=1, axis2=2)[:, :d])
    for row in np.flatnonzero((pivots <= floor[:, None]).any(axis=1)):
        factor[row], independent = _without_dependent_columns(factor[row], floor[row])
        usable[row] = min(d, independent)
    signs = np.where(np.diagonal(factor, axis1=1, axis2=2) < 0, -1.0, 1.0)
    factor = factor * signs[..., None]
    return Components(factor[:, :d, -1], usable, factor[:, :d, :d])


def basis_functions(z: Floats, count: int, weight: str) -> Floats:
    """The Fourier coefficients in τ of 1(z <= τ) or of exp(zτ), along a new middle axis."""
    values = np.empty((len(z), count + 1, z.shape[1]))
    if weight == "indicator":
        values[:, 0] = 1 - z
        wave = turn = np.exp(2j * np.pi * z)
    else:
        values[:, 0], growth = special.exprel(z), np.expm1(z)
    for k in range(1, count // 2 + 1):
        frequency = 2 * np.pi * k
        if weight == "indicator":
            pair = -wave.imag / frequency, (wave.real - 1) / frequency
            wave = wave * turn
        else:
            common = growth / (z**2 + frequency**2)
            pair = z * common, -frequency * common
        values[:, 2 * k - 1], values[:, 2 * k] = pair
    return values[:, :count]


def _transformed(marked: MarkedResiduals, transform: str, weight: str) -> Floats:
    if transform == "ecdf":
        return marked.ecdf()
    if transform == "logistic":
        return np.asarray(special.expit(marked.x))
    low, high = (0, 1) if weight == "indicator" else (-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    if marked.x.min() < low or marked.x.max() > high:
        raise InputError(
            f"With transform='identity' the {weight} weight needs a regressor in [{low:g}, "
            f"{high:g}], but it runs from {marked.x.min():g} to {marked.x.max():g}. Use "
            "transform='ecdf', which does not depend on units."
        )
    return marked.x


def _factorise(
    marked: MarkedResiduals, z: Floats, count: int, weight: str
) -> tuple[Floats, Floats]:
    """R of [residuals × basis, residuals × design, 1], and the basis regressed on the design.

    It is built from blocks of observations, so a long series needs no array of n by count.
    """
    columns = count + 3
    factor: Floats = np.zeros((len(z), columns, columns))
    loadings = np.zeros((len(z), 2, count))
    for start in range(0, z.shape[1], _BLOCK):
        block = slice(start, start + _BLOCK)
        basis, design = basis_functions(z[:, block], count, weight), marked.design[..., block]
        loadings += design @ basis.mT
        stacked = np.ones((len(z), columns, columns + basis.shape[2]))
        stacked[..., :columns] = factor.mT
        np.multiply(basis, marked.residuals[:, None, block], out=stacked[:, :count, columns:])
        np.multiply(design, marked.residuals[:, None, block], out=stacked[:, count:-1, columns:])
        factor = _triangular(stacked.mT)
    return factor, loadings


def _without_dependent_columns(factor: Floats, floor: float) -> tuple[Floats, int]:
    """Drop each basis function that the earlier ones span, and pad with zeros."""
    reduced, kept = factor, factor.shape[1] - 1
    while (dependent := np.flatnonzero(np.abs(np.diagonal(reduced)[:kept]) <= floor)).size:
        reduced, kept = _triangular(np.delete(reduced, dependent[0], axis=1)), kept - 1
    padded = np.zeros_like(factor)
    padded[:kept, :kept], padded[:kept, -1] = reduced[:kept, :kept], reduced[:kept, -1]
    return padded, kept


def _triangular(matrices: Floats) -> Floats:
    return np.asarray(np.linalg.qr(matrices, mode="r"))
