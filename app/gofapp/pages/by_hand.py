"""Building a null distribution one series at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import panel as pn
import param

from gofapp.experiments.sweeps import KS, SMOD, T_N, Setup, Source
from gofapp.parts.page import Page
from gofapp.parts.settings import SLIDER_PROCESS, Settings, chosen_process
from gofapp.plots.density import pit_histogram
from gofapp.plots.null import null_distribution, span_around
from gofapp.plots.series import series_plot
from gofapp.work.jobs import Job, Outputs
from gofapp.work.streams import simulated
from gofapp.work.tasks import Controls, task
from gofcore._types import Floats, KernelName
from gofcore.simulation.engine import Simulation
from gofcore.statistics import Statistic

_MAX_DRAWS = 2000
_MILLISECONDS_A_DRAW = 400
_TESTS = {"Kolmogorov-Smirnov": KS, "Neyman N at Smod": SMOD, "Bickel-Rosenblatt": T_N}


@dataclass(frozen=True)
class _Experiment(Source):
    h0: float
    kernel: KernelName
    d: int
    q: int
    test: str

    def statistic(self) -> Statistic:
        setup = Setup(self.process, self.theta, self.n, self.h0, self.kernel, self.d, self.q)
        return setup.statistics()[self.test]


@dataclass(frozen=True)
class _Pile(Controls):
    drawn: int
    latest: bool
    percentile: int

    def shown_row(self, values: Floats) -> int:
        if self.latest:
            return self.drawn - 1
        return int(np.argsort(values)[round(self.percentile / 100 * (self.drawn - 1))])


@task("null", "null_text", "series_plot", "histogram", "series_text", "values")
def _draws(job: Job, experiment: _Experiment, pile: _Pile, level: float, seed: int) -> Outputs:
    statistic, model, n, drawn = experiment.statistic(), experiment.model, experiment.n, pile.drawn
    cut_off = statistic.critical_value(n, level)
    # All draws are made at once, so that the axis stays put as more of them are revealed.
    *_, every = simulated(job, statistic, model, n, _MAX_DRAWS, seed)
    values = every[:drawn]
    row = pile.shown_row(values)
    series = next(Simulation.checked(statistic, model, n, seed).samples(range(row, row + 1)))[0]
    rejected = int((values > cut_off).sum())
    outcome = "beyond the cut-off: **a false alarm**" if values[row] > cut_off else "not rejected"
    return {
        "values": values,
        "null": null_distribution(
            f"The statistics of {drawn:,} series" if drawn > 1 else "The statistic of one series",
            experiment.test,
            values,
            cut_off=cut_off,
            counts=True,
            span=span_around(every, 0, 2 * cut_off),
            observed=values[row],
        ),
        "null_text": f"True nulls rejected: **{rejected:,} of {drawn:,}** "
        f"({rejected / drawn:.1%}). A {100 * level:g}% test should reject one in {1 / level:g}. "
        "Click the plot to see the series behind a value.",
        "series_plot": series_plot(series, f"Series number {row + 1}"),
        "histogram": pit_histogram(series, title="Its histogram"),
        "series_text": f"Its statistic is {values[row]:.3g}, {outcome}.",
    }


class ByHandPage(Page):
    """Draw series one by one, and look at the series behind any value of the statistic.

    Examples
    --------
    >>> len(ByHandPage(drawn=25).results()["values"])
    25
    """

    slug, title = "by-hand", "By hand"
    question = "Where does a null distribution come from?"
    introduction = (
        "Draw a series for which the null is true, compute its statistic, and add it to the pile."
    )
    formulas = (
        r"The size is estimated by the share $\hat p$ of $B$ draws beyond the cut-off, with "
        r"standard error $\sqrt{\hat p(1 - \hat p)/B}$.",
    )
    predictions = (
        (
            "At AR 0.9, what does a series with a very large statistic look like?",
            "It stays on one side for most of its length. Its marginal law is still uniform; it "
            "has just not had time to show it.",
        ),
        (
            "How many draws does it take to tell a size of 5% from one of 7%?",
            "About 500, for two standard errors.",
        ),
    )

    test = param.Selector(objects=_TESTS, label="Test", doc="The statistic of each series.")
    draw_one = param.Event(label="Draw one", doc="Add one more series.")
    draw_many = param.Event(label="Draw 100", doc="Add a hundred more series.")
    start_over = param.Event(label="Start over", doc="Go back to the first series.")
    running = param.Boolean(False, label="Keep drawing", doc="Add series until switched off.")
    drawn = param.Integer(
        1, bounds=(1, _MAX_DRAWS), label="Series drawn", doc="How many are in the pile."
    )
    latest = param.Boolean(
        True, label="Show the latest series", doc="Switch off to pick a series by its statistic."
    )
    percentile = param.Integer(
        100, bounds=(0, 100), label="Percentile to show", doc="100 is the largest statistic."
    )
    controls = (
        *("draw_one", "draw_many", "running", "start_over", "drawn", "latest", "percentile"),
        *("test", "theta", "n", "h0", "kernel", "d", "q", "level", "process", "seed"),
    )
    tasks = (_draws,)
    leading, terms = "drawn", (KS,)

    def __init__(self, settings: Settings | None = None, **values: Any) -> None:
        super().__init__(settings, **values)
        self._values = np.zeros(1)
        self._timer: Any = None
        self.param.watch(lambda _: self._add(1), "draw_one")
        self.param.watch(lambda _: self._add(100), "draw_many")
        self.param.watch(lambda _: self._add(-_MAX_DRAWS), "start_over")
        self.param.watch(self._start_or_stop, "running")

    def hidden(self) -> set[str]:
        needed = {
            "percentile": not self.latest,
            "theta": self.settings.process == SLIDER_PROCESS,
            **dict.fromkeys(("h0", "kernel"), self.test == T_N),
            **dict.fromkeys(("d", "q"), self.test == SMOD),
        }
        return {name for name, is_needed in needed.items() if not is_needed}

    def layout(self) -> list[Any]:
        one = self.column(
            self.chart("series_plot", 230), self.card("histogram", "series_text", height=250)
        )
        pile = self.column(self.chart("null", 490, on_tap=self._pick), self.text("null_text"))
        return [self.grid(one, pile)]

    def on_outputs(self, outputs: Mapping[str, Any]) -> None:
        if outputs.get("values") is not None:
            self._values = outputs["values"]

    def deactivate(self) -> None:
        self.running = False
        super().deactivate()

    def python(self) -> str:
        s = self.settings
        statistic = Setup(s.process, s.theta, s.n, s.h0, s.kernel, s.d, s.q).statistics()[self.test]
        return (
            f"import gofcore\n\nstatistic = gofcore.statistics.{statistic!r}\n"
            f"process = gofcore.processes.{chosen_process(s.process, s.theta)!r}\n"
            f"values = gofcore.simulate(statistic, process, {s.n}, replications={self.drawn}, "
            f"rng={s.seed})\nprint((values > statistic.critical_value({s.n}, {s.level})).mean())"
        )

    def _add(self, count: int) -> None:
        drawn = int(np.clip(self.drawn + count, 1, _MAX_DRAWS))
        running = self.running and 1 < drawn < _MAX_DRAWS
        self.param.update(drawn=drawn, latest=True, running=running)

    def _pick(self, x: float) -> None:
        nearest = int(np.abs(np.sort(self._values) - x).argmin())
        percentile = round(100 * nearest / max(self._values.size - 1, 1))
        self.param.update(percentile=percentile, latest=False, running=False)

    def _start_or_stop(self, event: Any) -> None:
        if self._timer is not None:
            self._timer.stop()
            self._timer = None
        if event.new:
            self._timer = pn.state.add_periodic_callback(lambda: self._add(1), _MILLISECONDS_A_DRAW)
