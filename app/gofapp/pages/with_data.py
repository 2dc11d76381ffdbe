"""What the pages that take a user's file share: upload, paste, the column and open questions.

A file lives in its visitor's page and nowhere else: not in the shared cache, on disk or in a link.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import panel as pn
import panel_material_ui as pmui
import param

from gofapp.own_data.preview import preview_html
from gofapp.own_data.selection import Document, Selection
from gofapp.own_data.typed import reworded
from gofapp.parts.page import Page
from gofapp.parts.settings import Settings
from gofapp.parts.slots import Caution, html_pane, paragraphs
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import task
from gofcore.data.reading.limits import MAX_BYTES, MAX_ROWS
from gofcore.data.reading.messages import Note, UnsettledError
from gofcore.data.reading.options import ReadOptions
from gofcore.errors import InputError, ReadError

EXAMPLE, UPLOAD, PASTE = "example", "upload", "paste"
DATA_CONTROLS = ("source", "example", "pasted", "column_name", "gap_code")

_MAX_PASTED = 2_000_000
_MAX_PASTED_IN_CODE = 200_000
_MAX_BUTTONS = 12
_MAX_LISTED = 5000
_NO_COLUMN = ""
_ANSWERS: dict[tuple[str, object], str] = {
    ("drop_gaps", True): "Drop the gaps",
    ("dates", False): "Keep the file's order",
    ("decimal", "."): "1,234.5: a decimal point",
    ("decimal", ","): "1.234,5: a decimal comma",
    ("date_order", "dmy"): "Day first",
    ("date_order", "mdy"): "Month first",
    ("separator", "none"): "One number a line",
    ("separator", ","): "Columns between commas",
    ("separator", "space"): "Columns between spaces",
}
_CONTROL_NAMES = {
    "fixed": "“Given parameters”",
    "resolution": "step (“Rounded to” on the Your data page)",
    "dist": "the family",
}


class Upload(NamedTuple):
    name: str
    content: bytes


def in_page_terms(message: str) -> str:
    """Name the page's controls, where a message names Python's arguments."""

    def setting(name: str, value: object) -> str:
        if (name, value) == ("dist", "randint"):
            return "the discrete uniform law with"
        return _CONTROL_NAMES.get(name, name) + ("" if value is True else f" {value}")

    return reworded(message, setting)


@contextmanager
def errors_in_page_terms() -> Iterator[None]:
    try:
        yield
    except UnsettledError as ambiguity:
        raise InputError(f"{ambiguity.cause} Choose below.") from None
    except ReadError:
        raise
    except InputError as error:
        raise InputError(in_page_terms(str(error))) from None


def progress_showing(job: Job, outputs: Outputs) -> Callable[[int, int], None]:
    """Report progress, and meanwhile show the outputs that are ready."""

    def report(done: int, total: int) -> None:
        job.show(lambda: outputs)
        job.progress(done, total)

    return report


@task("data", "facts", "ambiguity", "offers", "columns", "preview")
def read_data(job: Job, selection: Selection | None) -> Outputs:
    """Other tasks report what is wrong with the data; this one finds what can be done about it."""
    if selection is None:
        return {}
    outputs: dict[str, Any] = {"preview": preview_html(selection)}
    document = selection.origin if isinstance(selection.origin, Document) else None
    try:
        if document and selection.whole_table:
            return {**outputs, "offers": _offers(document.whole().notes)}
        if document:
            outputs["columns"] = document.table(selection.column).choices
            outputs["offers"] = _offers(selection.reading().notes)
        data = outputs["data"] = selection.prepare()
        rows = [(label.capitalize(), text) for label, text in data.facts()]
        outputs["facts"] = pd.DataFrame(rows[1:], columns=list(rows[0]))
    except UnsettledError as ambiguity:
        outputs["ambiguity"] = ambiguity
    except InputError:
        pass
    return outputs


def _offers(notes: Sequence[Note]) -> list[Note]:
    """The notes about a choice that the reader made, and that the visitor may overrule."""
    return [note for note in notes if note.option]


def _newest(choice: object) -> object:
    """A list of marks for a gap repeats those that the page has been given already."""
    return choice[-1] if isinstance(choice, list) else choice


def _answer_label(option: str, choice: Any) -> str:
    if option == "where":
        return str([*choice.values()][-1])[:80] or "(no label)"
    if option == "table":
        return f"Read table {choice + 1}"
    choice = _newest(choice)
    usual = f"{choice} is a gap" if option == "missing" else str(choice)
    return _ANSWERS.get((option, choice), usual[:80])


class PageWithData(Page):
    """Its tasks take `selection`, which is None until there is something to read."""

    source = param.Selector(
        objects={"An example": EXAMPLE, "Upload a file": UPLOAD, "Paste": PASTE},
        label="Data",
        doc="Your data stay in this tab's session. They are not saved, nor put in links.",
    )
    example = param.Selector(label="Example", doc="A public series.")
    upload = param.ClassSelector(class_=Upload)
    pasted = param.String(
        label="Numbers or columns", doc="From a spreadsheet or a text, with or without dates."
    )
    column_name = param.Selector(
        objects=[_NO_COLUMN],
        check_on_set=False,
        label="Column",
        doc="The columns that hold values. Dates and row numbers are left out.",
    )
    gap_code = param.String(
        label="Code for a gap", doc="A value such as -999 that stands for a missing one."
    )
    answers = param.Dict({}, doc="What the visitor has said about how to read the file.")
    selection = param.ClassSelector(class_=Selection)
    private = ("pasted", "column_name", "gap_code")

    def __init__(self, settings: Settings | None = None, **values: Any) -> None:
        super().__init__(settings, **values)
        self._document: Document | None = None
        self._questions = pn.FlexBox(css_classes=["questions"], sizing_mode="stretch_width")
        self._prompt = html_pane(css_classes=["prompt"])
        self._offered = html_pane(css_classes=["offered"], visible=False)
        self._preview = html_pane(css_classes=["preview"], visible=False)
        self._file_input = self._upload_widget()
        self._undo = pmui.Button(label="Undo my answers", variant="text", size="small")
        self._undo.on_click(lambda _: self.param.update(answers={}))
        self._widgets["pasted"] = self._paste_widget()
        self.param.watch(self._start_afresh, ["source", "upload", "pasted"])
        self.param.watch(self.select, ["example", "column_name", "gap_code", "answers"])
        self.select()

    def chosen_transform(self) -> str:
        return "none"

    def wants_whole_table(self) -> bool:
        """If so, tasks read `selection.origin.whole()`, and no one column is asked for."""
        return False

    def select(self, *events: Any) -> None:
        origin = self.example if self.source == EXAMPLE else self._current_document()
        column = self.column_name or None
        drop_gaps = self.answers.get("drop_gaps", False)
        self.selection = origin and Selection(
            origin, column, drop_gaps, self.chosen_transform(), self.wants_whole_table()
        )
        self._file_input.visible, self._undo.visible = self.source == UPLOAD, bool(self.answers)
        what = "Choose a file" if self.source == UPLOAD else "Paste your numbers"
        prompt = paragraphs(f"**{what}** among the controls, and the results appear here.")
        self._prompt.param.update(
            object=prompt, visible=not origin and self.source in (UPLOAD, PASTE)
        )

    def hidden(self) -> set[str]:
        shown = {
            "example": self.source == EXAMPLE,
            "pasted": self.source == PASTE,
            "column_name": len(self.param.column_name.objects) > 2,
            "gap_code": self.source != EXAMPLE and self.selection is not None,
        }
        return {name for name, is_shown in shown.items() if not is_shown}

    def sidebar(self) -> list[Any]:
        source, *others = super().sidebar()
        return [source, self._file_input, *others, self._undo]

    def questions(self) -> Any:
        """The prompt for data, the ways to settle what the file leaves open, and its first rows."""
        return self.column(self._prompt, self._offered, self._questions, self._preview)

    def on_outputs(self, outputs: Mapping[str, Any]) -> None:
        if "ambiguity" not in outputs:
            return
        names = outputs["columns"] or []
        self.param.column_name.objects = {"(choose)": _NO_COLUMN} | {name: name for name in names}
        ambiguity, offers = outputs["ambiguity"], outputs["offers"] or []
        asked = [ambiguity, *offers] if ambiguity else offers
        self._questions.objects = [
            widget for one in asked for widget in self._answer_widgets(one.option, one.choices)
        ]
        urgent = tuple(Caution(note.text) for note in offers if note.urgent)
        self._offered.param.update(object=paragraphs(urgent), visible=bool(urgent))
        self._preview.param.update(
            object=outputs["preview"] or "", visible=bool(outputs["preview"])
        )
        self._show_controls()

    def _current_document(self) -> Document | None:
        """The same object while nothing about it changes, so that it is parsed once."""
        if self.source == UPLOAD and self.upload:
            name, content, code = self.upload.name, self.upload.content, repr(self.upload.name)
        elif self.source == PASTE and self.pasted.strip():
            # As bytes, pasted text can never be taken for a path on the server.
            name, content = "Pasted data", self.pasted.encode(errors="replace")
            code = repr(content) if len(content) <= _MAX_PASTED_IN_CODE else "'pasted_data.txt'"
        else:
            return None
        given = {k: v for k, v in self.answers.items() if k != "drop_gaps"}
        missing = (*given.pop("missing", ()), *self.gap_code.split())
        options = ReadOptions(**given, missing=missing)
        held = self._document
        if held is None or (held.name, held.source, held.options) != (name, content, options):
            self._document = Document(name, content, code, options)
        return self._document

    def _start_afresh(self, *events: Any) -> None:
        """Answers about one file must not be applied to the next."""
        self.param.update(answers={}, column_name=_NO_COLUMN, gap_code="")
        self.select()

    def _answer_widgets(self, option: str, choices: Sequence[object]) -> list[Any]:
        """A button for each of a few choices, or a list of many."""
        labels = [_answer_label(option, choice) for choice in choices[:_MAX_LISTED]]
        if len(choices) > _MAX_BUTTONS:
            listed = pn.widgets.Select(
                label="Choose one",
                options={"": -1} | {label: i for i, label in enumerate(labels)},
                max_width=340,
            )
            listed.param.watch(lambda event: self._answer(option, choices[event.new]), "value")
            return [listed]
        buttons = [pmui.Button(label=label, sx={"textTransform": "none"}) for label in labels]
        for button, choice in zip(buttons, choices, strict=True):
            button.on_click(partial(self._answer, option, choice))
        return buttons

    def _answer(self, option: str, choice: object, *events: Any) -> None:
        if option == "column":
            self.column_name = choice
        elif option == "missing":
            marks = (*self.answers.get(option, ()), _newest(choice))
            self.answers = {**self.answers, option: marks}
        else:
            self.answers = {**self.answers, option: choice}

    def _upload_widget(self) -> Any:
        chooser = pmui.FileInput(
            label="Choose a file",
            max_file_size=MAX_BYTES,
            uploaded_label="Choose another file",
            sizing_mode="stretch_width",
            margin=(7, 10),
            css_classes=["control-upload"],
        )

        def receive(*events: Any) -> None:
            if chooser.value is not None:
                self.upload = Upload(str(chooser.filename), chooser.value)

        chooser.param.watch(receive, ["value", "filename"])
        limits = (
            "CSV, text, xlsx, xls, ods, Stata or Parquet, also in zip or gzip; "
            f"up to {MAX_BYTES // 10**6} MB and {MAX_ROWS:,} rows."
        )
        return self.column(chooser, html_pane(f"<small>{limits}</small>", margin=(0, 10, 10, 10)))

    def _paste_widget(self) -> Any:
        area = pmui.TextAreaInput(
            label=self.param.pasted.label,
            value=self.pasted,
            rows=7,
            max_length=_MAX_PASTED + 1,
            sizing_mode="stretch_width",
            margin=(7, 10),
            css_classes=["control-pasted"],
            description=self.param.pasted.doc,
        )

        def receive(event: Any) -> None:
            # The browser cuts a longer text short without a word.
            too_long = len(event.new) > _MAX_PASTED
            area.helper_text = "Too long to paste: upload it as a file." if too_long else ""
            self.pasted = "" if too_long else event.new

        area.param.watch(receive, "value_input")
        return area
