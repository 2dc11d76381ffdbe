"""The Lagrange multiplier statistic of McCulloch and Percy (2011), for a fitted family."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from gofcore._checks import check_flag
from gofcore._types import Floats, PerturbationBasis
from gofcore.errors import FitError, InputError
from gofcore.families.batched import fit_each
from gofcore.families.fitting import Fit, family_of, score_jumps, weighted_scores
from gofcore.numerics.bases import components
from gofcore.numerics.perturbations import Perturbations
from gofcore.numerics.quadrature import unit_quadrature
from gofcore.statistics.base import Statistic
from gofcore.statistics.seeding import replication_generator

Spaces: TypeAlias = tuple[Perturbations, ...]

# A direction with less of its variance left than this is one that the fit has used up.
_USED_UP = 1e-10
_ON_THE_CUSP = 1e-4
_NESTED_REPLICATIONS = 199


class Multipliers(NamedTuple):
    """A statistic and its chi-square degrees of freedom for each space of perturbations.

    For a batch of samples, each has a row for every sample.
    """

    statistics: Floats
    degrees: Floats

    @property
    def pvalues(self) -> Floats:
        tails = special.chdtrc(np.maximum(self.degrees, 1), self.statistics)
        return np.where(self.degrees > 0, tails, 1.0)


@dataclass(frozen=True)
class ExtendedNeyman(Statistic):
    """The extended Neyman statistic, which fits `family` to each sample on its natural scale.

    Parameters
    ----------
    family : str, Fit or None
        As for `gofcore.fit`. None tests uniformity, with nothing estimated.
    m, basis, corrected
        As for `gofcore.extended_neyman_test`.

    Notes
    -----
    Where the test's p-value does not come from the chi-square law with m degrees of freedom (the
    fit is not regular, or uses up a perturbation), the value is that law's quantile with the same
    p-value, so one critical value serves every sample.

    Examples
    --------
    >>> import gofcore
    >>> statistic, process = ExtendedNeyman("normal"), gofcore.processes.AR1(0)
    >>> round(gofcore.simulate(statistic, process, 200, replications=500, rng=1).mean())
    4
    """

    family: str | Fit | None
    m: int = 4
    basis: PerturbationBasis = "legendre"
    corrected: bool = True

    def __post_init__(self) -> None:
        Perturbations(self.basis, self.m)
        check_flag(self.corrected, "corrected")
        if self.family is not None and family_of(self.family).has_atoms:
            raise InputError(
                "ExtendedNeyman needs a continuous family; extended_neyman_test takes this one."
            )

    @property
    def uniform(self) -> bool:
        return self.family is None

    def __call__(self, samples: Floats) -> Floats:
        spaces = (Perturbations(self.basis, self.m),)
        if self.family is None:
            return plain_multipliers(samples, spaces).statistics[:, 0]
        fits = fit_each(samples, self.family)
        u = fitted_pits(samples, fits)
        values = plain_multipliers(u, spaces).statistics[:, 0]
        if not self.corrected:
            return values
        regular = np.array([fitted.regular for fitted in fits])
        for row in np.flatnonzero(~regular).tolist():
            rng = replication_generator(samples, row)
            null = bootstrap_multipliers(fits[row], spaces, _NESTED_REPLICATIONS, rng)
            # Half a draw rather than one, so that a p-value equal to the level rejects.
            pvalue = (0.5 + np.sum(null >= values[row])) / (1 + null.size)
            values[row] = special.chdtri(self.m, pvalue)
        if regular.any():
            kept = [fitted for fitted in fits if fitted.regular]
            found = corrected_multipliers_of_each(samples[regular], kept, u[regular], spaces)
            same_pvalue = special.chdtri(self.m, np.maximum(found.pvalues, 1e-300))
            values[regular] = np.where(found.degrees == self.m, found.statistics, same_pvalue)[:, 0]
        return values

    def critical_value(self, n: int, level: float) -> float:
        return float(special.chdtri(self.m, level))


def fitted_pits(samples: Floats, fits: Sequence[Fit]) -> Floats:
    return np.array([fitted.cdf(x) for x, fitted in zip(samples, fits, strict=True)])


def plain_multipliers(u: Floats, spaces: Spaces) -> Multipliers:
    """The statistics for known parameters. With fitted ones they are the uncorrected statistics.

    `u` is one sample or a batch.
    """
    squares = [np.sum(sums**2, axis=1) for sums in _components(np.atleast_2d(u), spaces)]
    statistics = np.column_stack(squares).reshape(*u.shape[:-1], len(spaces))
    return Multipliers(statistics, np.zeros_like(statistics) + [space.m for space in spaces])


def corrected_multipliers(
    x: Floats, fitted: Fit, spaces: Spaces, pit: Floats | None = None
) -> Multipliers:
    """A law with atoms needs the `pit`, drawn within them."""
    u = fitted.cdf(x) if pit is None else pit
    found = corrected_multipliers_of_each(x[None], [fitted], u[None], spaces)
    return Multipliers(found.statistics[0], found.degrees[0])


def corrected_multipliers_of_each(
    samples: Floats, fits: Sequence[Fit], u: Floats, spaces: Spaces
) -> Multipliers:
    """The statistics of what is left of each perturbation once the scores are projected out.

    At an exact interior maximum the scores sum to zero and this is the paper's formula. Projecting
    them out of the sums too keeps a rounding error in the fit from being magnified.

    With B the covariances of orthonormal scores with the perturbations, what is left has the
    covariance I - B'B. Woodbury's identity inverts that through the small matrix BB'.
    """
    nodes, weights, perturbations = _quadrature(spaces, tuple(score_jumps(fits[0])))
    scores, score_sums = _orthonormal_scores(samples, fits, nodes, weights)
    statistics, degrees = [], []
    for space, values, raw in zip(spaces, perturbations, _components(u, spaces), strict=True):
        slopes = scores @ values
        sums = raw - (score_sums[:, None] @ slopes)[:, 0]
        explained, directions = np.linalg.eigh(slopes @ slopes.mT)
        along = (directions.mT @ slopes @ sums[..., None])[..., 0]
        used_up = 1 - explained <= _USED_UP
        gains = along**2 / np.where(used_up, -explained, 1 - explained)
        statistics.append(np.maximum(np.sum(sums**2, axis=1) + gains.sum(axis=1), 0))
        degrees.append(space.m - used_up.sum(axis=1, dtype=np.float64))
    return Multipliers(np.column_stack(statistics), np.column_stack(degrees))


def bootstrap_multipliers(
    fitted: Fit,
    spaces: Spaces,
    replications: int,
    rng: np.random.Generator,
    report: Callable[[int], object] = lambda done: None,
) -> Floats:
    """Uncorrected statistics of samples drawn from the fit and refitted, one row a sample.

    A sample that cannot be fitted is drawn again, since the data could be.
    """
    rows: list[Floats] = []
    for _ in range(3 * replications + 20):
        sample = fitted.ppf(rng.random(fitted.n))
        try:
            rows.append(plain_multipliers(fitted.refit(sample).cdf(sample), spaces).statistics)
        except InputError:
            continue
        report(len(rows))
        if len(rows) == replications:
            return np.array(rows)
    raise FitError(
        f"Most samples from the fit of {fitted.description} cannot be fitted in turn, so it cannot "
        "be bootstrapped. Hold an end of its support fixed, or choose another family."
    )


def _components(u: Floats, spaces: Spaces) -> list[Floats]:
    """Each space's components for a batch. Legendre's spaces are nested, so they share theirs."""
    orders = [space.m for space in spaces if space.basis == "legendre"]
    nested = components(u, max(orders)) if orders else u
    return [
        nested[:, : space.m]
        if space.basis == "legendre"
        else np.array([space.components(sample) for sample in u])
        for space in spaces
    ]


def _orthonormal_scores(
    samples: Floats, fits: Sequence[Fit], nodes: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Each fit's scores at the nodes, and their sums over its sample. Zeros fill unused rows."""
    count = max(len(fitted.params) for fitted in fits)
    scores, sums = np.zeros((len(fits), nodes.size, count)), np.zeros((len(fits), count))
    for row, (x, fitted) in enumerate(zip(samples, fits, strict=True)):
        found = weighted_scores(fitted, nodes, weights)
        scores[row, :, : found.shape[1]] = found
        sums[row, : found.shape[1]] = _score_sums(x, fitted)
    sizes = np.maximum(np.linalg.norm(scores, axis=1), 1e-300)
    basis, strengths, directions = np.linalg.svd(scores / sizes[:, None], full_matrices=False)
    told_apart = strengths > 1e-8 * strengths[:, :1]
    rotated = (directions @ (sums / sizes)[..., None])[..., 0]
    return basis.mT * told_apart[..., None], rotated / np.where(told_apart, strengths, np.inf)


def _score_sums(x: Floats, fitted: Fit) -> Floats:
    sums = fitted.scores(x).sum(axis=0) / math.sqrt(x.size)
    if not family_of(fitted).located or "loc" in fitted.fixed:
        return np.asarray(sums)
    if np.abs(x - fitted.params["loc"]).min() < _ON_THE_CUSP * fitted.params["scale"]:
        sums[0] = 0  # A cusp draws loc onto a value, whose score is then whatever gives a sum of 0.
    return np.asarray(sums)


@lru_cache(maxsize=8)
def _quadrature(spaces: Spaces, jumps: tuple[float, ...]) -> tuple[Floats, Floats, list[Floats]]:
    """One rule for all the spaces, and their functions at its nodes times the root weights."""
    nodes, weights = unit_quadrature(np.concatenate([jumps, *(space.knots for space in spaces)]))
    roots = np.sqrt(weights)[:, None]
    functions = [roots * space.orthonormal(nodes) for space in spaces]
    # Orthonormal under the rule itself, or its own small error would pass for a variance.
    return nodes, weights, [f @ np.linalg.inv(np.linalg.cholesky(f.T @ f)).T for f in functions]
