"""A user's series against a distribution, with a report to take away."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from gofapp.own_data.analysis import Analysis, Plan, analyse
from gofapp.own_data.comparison import comparison_table, why_they_differ
from gofapp.own_data.exports import results_csv, results_json
from gofapp.own_data.ranking import Ranking, rank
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
from gofapp.parts.choices import Choices
from gofapp.parts.settings import NamedSeries, Settings
from gofapp.parts.slots import Caution, html_pane
from gofapp.plots import own_units
from gofapp.plots.density import evidence_bars
from gofapp.plots.results import pit_figure
from gofapp.plots.series import autocorrelation_plot, series_plot
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import Controls, task
from gofcore.data.examples import EXAMPLES, Example
from gofcore.data.transforms import TRANSFORMS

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
    "Log-logistic": "log-logistic",
    "Pearson III": "pearson3",
    "Log-Pearson III": "log-pearson3",
    "Beta": "beta",
    "Poisson": "poisson",
    "Negative binomial": "negative-binomial",
    "Binomial": "binomial",
    "Geometric": "geometric",
    "Discrete uniform (give low, high)": "randint",
    "Zero-inflated Poisson": "zero-inflated-poisson",
    "Zero-inflated negative binomial": "zero-inflated-negative-binomial",
    "Zero-inflated gamma": "zero-inflated-gamma",
    "Zero-inflated lognormal": "zero-inflated-lognormal",
    "Zero-inflated Weibull": "zero-inflated-weibull",
    "Zero-inflated exponential": "zero-inflated-exponential",
    "Uniform on [0, 1]": _UNIT_INTERVAL,
}
_FIRST_EXAMPLE = "nile"
_SIMULATED_VALUES = 20_000_000
_REPLICATIONS = (999, 499, 199)
_PLOTS = ("fit_plot", "qq_plot", "histogram", "components")
_DOWNLOADS: dict[str, tuple[str, Callable[[Analysis], str], str]] = {
    "Report": ("report.html", html_report, "utf-8"),
    "CSV": ("results.csv", results_csv, "utf-8-sig"),
    "JSON": ("results.json", results_json, "utf-8"),
    "Python": ("analysis.py", Analysis.python, "utf-8"),
}


def _resolution(rounded_to: str) -> Any:
    return parse_value(rounded_to.replace(",", ".")) if rounded_to.strip() else None


@dataclass(frozen=True)
class _Choice(Controls):
    family: str
    given: str
    rounded_to: str
    memory: str
    level: float
    seed: int

    def plan(self, n: int) -> Plan:
        """A long series gets fewer replications, which bounds the work."""
        count = next((count for count in _REPLICATIONS if count * n <= _SIMULATED_VALUES), 99)
        options: dict[str, Any] = {"replications": count}
        if (resolution := _resolution(self.rounded_to)) is not None:
            options["resolution"] = resolution
        if self.memory != "auto":
            options["memory"] = self.memory
        plan = Plan(self.seed, options=options, level=self.level)
        if self.family == _UNIT_INTERVAL:
            return plan
        return replace(plan, family=self.family, fixed=parse_settings([self.given]))


@task("series_plot", "autocorrelations")
def _describe(job: Job, selection: Selection | None) -> Outputs:
    if selection is None:
        return {}
    with errors_in_page_terms():
        data = selection.prepare()
    return {
        "series_plot": series_plot(data.values, dates=data.series.index),
        "autocorrelations": autocorrelation_plot(data.values),
    }


@task("ranking", "ranking_text")
def _rank(job: Job, selection: Selection | None, rounded_to: str) -> Outputs:
    if selection is None:
        return {}
    with errors_in_page_terms():
        values = selection.prepare().values
    ranking = rank(values, _resolution(rounded_to), job.progress)
    if not ranking.gaps:
        return {}
    on = "" if ranking.fitted == values.size else f" on {ranking.fitted:,} evenly spaced values"
    text = (
        f"**Not sure of the family?** These suit {ranking.kind}. Click one to test it. They are "
        f"ranked by AIC{on}, which says which fits best, not whether any fits."
    )
    return {"ranking": ranking, "ranking_text": text}


@task("verdict", *_PLOTS, *(f"{name}_text" for name in _PLOTS), "rivals", "reasons", "analysis")
def _test(job: Job, selection: Selection | None, choice: _Choice) -> Outputs:
    if selection is None:
        return {}
    # A verdict on other data must not stand while this one is worked out.
    job.show(lambda: {"verdict": "Testing…", "rivals": None, "reasons": None, "analysis": None})
    with errors_in_page_terms():
        data = selection.prepare()
        analysis = analyse(selection, choice.plan(len(data.series)), job.progress)
        outputs = _result_outputs(analysis)
        analysis = analysis.with_rivals(progress_showing(job, outputs))
    rivals = {"rivals": comparison_table(analysis), "reasons": why_they_differ(analysis)}
    return {**outputs, **rivals, "analysis": analysis}


def _result_outputs(analysis: Analysis) -> Outputs:
    result = analysis.result
    assert result.components is not None
    return {
        "verdict": _verdict(analysis),
        "fit_plot": own_units.own_histogram(result),
        "fit_plot_text": own_units.histogram_caption(result),
        "qq_plot": own_units.quantile_plot(result),
        "qq_plot_text": own_units.quantile_caption(result),
        "histogram": pit_figure(result),
        "histogram_text": "A value's probability integral transform (PIT) is the null's "
        "probability of a smaller one. If the null is true the PITs are flat, and with this "
        "dependence all the bars stay inside the band 19 times in 20.",
        "components": evidence_bars(result.components),
        "components_text": "The test weighs all ten components of the PIT, the early ones most. "
        + _what_components_see(analysis),
    }


def _what_components_see(analysis: Analysis) -> str:
    fitted = analysis.result.fit
    if fitted is None or not analysis.estimated:
        return "Order 1 mostly sees a shift, 2 the spread, 3 skewness and 4 the tails."
    if fitted.params.keys() - fitted.fixed.keys() == {"loc", "scale"}:
        return (
            "The fit has absorbed the centre and the spread, so order 1 mostly sees skewness, and "
            "order 2 the tails."
        )
    return "Each shows only what the fit has left, so none stands for a plain shift or spread."


def _verdict(analysis: Analysis) -> list[str]:
    result, plan = analysis.result, analysis.plan
    meaning = " ".join(result.findings)
    if result.pvalue > plan.level:
        meaning = "That is no proof of it: other laws may fit as well."
    rows = dict(result.summary_rows())
    labels = {"fit": "Parameters", "dependence": "Dependence", "method": "p-value"}
    details = " ".join(f"{label}: {rows[key]}." for key, label in labels.items() if key in rows)
    details += f" Seed: {plan.seed}."
    if (count := plan.options["replications"]) < _REPLICATIONS[0]:
        details += (
            f" This long series got fewer replications than the usual {_REPLICATIONS[0]}; gofcore "
            f"test gives the same p-value with --seed {plan.seed} --replications {count}."
        )
    cautions = [Caution(in_page_terms(caution)) for caution in result.cautions]
    return [f"**{result.verdict(plan.level)}** {meaning}", *cautions, details]


def _suggestions(example: Example) -> dict[str, str]:
    step = "" if example.resolution is None else f"{example.resolution:g}"
    return {
        "transform": example.transform,
        "family": example.family,
        "given": "",
        "rounded_to": step,
    }


def _ranked_options(ranking: Ranking | None) -> dict[str, tuple[str, str]]:
    labels = {family: label for label, family in _FAMILIES.items()}
    gaps = ranking.gaps.items() if ranking else ()
    return {
        family: (labels[family], f"AIC + {gap:,.1f}" if at else "best AIC")
        for at, (family, gap) in enumerate(gaps)
    }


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
        doc="Such as loc=0, scale=1. The rest are estimated. The verdict lists their names. "
        "For a law for each value, give them all, naming columns: loc=mean, scale=sd.",
    )
    rounded_to = param.String(
        label="Rounded to", doc="The step of coarsely rounded values, such as 0.1, to undo ties."
    )
    memory = param.Selector(
        objects={"Judged from the data": "auto", "Short": "short", "Long": "long"},
        label="Memory",
        doc="Long memory means swings on every time scale, as in rivers and markets. It makes "
        "chance misfits larger. Assume one kind only if you know it from elsewhere.",
    )
    controls = (
        *DATA_CONTROLS,
        *("transform", "family", "given", "rounded_to", "memory", "level", "seed"),
    )
    tasks = (read_data, _describe, _test, _rank)

    def __init__(self, settings: Settings | None = None, **values: Any) -> None:
        example = EXAMPLES.get(values.get("example", ""))
        super().__init__(settings, **(_suggestions(example) if example else {}) | values)
        self._choices = Choices("ranked-families", self._choose)
        self._choices.chosen = self.family
        self.param.watch(lambda event: self._choices.param.update(chosen=event.new), "family")
        self._tested = self._compared = self.column()
        self._downloads = pn.FlexBox(*map(self._download, _DOWNLOADS), visible=False)
        self.param.watch(self.select, "transform")
        self.param.watch(self._suggest, ["source", "example"])

    def chosen_transform(self) -> str:
        return str(self.transform)

    def hidden(self) -> set[str]:
        return super().hidden() | ({"given"} if self.family == _UNIT_INTERVAL else set())

    def layout(self) -> list[Any]:
        self._tested = self.grid(*(self.card(name, f"{name}_text") for name in _PLOTS))
        self._compared = self.column(
            html_pane("<h2>What other tests say</h2>"), self.text("rivals"), self.text("reasons")
        )
        self._results = self.column(
            self.text("facts"),
            self.text("verdict"),
            pn.Column(self._downloads, min_height=46, sizing_mode="stretch_width"),
            self.text("ranking_text"),
            self._choices,
            self._tested,
            self.grid(self.chart("series_plot"), self.chart("autocorrelations")),
            self._compared,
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
        if "ranking" in outputs:
            self._choices.offer(_ranked_options(outputs["ranking"]))
        if "fit_plot" in outputs:
            self._tested.visible = outputs["fit_plot"] is not None
        if "analysis" in outputs:
            self._downloads.visible = self._compared.visible = self._analysis is not None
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
        self.param.update(**_suggestions(example))

    def _choose(self, family: str) -> None:
        """Parameters given for one family mean nothing to the next."""
        self.param.update(family=family, given="")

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
