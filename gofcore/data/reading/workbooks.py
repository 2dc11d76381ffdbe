"""From an xlsx, xls or ods workbook to rows of cells."""

import io
import marshal
import os
import subprocess
import sys
import zipfile
from typing import NamedTuple

from gofcore.data.reading.archives import ZIP
from gofcore.data.reading.grid import Grid
from gofcore.data.reading.limits import MAX_CELLS, MAX_UNPACKED_BYTES, require_within
from gofcore.errors import ReadError

_XLS = b"\xd0\xcf\x11\xe0"
_MAX_SECONDS = 180
_DAMAGED = (
    "The workbook is damaged or describes too large a table, or the file is a "
    "document of another kind; save the data as CSV or xlsx."
)
_TOO_LARGE = (
    f"The workbook unpacks to too large a table: the limit is {MAX_CELLS:,} cells, counting the "
    "empty ones between. Copy the columns that you need to a new workbook."
)


class Sheet(NamedTuple):
    name: str
    visible: bool
    grid: Grid


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, _XLS))


def read_sheets(content: bytes) -> list[Sheet]:
    if content.startswith(ZIP):
        require_within(_unpacked_size(content), MAX_UNPACKED_BYTES, "bytes when unpacked")
    answer = _parse_apart(content)
    sheets = marshal.loads(answer)
    if isinstance(sheets, str):
        raise ReadError(sheets)
    return [Sheet(name, visible, Grid(rows, lines)) for name, visible, rows, lines in sheets]


def _unpacked_size(content: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise ReadError(_DAMAGED) from None


def _parse_apart(content: bytes) -> bytes:
    try:
        process = subprocess.run(
            [sys.executable, "-P", "-m", "gofcore.data.reading.workbook_process"],
            input=content,
            capture_output=True,
            timeout=_MAX_SECONDS,
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join(map(os.fspath, filter(None, sys.path))),
            },
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ReadError(_TOO_LARGE) from None
    if process.returncode:
        complaint = process.stderr.lower()
        out_of_room = process.returncode < 0 or b"memory" in complaint or b"limit" in complaint
        raise ReadError(_TOO_LARGE if out_of_room else _DAMAGED)
    return process.stdout
