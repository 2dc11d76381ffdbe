"""The martingale and linearity tests: what they see in one series, and how often they see it."""

from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
import param

import gofcore
from gofapp.parts.outcome import outcome_paragraphs
from gofapp.parts.page import Page
from gofapp.parts.settings import SIMULATED, NamedSeries, real_series, series_code
from gofapp.plots import nonlinearity as plots
from gofapp.work.jobs import Job, Outputs
from gofapp.work.streams import simulated, together
from gofapp.work.tasks import Controls, task
from gofcore._types import Floats
from gofcore.papers.hsu2014 import LINEARITY_ALTERNATIVES, MARTINGALE_ALTERNATIVES, SIZE_PROCESSES
from gofcore.processes import AR1, Process
from gofcore.statistics import Linearity, Martingale
from gofcore.statistics.battery import Battery

_LINEAR = "AR(1)"
_PROCESSES: dict[str, Process] = {
    **SIZE_PROCESSES,
    _LINEAR: AR1(0.5),
    **MARTINGALE_ALTERNATIVES,
    **LINEARITY_ALTERNATIVES,
}
_DESCRIPTIONS = {
    "IID": "independent",
    "GARCH": "clustered volatility",
    "SV": "stochastic volatility",
    _LINEAR: "linear, slope 0.5",
    "NLMA": "nonlinear MA",
    "BIL": "bilinear",
    "TAR-1": "one threshold",
    "Exp-AR": "exponential AR",
    "NLAR": "V-shaped",
    "STAR": "smooth transition",
    "TAR-2": "two thresholds",
    "SGN": "sign of the lag",
}
_TESTS = {
    "J_ms": "J, selected",
    "J_an": "J, adaptive",
    "J_1": "J, M = 1",
    "CvM": "CvM",
    "KS": "KS",
    "T_ms": "T, selected",
}
_DRAWS = 199
_VALUES = 150_000  # Simulated for each process, as far as the bounds on replications allow.
_REPLICATIONS = (200, 500)


@dataclass(frozen=True)
class _Series(Controls):
    series: str
    own_series: NamedSeries | None
    process: str
    n: int
    seed: int

    def values(self) -> Floats:
        if self.series != SIMULATED:
            return real_series(self.series, self.own_series).values
        return _PROCESSES[self.process].sample(self.n, uniform=False, rng=self.seed)


@dataclass(frozen=True)
class _Null(Controls):
    hypothesis: str
    weight: str
    published: bool

    @property
    def is_linear(self) -> bool:
        return self.hypothesis == "linearity"

    def options(self) -> dict[str, Any]:
        options = {"weight": self.weight, "transform": "logistic" if self.published else "ecdf"}
        plain_line = {"intercept": False, "projected": False}
        return {**options, **(plain_line if self.published and self.is_linear else {})}


@dataclass(frozen=True)
class _Order(Controls):
    rule: Literal["fixed", "select", "adaptive"]
    m: int

    def option(self) -> int | Literal["select", "adaptive"]:
        return self.m if self.rule == "fixed" else self.rule


@task("lags", "process", "components", "sums", "verdict", "result")
def _test(job: Job, data: _Series, null: _Null, order: _Order, level: float) -> Outputs:
    test = gofcore.linearity_test if null.is_linear else gofcore.martingale_test
    result = test(data.values(), m=order.option(), **null.options())
    return {
        "lags": plots.lag_plot(result),
        "process": plots.marked_process(result),
        "components": plots.components(result),
        "sums": plots.sums_by_order(result, level),
        "verdict": outcome_paragraphs(result, level),
        "result": result,
    }


