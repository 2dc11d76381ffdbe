"""Numbers as people write them, and the spellings of a missing one."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from gofcore._types import Floats
from gofcore.data.reading.messages import Note, UnsettledError, quoted
from gofcore.errors import ReadError

#: A workbook holds numbers as such; everything else is text.
Cell: TypeAlias = str | float

MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "---", "–", "—", "−", "?", ":", "*"}
    | {"na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat", "<na>", "nd", "n.d.", "k.a.", "\\n"}
    | {"null", "none", "nil", "missing", "#n/a", "#n/a n/a", "#na", "#nv", "#value!", "#wert!"}
    | {"#div/0!", "#ref!", "#num!", "#name?", "#null!"}
)

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪฿]|USD|EUR|GBP|CHF|JPY|CAD|AUD|CNY|INR|SEK|NOK|DKK|kr\.?)"
_NUMERAL = re.compile(
    rf"""(?P<before>[-+(]?)\ ?(?P<currency>{_CURRENCY})?\ *(?P<sign>[-+(]?)\ ?
    (?P<digits>[.,]?\d(?:[\d.,'\ ]{{0,400}}\d)?\.?)(?P<exponent>[eEdD][-+]?\d+)?
    (?P<after>[-)]?)\ ?(?P<unit>{_CURRENCY}|[%‰]|°?[^\W\d_]{{1,4}}\d?(?:/[^\W\d_]{{1,3}}\d?)?|°)?
    (?P<close>\)?)""",
    re.VERBOSE,
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_LOOKALIKES = str.maketrans("−–—‐‑’", "-----'", "\u200b\u200e\u200f")
_DIVISORS = {"%": 100, "‰": 1000}


def _grouped(mark: str, group: str) -> re.Pattern[str]:
    # Groups are of three digits, or of two and then three as in India.
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+{group}\d{{3}}"
    return re.compile(rf"({whole})(?:[{mark}](\d*))?")


_DIGITS = {".": _grouped(".", ","), ",": _grouped(",", r"\.")}


class Numeral(NamedTuple):
    """A number's value under each decimal mark that it can be read with, and its unit."""

    readings: dict[str, float]
    unit: str = ""


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in MISSING


def parse_numeral(cell: Cell) -> Numeral | None:
    if not isinstance(cell, str):
        return Numeral({".": cell, ",": cell})
    if not cell.isascii():
        # Only spaces and wide forms are folded: a raised footnote mark must not become a digit.
        cell = re.sub(r"[\s\uff01-\uff5e]", lambda m: unicodedata.normalize("NFKC", m[0]), cell)
        cell = cell.translate(_LOOKALIKES)
    match = _NUMERAL.fullmatch(cell.strip().removeprefix("'"))
    sign = match and _SIGNS.get("".join(match.group("before", "sign", "after", "close")))
    if not match or not sign:
        return None
    exponent = (match["exponent"] or "e0")[1:]
    readings = {}
    for mark, pattern in _DIGITS.items():
        if parts := pattern.fullmatch(match["digits"]):
            whole = re.sub(r"\D", "", parts[1])
            readings[mark] = sign * float(f"{whole}.{parts[2] or 0}e{exponent}")
    if match["exponent"] and len(set(readings.values())) > 1:
        del readings["," if "." in match["digits"] else "."]  # A mantissa has no thousands.
    return (
        Numeral(readings, (match["currency"] or "") + (match["unit"] or "")) if readings else None
    )


def shown_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of the first cell that can be read in one way only."""
    for cell in cells:
        numeral = parse_numeral(cell)
        if numeral and len(numeral.readings) == 1:
            return next(iter(numeral.readings))
    return None


def decimal_mark(cells: Sequence[Cell], separator: str | None, elsewhere: str | None) -> str:
    """The column's decimal mark. Where it is all like 1.234, the rest of the file must tell."""
    if shown := shown_mark(_marked(cells)) or elsewhere:
        return shown
    doubtful = next((cell.strip() for cell in _marked(cells) if parse_numeral(cell)), None)
    if doubtful is None or doubtful.lstrip("-(").startswith(("$", "£")):
        return "."
    # 987 beside 1.234 is how thousands look; fixed decimals would give 987.000.
    mixed = any(isinstance(cell, float) or cell.strip().lstrip("-").isdigit() for cell in cells)
    if separator == "," and "." in doubtful:  # Here only a kept last zero is cause for doubt.
        mixed = mixed and any(cell.strip().endswith("0") for cell in _marked(cells))
    if "." in doubtful and separator != ";" and not mixed:
        return "."
    if "," in doubtful and separator == ";" and not mixed:
        return ","
    cause = f"The mark in {quoted(doubtful)} could be a decimal mark or a thousands separator."
    raise UnsettledError(cause, "decimal", (".", ","))


def _marked(cells: Iterable[Cell]) -> Iterator[str]:
    return (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))


def parse_numbers(
    cells: Sequence[Cell], lines: Sequence[int], mark: str, gaps: set[str], notes: list[Note]
) -> Floats:
    """The column's values, with NaN for the usual spellings of a gap and for those in `gaps`."""
    plain = f"0123456789+-eE{mark}"
    values = []
    units: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if (value := _plain_value(cell, plain)) is not None:
            unit = ""
        elif is_missing(cell) or str(cell).strip().casefold() in gaps:
            values.append(math.nan)
            continue
        else:
            value, unit = _value_and_unit(cell, lines[row], mark)
        values.append(value)
        if value and unit not in units:
            units[unit] = row
    numbers: Floats = np.array(values)
    codes = [code.readings.get(mark, math.nan) for code in map(parse_numeral, gaps) if code]
    numbers[np.isin(numbers, codes)] = np.nan
    if np.isinf(numbers).any():
        row = int(np.isinf(numbers).argmax())
        raise _not_a_number(cells[row], lines[row])
    return numbers / _divisor(units, cells, lines, notes)


def _plain_value(cell: Cell, characters: str) -> float | None:
    """The short way, for the cells of most files."""
    if not isinstance(cell, str):
        return cell
    try:
        return None if cell.strip(characters) else float(cell.replace(",", "."))
    except ValueError:
        return None


def _value_and_unit(cell: Cell, line: int, mark: str) -> tuple[float, str]:
    numeral = parse_numeral(cell)
    if numeral is None:
        raise _not_a_number(cell, line)
    if mark not in numeral.readings:
        raise ReadError(
            f"Line {line} has {quoted(cell)}, but the column's decimal mark is {mark!r}; "
            "write every number with the same mark."
        )
    return numeral.readings[mark], numeral.unit


def _not_a_number(cell: Cell, line: int) -> UnsettledError:
    cause = f"Line {line} has {quoted(cell)}, which is not a finite number."
    return UnsettledError(f"{cause} Correct it, or mark it as a gap.", "missing", [str(cell)[:200]])


def _divisor(
    units: dict[str, int], cells: Sequence[Cell], lines: Sequence[int], notes: list[Note]
) -> int:
    """Require one unit throughout. A currency sign may stand on some rows only."""
    if any(re.fullmatch(_CURRENCY, unit) for unit in units):
        units.pop("", None)
    if len(units) > 1:
        one, other = (
            f"line {lines[row]} has {quoted(cells[row])}" for row in [*units.values()][:2]
        )
        raise ReadError(f"The column mixes units: {one} and {other}. Write every value alike.")
    unit = next(iter(units), "")
    if unit in _DIVISORS:
        notes.append(Note(f"Values were read as fractions: 1{unit} is {1 / _DIVISORS[unit]:g}."))
    elif unit:
        notes.append(Note(f"The unit {quoted(unit)} beside the numbers was left out."))
    return _DIVISORS.get(unit, 1)
