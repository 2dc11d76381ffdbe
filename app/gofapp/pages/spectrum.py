"""The spectral test: a series against a null, the limit law, and size and power."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

import gofcore
from gofapp.parts.outcome import outcome_paragraphs
from gofapp.parts.page import Page
from gofapp.parts.settings import SIMULATED, NamedSeries, real_series, series_code
from gofapp.parts.wording import percent_of, real_size
from gofapp.plots import spectrum as plots
from gofapp.plots.null import null_distribution
from gofapp.plots.rates import rejection_curves
from gofapp.work.jobs import Job, Outputs
from gofapp.work.streams import simulated, together
from gofapp.work.tasks import Controls, task
from gofcore._checks import as_series
from gofcore._types import Floats
from gofcore.processes import ARMA
from gofcore.processes.spectrum import limit_law
from gofcore.simulation.rates import share, upper_quantile
from gofcore.statistics.spectral import FittedSpectral, Spectral

_GIVEN = "given"
_ORDERS = {"ar1": (1, 0), "ma1": (0, 1), "ar2": (2, 0), "arma11": (1, 1)}
_NULLS = {
    "From the sliders": _GIVEN,
    "AR(1), fitted": "ar1",
    "MA(1), fitted": "ma1",
    "AR(2), fitted": "ar2",
    "ARMA(1, 1), fitted": "arma11",
}
_CURVE = (-0.9, -0.75, -0.6, -0.45, -0.3, -0.15, 0.0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9)
_BY_LIMIT, _BY_SIMULATION = "limit law's cut-off", "simulated cut-off"
_LONGEST_SIMULATION = 5000
# How many values may be simulated for the null, and for each point of the power curve.
_NULL_VALUES, _CURVE_VALUES = 10_000_000, 100_000
_FITS = 2000  # A fit costs many times as much as Q.


def _terms(coefficient: float) -> tuple[float, ...]:
    return (coefficient,) if coefficient else ()


@dataclass(frozen=True)
class _Series(Controls):
    series: str
    own_series: NamedSeries | None
    theta: float
    true_ma: float
    n: int
    seed: int

    def values(self) -> Floats:
        if self.series != SIMULATED:
            return as_series(real_series(self.series, self.own_series).values, "The series")
        return ARMA((self.theta,), (self.true_ma,)).sample(self.n, uniform=False, rng=self.seed)


@dataclass(frozen=True)
class _Hypothesis(Controls):
    null: str
    null_ar: float
    null_ma: float

    def options(self) -> dict[str, Any]:
        if self.null == _GIVEN:
            return {"ar": _terms(self.null_ar), "ma": _terms(self.null_ma)}
        return {"order": _ORDERS[self.null]}


@task("spectrum", "correlogram", "verdict", "result")
def _test(job: Job, data: _Series, hypothesis: _Hypothesis, level: float) -> Outputs:
    options = hypothesis.options()
    result = gofcore.spectral_test(data.values(), **options, rng=data.seed, progress=job.progress)
    return {
        "spectrum": plots.spectral_distribution(result),
        "correlogram": plots.correlogram(result),
        "verdict": outcome_paragraphs(result, level),
        "result": result,
    }


@task("law", "law_text", "weights", "weights_text", "power", "power_text")
def _rates(
    job: Job, data: _Series, hypothesis: _Hypothesis, level: float, replications: int
) -> Outputs:
    values, null = data.values(), hypothesis.null
    statistic, model = _statistic_and_null(values, hypothesis)
    n, law = min(values.size, _LONGEST_SIMULATION), limit_law(model)
    law_outputs = partial(_law_outputs, law, level, float(statistic(values[None])[0]), n, null)
    budget = min(replications, _NULL_VALUES // n, replications if null == _GIVEN else _FITS)
    stream = partial(simulated, job, statistic, n=n, seed=data.seed, step=_step(null, n))
    for draws in stream(model, replications=budget):
        job.show(partial(law_outputs, draws))
    finished = law_outputs(draws)

    truth = (data.theta, data.true_ma) if data.series == SIMULATED and null == _GIVEN else None
    processes = _autoregressions(model, truth) if null == _GIVEN else _echoes(model)
    count = max(200, min(budget, _CURVE_VALUES // n)) if null == _GIVEN else 250
    streams = {value: stream(process, replications=count) for value, process in processes.items()}
    cut_offs = {
        _BY_LIMIT: float(law.isf(level)),
        _BY_SIMULATION: upper_quantile(draws, level).value,
    }

    def outputs(curve: dict[float, Floats]) -> Outputs:
        return {**finished, **_power_outputs(cut_offs, level, null, truth, curve)}

    for curve in together(streams):
        job.show(partial(outputs, curve))
    return outputs(curve)


def _autoregressions(null: ARMA, truth: tuple[float, float] | None) -> dict[float, ARMA]:
    """The curve dips at the null's own coefficient, so that must be one of its points."""
    coefficients = sorted({*_CURVE, *null.ar, *(truth[:1] if truth else ())})
    return {value: ARMA((value,), truth[1:] if truth else null.ma) for value in coefficients}


