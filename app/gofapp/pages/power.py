"""Power along one setting, and size along the AR coefficient."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param

from gofapp.experiments.sweeps import (
    BOOTSTRAP_DRAWS,
    MARGINAL,
    QUICK_TESTS,
    Curves,
    MonteCarlo,
    Scenario,
    Setup,
    marginal_rates,
    quick_rates,
)
from gofapp.parts.page import Page
from gofapp.parts.settings import SLIDER_PROCESS, chosen_alternative
from gofapp.plots.rates import rejection_curves, with_named_lines
from gofapp.work.jobs import Job, Outputs
from gofapp.work.streams import together
from gofapp.work.tasks import Controls, task

_THETAS = (-0.9, -0.6, -0.3, 0.0, 0.3, 0.6, 0.75, 0.9)
_SWEEPS: dict[str, tuple[str, Sequence[float]]] = {
    "strength": ("strength of the alternative", (0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4)),
    "n": ("series length n", (20, 50, 100, 200, 500)),
    "h0": ("bandwidth h0", (0.005, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)),
    "d": ("largest order d(n)", (1, 2, 3, 4, 5, 6, 8, 10, 15, 20)),
    "theta": ("AR coefficient", _THETAS),
}


@dataclass(frozen=True)
class _PowerPlot(Controls):
    sweep: str
    size_corrected: bool
    picked: str


def _refine(
    job: Job,
    scenarios: Sequence[Scenario],
    run: MonteCarlo,
    outputs: Callable[[Curves], Outputs],
    size_corrected: bool = False,
) -> Outputs:
    """A sketch of the quick tests comes first, as one bootstrap costs hundreds of them."""

    def picture(latest: dict[str, Any]) -> Outputs:
        return outputs({MARGINAL: latest.get("marginal", []), **latest["quick"]()})

    quick = partial(quick_rates, job, scenarios, run, size_corrected=size_corrected)
    job.show(partial(picture, {"quick": next(quick())}))
    marginal = marginal_rates(job, [(at, at.alternative) for at in scenarios], run)
    streams: dict[str, Iterator[Any]] = {"marginal": marginal, "quick": quick()}
    for latest in together(streams):
        job.show(partial(picture, latest))
    return picture(latest)


def _at_setting(rates: Curves, verb: str) -> str:
    """The last scenario is the sliders' own; the ones before it make the curve."""
    found = [f"{test}\xa0**{100 * curve[-1].value:.0f}**" for test, curve in rates.items() if curve]
    count = (
        f" {MARGINAL} rests on {rates[MARGINAL][-1].replications} series."
        if rates[MARGINAL]
        else ""
    )
    return f"Of 100 {verb} at your settings, the tests reject: {', '.join(found)}.{count}"


def _without_last(rates: Curves) -> Curves:
    return {test: curve[:-1] for test, curve in rates.items()}


@task("size", "size_text", "sizes")
def _size(job: Job, setup: Setup, run: MonteCarlo, picked: str) -> Outputs:
    here = Scenario(**vars(setup))
    scenarios = [*(replace(here, process=SLIDER_PROCESS, theta=value) for value in _THETAS), here]

    def outputs(rates: Curves) -> Outputs:
        figure = rejection_curves(
            "Size: true nulls rejected",
            "AR coefficient",
            _THETAS,
            _without_last(rates),
            level=run.level,
            current=here.theta if here.process == SLIDER_PROCESS else None,
        )
        at_setting = {test: curve[-1] for test, curve in rates.items() if curve}
        return {
            "size": with_named_lines(figure, picked),
            "size_text": _at_setting(rates, "true nulls"),
            "sizes": at_setting,
        }

    return _refine(job, scenarios, run, outputs)


