"""A null that is given whole and that `fit` cannot hold.

It is one of SciPy's laws of counts that are never fitted, or a law for each value, whose parameters
are other columns of the file.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gofapp.own_data.selection import Document, Selection
from gofcore.data.reading.messages import quoted
from gofcore.errors import InputError, ReadError
from gofcore.families.names import find_family

_SCIPY_NAMES = {
    "normal": "norm",
    "negative-binomial": "nbinom",
    "binomial": "binom",
    "geometric": "geom",
}


class GivenLaw(NamedTuple):
    """`code` is Python for the frozen `law`, given x."""

    law: Any
    code: str


def given_law(family: str, fixed: Mapping[str, Any], selection: Selection) -> GivenLaw | None:
    """None if `fit` can take these settings. A setting that is text names a column."""
    from scipy import stats

    try:
        ours = find_family(family)
    except InputError:
        if not isinstance(getattr(stats, family, None), stats.rv_discrete):
            raise
        name, held = family, {}
    else:
        if not any(isinstance(value, str) for value in fixed.values()):
            return None
        name = _SCIPY_NAMES.get(ours.name, ours.name)
        held = dict(ours.held_for(selection.prepare().values))
    law = getattr(stats, name, None)
    if not isinstance(law, stats.rv_discrete | stats.rv_continuous):
        raise InputError(f"The parameters of {family!r} must be numbers, and cannot be columns.")
    needed = (law.shapes or "").replace(",", " ").split()
    needed += ["loc", "scale"] * isinstance(law, stats.rv_continuous)
    given = {key: at for key, at in held.items() if key in (*needed, "loc")} | dict(fixed)
    found = {key: _parameter(key, at, selection) for key, at in given.items() if at is not None}
    if given.keys() - {*needed, "loc"} or {*needed, *given} - found.keys():
        raise InputError(
            f"Nothing is estimated for this null, so `fixed` must give exactly {', '.join(needed)},"
            " each as a number or as the name of a column."
        )
    arguments = ", ".join(f"{key}={code}" for key, (_, code) in found.items())
    frozen = law(**{key: value for key, (value, _) in found.items()})
    return GivenLaw(frozen, f"stats.{name}({arguments})")


def _parameter(name: str, value: object, selection: Selection) -> tuple[Any, str]:
    """Its value, and the Python for that. A column loses the rows that the series has lost."""
    if isinstance(value, int | float):
        return value, repr(value) if abs(value) < float("inf") else f"float('{value}')"
    origin, x = selection.origin, selection.prepare().series
    if not (isinstance(value, str) and isinstance(origin, Document)):
        raise InputError(f"The given {name} must be a finite number; got {quoted(str(value))}.")
    try:
        column = Selection(origin, value).reading().series
    except ReadError as error:
        raise InputError(f"The given {name} must be a finite number or a column. {error}") from None
    code = f"gofcore.read_series({origin.arguments(value)})"
    if len(column) != len(x):
        column, code = column.loc[x.index], f"{code}.loc[x.index]"
    return column.to_numpy(), f"{code}.to_numpy()"