def _echoes(null: ARMA) -> dict[float, ARMA]:
    """y[t] + c y[t-3], with y from the null. No model that the page fits can follow it."""
    return {c: ARMA(null.ar, tuple(np.convolve([1, *null.ma], [1, 0, 0, c])[1:])) for c in _CURVE}


def _step(null: str, n: int) -> int | None:
    """Fits go in small blocks, so that a moved slider stops them soon."""
    return None if null == _GIVEN else min(250, 2**16 // n)


def _statistic_and_null(
    values: Floats, hypothesis: _Hypothesis
) -> tuple[Spectral | FittedSpectral, ARMA]:
    if hypothesis.null == _GIVEN:
        given = Spectral(**hypothesis.options())
        return given, given.null
    fitted = FittedSpectral(*_ORDERS[hypothesis.null], demean=True)
    return fitted, fitted.null_of(values)


def _law_outputs(
    law: gofcore.WeightedChiSquare, level: float, observed: float, n: int, null: str, draws: Floats
) -> Outputs:
    cut_off, critical = float(law.isf(level)), upper_quantile(draws, level).value
    figure = null_distribution(
        "Q when the null is true",
        "Q",
        draws,
        span=(0, 1.2),
        cut_off=cut_off,
        simulated_cut_off=critical,
        limits={"limit law": law.pdf},
        observed=observed,
    )
    text = (
        f"Take the limit law's cut-off, {cut_off:.3f}. {real_size(share(draws > cut_off), level)} "
        f"The cut-off from {draws.size:,} series of length {n:,} is {critical:.3f}."
    )
    if null != _GIVEN:
        text += " The limit law ignores the fit, so the p-value above comes from a bootstrap."
    weights_text = (
        f"The first term carries **{law.weights[0] / law.mean():.0%}** of the limit's mean. So Q "
        "sees a broad tilt of the spectrum well, and a narrow peak poorly."
    )
    weights = plots.limit_weights(law)
    return {"law": figure, "law_text": text, "weights": weights, "weights_text": weights_text}


def _power_outputs(
    cut_offs: dict[str, float],
    level: float,
    null: str,
    truth: tuple[float, float] | None,
    curve: dict[float, Floats],
) -> Outputs:
    rates = {
        label: [share(draws > cut_off) for draws in curve.values()]
        for label, cut_off in cut_offs.items()
    }
    text, axis = (
        f"Each point rests on {min(map(len, curve.values())):,} series.",
        "true AR coefficient",
    )
    if null != _GIVEN:
        axis = "strength c of an echo after three steps"
        text += (
            " They are y[t] + c y[t-3], with y from the fit above. Each is fitted again, but keeps "
            "the cut-offs above."
        )
    elif truth:
        rejected = percent_of(share(curve[truth[0]] > cut_offs[_BY_SIMULATION]), "series")
        text += f" At your true coefficients, the simulated cut-off rejects {rejected}."
    else:
        text += " They have the null's MA part and the AR coefficient on the axis."
    title, current = (
        "Power: how often the null is rejected as the truth moves",
        truth[0] if truth else None,
    )
    figure = rejection_curves(title, axis, list(curve), rates, level=level, current=current)
    return {"power": figure, "power_text": text}


def _coefficient(default: float, label: str, doc: str) -> Any:
    return param.Number(default, bounds=(-0.95, 0.95), step=0.05, label=label, doc=doc)


class SpectrumPage(Page):
    """A series' spectral distribution against a null's, with the test's law, size and power.

    Examples
    --------
    >>> SpectrumPage(theta=0.6, null_ar=0.6).state["null"]
    'given'
    """

    slug, title = "spectrum", "Spectrum"
    question = "Does the series have the autocorrelations that the model claims?"
    introduction = (
        "The spectrum splits the variance into slow and fast cycles. Move the null's coefficients "
        "until the two curves meet, or let them be fitted."
    )
    formulas = (
        r"$F_n(\lambda) = \frac{1}{\pi}(\lambda + 2\sum_{h<n} r_h \sin(\lambda h)/h)$, and "
        r"$Q = \frac{n}{2\pi G(\pi)^2}\int_0^\pi (F_n - F)^2 f^2 \, d\lambda$ with "
        r"$G(\lambda) = 2\int_0^\lambda f^2$.",
        r"$Q \to \sum_j w_j \chi^2_1$, where the $w_j$ are the eigenvalues of "
        r"$\min(u, v) - uv + q(u) q(v)$ and $q(u) = u - F(\lambda)$ at $u = G(\lambda)/G(\pi)$.",
    )
    predictions = (
        (
            "Set both AR coefficients to 0.9, with n = 100. Does the limit law hold?",
            "No, it almost never rejects: such a series has too few independent stretches. "
            "The test notices, and simulates its p-value.",
        ),
        (
            "Fit the AR coefficient, and use the limit law as if it were known. What is the size?",
            "Far below the level. The fit removes the very gap that Q is best at seeing.",
        ),
    )

    true_ma = _coefficient(
        0.0, "True MA coefficient", "The weight of the previous shock in the simulated series."
    )
    null = param.Selector(
        objects=_NULLS, label="Null", doc="A model fixed in advance, or the best one of an order."
    )
    null_ar = _coefficient(
        0.0, "Null's AR coefficient", "What the null claims. With both at 0 it is white noise."
    )
    null_ma = _coefficient(
        0.0, "Null's MA coefficient", "The weight of the previous shock that the null claims."
    )
    controls = (
        *("series", "theta", "true_ma", "null", "null_ar", "null_ma"),
        *("n", "replications", "level", "seed"),
    )
    tasks = (_test, _rates)
    leading = "theta"

    def hidden(self) -> set[str]:
        real = set() if self.settings.series == SIMULATED else {"theta", "true_ma", "n"}
        return real | (set() if self.null == _GIVEN else {"null_ar", "null_ma"})

    def layout(self) -> list[Any]:
        return [
            self.grid(self.card("spectrum", height=320), self.card("correlogram", height=320)),
            self.text("verdict", 80),
            self.grid(
                *(self.card(name, f"{name}_text", height=320) for name in ("law", "weights"))
            ),
            self.card("power", "power_text", height=320),
        ]

    def python(self) -> str:
        s = self.settings
        process = f"gofcore.processes.{ARMA((s.theta,), (self.true_ma,))!r}"
        drawn = f"{process}.sample({s.n}, uniform=False, rng={s.seed})"
        options = _Hypothesis(self.null, self.null_ar, self.null_ma).options()
        null = ", ".join(f"{name}={value}" for name, value in options.items())
        return (
            f"import gofcore\n\ny = {drawn if s.series == SIMULATED else series_code(s.series)}\n"
            f"result = gofcore.spectral_test(y, {null}, rng={s.seed})\nprint(result)"
        )
