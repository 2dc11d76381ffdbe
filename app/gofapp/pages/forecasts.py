"""Were the forecasts right? A table of them, historical simulation, or a simulated forecaster."""

import io
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import panel_material_ui as pmui
import param

from gofapp.experiments.forecaster import Forecaster
from gofapp.own_data.forecast_file import Typed
from gofapp.own_data.forecast_report import forecast_report
from gofapp.own_data.forecast_source import ForecastSource
from gofapp.own_data.selection import Document
from gofapp.pages import forecast_tasks
from gofapp.pages.forecast_tasks import CHARTS, FORECASTS, GUESS, LAGS, LEVELS, PITS, SIDES, TEXTS
from gofapp.pages.with_data import DATA_CONTROLS, EXAMPLE, PASTE, UPLOAD, PageWithData
from gofapp.parts.settings import OWN, SIMULATED, Settings
from gofcore.data.examples import EXAMPLES
from gofcore.forecasts.tables.layout import KINDS

_GUESSED = {"(guess)": ""}
_WORST = {"(the smallest p-value)": ""}
_FORECASTER = tuple(field.name for field in fields(Forecaster) if field.name != "seed")
_TABLE = ("shown_series", *(field.name for field in fields(Typed)), "tail")


def _column(label: str, doc: str) -> Any:
    return param.Selector(objects=dict(_GUESSED), check_on_set=False, label=label, doc=doc)


