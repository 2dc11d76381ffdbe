"""How counts, or the zeros of a series, depart from a rejected null, in words."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gofcore._types import Floats

_CLEAR = 2.5
_FAINT = 1.96


class Tally(NamedTuple):
    """How often something occurred, should have, and did in each simulated series."""

    observed: float
    expected: float
    simulated: Floats

    @property
    def z(self) -> float:
        """On the scale of roots, where a rare count is nearly normal too."""
        roots = np.sqrt(self.simulated + 0.375)
        return float((math.sqrt(self.observed + 0.375) - roots.mean()) / max(roots.std(), 0.2))

    @property
    def words(self) -> str:
        expected = f"{self.expected:,.0f}" if self.expected >= 10 else f"{self.expected:.2g}"
        return f"{self.observed:,.0f} where the null expects {expected}"


@dataclass(frozen=True, eq=False, kw_only=True)
class CountEvidence:
    """Entry 0 of `level` and `spread` is the data's, and the others are simulated.

    `moments` are the mean of the data and of the null, and then their variances. Values with a law
    each have none, and no `bins` between the `edges`.
    """

    zeros: Tally | None
    level: Floats
    spread: Floats
    moments: tuple[float, float, float, float] | None
    edges: Floats
    bins: list[Tally]


def zero_findings(zeros: Tally | None) -> tuple[str, ...]:
    return (_zeros(zeros),) if zeros is not None and abs(zeros.z) >= _CLEAR else ()


def count_findings(evidence: CountEvidence, *, estimated: bool) -> tuple[str, ...]:
    """The strongest first. A fit has matched the mean, so only a given law can miss it."""
    level, spread = _z(evidence.level), _z(evidence.spread)
    means = variances = ""
    if evidence.moments is not None:
        means = ": their mean is {:.4g} where the null's is {:.4g}".format(*evidence.moments[:2])
        variances = ": their variance is {:.3g} where the null's is {:.3g}".format(
            *evidence.moments[2:]
        )
    found = []
    if len(evidence.bins) != 2:  # Two values have no spread apart from their mean.
        kind = "overdispersed" if spread > 0 else "underdispersed"
        words = f"The counts are {kind}{variances}."
        if evidence.moments and (evidence.moments[2] > evidence.moments[3]) != (spread > 0):
            bulk = "further apart" if spread > 0 else "closer together"
            words = f"Most counts lie {bulk} than the null allows, but the tail makes up for it"
            words += f"{variances}."
        found.append((abs(spread), words))
    if not estimated and (abs(level) >= abs(spread) or _mean_differs(evidence, level)):
        found.append((abs(level), f"The counts are too {'high' if level > 0 else 'low'}{means}."))
    if evidence.zeros is not None:
        found.append((abs(evidence.zeros.z), _zeros(evidence.zeros)))
    strongest = max((strength for strength, _ in found), default=0)
    least = min(_CLEAR, max(strongest, _FAINT))
    findings = [words for strength, words in sorted(found, reverse=True) if strength >= least]
    return (*findings, *_oddest_bin(evidence, max(1.5 * strongest, _FAINT)))


def _mean_differs(evidence: CountEvidence, level: float) -> bool:
    """Overdispersion alone lowers most counts, and leaves their mean as it was."""
    if evidence.moments is None:
        return False
    mean, null_mean, variance, _ = evidence.moments
    n = max(sum(tally.observed for tally in evidence.bins), 1)
    return math.copysign(1, level) * (mean - null_mean) > _FAINT * math.sqrt(variance / n)


def _z(values: Floats) -> float:
    return float((values[0] - values[1:].mean()) / max(values[1:].std(), 1e-12))


def _zeros(zeros: Tally) -> str:
    return f"There are too {'many' if zeros.z > 0 else 'few'} zeros: {zeros.words}."


def _oddest_bin(evidence: CountEvidence, least: float) -> tuple[str, ...]:
    strengths = [abs(tally.z) for tally in evidence.bins]
    if max(strengths, default=0) < least:
        return ()
    at = int(np.argmax(strengths))
    first, last = math.ceil(evidence.edges[at]), math.floor(evidence.edges[at + 1])
    which = f"of {first:,}" if first == last else f"from {first:,} to {last:,}"
    tally = evidence.bins[at]
    return (f"Counts {which} are too {'common' if tally.z > 0 else 'rare'}: {tally.words}.",)
