"""Which series to take from a file or an example, and the Python that takes the same one."""

import dataclasses
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from gofcore._dated import DatedSeries
from gofcore._types import Floats
from gofcore.data.examples import EXAMPLES, load_example
from gofcore.data.reading.messages import Note, Setting, UnsettledError, counted
from gofcore.data.reading.options import ReadOptions
from gofcore.data.reading.reader import open_table
from gofcore.data.reading.sources import Source
from gofcore.data.reading.table import Reading, Table
from gofcore.data.transforms import transform_series
from gofcore.errors import InputError

Value = TypeVar("Value")


class _Once(Generic[Value]):
    """Several tasks ask for one long file. The first reads it, and all share the outcome."""

    def __init__(self) -> None:
        self._outcome: Value | InputError | None = None
        self._lock = threading.Lock()

    def get(self, compute: Callable[[], Value]) -> Value:
        with self._lock:
            if self._outcome is None:
                try:
                    self._outcome = compute()
                except InputError as error:
                    self._outcome = error
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome


@dataclass(frozen=True)
class WholeTable:
    """Every column of a user's file. `code` is Python that assigns the same frame to `table`."""

    name: str
    frame: pd.DataFrame
    notes: tuple[Note, ...]
    code: str


@dataclass(eq=False)
class Document:
    """A user's file, parsed at most once. `code` is Python for its source.

    With a `setting`, notes end by saying which option changes what they report.
    """

    name: str
    source: Source
    code: str
    options: ReadOptions = field(default_factory=ReadOptions)
    setting: Setting | None = None
    _table: _Once[Table] = field(default_factory=_Once, init=False)
    _whole: _Once[WholeTable] = field(default_factory=_Once, init=False)

    def table(self, column: str | None) -> Table:
        return self._table.get(lambda: open_table(self.source, column, self.options))

    def whole(self) -> WholeTable:
        """Several tasks share the frame, so none may change it."""
        return self._whole.get(self._read_whole)

    def arguments(self, column: str | None = None) -> str:
        """Python for the reader's arguments."""
        usual = dataclasses.asdict(ReadOptions())
        given = {"column": column, **dataclasses.asdict(self.options)}
        return self.code + "".join(f", {k}={v!r}" for k, v in given.items() if v != usual.get(k))

    def worded(self, notes: list[Note]) -> list[Note]:
        setting = self.setting
        return [note._replace(text=note.worded(setting)) for note in notes] if setting else notes

    def _read_whole(self) -> WholeTable:
        reading = self.table(None).read_all()
        code = f"table = gofcore.read_table({self.arguments()})"
        return WholeTable(self.name, reading.frame, tuple(self.worded(reading.notes)), code)


@dataclass(frozen=True)
class Prepared:
    """A series that is ready to test. Its `name` and `notes` hold a user's text."""

    name: str
    series: "pd.Series[float]"
    notes: tuple[Note, ...]
    code: str

    @property
    def values(self) -> Floats:
        return np.asarray(self.series, dtype=np.float64)

    def facts(self) -> list[tuple[str, str]]:
        index, span = self.series.index, ""
        if isinstance(index, pd.DatetimeIndex):
            dated = DatedSeries(self.values, index)
            span = f", from {dated.place(0)} to {dated.place(-1)}"
        return [
            ("series", self.name),
            ("values", f"{len(index):,}{span}"),
            *(("caution" if note.urgent else "note", note.text) for note in self.notes),
        ]


@dataclass(eq=False)
class Selection:
    """`origin` is a file or the name of an example."""

    origin: Document | str
    column: str | None = None
    drop_gaps: bool = False
    transform: str = "none"
    whole_table: bool = False
    _prepared: _Once[Prepared] = field(default_factory=_Once, init=False)
    _reading: _Once[Reading] = field(default_factory=_Once, init=False)

    def reading(self) -> Reading:
        """The series as the file has it, with its gaps."""
        return self._reading.get(self._read)

    def prepare(self) -> Prepared:
        return self._prepared.get(self._prepare)

    def _prepare(self) -> Prepared:
        reading = self.reading()
        name, code = self._name_and_code(reading)
        series, notes = reading.series, list(reading.notes)
        if series.hasnans:
            gaps = counted(int(series.isna().sum()), "gap")
            if not self.drop_gaps:
                cause = f"The series has {gaps}, the first on line {reading.first_gap}."
                raise UnsettledError(f"{cause} Closing one changes the lags.", "drop_gaps", [True])
            series, code = series.dropna(), f"{code}.dropna()"
            notes.append(Note(f"Dropped {gaps}, so some lags span more time than others."))
        if self.transform != "none":
            series, name = transform_series(series, self.transform), f"{name}, {self.transform}"
            code += f"\nx = gofcore.transform_series(x, {self.transform!r})"
        return Prepared(name, series, tuple(notes), f"x = {code}")

    def _read(self) -> Reading:
        origin = self.origin
        if isinstance(origin, str):
            return Reading(load_example(origin), [Note(EXAMPLES[origin].credit)])
        reading = origin.table(self.column).read(self.column)
        return dataclasses.replace(reading, notes=origin.worded(reading.notes))

    def _name_and_code(self, reading: Reading) -> tuple[str, str]:
        origin = self.origin
        if isinstance(origin, str):
            return EXAMPLES[origin].title, f"gofcore.load_example({origin!r})"
        labels = [*(origin.options.where or {}).values(), reading.series.name or self.column]
        if reading.series.name == ", ".join(map(str, labels[:-1])):
            labels.pop()  # A row of a table is named after its labels already.
        what = ", ".join(str(label) for label in labels if label)
        name = f"{origin.name}: {what}" if what else origin.name
        return name, f"gofcore.read_series({origin.arguments(self.column)})"
