"""Ties under a continuous null: what kind they seem to be, and the remedy for that kind."""

import numpy as np

from gofcore._types import Floats, Integers
from gofcore.families.piles import find_pile
from gofcore.results.cautions import tie_cautions

IF_ROUNDED = " If the values are rounded, state their `resolution`."

_MOST_MEMBERS = 1000
_SURE = 6  # Log odds of ranks against rounding, which rounded PITs hardly ever reach.


def advised_ties(values: Floats, step: float | None, *, uniform: bool) -> tuple[str, ...]:
    """`uniform` says that the values are meant to be PITs."""
    if values.size < 2 or values.min() == values.max():
        return ()
    distinct, counts = np.unique(values, return_counts=True)
    ranks, log_odds = _ranks_advice(distinct, counts) if uniform else ("", 0)
    ties = tie_cautions(values)
    if step is None:
        remedy = ranks if log_odds > _SURE else _remedy(values) + ranks
        return tuple(tie + remedy for tie in ties)
    if ranks:
        return (f"Rounded PITs have 0 and 1 half as often as other values, unlike these.{ranks}",)
    gap = float(np.diff(distinct).min())
    if gap < 1.5 * step or not ties:
        return ()
    return (
        f"The values have many ties and lie at least {gap:.3g} apart, so resolution={step:g} "
        "seems too fine to undo their rounding.",
    )


def _remedy(values: Floats) -> str:
    if values.min() >= 0 and np.array_equal(values, np.rint(values)):
        return f"{IF_ROUNDED} If they are counts, name a law of counts, such as dist='poisson'."
    pile = find_pile(values)
    if pile and pile.least and pile.value == 0:
        return " For true zeros, name a family that has them, such as dist='zero-inflated-gamma'."
    if pile and (pile.least or pile.greatest):
        limit = pile.value
        beyond = f"x < {limit!r}, 0" if pile.least else f"x >= {limit!r}, 1"
        return (
            f" The values seem censored at {limit:g}. A given law can allow for that in Python, as "
            f"the cdf lambda x: np.where({beyond}, law.cdf(x)); a fitted family cannot."
        )
    return IF_ROUNDED


def _ranks_advice(distinct: Floats, counts: Integers) -> tuple[str, float]:
    """Rounding leaves 0 and 1 half full. Divided ranks fill each as any other value, or not at all.

    The ranks 0 to m among m members come divided by m or m + 1, or plus one by m + 1 or m + 2.
    The advice, if any, comes with the log odds of ranks against rounding.
    """
    divisor = round(1 / max(float(np.diff(distinct).min()), 0.5 / _MOST_MEMBERS))
    places = np.rint(distinct * divisor)
    if not 2 <= divisor <= _MOST_MEMBERS or np.abs(distinct * divisor - places).max() > 0.05:
        return "", 0
    if places[0] > 1 or places[-1] < divisor - 1:
        return "", 0
    members = int(places[-1] - places[0])
    at_ends = counts[(places == 0) | (places == divisor)].sum()
    log_odds = at_ends * np.log(2) + counts.sum() * np.log(divisor / (members + 1))
    # An end is also empty when rounded PITs are too narrow, but then so is the place next to it.
    if members < divisor and (log_odds < 3 or counts[[0, -1]].min() < counts.mean() / 2):
        return "", 0
    if log_odds < 1:
        return "", 0
    seem = "These look like" if log_odds > _SURE else "They may instead be"
    advice = (
        f" {seem} ranks among an ensemble of {members}, divided by {divisor}, which no "
        "`resolution` makes uniform. If so, give the members to forecast_test as an Ensemble, or "
        f"test the ranks, from 0 to {members}, against scipy.stats.randint(0, {members + 1})."
    )
    return advice, float(log_odds)
