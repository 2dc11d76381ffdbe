"""The families that suit a user's series, in the order of their fit."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gofcore._types import Floats
from gofcore.calibration.rounding import rounded_aic
from gofcore.errors import InputError
from gofcore.families.fitting import fit
from gofcore.families.suitable import suitable_families

_MOST_VALUES = 10_000


@dataclass(frozen=True)
class Ranking:
    """`gaps` maps each family, the best first, to its AIC less the best, on `fitted` values."""

    kind: str
    gaps: dict[str, float]
    fitted: int


def rank(values: Floats, resolution: Any, progress: Callable[[int, int], object]) -> Ranking:
    """A long series is thinned evenly, which bounds the work."""
    kind, families = suitable_families(values)
    thinned, aics = values[:: -(-values.size // _MOST_VALUES)], {}
    for done, family in enumerate(families):
        progress(done, len(families))
        with suppress(InputError):
            if resolution is None:
                aics[family] = fit(thinned, family).aic
            else:
                aics[family] = rounded_aic(thinned, family, resolution)
    ordered = sorted(aics, key=aics.__getitem__)
    return Ranking(kind, {name: aics[name] - aics[ordered[0]] for name in ordered}, thinned.size)
