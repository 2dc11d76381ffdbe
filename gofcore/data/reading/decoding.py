"""From bytes to text."""

import codecs
import re

from gofcore.data.reading.messages import Note, UnsettledError
from gofcore.errors import ReadError

# UTF-32 comes first, because its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    b"version https://git-lfs": "a Git LFS pointer to the data",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1252, 1253, 1255, 1256, 932, 949, 950)]
_USUAL_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251")
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|\{\s*\"|\[\s*\{)", re.IGNORECASE)
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # From a terminal; it would shift the names.
_SNIFFED = 100_000


def decode(content: bytes | str, encoding: str | None, notes: list[Note]) -> str:
    text = content if isinstance(content, str) else _decode_bytes(content, encoding, notes)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x1b" in text:
        text = _COLOUR_CODE.sub("", text)
    if "\x00" in text:
        raise _other_format("binary data")
    if _MARKUP.match(text):
        raise _other_format("HTML, XML or JSON")
    return text


def _decode_bytes(content: bytes, encoding: str | None, notes: list[Note]) -> str:
    for signature, description in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise _other_format(description)
    known = encoding or _unicode_form(content)
    try:
        return content.decode(known or "utf-8")
    except (UnicodeError, LookupError):
        if known:
            cause = f"The file cannot be read in the encoding {known!r}."
            others = [name for name in _USUAL_ENCODINGS if name != known]
            raise UnsettledError(cause, "encoding", others) from None
    # Digits are the same in every code page, so a wrong guess can only garble names.
    page = _code_page(content)
    notes.append(Note(f"The file is not UTF-8; its text was read in the code page {page}."))
    return content.decode(page, errors="replace")


def _unicode_form(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[0:_SNIFFED:2], content[1:_SNIFFED:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return name
    return None


def _code_page(content: bytes) -> str:
    """Lone accents and signs are too little to detect a language by, and are mostly Western."""
    lines = [line for line in content[:_SNIFFED].splitlines() if not line.isascii()]
    if not any(re.search(rb"[\x80-\xff]{3}", line) for line in lines):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b"\n".join(lines), cp_isolation=[*_CODE_PAGES, "gb18030"]).best()
    return best.encoding if best else "cp1252"


def _other_format(description: str) -> ReadError:
    return ReadError(f"The file holds {description}, not a table; save the data as CSV or xlsx.")
