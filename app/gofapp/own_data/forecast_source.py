"""Whether a visitor's file holds forecasts, and their evaluation, which is kept between tasks."""

from dataclasses import dataclass, field
from functools import cached_property

from gofapp.own_data.forecast_file import Evaluation, Typed
from gofapp.own_data.selection import Document
from gofcore._types import Progress
from gofcore.data.reading.messages import UnsettledError
from gofcore.errors import InputError
from gofcore.forecasts.tables.guessing import holds_forecasts


@dataclass(eq=False)
class ForecastSource:
    """`stated` says that the visitor has called it a table of forecasts."""

    document: Document
    stated: bool
    _latest: tuple[tuple[Typed, int], Evaluation] | None = field(default=None, init=False)

    @cached_property
    def is_table(self) -> bool:
        """Until the reader's questions about the whole table are answered, it is taken as one."""
        try:
            return self.stated or holds_forecasts(self.document.whole().frame)
        except InputError as error:
            return isinstance(error, UnsettledError) and self._fails_as_a_series()

    def evaluation(self, typed: Typed, seed: int, progress: Progress) -> Evaluation:
        if self._latest is None or self._latest[0] != (typed, seed):
            data = self.document.whole()
            choices = typed.choices(list(data.frame.columns))
            self._latest = (typed, seed), Evaluation.of(data, choices, seed, progress)
        return self._latest[1]

    def _fails_as_a_series(self) -> bool:
        try:
            self.document.table(None).read(None)
        except InputError:
            return True
        return False
