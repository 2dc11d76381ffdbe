"""From a gzip, bzip2, xz or zip file to the bytes that it packs."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from gofcore.data.reading.limits import MAX_BYTES, require_within
from gofcore.data.reading.messages import Note, UnsettledError, quoted
from gofcore.errors import ReadError

ZIP = b"PK\x03\x04"

_GZIP, _XZ, _BZIP2 = b"\x1f\x8b", b"\xfd7zXZ\x00", re.compile(rb"BZh\d1AY&SY")
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml"}
_MAX_LAYERS = 3
_CHUNK = 2**20


def unpack(content: bytes, member: str | None, notes: list[Note]) -> bytes:
    """The content itself, if it is not packed. A workbook is a zip file too, and is left alone."""
    for _ in range(_MAX_LAYERS):
        with _damage_reported():
            if content.startswith(_GZIP):
                content = _drain(gzip.GzipFile(fileobj=io.BytesIO(content)))
            elif content.startswith(_XZ):
                content = _drain(lzma.LZMAFile(io.BytesIO(content)))  # noqa: SIM115 (closed there)
            elif _BZIP2.match(content):
                content = _drain(bz2.BZ2File(io.BytesIO(content)))
            elif content.startswith(ZIP) and not _is_workbook(content):
                content, member = _from_zip(content, member, notes), None
            elif member is None:
                return content
            else:
                raise ReadError("A member was named, but the file is not a zip archive.")
    raise ReadError("The file is packed several times over; unpack it first.")


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except ReadError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
    ):
        raise ReadError(
            "The archive or workbook is damaged, has a password, or is packed in an unusual way; "
            "unpack it first, or download it again."
        ) from None


def _is_workbook(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def _from_zip(content: bytes, member: str | None, notes: list[Note]) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if _is_document(name)]
        if not names:
            raise ReadError("The archive is empty.")
        found = names if member is None else [name for name in names if name == member]
        if len(found) != 1:
            cause = f"The archive holds {len(names):,} files."
            if member is not None:
                cause = f"The archive has no file {quoted(member)}."
            raise UnsettledError(cause, "member", names)
        # zipfile unpacks the other methods with no bound on the size of one piece.
        if archive.getinfo(found[0]).compress_type > zipfile.ZIP_DEFLATED:
            raise zipfile.BadZipFile
        notes.append(Note(f"Read {quoted(found[0])} from the archive."))
        return _drain(archive.open(found[0]))


def _is_document(name: str) -> bool:
    """Not a folder, nor what a file manager leaves behind."""
    hidden = name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")
    return not (hidden or name.endswith("/"))


def _drain(stream: io.BufferedIOBase | IO[bytes]) -> bytes:
    """Counts the bytes as they come, since the size that an archive declares may be false."""
    unpacked = io.BytesIO()
    with stream:
        while chunk := stream.read(_CHUNK):
            unpacked.write(chunk)
            require_within(unpacked.tell(), MAX_BYTES, "bytes when unpacked")
    return unpacked.getvalue()
