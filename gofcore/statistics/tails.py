"""The evidence that a few values lie too far out, which no smooth component can see."""

import math

import numpy as np

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled

# The alternative: about _STRAYS values, however long the series, have a two-sided tail probability
# v = _CUT w^(1 / _SHAPE), with w uniform. A number and not a share keeps a wild spell, which puts
# many values a little way out, from passing for it.
_STRAYS = 2.0
_CUT = 0.01
_SHAPE = 0.2
_RESOLVED = 1e-15  # A cdf near 1 tells no more than this.


@compiled
def tail_evidence(samples: Floats) -> Floats:
    """The log likelihood ratio of that alternative, for each row of PITs."""
    rate = _STRAYS / samples.shape[1] * _SHAPE / _CUT
    evidence = np.full(len(samples), -_STRAYS)
    for row in range(len(samples)):
        for u in samples[row]:
            if abs(u - 0.5) > (1 - _CUT) / 2:
                v = max(2 * min(u, 1 - u), _RESOLVED)
                evidence[row] += math.log1p(rate * (v / _CUT) ** (_SHAPE - 1))
    return evidence