class ForecastsPage(PageWithData):
    """Tests of a table of forecasts, of historical simulation, or of a simulated forecaster.

    Examples
    --------
    >>> ForecastsPage(window=60, days=250).results()["plain_tests"].shape
    (5, 3)
    """

    slug, title = "forecasts", "Forecasts"
    question = "Were the forecasts right?"
    introduction = (
        "An outcome's place in its forecast is its probability integral transform, the PIT u. "
        "Right forecasts give PITs that are uniform, and independent beyond their horizon. Upload "
        "your own, or have a series' changes forecast from the days before."
    )
    formulas = (
        r"$u_t = F_t(y_t)$. For forecasts $h$ steps ahead the null is that $u_t$ is uniform, and "
        r"independent of $u_{t-h}, u_{t-h-1}, \dots$",
        r"Historical simulation: $X_t = Y_t / Y_{t-1} - 1 = g(X_{t-1}) + "
        r"\sigma(X_{t-1})\,\varepsilon_t$, "
        r"with $g$ and $\sigma^2$ estimated each day by local linear regression.",
        r"The scenarios are $\hat g(X_t) + \hat\sigma(X_t)\,\hat\varepsilon_{t+1-j}$ for "
        r"$j = 1, \dots, w$. Plain historical simulation takes $X_{t+1-j}$ itself.",
        r"$u_{t+1} = (b + v\,(e + 1)) / (w + 1)$, with $b$ scenarios below the outcome, $e$ equal "
        r"to it, and $v$ uniform on $(0, 1)$.",
    )
    predictions = (
        (
            "Plain historical simulation ignores calm and wild spells. Will its PITs be uniform?",
            "Very nearly, in the long run: its errors in calm and in wild years cancel. The fault "
            "shows in the autocorrelations instead, and in misses that come in bunches.",
        ),
        (
            "Choose the simulated forecaster, and do not tell the test the horizon. Will right "
            "forecasts pass?",
            "Seldom. Forecasts four steps ahead share three of their four shocks with the next, so "
            "their errors are correlated however good they are.",
        ),
    )

    source = param.Selector(
        objects={
            "An example": EXAMPLE,
            "A simulated forecaster": SIMULATED,
            "Upload a file": UPLOAD,
            "Paste": PASTE,
            "Your data": OWN,
        },
    )
    example = param.Selector(
        objects={EXAMPLES[key].title: key for key in ("wti", "vix") if EXAMPLES[key].available},
        default="wti",
        label="Example",
        doc="A public daily series.",
    )
    holds = param.Selector(
        objects={
            "(guess)": GUESS,
            "Forecasts and outcomes": FORECASTS,
            "Levels to forecast": LEVELS,
            "PITs of my forecasts": PITS,
        },
        label="The data are",
        doc="A table of ensembles, quantiles, laws or value at risk; positive levels such as "
        "prices; or each outcome under your own forecast's cdf.",
    )
    window = param.Selector(
        default=254,
        objects=[60, 125, 254, 500],
        label="Window",
        doc="How many past days each forecast rests on. Bank supervisors ask for a year: 254.",
    )
    days = param.Selector(
        default=2500,
        objects=[250, 500, 1000, 2500, 5000, 10_000, 20_000],
        label="Latest days",
        doc="How many days at the end of the series are tested, if it has as many.",
    )
    bias = param.Number(
        0.0,
        bounds=(-1.5, 1.5),
        step=0.1,
        label="Bias",
        doc="How far above the right centre each forecast lies, in standard deviations.",
    )
    spread = param.Number(
        1.0,
        bounds=(0.4, 2),
        step=0.05,
        label="Spread",
        doc="The forecasts' width as a multiple of the right one. Below 1 they are too confident.",
    )
    ahead = param.Integer(
        4,
        bounds=(1, 12),
        label="Horizon",
        doc="How many steps ahead the random walk is forecast. Beyond 1, the forecasts overlap.",
    )
    n = param.Selector(
        default=40, objects=[24, 40, 100, 250, 500, 1000], label="Forecasts", doc="How many."
    )
    spells = param.Boolean(
        False,
        label="Calm and wild spells",
        doc="The steps follow a GARCH process, which the forecaster ignores.",
    )
    tell_horizon = param.Boolean(
        True,
        label="Tell the test the horizon",
        doc="If it is not told, the test takes the overlap for a fault, as the textbook tests do.",
    )
    shown_series = param.Selector(
        objects=dict(_WORST),
        check_on_set=False,
        label="Series to plot",
        doc="One model, place and horizon.",
    )
    kind = param.Selector(
        objects=_GUESSED | {kind: kind for kind in KINDS},
        label="Kind of forecast",
        doc="A long table has a row for each member or level. The others name a law.",
    )
    observed = _column("Outcomes", "The column of what came about.")
    forecast = param.String(
        label="Forecast columns",
        doc="With commas between, or first:last for a run. A law's parameters go in order, such as "
        "the mean and then the sd; in a long table, the level or member and then the value.",
    )
    levels = param.String(label="Levels", doc="One for each column of quantiles: 0.05, 0.5, 0.95.")
    dates = _column("Dates", "The column that dates the outcomes.")
    horizon = param.String(
        label="Horizon",
        doc="How many rows ahead the forecasts look, from 1; or the column that says so.",
    )
    by = param.String(
        label="One row for each", doc="Columns such as model, with commas between; or none."
    )
    sort_quantiles = param.Boolean(
        False, label="Sort crossing quantiles", doc="Otherwise they are refused."
    )
    tail = param.Selector(
        objects=_GUESSED
        | {f"{100 * p:g}% value at risk": str(p) for p in (0.01, 0.025, 0.05, 0.1)},
        label="Backtest",
        doc="The tail in which one-step forecasts are backtested.",
    )
    table = param.ClassSelector(class_=ForecastSource)
    controls = (*DATA_CONTROLS, "holds", "window", "days", *_FORECASTER, *_TABLE, "seed")
    private = (*PageWithData.private, *_TABLE)  # type: ignore[assignment]
    leading, terms = "bias", ("N", "Smod")
    tasks = (forecast_tasks.read, forecast_tasks.judge, forecast_tasks.validate)

    def __init__(self, settings: Settings | None = None, **values: Any) -> None:
        self._report: Any = None
        super().__init__(settings, **values)
        self.param.watch(self.select, "holds")
        self.param.watch(self._forget_columns, ["source", "upload", "pasted"])

    def select(self, *events: Any) -> None:
        super().select(*events)
        origin, stated = self.selection and self.selection.origin, self.holds == FORECASTS
        if not isinstance(origin, Document) or self.holds not in (GUESS, FORECASTS):
            self.table = None
        elif not self.table or (self.table.document, self.table.stated) != (origin, stated):
            self.table = ForecastSource(origin, stated)

    def hidden(self) -> set[str]:
        outputs, simulated = self._outputs(), self.source == SIMULATED
        is_table, evaluation = bool(outputs.get("table_columns")), outputs.get("evaluation")
        shown = dict.fromkeys(_FORECASTER, simulated) | dict.fromkeys(_TABLE, is_table)
        shown |= {
            "holds": self.source not in (EXAMPLE, SIMULATED),
            "window": not (simulated or is_table or self._tests_own_pits),
            "days": not (simulated or is_table),
            "horizon": is_table or self._tests_own_pits,
            "shown_series": bool(evaluation and evaluation.several),
        }
        return super().hidden() | {name for name, is_shown in shown.items() if not is_shown}

    def on_outputs(self, outputs: Mapping[str, Any]) -> None:
        super().on_outputs(outputs)
        if "table_columns" in outputs:
            names = {name: name for name in outputs["table_columns"] or ()}
            self.param.observed.objects = _GUESSED | names
            self.param.dates.objects = _GUESSED | names
        if "evaluation" in outputs:
            evaluation = outputs["evaluation"]
            tested = (
                [one for one in evaluation.comparison.judgements if one.result]
                if evaluation
                else []
            )
            series = _WORST | {one.series.name: one.series.name for one in tested}
            if evaluation and series != self.param.shown_series.get_range():
                self.param.shown_series.objects = series
            self._offer_report(evaluation is not None)
        self._show_controls()

    def layout(self) -> list[Any]:
        def pair(chart: str | None, text: str) -> Any:
            cards = [
                self.column(
                    *([self.chart(f"{side}_{chart}", optional=True)] if chart else []),
                    self.text(f"{side}_{text}"),
                )
                for side in SIDES
            ]
            return self.grid(*cards)

        self._report = self.column()
        return [
            self.questions(),
            *map(self.text, TEXTS),
            self.grid(*(self.chart(name, optional=True) for name in CHARTS)),
            *map(self.text, ("risk", "backtests", "facts")),
            self._report,
            pair(None, "verdict"),
            pair("histogram", "tests"),
            pair("band", "band_text"),
            pair("spells", "spells_text"),
        ]

    def python(self) -> str:
        outputs, seed = self._outputs(), self.settings.seed
        if self.source == SIMULATED:
            return Forecaster(
                **{name: getattr(self, name) for name in _FORECASTER}, seed=seed
            ).python()
        if evaluation := outputs.get("evaluation"):
            return str(evaluation.python())
        data = outputs.get("data")
        load = data.code if data else 'x = gofcore.read_series("your_file.csv")'
        pits, horizon = f"[x.iloc[-{self.days}:]]", self.horizon.strip()
        options = (
            f"horizon={int(horizon)}, " if self._tests_own_pits and horizon.isdecimal() else ""
        )
        if not self._tests_own_pits:
            load += f"\nlevels = x.iloc[-{self.days + self.window + 2}:]"
            call = f"gofcore.historical_simulation(levels, window={self.window}, method=m)"
            pits = f"[\n    {call}.pit\n    for m in {tuple(SIDES.values())}\n]"
        return (
            f"import gofcore\n\n{load}\npits = {pits}\nfor pit in pits:\n"
            f"    print(gofcore.forecast_test(pit, {options}rng={seed}))\n"
            f"    for q in {LAGS}:\n"
            '        print(gofcore.neyman_test(pit, q=q, method="asymptotic"))\n'
            '    print(gofcore.neyman_test(pit, sigma2=1 / 12, method="asymptotic"))  # R_Smod'
        )

    @property
    def _tests_own_pits(self) -> bool:
        return bool(self.holds == PITS and self.source not in (EXAMPLE, SIMULATED))

    def _forget_columns(self, *events: Any) -> None:
        """What was said of one table must not be applied to the next."""
        self.param.update(**vars(Typed()), shown_series="", tail="")

    def _offer_report(self, offered: bool) -> None:
        """The button is made on first need, since most visits have none."""
        if offered and not self._report.objects:
            button = pmui.FileDownload(
                callback=self._report_file,
                filename="forecasts.html",
                label="Download a report",
                variant="outlined",
                size="small",
                css_classes=["download-report"],
            )
            self._report.objects = [button]
        self._report.visible = offered

    def _report_file(self) -> io.BytesIO:
        evaluation, tails = (
            self._outputs().get("evaluation"),
            [float(self.tail)] if self.tail else [],
        )
        text = (
            forecast_report(evaluation, tails, forecast_tasks.in_control_terms)
            if evaluation
            else ""
        )
        return io.BytesIO(text.encode(errors="replace"))