@task("power", "power_text")
def _power(job: Job, here: Scenario, run: MonteCarlo, plot: _PowerPlot) -> Outputs:
    sweep, size_corrected = plot.sweep, plot.size_corrected
    label, points = _SWEEPS[sweep]
    base = replace(here, process=SLIDER_PROCESS) if sweep == "theta" else here
    changes: list[dict[str, Any]] = [{sweep: value} for value in points]
    scenarios = [*(replace(base, **change) for change in changes), here]
    fairness = (
        "Each cut-off is simulated from the true dependence, which only marginal_test does without."
        if size_corrected
        else "A test that rejects too many true nulls looks more powerful than it is."
    )

    def outputs(rates: Curves) -> Outputs:
        figure = rejection_curves(
            "Size-corrected power" if size_corrected else "Power: false nulls rejected",
            label,
            points,
            _without_last(rates),
            level=run.level,
            current=getattr(here, sweep),
            x_log=sweep == "n",
        )
        return {
            "power": with_named_lines(figure, plot.picked),
            "power_text": [_at_setting(rates, "such series"), fairness],
        }

    return _refine(job, scenarios, run, outputs, size_corrected)


class PowerPage(Page):
    """Size and power curves of the published, the classical and the calibrated tests.

    Examples
    --------
    >>> PowerPage(sweep="h0", shape="g2-4").state["sweep"]
    'h0'
    """

    slug, title = "power", "Power"
    question = "Which test keeps its level, and which one finds a wrong density?"
    introduction = (
        "A fair test follows the dashed line on the first plot and climbs fast on the second. KS, "
        "CvM and AD assume independence. Bands are two Monte Carlo errors."
    )
    formulas = (
        r"$g_1(x) = c(\theta)\exp\sum_j \theta_j\varphi_j(x)$ and $g_2(x) = 1 + \rho\cos(j\pi x)$.",
        r"A series is $G^{-1}(\Phi(Z_t))$, with $Z_t$ a Gaussian AR(1) of variance 1.",
    )
    predictions = (
        (
            "Does negative dependence make the classical tests reject too often or too seldom?",
            "Too seldom at first, since the values spread more evenly than independent ones. Near "
            "-0.9 they reject too often again, because the size of the swings persists.",
        ),
        (
            "Against g2 with j = 6, does a wider bandwidth always give Tₙ more power?",
            "No. Plot power against h0: it peaks near 0.1, then the waves are smoothed away.",
        ),
    )

    sweep = param.Selector(
        objects={label: key for key, (label, _) in _SWEEPS.items()},
        label="Plot power against",
        doc="The setting along the power plot's axis.",
    )
    size_corrected = param.Boolean(
        False,
        label="Size-corrected",
        doc="Give each test the cut-off that makes its size right, as the papers' power tables do.",
    )
    picked = param.Selector(
        objects={"No test": "none", **{test: test for test in (MARGINAL, *QUICK_TESTS)}},
        label="Pick out",
        doc="Draw one test boldly, with its band, and fade the others.",
    )
    leading, terms = "n", ("N", "Smod", "Tₙ", MARGINAL)
    controls = (
        *("picked", "sweep", "shape", "strength", "size_corrected", "theta", "h0"),
        *("d", "q", "true_variance", "kernel", "n", "replications", "level", "process", "seed"),
    )
    tasks = (_size, _power)

    def hidden(self) -> set[str]:
        unused = {
            "theta": self.settings.process != SLIDER_PROCESS,
            "q": self.settings.true_variance,
        }
        return {name for name, is_unused in unused.items() if is_unused}

    def layout(self) -> list[Any]:
        return [
            self.grid(*(self.card(name, f"{name}_text", height=420) for name in ("size", "power")))
        ]

    def python(self) -> str:
        s = self.settings
        here = Setup(s.process, s.theta, s.n, s.h0, s.kernel, s.d, s.q, s.true_variance)
        tests = "".join(f'    "{name}": {test!r},\n' for name, test in here.statistics().items())
        alternative = chosen_alternative(s.shape, s.strength or 1)
        return (
            "import gofcore\nfrom gofcore.statistics import *\n\ntests = {\n"
            f'    "{MARGINAL}": PValueOf(gofcore.marginal_test, replications={BOOTSTRAP_DRAWS}),\n'
            f"{tests}}}\nprocess = gofcore.processes.{here.model!r}\n"
            f"alternatives = [None, gofcore.alternatives.{alternative!r}]\n"
            f"print(gofcore.run_study(\n    tests, process, {s.n}, alternatives=alternatives, "
            f"level={s.level},\n    size_corrected={self.size_corrected}, replications=500, "
            f"rng={s.seed},\n))"
        )
