"""The Lagrange multiplier statistic of McCulloch and Percy (2011), for a fitted family."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from gofcore._checks import check_flag
from gofcore._types import Floats, PerturbationBasis
from gofcore.errors import FitError, InputError
from gofcore.families.fitting import Fit, fit, weighted_scores
from gofcore.families.names import find_family
from gofcore.numerics.perturbations import Perturbations
from gofcore.numerics.quadrature import unit_quadrature
from gofcore.statistics.base import Statistic, generator_for

Spaces: TypeAlias = tuple[Perturbations, ...]

# A direction with less of its variance left than this is one that the fit has used up.
_USED_UP = 1e-10
_ON_THE_CUSP = 1e-4
_NESTED_REPLICATIONS = 199


class Multipliers(NamedTuple):
    """A statistic and its chi-square degrees of freedom for each space of perturbations."""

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
        if not isinstance(self.family, Fit | None):
            find_family(self.family)

    @property
    def uniform(self) -> bool:
        return self.family is None

    def __call__(self, samples: Floats) -> Floats:
        return np.array([self._value(sample) for sample in samples])

    def critical_value(self, n: int, level: float) -> float:
        return float(special.chdtri(self.m, level))

    def _value(self, x: Floats) -> float:
        spaces = (Perturbations(self.basis, self.m),)
        if self.family is None:
            return float(plain_multipliers(x, spaces).statistics[0])
        fitted = fit(x, self.family)
        if not self.corrected:
            return float(plain_multipliers(fitted.cdf(x), spaces).statistics[0])
        if not fitted.regular:
            observed = plain_multipliers(fitted.cdf(x), spaces).statistics
            null = bootstrap_multipliers(fitted, spaces, _NESTED_REPLICATIONS, generator_for(x))
            # Half a draw rather than one, so that a p-value equal to the level rejects.
            return self.critical_value(x.size, (0.5 + np.sum(null >= observed)) / (1 + null.size))
        outcome = corrected_multipliers(x, fitted, spaces)
        if outcome.degrees[0] == self.m:
            return float(outcome.statistics[0])
        return self.critical_value(x.size, max(outcome.pvalues[0], 1e-300))


def plain_multipliers(u: Floats, spaces: Spaces) -> Multipliers:
    """The statistics for known parameters. With fitted ones they are the uncorrected statistics."""
    statistics = [np.sum(space.components(u) ** 2) for space in spaces]
    return Multipliers(np.array(statistics), np.array([float(space.m) for space in spaces]))


def corrected_multipliers(x: Floats, fitted: Fit, spaces: Spaces) -> Multipliers:
    """The statistics of what is left of each perturbation once the scores are projected out.

    At an exact interior maximum the scores sum to zero and this is the paper's formula. Projecting
    them out of the sums too keeps a rounding error in the fit from being magnified.
    """
    nodes, weights, perturbations = _quadrature(spaces)
    scores = weighted_scores(fitted, nodes, weights)
    sizes = np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
    projector = np.linalg.pinv(scores / sizes, rtol=1e-8) / sizes[:, None]
    u, score_sums = fitted.cdf(x), _score_sums(x, fitted)
    outcomes = []
    for space, values in zip(spaces, perturbations, strict=True):
        slopes = projector @ values
        residuals = values - scores @ slopes
        variances, directions = np.linalg.eigh(residuals.T @ residuals)
        kept = variances > _USED_UP
        sums = (space.components(u) - score_sums @ slopes) @ directions[:, kept]
        outcomes.append((np.sum(sums**2 / variances[kept]), kept.sum()))
    return Multipliers(*np.array(outcomes, dtype=np.float64).T)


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


def _score_sums(x: Floats, fitted: Fit) -> Floats:
    sums = fitted.scores(x).sum(axis=0) / math.sqrt(x.size)
    loc, scale = fitted.params["loc"], fitted.params["scale"]
    if "loc" not in fitted.fixed and np.abs(x - loc).min() < _ON_THE_CUSP * scale:
        sums[0] = 0  # A cusp draws loc onto a value, whose score is then whatever gives a sum of 0.
    return np.asarray(sums)


@lru_cache(maxsize=8)
def _quadrature(spaces: Spaces) -> tuple[Floats, Floats, list[Floats]]:
    """One rule for all the spaces, and their functions at its nodes times the root weights."""
    nodes, weights = unit_quadrature(np.concatenate([space.knots for space in spaces]))
    roots = np.sqrt(weights)[:, None]
    return nodes, weights, [roots * space.orthonormal(nodes) for space in spaces]
