"""Are the PITs uniform, whatever their dependence?"""

from dataclasses import dataclass

import numpy as np

from gofcore.calibration.intervals import PitIntervals
from gofcore.inference.marginal import marginal_pvalue

_DRAWS = 5
_LEVEL = 0.05
_NARROW = 0.02


@dataclass(frozen=True)
class Uniformity:
    pvalue: float
    cautions: tuple[str, ...] = ()


def uniformity(intervals: PitIntervals, replications: int, rng: np.random.Generator) -> Uniformity:
    """The p-value of `marginal_test`; with wide intervals, its median over several draws."""
    if np.ptp(intervals.upper) == 0 == np.max(intervals.upper - intervals.lower):
        return Uniformity(1 / (replications + 1))
    draws = _DRAWS if np.mean(intervals.upper - intervals.lower) > _NARROW else 1
    found = [
        marginal_pvalue(
            intervals.draw(rng), replications=replications, rng=rng, stop_early=draws > 1
        )
        for _ in range(draws)
    ]
    if min(found) <= _LEVEL < max(found):
        caution = (
            "The p-value for uniformity alone depends on where the PITs are drawn in their "
            f"intervals: {draws} draws gave {min(found):.2g} to {max(found):.2g}, and their median "
            "is shown. The main p-value rests on no such draw."
        )
        return Uniformity(float(np.median(found)), (caution,))
    return Uniformity(float(np.median(found)))
