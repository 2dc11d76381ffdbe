"""Numbers as people write them, and the spellings of a missing one."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from gofcore._types import Floats
from gofcore.data.reading.messages import Note, UnsettledError, counted, quoted
from gofcore.errors import ReadError

#: A workbook holds numbers as such; everything else is text.
Cell: TypeAlias = str | float

MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "---", "–", "—", "−", "?", ":", "*"}
    | {"na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat", "<na>", "nd", "n.d.", "k.a.", "\\n"}
    | {"null", "none", "nil", "missing", "#n/a", "#n/a n/a", "#na", "#nv", "#value!", "#wert!"}
    | {"#div/0!", "#ref!", "#num!", "#name?", "#null!"}
)

# Stars or dashes that fill a cell, and a gap with the reason for it, as in ": c" or "[x]".
_MARKED_GAP = re.compile(r"\*+|-{2,7}[*#]?|: ?[a-z]{1,3}|\[[a-z]\]|\((?:na|[a-z])\)")
# Signs that an estimate or a provisional value carries: 14.2*, *14.2, 14.2 (p).
_FLAG = re.compile(r"^[*†‡]+ ?| ?(?:[*#†‡§]+|\([A-Za-z]{1,2}\)|\[[A-Za-z]{1,2}\])$")
# Letters that do the same, unless every value has them. Not k or m, which multiply.
_FLAG_LETTERS = re.compile(r"[AEPR]|[bdefprsu]{1,3}")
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
    """A number's value under each decimal mark that it can be read with, and its marks."""

    readings: dict[str, float]
    unit: str = ""
    flagged: bool = False


def is_missing(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    text = cell.strip().casefold()
    return text in MISSING or bool(_MARKED_GAP.fullmatch(text))


def parse_numeral(cell: Cell) -> Numeral | None:
    if not isinstance(cell, str):
        return Numeral({".": cell, ",": cell})
    if not cell.isascii():
        # Only spaces and wide forms are folded: a raised footnote mark must not become a digit.
        cell = re.sub(r"[\s\uff01-\uff5e]", lambda m: unicodedata.normalize("NFKC", m[0]), cell)
        cell = cell.translate(_LOOKALIKES)
    bare, flags = _FLAG.subn("", cell.strip()[:1000].removeprefix("'"))
    match = _NUMERAL.fullmatch(bare)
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
    unit = (match["currency"] or "") + (match["unit"] or "")
    return Numeral(readings, unit, flags > 0) if readings else None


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
    units: dict[str, list[int]] = {}
    flagged = []
    for row, cell in enumerate(cells):
        if (value := _plain_value(cell, plain)) is not None:
            unit = ""
        elif is_missing(cell) or str(cell).strip().casefold() in gaps:
            values.append(math.nan)
            continue
        else:
            numeral = _numeral(cell, lines[row], mark)
            value, unit = numeral.readings[mark], numeral.unit
            flagged += [row] * numeral.flagged
        values.append(value)
        if value and (unit or unit not in units):
            units.setdefault(unit, []).append(row)
    numbers: Floats = np.array(values)
    if np.isinf(numbers).any():
        row = int(np.isinf(numbers).argmax())
        raise _not_a_number(cells[row], lines[row])
    flagged += _take_flags(units, cells)
    if flagged:
        first = (
            f"the first {quoted(str(cells[min(flagged)]).strip())} on line {lines[min(flagged)]}"
        )
        notes.append(Note(f"Kept {counted(len(flagged), 'flagged value')} as numbers, {first}."))
    return without_codes(numbers, mark, gaps) / _divisor(units, cells, lines, notes)


def without_codes(numbers: Floats, mark: str, gaps: set[str]) -> Floats:
    """With NaN for the numbers among `gaps`, written with the file's decimal mark or a point."""
    numerals = filter(None, map(parse_numeral, gaps))
    codes = [code.readings.get(mark, code.readings.get(".", math.nan)) for code in numerals]
    return np.where(np.isin(numbers, codes), np.nan, numbers) if codes else numbers


def _take_flags(units: dict[str, list[int]], cells: Sequence[Cell]) -> list[int]:
    """Remove the letters that are flags rather than units, and give their rows."""
    letters = [unit for unit in units if _FLAG_LETTERS.fullmatch(unit)]
    if len(units) == 1 or set(units) - {"", *letters}:
        return []
    if "b" in units and not str(cells[units["b"][0]]).strip().endswith(" b"):
        return []  # 1.2b is 1.2 billion, and 1.2 b a break in the series.
    return [row for unit in letters for row in units.pop(unit)]


def _plain_value(cell: Cell, characters: str) -> float | None:
    """The short way, for the cells of most files."""
    if not isinstance(cell, str):
        return cell
    try:
        return None if cell.strip(characters) else float(cell.replace(",", "."))
    except ValueError:
        return None


def _numeral(cell: Cell, line: int, mark: str) -> Numeral:
    numeral = parse_numeral(cell)
    if numeral is None:
        raise _not_a_number(cell, line)
    if mark not in numeral.readings:
        raise ReadError(
            f"Line {line} has {quoted(cell)}, but the column's decimal mark is {mark!r}; "
            "write every number with the same mark."
        )
    return numeral


def _not_a_number(cell: Cell, line: int) -> UnsettledError:
    cause = f"Line {line} has {quoted(cell)}, which is not a finite number."
    return UnsettledError(f"{cause} Correct it, or mark it as a gap.", "missing", [str(cell)[:200]])


def _divisor(
    units: dict[str, list[int]], cells: Sequence[Cell], lines: Sequence[int], notes: list[Note]
) -> int:
    """Require one unit throughout. A currency sign may stand on some rows only."""
    if any(re.fullmatch(_CURRENCY, unit) for unit in units):
        units.pop("", None)
    if len(units) > 1:
        one, other = (
            f"line {lines[row]} has {quoted(cells[row])}" for row, *_ in [*units.values()][:2]
        )
        raise ReadError(f"The column mixes units: {one} and {other}. Write every value alike.")
    unit = next(iter(units), "")
    if unit in _DIVISORS:
        notes.append(Note(f"Values were read as fractions: 1{unit} is {1 / _DIVISORS[unit]:g}."))
    elif unit:
        notes.append(Note(f"The unit {quoted(unit)} beside the numbers was left out."))
    return _DIVISORS.get(unit, 1)
