"""A table's rows, all of one width, to be taken a column at a time."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, overload

from gofcore._types import Floats
from gofcore.data.reading.date_shapes import DateCells
from gofcore.data.reading.grid import Row
from gofcore.data.reading.names import spelled
from gofcore.data.reading.numerals import Cell


class Body:
    """`lines` has the number of each row's line in the file."""

    #: The decimal mark that `parsed` has assumed.
    decimal = "."

    def __init__(self, rows: Sequence[Row], lines: Sequence[int]) -> None:
        self.rows, self.lines = rows, lines

    def cells(self, position: int) -> Sequence[Cell]:
        return [row[position] for row in self.rows]

    def dates(self, position: int) -> DateCells:
        return DateCells.of(list(map(spelled, self.cells(position))))

    def parsed(self, position: int) -> Floats | None:
        """The column's numbers, if pandas has read them already."""
        return None

    def take(self, indices: Iterable[int]) -> "Body":
        kept = list(indices)
        return Body([self.rows[i] for i in kept], [self.lines[i] for i in kept])


class Layout(NamedTuple):
    """A table's header rows, with the best names first. A workbook has no `separator`."""

    headers: list[Row]
    body: Body
    separator: str | None = None


class RowsOnDemand(Sequence[Row]):
    """Of a long table that pandas has parsed, only a sample of the rows is ever spelled out."""

    def __init__(self, count: int, row: Callable[[int], Row]) -> None:
        self._indices, self._row = range(count), row

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Row]: ...
    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._row(i) for i in self._indices[index]]
        return self._row(self._indices[index])
