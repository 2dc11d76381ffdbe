"""A user's series against a distribution, with a report to take away."""

import io
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from gofapp.own_data.analysis import LEVEL, Analysis, Plan, analyse
from gofapp.own_data.comparison import comparison_table, why_they_differ
from gofapp.own_data.exports import results_csv, results_json
from gofapp.own_data.report import html_report
from gofapp.own_data.selection import Prepared, Selection
from gofapp.own_data.typed import parse_settings, parse_value
from gofapp.pages.with_data import (
    DATA_CONTROLS,
    EXAMPLE,
    PageWithData,
    errors_in_page_terms,
    in_page_terms,
    progress_showing,
    read_data,
)
from gofapp.parts.settings import NamedSeries, Settings
from gofapp.parts.slots import Caution, html_pane
from gofapp.plots.results import figures_for
from gofapp.plots.series import autocorrelation_plot, series_plot
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import task
from gofcore.data.examples import EXAMPLES
from gofcore.data.transforms import TRANSFORMS
from gofcore.results.result import TestResult

_UNIT_INTERVAL = "pit"
_FAMILIES = {
    "Normal": "normal",
    "Student t": "t",
    "Skewed t": "skew-t",
    "GED": "ged",
    "Stable": "stable",
    "Skewed stable": "skew-stable",
    "Normal mixture": "mixture",
    "Laplace": "laplace",
    "Logistic": "logistic",
    "Lognormal": "lognormal",
    "Gamma": "gamma",
    "Weibull": "weibull",
    "Exponential": "exponential",
    "Gumbel": "gumbel",
    "Generalised extreme value": "gev",
    "Generalised Pareto": "gpd",
    "Beta": "beta",
    "Uniform on [0, 1]": _UNIT_INTERVAL,
}
_FIRST_EXAMPLE = "nile"
_SIMULATED_VALUES = 20_000_000
_PLOTS = ("histogram", "components")
_DOWNLOADS: dict[str, tuple[str, Callable[[Analysis], str], str]] = {
    "Report": ("report.html", html_report, "utf-8"),
    "CSV": ("results.csv", results_csv, "utf-8-sig"),
    "JSON": ("results.json", results_json, "utf-8"),
    "Python": ("analysis.py", Analysis.python, "utf-8"),
}


def _plan(family: str, given: str, rounded_to: str, n: int, seed: int) -> Plan:
    """A long series gets fewer replications, which bounds the work."""
    count = next((count for count in (999, 499, 199) if count * n <= _SIMULATED_VALUES), 99)
    options: dict[str, Any] = {"replications": count}
    if rounded_to.strip():
        options["resolution"] = parse_value(rounded_to.replace(",", "."))
    if family == _UNIT_INTERVAL:
        return Plan(seed, options=options)
    return Plan(seed, family=family, fixed=parse_settings([given]), options=options)


@task("series_plot", "autocorrelations")
def _describe(job: Job, selection: Selection | None) -> Outputs:
    if selection is None:
        return {}
    with errors_in_page_terms():
        values = selection.prepare().values
    return {"series_plot": series_plot(values), "autocorrelations": autocorrelation_plot(values)}


@task("verdict", *_PLOTS, *(f"{name}_text" for name in _PLOTS), "rivals", "reasons", "analysis")
def _test(
    job: Job, selection: Selection | None, family: str, given: str, rounded_to: str, seed: int
) -> Outputs:
    if selection is None:
        return {}
    # A verdict on other data must not stand while this one is worked out.
    job.show(lambda: {"verdict": "Testing…", "rivals": None, "reasons": None, "analysis": None})
    with errors_in_page_terms():
        data = selection.prepare()
        plan = _plan(family, given, rounded_to, len(data.series), seed)
        analysis = analyse(data, plan, job.progress)
        outputs = _result_outputs(analysis.result)
        analysis = analysis.with_rivals(progress_showing(job, outputs))
    rivals = {"rivals": comparison_table(analysis), "reasons": why_they_differ(analysis)}
    return {**outputs, **rivals, "analysis": analysis}


def _result_outputs(result: TestResult) -> Outputs:
    histogram, _, components, *_ = figures_for(result)
    return {
        "verdict": _verdict(result),
        "histogram": histogram,
        "histogram_text": "Under the null's cdf the values should be flat. A true null with this "
        "dependence keeps every bar inside the band 19 times in 20.",
        "components": components,
        "components_text": "Order 1 sees a shift, 2 the spread, 3 skewness and 4 the tails; "
        "higher orders see finer ripples.",
    }


def _verdict(result: TestResult) -> list[str]:
    meaning = " ".join(result.findings) or (
        "" if result.pvalue <= LEVEL else "That is no proof of it: other laws may fit as well."
    )
    rows = dict(result.summary_rows())
    labels = {"fit": "Parameters", "dependence": "Dependence", "method": "p-value"}
    details = " ".join(f"{label}: {rows[key]}." for key, label in labels.items() if key in rows)
    cautions = [Caution(in_page_terms(caution)) for caution in result.cautions]
    return [f"**{result.verdict(LEVEL)}** {meaning}", *cautions, details]


