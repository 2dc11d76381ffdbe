"""A page's controls: the browser's own inputs, kept in step with parameters.

They share one component, since each Panel widget costs the server some 15 ms for every visitor.
"""

import json
from collections.abc import Collection, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

import panel as pn
import param

from gofapp.parts.component import Component
from gofapp.parts.settings import MAX_SEED
from gofapp.parts.styles import CONTROLS
from gofapp.work.session import Session

_Kind = Literal["button", "switch", "slider", "select", "text"]
_LONGEST_TEXT = 5000


@dataclass(frozen=True)
class Field:
    """The control of one parameter, whose `label` names it and whose `doc` says what it does."""

    owner: param.Parameterized
    name: str
    #: Whether it stands first on a phone.
    leading: bool = False

    @property
    def kind(self) -> _Kind:
        parameter = self._parameter
        if self.name == "seed" or isinstance(parameter, param.Event):
            return "button"
        if isinstance(parameter, param.Boolean):
            return "switch"
        if isinstance(parameter, param.Selector):
            numbers = all(isinstance(value, int | float) for value in parameter.objects)
            return "slider" if numbers and parameter.objects else "select"
        return "slider" if isinstance(parameter, param.Number) else "text"

    def description(self) -> dict[str, Any]:
        parameter = self._parameter
        found = {"name": self.name, "kind": self.kind, "leading": self.leading}
        found |= {"label": parameter.label, "doc": parameter.doc}
        if isinstance(parameter, param.Selector):
            found["options"] = list(self._choices)
            found["range"] = {"min": 0, "max": len(self._choices) - 1}
        elif isinstance(parameter, param.Number):
            low, high = parameter.bounds
            found["range"] = {"min": low, "max": high, "step": parameter.step or 1}
        return found

    def shown(self) -> object:
        """The value as the browser holds it. A choice is its position."""
        value = getattr(self.owner, self.name)
        if not isinstance(self._parameter, param.Selector):
            return value
        choices = list(self._choices.values())
        return choices.index(value) if value in choices else -1

    def move(self, value: Any) -> None:
        """Take a value from the browser."""
        if self.name == "seed":
            value = (self.owner.seed + 1) % MAX_SEED
        elif isinstance(self._parameter, param.Selector):
            value = list(self._choices.values())[value]
        elif isinstance(value, str):
            value = value[:_LONGEST_TEXT]
        elif self.kind == "slider" and not isinstance(self._parameter, param.Integer):
            value = round(value, 10) + 0.0  # 0.30000000000000004 would miss the cache.
        setattr(self.owner, self.name, value)

    @property
    def _parameter(self) -> Any:
        return self.owner.param[self.name]

    @property
    def _choices(self) -> dict[str, Any]:
        parameter = self._parameter
        if parameter.names or self.kind == "select":
            return dict(parameter.get_range())
        return {f"{value:,}": value for value in parameter.objects}


class Form(Component):
    fields = param.String(doc="JSON: what each control is.")
    shown = param.String(doc="JSON: the values, the hidden controls and the last batch of moves.")

    _stylesheets = [CONTROLS]
    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(self, fields: Sequence[Field]) -> None:
        super().__init__(sizing_mode="stretch_width", margin=(0, 12))
        self._fields = {field.name: field for field in fields}
        self._hidden: Collection[str] = ()
        self._batch = ""
        for field in fields:
            field.owner.param.watch(self._show, field.name)
            if field.kind == "select":
                field.owner.param.watch(self._describe, field.name, "objects")
        self._describe()

    def hide(self, names: Collection[str]) -> None:
        self._hidden = names
        self._show()

    def _describe(self, *events: Any) -> None:
        self.fields = json.dumps([field.description() for field in self._fields.values()])
        self._show()

    def _show(self, *events: Any) -> None:
        values = {name: field.shown() for name, field in self._fields.items()}
        shown = {"values": values, "hidden": sorted(self._hidden), "batch": self._batch}
        self.shown = json.dumps(shown, default=float)

    def _handle_msg(self, message: Any) -> None:
        self._batch = str(message["batch"])
        with pn.io.hold() if Session().served else nullcontext():  # One answer for all it changes.
            try:
                for name, value in message["moves"]:
                    with suppress(IndexError):  # The choices have changed meanwhile.
                        self._fields[name].move(value)
            finally:
                self._show()


def gathered(parts: Sequence[Any]) -> list[Any]:
    """The same parts, with each run of fields in one form."""
    return [
        part
        for are_fields, run in groupby(parts, lambda part: isinstance(part, Field))
        for part in ([Form(list(run))] if are_fields else run)
    ]
