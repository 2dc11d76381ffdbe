"""The choice between short and long memory, which level and volatility make in the same way.

One of the two is chosen, and they are not averaged: a probability of a few percent would widen the
null of every series a little, which costs power and protects none of them enough.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

from gofcore._types import Memory

# A short series cannot tell long memory from mild short memory, and allowing for it there would
# take half the test's power. So the prior odds grow as the cube of the length, up to this one.
_LONG_ENOUGH = 300
_DECISIVE = math.log(100)  # Jeffreys' bound for a Bayes factor.


@dataclass(frozen=True)
class MemoryChoice:
    """`log_bayes_factor` is for long memory against short."""

    long: bool
    log_bayes_factor: float
    log_prior_odds: float

    @classmethod
    def by_evidence(cls, log_bayes_factor: float, odds: float, n: int) -> Self:
        log_odds = math.log(odds * min(1, n / _LONG_ENOUGH) ** 3)
        return cls(log_odds + log_bayes_factor > 0, log_bayes_factor, log_odds)

    @property
    def settled(self) -> bool:
        """Whether the data exclude one of the two."""
        return abs(self.log_bayes_factor) > _DECISIVE

    def assuming(self, memory: Memory, *, unless_settled: bool = False) -> Self:
        if memory == "auto" or (unless_settled and self.settled):
            return self
        return replace(self, long=memory == "long")
