"""Reads a workbook from standard input and writes its cells to standard output.

A few bytes of a workbook can describe billions of cells, and the parser aborts when it cannot
allocate them. So it runs here, in a process of its own and with a cap on its memory.
"""

import contextlib
import io
import marshal
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from gofcore.data.reading.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS, require_within
from gofcore.errors import ReadError

_MAX_MEMORY = 3_000_000_000


def _sheets(content: bytes) -> list[tuple[str, bool, list[list[str | float]], list[int]]]:
    """Each sheet's name, whether it is visible, its rows that are not blank, and their numbers."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    cells = 0
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        cells += sheet.height * sheet.width
        require_within(sheet.height, MAX_ROWS, "rows")
        require_within(cells, MAX_CELLS, "cells")
        numbered = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
        filled = {number: row for number, row in numbered if row.count("") < len(row)}
        rows = [[_plain(cell) for cell in row] for row in filled.values()]
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows, list(filled)))
    return sheets


def _plain(cell: Any) -> str | float:
    return float(cell) if type(cell) in (int, float) else str(cell)


def _cap_memory() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system offers a cap.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))


def _answer(content: bytes) -> bytes:
    """The sheets, or the reason why there are none."""
    try:
        answer = marshal.dumps(_sheets(content))
        require_within(len(answer), 2 * MAX_BYTES, "bytes")
    except ReadError as error:
        return marshal.dumps(str(error))
    except PasswordError:
        return marshal.dumps("The workbook has a password; save a copy without one.")
    return answer


if __name__ == "__main__":
    _cap_memory()
    sys.stdout.buffer.write(_answer(sys.stdin.buffer.read()))
