"""One series, its density estimates, and what the tests say of it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import param

from gofapp.experiments.sweeps import Source
from gofapp.parts.page import Page
from gofapp.parts.settings import (
    SIMULATED,
    SLIDER_PROCESS,
    NamedSeries,
    chosen_alternative,
    chosen_process,
    real_series,
    series_code,
)
from gofapp.parts.slots import Caution
from gofapp.parts.wording import p_value
from gofapp.plots import density as plots
from gofapp.plots.series import autocorrelation_plot, series_plot
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import Controls, task
from gofcore._types import KernelName
from gofcore.families.fitting import FAMILIES, fit
from gofcore.inference.bickel_rosenblatt import bickel_rosenblatt_test
from gofcore.inference.marginal import marginal_test
from gofcore.inference.neyman import neyman_test
from gofcore.results.result import TestResult
from gofcore.statistics import BickelRosenblatt, Neyman


@dataclass(frozen=True)
class _Series(Source):
    series: str
    own_series: NamedSeries | None
    family: str
    shape: str
    strength: float
    seed: int

    def chosen(self) -> NamedSeries:
        if self.series != SIMULATED:
            return real_series(self.series, self.own_series)
        u = self.model.sample(self.n, rng=self.seed)
        law = chosen_alternative(self.shape, self.strength)
        return NamedSeries("A simulated series", u if law is None else law.ppf(u))


@dataclass(frozen=True)
class _Tuning(Controls):
    d: int
    h0: float
    kernel: KernelName


@task("series_plot", "correlations", "projection", "kernel_plot", "components", "order_text")
def _estimates(job: Job, data: _Series, tuning: _Tuning, k: int) -> Outputs:
    chosen, is_real = data.chosen(), data.series != SIMULATED
    x = chosen.values
    pit = fit(x, data.family).cdf(x) if is_real else x
    alternative = None if is_real else chosen_alternative(data.shape, data.strength)
    truth = None if alternative is None else alternative.pdf
    found = Neyman(tuning.d, sigma2=1 / 12).evaluate(pit[None])
    order = int(found.order[0])
    return {
        "series_plot": series_plot(x, chosen.name),
        "correlations": autocorrelation_plot(x),
        "projection": plots.pit_histogram(pit, [order, k], truth=truth),
        "kernel_plot": plots.kernel_estimate(
            pit, BickelRosenblatt(tuning.h0).bandwidth(x.size), tuning.kernel, truth
        ),
        "components": plots.schwarz_rule(found.components[0], x.size, order),
        "order_text": f"Smod selects **order {order}**, the solid curve. You chose order {k}.",
    }


@task("verdicts", "verdict_text")
def _tests(job: Job, data: _Series, tuning: _Tuning, q: int, level: float) -> Outputs:
    x = data.chosen().values
    null = None if data.series == SIMULATED else fit(x, data.family)
    pit = x if null is None else null.cdf(x)
    run: dict[str, Any] = {"rng": data.seed, "progress": job.progress}
    neyman: dict[str, Any] = {"d": tuning.d, "q": q}
    smoothing: dict[str, Any] = {"h0": tuning.h0, "kernel": tuning.kernel}
    marginal = marginal_test(x, null, **run)
    rows = [
        _row(
            neyman_test(x, null, **neyman, **run), neyman_test(pit, **neyman, method="asymptotic")
        ),
        _row(
            bickel_rosenblatt_test(x, null, **smoothing, **run),
            bickel_rosenblatt_test(pit, **smoothing, method="asymptotic"),
        ),
        _row(marginal, None),
    ]
    ignored = [] if null is None else ["The published p-values ignore that the null was fitted."]
    return {
        "verdicts": pd.DataFrame(rows),
        "verdict_text": [
            f"**{marginal.verdict(level)}**",
            " ".join([*marginal.findings, *ignored]),
            *map(Caution, marginal.cautions),
        ],
    }


def _row(calibrated: TestResult, published: TestResult | None) -> dict[str, str]:
    return {
        "test": calibrated.test,
        "statistic": f"{calibrated.statistic:.4g}",
        "p as published": "" if published is None else p_value(published.pvalue),
        "p by bootstrap": f"{calibrated.pvalue:.3f}",
    }


class DensityPage(Page):
    """A simulated or real series with its density estimates and the tests' results.

    Examples
    --------
    >>> DensityPage(series="nile", k=6).state["family"]
    'normal'
    """

    slug, title = "density", "Density"
    question = "What do the two tests see in one series?"
    introduction = (
        "Each compares a density estimate with the flat null: Neyman's a Legendre projection, "
        "Bickel and Rosenblatt's a kernel estimate."
    )
    formulas = (
        r"Projection: $\hat f_k(u) = 1 + \sum_{j \le k} \bar\varphi_j\,\varphi_j(u)$, where "
        r"$\bar\varphi_j$ is the mean of $\varphi_j(U_t)$. Then $R_k = n\int(\hat f_k - 1)^2$.",
        r"Kernel estimate: $\hat f_n(u) = (nh)^{-1}\sum_t K((u - U_t)/h)$.",
        r"A real series is first turned into $U_t = F(X_t)$ with the fitted null $F$.",
    )
    predictions = (
        (
            "Set the strength to 0 and the AR coefficient to 0.9. Will the histogram look flat?",
            "Seldom. The series lingers in one region, so it looks like a sample from some other "
            "density. Press New draws: each time it is a different one.",
        ),
        (
            "For g2 with j = 6, which order does the projection need?",
            "Six or more. With d(n) below that, the Neyman test is nearly blind to it.",
        ),
    )

    k = param.Integer(
        6, bounds=(0, 20), label="Your order k", doc="A second projection, beside Smod's choice."
    )
    family = param.Selector(
        objects=list(FAMILIES), label="Null family", doc="The law fitted to a real series."
    )
    controls = (
        *("series", "family", "theta", "shape", "strength", "n", "k", "d", "q", "h0", "kernel"),
        *("level", "process", "seed"),
    )
    tasks = (_estimates, _tests)
    leading = "theta"

    def hidden(self) -> set[str]:
        if self.settings.series != SIMULATED:
            return {"theta", "shape", "strength", "n", "process"}
        return {"family"} if self.settings.process == SLIDER_PROCESS else {"family", "theta"}

    def layout(self) -> list[Any]:
        top = [self.chart(name, 220) for name in ("series_plot", "correlations")]
        middle = [self.chart(name, 280) for name in ("projection", "kernel_plot")]
        components = self.card("components", "order_text", height=240)
        verdicts = self.column(self.text("verdicts"), self.text("verdict_text"))
        return [self.grid(*top, *middle, components, verdicts)]

    def python(self) -> str:
        s = self.settings
        data, null = series_code(s.series) if s.series != SIMULATED else "", f'"{self.family}"'
        if s.series == SIMULATED:
            process = chosen_process(s.process, s.theta)
            data, null = f"gofcore.processes.{process!r}.sample({s.n}, rng={s.seed})", "None"
            if alternative := chosen_alternative(s.shape, s.strength):
                data = f"gofcore.alternatives.{alternative!r}.ppf({data})"
        return (
            f"import gofcore\n\nx = {data}\n"
            f"print(gofcore.neyman_test(x, {null}, d={s.d}, q={s.q}, rng={s.seed}))\n"
            f'print(gofcore.bickel_rosenblatt_test(x, {null}, h0={s.h0}, kernel="{s.kernel}", '
            f"rng={s.seed}))\nprint(gofcore.marginal_test(x, {null}, rng={s.seed}))"
        )
