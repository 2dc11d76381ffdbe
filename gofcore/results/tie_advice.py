"""Ties under a continuous null: what kind they seem to be, and the remedy for that kind."""

import numpy as np

from gofcore._types import Floats, Integers
from gofcore.results.cautions import tie_cautions

IF_ROUNDED = " If the values are rounded, state their `resolution`."

_PILE = 3  # A value is piled up if it is this many times as common as any of its neighbours.
_MOST_MEMBERS = 1000


def advised_ties(values: Floats, step: float | None, *, uniform: bool) -> tuple[str, ...]:
    """`uniform` says that the values are meant to be PITs."""
    if values.size < 2 or values.min() == values.max():
        return ()
    distinct, counts = np.unique(values, return_counts=True)
    ranks = _ranks_advice(distinct, counts) if uniform else ""
    ties = tie_cautions(values)
    if step is None:
        return tuple(tie + (ranks or _remedy(distinct, counts)) for tie in ties)
    if ranks:
        return (f"Rounding would leave 0 and 1 half as common as the other values.{ranks}",)
    gap = float(np.diff(distinct).min())
    if gap < 1.5 * step or not ties:
        return ()
    return (
        f"The values have many ties and lie at least {gap:.3g} apart, so resolution={step:g} "
        "seems too fine to undo their rounding.",
    )


def _remedy(distinct: Floats, counts: Integers) -> str:
    whole = distinct[0] >= 0 and np.array_equal(distinct, np.rint(distinct))
    if whole:
        return f"{IF_ROUNDED} If they are counts, name a law of counts, such as dist='poisson'."
    at_floor, at_ceiling = (
        counts[0] > _PILE * counts[1:4].max(),
        counts[-1] > _PILE * counts[-4:-1].max(),
    )
    if at_floor and distinct[0] == 0:
        return " For true zeros, name a family that has them, such as dist='zero-inflated-gamma'."
    if at_floor or at_ceiling:
        limit = distinct[0 if at_floor else -1].item()
        beyond = f"x < {limit!r}, 0" if at_floor else f"x >= {limit!r}, 1"
        return (
            f" The values seem censored at {limit:g}. A given law can allow for that in Python, as "
            f"the cdf lambda x: np.where({beyond}, law.cdf(x)); a fitted family cannot."
        )
    return IF_ROUNDED


def _ranks_advice(distinct: Floats, counts: Integers) -> str:
    """Ranks among m members, divided by m, fill the two ends as much as any other value."""
    members = round(1 / max(float(np.diff(distinct).min()), 0.5 / _MOST_MEMBERS))
    places = distinct * members
    if not 2 <= members <= _MOST_MEMBERS or np.abs(places - np.rint(places)).max() > 0.05:
        return ""
    at_ends = counts[(distinct == 0) | (distinct == 1)].sum()
    log_odds = at_ends * np.log(2) + counts.sum() * np.log(members / (members + 1))
    if log_odds < 1:
        return ""
    return (
        f" These look like ranks among an ensemble of {members}, divided by {members}, which no "
        "`resolution` makes uniform. Give the members to forecast_test as an Ensemble, or test "
        f"the ranks themselves against scipy.stats.randint(0, {members + 1})."
    )
