"""A value that a series repeats far more often than its neighbours: true zeros, or a limit."""

import math
from typing import NamedTuple

import numpy as np

from gofcore._types import Floats
from gofcore.errors import FitError
from gofcore.families.member import Member

_FOR_ZEROS = "For true zeros, name a family that has them, such as 'zero-inflated-gamma'."
_TIMES_ITS_NEIGHBOURS = 3
_NEIGHBOURS = 3
_SPIKE = 1000.0  # The density times the distance to the next value, which should be below 1.


class Pile(NamedTuple):
    """`gap` is the distance to the nearest other value."""

    value: float
    repeats: int
    gap: float
    least: bool
    greatest: bool


def find_pile(values: Floats) -> Pile | None:
    distinct, counts = np.unique(values, return_counts=True)
    if distinct.size < 2 or counts.max() <= max(3, math.sqrt(values.size) / 2):
        return None
    at = int(counts.argmax())
    near = np.r_[max(at - _NEIGHBOURS, 0) : at, at + 1 : min(at + _NEIGHBOURS + 1, distinct.size)]
    if counts[at] <= _TIMES_ITS_NEIGHBOURS * counts[near].max():
        return None
    gap = float(np.abs(distinct[near] - distinct[at]).min())
    return Pile(float(distinct[at]), int(counts[at]), gap, at == 0, at == distinct.size - 1)


def require_no_spike(pile: Pile, member: Member) -> None:
    """A density that has collapsed on a pile has whatever likelihood the search stopped at."""
    if member.logpdf(np.array([pile.value]))[0] + math.log(pile.gap) > math.log(_SPIKE):
        zeros = pile.least and pile.value == 0
        raise FitError(
            f"x has {pile.repeats:,} values equal to {pile.value:g}, and the likelihood of "
            f"{member.family.description} grows without limit as it shrinks around that value. "
            + (_FOR_ZEROS if zeros else "Model the repeated value apart from the rest.")
        )


def pile_cautions(pile: Pile) -> tuple[str, ...]:
    if pile.least and pile.value == 0:
        return (
            f"x has {pile.repeats:,} zeros, to which a continuous law gives no probability, so "
            f"they distort this fit and its AIC. {_FOR_ZEROS}",
        )
    if pile.least or pile.greatest:
        return (
            f"The values seem censored at {pile.value:g}, which occurs {pile.repeats:,} times. "
            "This fit takes them for exact, which biases it; scipy.stats.CensoredData fits them "
            "rightly.",
        )
    return ()
