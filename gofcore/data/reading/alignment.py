"""Columns that are set out between spaces, and what stands over or under each."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gofcore.data.reading.grid import kind_of, spread_sample
from gofcore.data.reading.separators import split_at_spaces

_PHRASE = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"\S+")
_COMMENT_MARK = re.compile(r"\s*(#+|//|%+)")
_SET_OUT = re.compile(r"^ {4}|\S {2,}\S")
_REACH = 2  # How many characters a name may stand beside its column.


class Span(NamedTuple):
    start: int
    stop: int

    def overlap(self, other: "Span") -> int:
        """The characters that two spans share, or minus the distance between them."""
        return min(self.stop, other.stop) - max(self.start, other.start)


def column_spans(texts: Sequence[str], width: int) -> list[Span] | None:
    """Where each column lies, if the lines agree on that."""
    rows = [[span for _, span in _words(text)] for text in spread_sample(texts)]
    rows = [row for row in rows if len(row) == width]
    if not rows:
        return None
    starts = np.quantile(np.array(rows)[:, :, 0], 0.05, axis=0, method="lower")
    stops = np.quantile(np.array(rows)[:, :, 1], 0.95, axis=0, method="higher")
    spans = [Span(int(start), int(stop)) for start, stop in zip(starts, stops, strict=True)]
    return spans if all(left.stop <= right.start for left, right in pairwise(spans)) else None


def cut(text: str, spans: Sequence[Span]) -> list[str] | None:
    """The cells of a row that has empty ones, or marks between them. None if it is out of line."""
    cells = [""] * len(spans)
    for word, span in _words(text):
        columns = _under(span, spans)
        if not word.strip("*") or (not columns and kind_of(word) == "text"):
            continue
        if len(columns) != 1 or cells[columns[0]]:
            return None
        cells[columns[0]] = word
    return cells


def names_over(text: str, spans: Sequence[Span] | None, width: int) -> list[str] | None:
    """A name or "" for each column, if the line has one for each or is set out over them."""
    text = uncommented(text)
    between_commas = [name.strip() for name in text.strip(" ,").split(",")]
    if len(between_commas) == width:
        return between_commas
    words = split_at_spaces(text)
    placed = _placed(text, spans) if spans and _SET_OUT.search(text) else None
    if spans and placed and len(words) == width:
        # The count may be right by chance, as when a name has two words and a column has none.
        all_over_one = all(_under(span, spans) for _, span in _words(text))
        return placed if all_over_one or not placed[0] else words
    return next((names for names in (words, _PHRASE.findall(text)) if len(names) == width), placed)


def uncommented(text: str) -> str:
    """With spaces for the comment's mark, so that the rest keeps its place."""
    mark = _COMMENT_MARK.match(text := text.expandtabs().replace("\xa0", " "))
    return " " * mark.end() + text[mark.end() :] if mark else text


def _placed(text: str, spans: Sequence[Span]) -> list[str] | None:
    names = [""] * len(spans)
    for phrase in _PHRASE.finditer(text):
        covered = _under(Span(*phrase.span()), spans)
        pieces = list(_WORD.finditer(text, *phrase.span())) if len(covered) > 1 else [phrase]
        if len(pieces) > len(covered) + 1:
            return None  # A sentence.
        taken = list(names)
        for piece in pieces:
            overlaps = [Span(*piece.span()).overlap(span) for span in spans]
            column = overlaps.index(max(overlaps))
            if taken[column] or overlaps[column] < -_REACH:
                return None
            names[column] = f"{names[column]} {piece[0]}".strip(" ,")
    return names


def _under(span: Span, spans: Sequence[Span]) -> list[int]:
    return [i for i, column in enumerate(spans) if span.overlap(column) > 0]


def _words(text: str) -> Iterator[tuple[str, Span]]:
    text, stop = text.expandtabs(), 0
    for word in split_at_spaces(text):
        start = text.find(word, stop)
        stop = start + len(word)
        yield word, Span(start, stop)
