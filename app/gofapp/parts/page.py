"""What every page has in common.

A page declares its controls, its tasks and its layout; the rest follows from those::

    @task("histogram", "sentence")                  # the outputs it fills
    def _null(job: Job, theta: float, n: int, bins: int) -> Outputs:
        ...                                         # runs on a thread when theta, n or bins moves
        job.show(lambda: {"histogram": partial})    # optional partial pictures
        return {"histogram": figure, "sentence": "It rejects **12 in 100**."}

    class ExamplePage(Page):
        slug, title, question = "example", "Example", "What does it look like?"
        bins = param.Integer(20, bounds=(5, 50), label="Bins", doc="What the control does.")
        controls = ("theta", "n", "bins", "seed")   # the page's own parameters, or `Settings`'
        tasks = (_null,)

        def layout(self) -> list[Any]:
            return [self.grid(self.card("histogram", "sentence"))]

A chart takes a `Figure`. A text takes a string, a list of paragraphs (`Caution` marks a warning) or
a DataFrame, and escapes them. An `InputError` is shown above the page and empties the task's
outputs. Numbers need bounds, and selectors need strings or numbers, so that a link can hold them.
"""

import html
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param

from gofapp.parts.controls import Field, Form, gathered
from gofapp.parts.details import Details
from gofapp.parts.glossary import terms_in
from gofapp.parts.settings import Settings
from gofapp.parts.slots import ChartSlot, TextSlot, html_pane, paragraphs
from gofapp.plots.bokeh_view import HEIGHT
from gofapp.work.session import Beacon, Redraw, Session
from gofapp.work.tasks import Run, Task
from gofcore.errors import InputError


@dataclass(frozen=True)
class _Views:
    """What a page builds when it is first shown."""

    controls: Any
    forms: list[Form]
    body: Any
    status: Any
    problems: Any
    details: Details


