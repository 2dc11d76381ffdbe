"""Saved cells whose statistic has changed since they were computed."""

import re
import warnings
from collections.abc import Mapping, Sequence

from gofcore.simulation.studies.fingerprint import description
from gofcore.simulation.studies.grid import StudyCell
from gofcore.simulation.studies.store import METHOD, Saved
from gofcore.statistics.extended_neyman import ExtendedNeyman
from gofcore.statistics.specification import Linearity, Martingale
from gofcore.statistics.wild_bootstrap import FUNCTIONALS

_REVISED_NAMES = re.compile(
    r'"(gofcore\.)?(PValueOf|Martingale|Linearity|ExtendedNeyman|'
    r'(marginal|neyman|extended_neyman|bickel_rosenblatt|spectral|martingale|linearity)_test)"'
)
_LISTED = 10


def earlier_rows(cells: Sequence[StudyCell], saved: Mapping[StudyCell, Saved]) -> list[int]:
    """The rows that come from the earlier method, with a warning if there are any."""
    earlier = {cell for cell, found in saved.items() if found.method < METHOD}
    revised = [row for row, cell in enumerate(cells) if earlier and _is_revised(cell)]
    rows = [row for row in revised if cells[row] in earlier]
    if rows:
        listed = ", ".join(map(str, rows[:_LISTED])) + (", ..." if rows[_LISTED:] else "")
        others = len(revised) - len(rows)
        mixed = f" They cannot be compared with the {others} from the current method." * (
            others > 0
        )
        warnings.warn(
            f"{len(rows)} of the study's {len(cells)} cells (rows {listed}) were saved by an "
            "earlier release and come from its earlier method: marginal_test and the seeding of "
            f"bootstraps within a simulation have changed since.{mixed} The table's "
            "attrs['earlier_method'] lists them. To compute them afresh, give a new path.",
            stacklevel=3,
        )
    return rows


def _is_revised(cell: StudyCell) -> bool:
    """Whether the statistic runs a whole test or a bootstrap, or is the user's own and may."""
    statistic = cell.simulation.statistic
    if type(statistic) is Martingale or type(statistic) is Linearity:
        return statistic.kind in FUNCTIONALS
    if type(statistic) is ExtendedNeyman:
        return statistic.family is not None
    return bool(_REVISED_NAMES.search(description(statistic)))
