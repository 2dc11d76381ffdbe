"""From a path, a file object or pasted text to its content."""

import os
import re
from pathlib import Path
from typing import IO, TypeAlias

from gofcore.data.reading.limits import MAX_BYTES, require_within
from gofcore.data.reading.messages import quoted
from gofcore.errors import ReadError

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | IO[bytes] | IO[str]

_URL = re.compile(r"\s*[a-z][a-z0-9+.-]+://\S*\s*", re.IGNORECASE)
_ROW_OF_NUMBERS = re.compile(r"(?:(?:np\.)?array|c)?\W{0,6}\d\S{0,40}[\s,;].*", re.DOTALL)
_FILE_ENDING = re.compile(r"\.[A-Za-z]{2,4}$")


def load(source: Source) -> bytes | str:
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_path(source)):
        return _read_file(Path(os.path.expanduser(source)))  # noqa: PTH111 (Path's version raises)
    if isinstance(source, str | bytes | bytearray):
        content = bytes(source) if isinstance(source, bytearray) else source
    elif hasattr(source, "read"):
        content = _read_stream(source)
    else:
        raise ReadError(
            f"source must be a path, bytes, an open file or text; got {type(source).__name__}."
        )
    require_within(len(content), MAX_BYTES, "bytes")
    return content


def _is_path(text: str) -> bool:
    if _URL.fullmatch(text):
        raise ReadError(
            "Addresses on the web are not fetched; download the file and pass its path."
        )
    if "\n" in text or "\r" in text or not text.strip():
        return False
    pasted = _ROW_OF_NUMBERS.fullmatch(text) and not _FILE_ENDING.search(text)
    return not pasted or os.path.exists(text)  # noqa: PTH110 (Path's version raises on long text)


def _read_file(path: Path) -> bytes | str:
    try:
        require_within(path.stat().st_size, MAX_BYTES, "bytes")
        with path.open("rb") as file:
            return load(file)
    except OSError as error:
        raise ReadError(f"Cannot open {quoted(path)}: {error.strerror}.") from None


def _read_stream(stream: IO[bytes] | IO[str]) -> bytes | str:
    try:
        return stream.read(MAX_BYTES + 1)
    except UnicodeError:
        raise ReadError(
            "The file was opened as text in the wrong encoding; open it with mode 'rb'."
        ) from None