class Page(pn.viewable.Viewer):
    """One question, its controls and its live plots. It shows itself in a notebook.

    Parameters
    ----------
    settings : Settings, optional
        Sliders to share with other pages.
    **values
        Starting values of the controls, by the names in `state`.

    Examples
    --------
    >>> import gofapp
    >>> page = gofapp.NullPage(theta=0.9, replications=500)
    >>> page.state["theta"], len(page.results()["t_n_values"])
    (0.9, 500)
    """

    slug: ClassVar[str]
    title: ClassVar[str]
    question: ClassVar[str]
    introduction: ClassVar[str] = ""
    #: Lines of text with $LaTeX$ in them, shown on demand.
    formulas: ClassVar[tuple[str, ...]] = ()
    #: (question, answer) pairs for "predict, then look".
    predictions: ClassVar[tuple[tuple[str, str], ...]] = ()
    controls: ClassVar[tuple[str, ...]] = ()
    #: The slider that stands first on a phone. It should move the first plot.
    leading: ClassVar[str] = ""
    #: Controls that hold a user's text, which links leave out.
    private: ClassVar[tuple[str, ...]] = ()
    tasks: ClassVar[tuple[Task, ...]] = ()
    #: Terms of the glossary that only the results use. Those in the page's own texts are found.
    terms: ClassVar[tuple[str, ...]] = ()
    #: Controls that only repeat another under the name that it had in a release.
    former_names: ClassVar[Mapping[str, str]] = {}

    def __init__(self, settings: Settings | None = None, **values: Any) -> None:
        super().__init__()
        self.settings = settings or Settings()
        self._active = False
        self._redraw = Redraw(self._draw)
        self._charts: dict[str, ChartSlot] = {}
        self._texts: dict[str, TextSlot] = {}
        self._widgets: dict[str, Any] = {}
        self._views: _Views | None = None
        self._runs = [Run(task, self._redraw.request) for task in self.tasks]
        self._drawing = threading.RLock()
        for former, name in self.former_names.items():
            # If both change at once, the former name wins, as it did in the release.
            self.param.watch(partial(self._copy_value, former, name), former)
            self.param.watch(partial(self._copy_value, name, former), name, precedence=1)
        self.update(**values)
        for owner in (self, self.settings):
            owner.param.watch(self._on_change, [name for name in owner.param if name != "name"])

    @property
    def state(self) -> dict[str, Any]:
        """The value of each control, also under any name that it had before."""
        return {
            name: self._value(name)
            for name in self.controls
            if not isinstance(self.owner_of(name).param[name], param.Event)
        }

    def update(self, **values: Any) -> None:
        """Move controls from Python."""
        own = {name: value for name, value in values.items() if self.owner_of(name) is self}
        self.settings.param.update(**{k: v for k, v in values.items() if k not in own})
        self.param.update(**own)

    def results(self) -> dict[str, Any]:
        """Wait for the computations at the present settings, and return their outputs by name."""
        self._start()
        for run in self._runs:
            run.worker.idle.wait()
        if errors := self._errors():
            raise InputError(errors[0])
        return self._outputs()

    # For subclasses to write.

    def layout(self) -> list[Any]:
        """What stands under the question, built from `grid`, `card`, `chart` and `text`."""
        raise NotImplementedError

    def python(self) -> str:
        """Code that computes what the page shows now."""
        return ""

    def hidden(self) -> set[str]:
        """The controls that play no part at the present settings."""
        return set()

    def sidebar(self) -> list[Any]:
        """The controls in order. Extend it to add widgets of the page's own."""
        return [self.widget(name) for name in self.controls if name not in self.former_names]

    def on_outputs(self, outputs: Mapping[str, Any]) -> None:
        """Called with new outputs, where widgets and parameters may be changed."""

    # For subclasses to call.

    def owner_of(self, name: str) -> param.Parameterized:
        return self if name in self.param else self.settings

    def widget(self, name: str) -> Any:
        """A widget that the page has put in `_widgets`, or else the usual control."""
        if name in self._widgets:
            return self._widgets[name]
        return Field(self.owner_of(name), name, name == self.leading)

    def chart(
        self,
        output: str,
        height: int = HEIGHT,
        *,
        optional: bool = False,
        on_tap: Callable[[float], None] | None = None,
    ) -> Any:
        """`on_tap` is given the x of a click. An `optional` chart hides until it has a figure."""
        slot = ChartSlot(output, height, optional=optional, on_tap=on_tap)
        return self._charts.setdefault(output, slot).pane

    def text(self, output: str, min_height: int = 0) -> Any:
        pane = html_pane(css_classes=[f"slot-{output}"], min_height=min_height or None)
        return self._texts.setdefault(output, TextSlot(pane)).pane

    def card(self, chart: str, *texts: str, height: int = HEIGHT) -> Any:
        """A chart with texts under it."""
        caption, *others = texts or [""]
        pane = self._charts.setdefault(chart, ChartSlot(chart, height, caption=caption)).pane
        if caption:
            self._texts[caption] = TextSlot(pane)
        return self.column(pane, *(self.text(name, 46) for name in others)) if others else pane

    @staticmethod
    def column(*parts: Any) -> Any:
        return pn.Column(*parts, sizing_mode="stretch_width")

    @staticmethod
    def grid(*cards: Any) -> Any:
        """Two columns on a wide screen and one on a narrow one."""
        columns = "repeat(auto-fit, minmax(min(100%, max(440px, 40%)), 1fr))"
        styles = {"display": "grid", "grid-template-columns": columns, "gap": "4px 12px"}
        return pn.Column(*cards, styles=styles, sizing_mode="stretch_width")

    # For the shell and for notebooks.

    def views(self) -> tuple[Any, Any]:
        """The controls and the body, built once."""
        if self._views is None:
            status = html_pane(css_classes=["status"], width=125, sizing_mode=None)
            problems = html_pane(css_classes=["problems"], margin=(0, 10))
            details = Details(self, self._outputs)
            heading = html_pane(
                f"<h1>{self.question}</h1>{paragraphs(self.introduction)}{terms_in(self._words())}"
            )
            body = self.column(heading, status, problems, *self.layout(), details.view)
            parts = gathered(self.sidebar())
            controls = pn.Column(*parts, sizing_mode="stretch_width", margin=(6, 0))
            forms = [part for part in parts if isinstance(part, Form)]
            self._views = _Views(controls, forms, body, status, problems, details)
            self._show_controls()
        return self._views.controls, self._views.body

    def activate(self) -> None:
        """Compute now, or take up what a lost connection cut off, and follow the controls."""
        self._active = True
        self._redraw.forget()
        self._on_change()

    def deactivate(self) -> None:
        self._active = False
        for run in self._runs:
            run.stop()

    def __panel__(self) -> Any:
        controls, body = self.views()
        beacon = Beacon(width=0, height=0, margin=0)
        beacon.param.watch(lambda _: self.activate(), "drawn")
        return pn.Row(pn.Column(controls, width=260), body, beacon, sizing_mode="stretch_width")

    def _value(self, name: str) -> Any:
        return getattr(self.owner_of(name), name)

    def _copy_value(self, source: str, target: str, event: Any) -> None:
        setattr(self, target, getattr(self, source))

    def _words(self) -> str:
        """All that the page says before it has results."""
        parameters = [self.owner_of(name).param[name] for name in self.controls]
        controls = [f"{parameter.label} {parameter.doc}" for parameter in parameters]
        predictions = [text for pair in self.predictions for text in pair]
        return " ".join([self.question, self.introduction, *self.terms, *controls, *predictions])

    def _outputs(self) -> dict[str, Any]:
        return {name: value for run in self._runs for name, value in dict(run.outputs).items()}

    def _errors(self) -> list[str]:
        return list(dict.fromkeys(run.error for run in self._runs if run.error))

    def _on_change(self, *events: Any) -> None:
        if self._active:
            self._start()
            self._show_controls()
            self._redraw.request()

    def _start(self) -> None:
        session = Session()
        self._redraw.deliver_to(session)
        for run in self._runs:
            run.update({name: self._value(name) for name in run.task.inputs}, session)

    def _show_controls(self) -> None:
        hidden = self.hidden()
        for name, widget in self._widgets.items():
            widget.visible = name not in hidden
        if self._views is not None:
            for form in self._views.forms:
                form.hide(hidden)
            self._views.details.refresh()

    def _draw(self) -> None:
        if self._views is None or not self._active:
            return
        with self._drawing:
            status, errors = self._status_text(), self._errors()
            undrawn = {
                name: value for run in self._runs for name, value in run.take_undrawn().items()
            }
            for name in undrawn.keys() & self._texts.keys():
                self._texts[name].show(undrawn[name])
            self._views.problems.object = "".join(
                f'<p class="problem" role="alert">{html.escape(error)}</p>' for error in errors
            )
            self._views.status.object = f'<p class="state" role="status">{status}</p>'
            if undrawn:
                self.on_outputs(undrawn)
            for name in undrawn.keys() & self._charts.keys():
                self._charts[name].show(undrawn[name])
        if not self._redraw.served:
            pn.io.push_notebook(self._views.body)

    def _status_text(self) -> str:
        running = [run.fraction_done for run in self._runs if run.awaited]
        if not running:
            return "Up to date"
        known = [fraction for fraction in running if fraction is not None]
        return f"Computing {min(known):.0%}" if known else "Computing…"