@task("power", "power_text", "rates")
def _power(job: Job, n: int, seed: int, null: _Null, level: float) -> Outputs:
    smooth = (Linearity if null.is_linear else Martingale)(replications=_DRAWS, **null.options())
    battery = Battery(smooth, (1, "select", "adaptive"), level)
    replications = int(np.clip(_VALUES // n, *_REPLICATIONS))
    true_on = "IID, GARCH, SV and AR(1)" if null.is_linear else "IID, GARCH and SV"

    def outputs(rejections: dict[str, Floats]) -> Outputs:
        means = np.array([rejected.mean(axis=0) for rejected in rejections.values()])
        by_name = dict(zip(battery.names, means.T, strict=True))
        rates = {label: by_name[name] for name, label in _TESTS.items() if name in by_name}
        count = min(map(len, rejections.values()))
        text = (
            f"The null is true for **{true_on}**, so there a test should stop at the dashed line; "
            f"elsewhere higher is better. Each mark rests on {count:,} series of length "
            f"{n:,}, so its error is at most {50 / count**0.5:.1f} points."
        )
        figure = plots.power_by_process(list(rejections), rates, level)
        return {"power": figure, "power_text": text, "rates": rates}

    streams = {
        name: simulated(job, battery, process, n, replications, seed, step=_step(n))
        for name, process in _PROCESSES.items()
    }
    for rejections in together(streams):
        job.show(partial(outputs, rejections))
    return outputs(rejections)


def _step(n: int) -> int:
    """Few enough series at a time that the first picture comes soon."""
    return min(125, 30_000 // n)


class NonlinearityPage(Page):
    """The lag plot, the marked process and its components, and power by test and process.

    Examples
    --------
    >>> NonlinearityPage(process="SGN").state["hypothesis"]
    'linearity'
    """

    slug, title = "nonlinearity", "Nonlinearity"
    question = "Does the previous value predict the next in a way that a straight line misses?"
    introduction = (
        "Sort the residuals by the previous value and add them up. Under the null the sum only "
        "wanders; where the mean bends away from the null, it drifts."
    )
    formulas = (
        r"The marked process is $X(\tau) = n^{-1/2}\sum_t \hat u_t \, 1(F(y_{t-1}) \le \tau)$. "
        r"CvM is its mean square and KS its largest size.",
        r"With $\varphi$ the first $M$ Fourier coefficients of the weight and $A$ the matrix of "
        r"rows $\hat u_t \varphi(F(y_{t-1}))'$, $J_M = 1'A(A'A)^{-1}A'1 \to \chi^2_M$.",
        r"The selected $M \ge 3$ maximises $J_M - 2M\ln n$, or $J_M - 2M$ if a component is large. "
        r"The adaptive test takes the largest $(J_M - M)/\sqrt{2M}$.",
    )
    predictions = (
        (
            "Take the null that the mean is zero. Which sees TAR-2's zigzag better, J or CvM?",
            "J, by far. The zigzag is a high frequency, to which CvM gives little weight, while J "
            "counts each component alike. Once a line is fitted the low frequencies are gone, and "
            "CvM does as well.",
        ),
        (
            "As published, the linearity test ignores that the line was fitted. What does that do?",
            "It rejects too few true nulls, and loses power on TAR-2. It gains on NLAR and STAR, "
            "mostly because its line has no intercept and cannot fit their mean.",
        ),
    )

    process = param.Selector(
        default="TAR-2",
        objects={f"{name}: {text}": name for name, text in _DESCRIPTIONS.items()},
        label="Process",
        doc="What is simulated. All but AR(1) are Hsu and Kuan's.",
    )
    hypothesis = param.Selector(
        objects={"A straight line": "linearity", "Zero (martingale difference)": "martingale"},
        label="Null: the mean is",
        doc="What the null says, given the previous value.",
    )
    rule = param.Selector(
        objects={"By a penalty": "select", "Adaptive Neyman": "adaptive", "Fixed": "fixed"},
        label="Number of components",
        doc="How the test decides how many components to sum.",
    )
    m = param.Integer(
        3, bounds=(1, 11), label="Components M", doc="More components see finer bends."
    )
    weight = param.Selector(
        objects={"Indicator": "indicator", "Exponential": "exponential"},
        label="Weight",
        doc="The function of the previous value that J weights residuals by.",
    )
    published = param.Boolean(
        False,
        label="As published",
        doc="Use the logistic function of the raw lag, and a line through the origin that is taken "
        "as known, in place of ranks and the corrected variance.",
    )
    n = param.Selector(
        default=300,
        objects=[50, 100, 200, 300, 500, 1000, 2000],
        label="Series length n",
        doc="The number of values in each simulated series.",
    )
    length, model = copy(n), copy(process)
    controls = (
        *("series", "process", "hypothesis", "rule", "m", "weight", "published"),
        *("n", "level", "seed", "length", "model"),
    )
    former_names = {"length": "n", "model": "process"}
    leading, terms = "n", ("KS",)
    tasks = (_test, _power)

    def hidden(self) -> set[str]:
        real = set() if self.settings.series == SIMULATED else {"process"}
        return real | (set() if self.rule == "fixed" else {"m"})

    def layout(self) -> list[Any]:
        return [
            self.grid(self.card("lags", height=310), self.card("process", height=310)),
            self.text("verdict", 80),
            self.grid(self.card("components", height=250), self.card("sums", height=250)),
            self.card("power", "power_text", height=320),
        ]

    def python(self) -> str:
        s = self.settings
        process = f"gofcore.processes.{_PROCESSES[self.process]!r}"
        drawn = f"{process}.sample({self.n}, uniform=False, rng={s.seed})"
        null = _Null(self.hypothesis, self.weight, self.published)
        options = {"m": _Order(self.rule, self.m).option(), **null.options()}
        arguments = ", ".join(f"{name}={value!r}" for name, value in options.items())
        return (
            f"import gofcore\n\ny = {drawn if s.series == SIMULATED else series_code(s.series)}\n"
            f"result = gofcore.{self.hypothesis}_test(y, {arguments})\nprint(result)"
        )