class YourDataPage(PageWithData):
    """Upload, paste or pick a series, and test it against a distribution.

    Examples
    --------
    >>> page = YourDataPage(source="paste", pasted="3 1 4 1.5 9 2 6 5 3.5 8")
    >>> page.results()["analysis"].result.n
    10
    """

    slug, title = "your-data", "Your data"
    question = "Does this distribution fit your series?"
    introduction = (
        "The test allows for the dependence between values and for fitted parameters. The series "
        "chosen here is offered as “Your data” on the other pages."
    )
    formulas = (
        r"The PIT is $u_t = F(x_t)$, with $F$ the null's cdf. It is uniform if the null is true.",
        r"Component $j$ is $n^{-1/2}\sum_t \varphi_j(u_t)$ for the Legendre polynomial "
        r"$\varphi_j$, whitened by its covariances in series simulated with the fitted dependence.",
    )

    example = param.Selector(
        default=_FIRST_EXAMPLE,
        label="Example",
        doc="A public series.",
        objects={example.title: key for key, example in EXAMPLES.items() if example.available},
    )
    transform = param.Selector(
        objects={how.capitalize(): how for how in TRANSFORMS},
        label="Transform",
        doc="The test needs a series without a trend. For prices, take returns or log returns.",
    )
    family = param.Selector(
        objects=_FAMILIES,
        label="Null distribution",
        doc="Its parameters are estimated, but for those that you give.",
    )
    given = param.String(
        label="Given parameters",
        doc="Such as loc=0, scale=1. The rest are estimated. The verdict lists their names.",
    )
    rounded_to = param.String(
        label="Rounded to", doc="The step of coarsely rounded values, such as 0.1, to undo ties."
    )
    controls = (*DATA_CONTROLS, "transform", "family", "given", "rounded_to", "seed")
    tasks = (read_data, _describe, _test)

    def __init__(self, settings: Settings | None = None, **values: Any) -> None:
        example = EXAMPLES.get(values.get("example", ""))
        suggested = {"transform": example.transform, "family": example.family} if example else {}
        super().__init__(settings, **suggested | values)
        self._downloads = pn.FlexBox(*map(self._download, _DOWNLOADS), visible=False)
        self.param.watch(self.select, "transform")
        self.param.watch(self._suggest, ["source", "example"])

    def chosen_transform(self) -> str:
        return str(self.transform)

    def hidden(self) -> set[str]:
        return super().hidden() | ({"given"} if self.family == _UNIT_INTERVAL else set())

    def layout(self) -> list[Any]:
        cards = [self.card(name, f"{name}_text") for name in _PLOTS]
        self._results = self.column(
            self.text("facts"),
            self.text("verdict", 70),
            pn.Column(self._downloads, min_height=46, sizing_mode="stretch_width"),
            self.grid(*cards, self.chart("series_plot"), self.chart("autocorrelations")),
            html_pane("<h2>What other tests say</h2>"),
            self.text("rivals", 190),
            self.text("reasons"),
        )
        return [self.questions(), self._results]

    @property
    def _analysis(self) -> Analysis | None:
        return self._outputs().get("analysis")

    def python(self) -> str:
        return self._analysis.python() if self._analysis else ""

    def on_outputs(self, outputs: Mapping[str, Any]) -> None:
        super().on_outputs(outputs)
        if "data" in outputs:
            self._offer(outputs["data"])
        if "analysis" in outputs:
            self._downloads.visible = self._analysis is not None
            self._show_controls()

    def _offer(self, data: Prepared | None) -> None:
        self._results.visible = data is not None
        # Other pages read **this** as bold, so a word joiner keeps the stars apart.
        self.settings.own_series = data and NamedSeries(
            data.name.replace("**", "*\u2060*"), data.values
        )

    def _suggest(self, *events: Any) -> None:
        """Each example has a transform and a null that suit it; a user's data start plain."""
        example = EXAMPLES[self.example if self.source == EXAMPLE else _FIRST_EXAMPLE]
        self.param.update(
            transform=example.transform, family=example.family, given="", rounded_to=""
        )

    def _download(self, label: str) -> Any:
        name, write, encoding = _DOWNLOADS[label]

        def content() -> io.BytesIO:
            text = write(self._analysis) if self._analysis else ""
            return io.BytesIO(text.encode(encoding, errors="replace"))

        return pmui.FileDownload(
            callback=content,
            filename=f"gofcore-{name}",
            label=label,
            variant="contained" if label == "Report" else "outlined",
            size="small",
            margin=(4, 0, 8, 10),
            css_classes=[f"download-{label.lower()}"],
        )
