"""The opening page: the null distributions of T_n and N against their limits."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param
from scipy import stats

from gofapp.experiments.sweeps import MARGINAL, MonteCarlo, Source, marginal_rates
from gofapp.parts.page import Page
from gofapp.parts.settings import SLIDER_PROCESS, Settings, chosen_process, true_sigma2
from gofapp.parts.wording import percent_of, real_size
from gofapp.plots import null as plots
from gofapp.plots.series import series_plot
from gofapp.work.jobs import Job, Outputs
from gofapp.work.streams import simulated
from gofapp.work.tasks import Controls, task
from gofcore._types import Floats, KernelName
from gofcore.processes import ARFIMA, ARMA, Process
from gofcore.simulation.engine import Simulation
from gofcore.simulation.rates import Estimate, share, upper_quantile
from gofcore.statistics import BickelRosenblatt, Neyman
from gofcore.statistics.neyman import NeymanParts

_PARTS = NeymanParts(orders=Settings.param.d.bounds[1], lags=Settings.param.q.bounds[1])
_RULES = {"smod": "Smod", "smod2": "Smod2", "fixed": "fixed k = d(n)"}
_STRIP_VALUES = 300
_UNBOUNDED = " Under long memory the true value grows without end; this is its value at n = 1,000."
_MUNK = {"process": SLIDER_PROCESS, "n": 50, "d": 10, "q": 3, "true_variance": True}
_VALEINIS = {"process": SLIDER_PROCESS, "n": 500, "h0": 0.05, "kernel": "uniform"}
_PRESETS: dict[str, dict[str, Any]] = {
    "Your own settings": {},
    "Independent": {"process": SLIDER_PROCESS, "theta": 0.0},
    **{f"Munk K{i} ({a})": {**_MUNK, "theta": a} for i, a in enumerate((0.3, -0.3, 0.6, -0.6), 1)},
    **{
        f"Valeinis M{i} ({a})": {**_VALEINIS, "theta": a}
        for i, a in enumerate((0.3, 0.9, -0.3, -0.9), 1)
    },
}


@dataclass(frozen=True)
class _NeymanChoices(Controls):
    d: int
    q: int
    true_variance: bool
    rule: str


def _size_sentence(values: Floats, cut_off: float, critical: float, level: float) -> str:
    return (
        f"{real_size(share(values > cut_off), level)} Its cut-off is {cut_off:.2f}; the "
        f"simulated critical value is {critical:.2f} ({values.size:,} series)."
    )


@task("t_n", "t_n_text", "t_n_values")
def _bickel_rosenblatt(
    job: Job, source: Source, run: MonteCarlo, h0: float, kernel: KernelName
) -> Outputs:
    statistic, n, level = BickelRosenblatt(h0, kernel=kernel), source.n, run.level
    centre, sd, cut_off = statistic.centre(n), statistic.sd, statistic.critical_value(n, level)

    def outputs(values: Floats) -> Outputs:
        critical = upper_quantile(values, level).value
        figure = plots.null_distribution(
            "Bickel-Rosenblatt Tₙ when the null is true",
            "Tₙ",
            values,
            span=plots.span_around(values, max(centre - 4 * sd, 0), centre + 5 * sd),
            cut_off=cut_off,
            simulated_cut_off=critical,
            limits={"normal limit": partial(stats.norm.pdf, loc=centre, scale=sd)},
        )
        text = _size_sentence(values, cut_off, critical, level)
        return {"t_n": figure, "t_n_text": text, "t_n_values": values}

    for values in simulated(job, statistic, source.model, n, run.replications, run.seed):
        job.show(partial(outputs, values))
    return outputs(values)


@task("neyman", "neyman_text", "neyman_values", "orders", "orders_text", "sigma2", "sigma2_text")
def _neyman(job: Job, source: Source, run: MonteCarlo, choices: _NeymanChoices) -> Outputs:
    n, level, d, rule = source.n, run.level, choices.d, choices.rule
    sigma2 = true_sigma2(source.model)
    smod = Neyman(d, choices.q, sigma2=sigma2 if choices.true_variance else None)
    tests = {"smod": smod, "smod2": replace(smod, rule="smod2"), "fixed": replace(smod, k=d)}
    limits, cut_off = _limits(tests[rule], source.model), tests[rule].critical_value(n, level)

    unbounded = _UNBOUNDED if isinstance(source.model, ARFIMA) else ""

    def outputs(parts: Floats) -> Outputs:
        found = {key: _PARTS.evaluate(tests[key], parts, n) for key in {"smod", "smod2", rule}}
        values = found[rule].statistic
        critical = upper_quantile(values, level).value
        figure = plots.null_distribution(
            f"Neyman N at {_RULES[rule]} when the null is true",
            "N",
            values,
            span=plots.span_around(values, 0, 2.5 * cut_off),
            cut_off=cut_off,
            simulated_cut_off=critical,
            limits=limits,
        )
        estimated = _PARTS.evaluate(Neyman(1, choices.q), parts, n)
        orders = found["smod"].order, found["smod2"].order
        first, first2 = (share(chosen == 1) for chosen in orders)
        return {
            "neyman": figure,
            "neyman_text": _size_sentence(values, cut_off, critical, level),
            "neyman_values": values,
            "orders": plots.order_counts(*orders, d),
            "orders_text": f"The χ²(1) limit needs order 1. Smod chooses it in "
            f"{percent_of(first, 'series')}, Smod2 in {percent_of(first2, 'series')}.",
            "sigma2": plots.variance_estimates(12 * estimated.sigma2, 12 * sigma2),
            "sigma2_text": _variance_sentence(share(~estimated.positive), choices) + unbounded,
        }

    for parts in simulated(job, _PARTS, source.model, n, run.replications, run.seed):
        job.show(partial(outputs, parts))
    return outputs(parts)


def _variance_sentence(failed: Estimate, choices: _NeymanChoices) -> str:
    use = " N uses the true value." if choices.true_variance else ""
    if not failed.value:
        return f"With q = {choices.q} the estimate is positive in **all** these series.{use}"
    use = use or " N cannot reject those."
    found = percent_of(failed, "series")
    return f"With q = {choices.q} the estimate is not positive in {found}.{use}"


@task("strip")
def _strip(job: Job, source: Source, seed: int) -> Outputs:
    simulation = Simulation.checked(_PARTS, source.model, source.n, seed)
    values = next(simulation.samples(range(1)))[0, :_STRIP_VALUES]
    part = "One" if values.size == source.n else "The start of one"
    figure = series_plot(values, f"{part} of the simulated series")
    return {"strip": replace(figure, y_range=(0, 1))}


@task("marginal_text", "marginal_size", spare_time=True)
def _marginal(job: Job, source: Source, run: MonteCarlo) -> Outputs:
    def outputs(size: Estimate | None) -> Outputs:
        method = (
            f"**The remedy:** {MARGINAL} fits each series' dependence, and simulates its cut-off."
        )
        if size is None:
            return {"marginal_text": [method, "Its size is being simulated…"]}
        text = real_size(size, run.level, f"At the {100 * run.level:g}% level it")
        if 0 < size.value < 1:
            text += f" That is from {size.replications:,} series."
        return {"marginal_text": [method, text], "marginal_size": size}

    job.show(partial(outputs, None))
    job.give_way()
    for (size,) in marginal_rates(job, [(source, None)], run):
        job.show(partial(outputs, size))
    return outputs(size)


def _limits(test: Neyman, process: Process) -> dict[str, Any]:
    limits = {f"χ²({test.k or 1}) limit": partial(stats.chi2.pdf, df=test.k or 1)}
    if test.k and isinstance(process, ARMA):
        return {f"χ²({test.k})": limits.popitem()[1], "weighted χ²": test.limit(process).pdf}
    return limits


class NullPage(Page):
    """The null distributions of T_n and N, the chosen orders and the variance estimates.

    Examples
    --------
    >>> NullPage(theta=0.9).state["d"]
    10
    """

    slug, title = "null", "Null distributions"
    question = "How often does a test reject a true null when the values depend on each other?"
    introduction = (
        "Tₙ and N measure how far a series is from uniform. These series are uniform, so each "
        "rejection is a false alarm. Move the AR coefficient and watch the striped bars."
    )
    formulas = (
        r"$T_n = n\sqrt{h}\int (\hat f_n - K_h * f)^2$ with $h = h_0 n^{-1/4}$, and "
        r"$T_n - h^{-1/2}\int K^2 \to N(0,\, 2\int (K*K)^2)$.",
        r"$R_k = \sum_{j \le k} (n^{-1/2}\sum_t \varphi_j(U_t))^2$ and $N_k = R_k / 12\sigma^2$, "
        r"with $\hat\sigma^2 = \hat\gamma(0) + 2\sum_{j \le q}\hat\gamma(j)$.",
        r"Smod maximises $R_k - k\log n$ over $k \le d(n)$; Smod2 maximises $N_k - k\log n$. "
        r"At either order $N \to \chi^2_1$. At fixed $k$ the limit is a weighted $\chi^2$.",
    )
    predictions = (
        (
            "Tₙ has the same limit with and without dependence. What is its size at AR 0.9?",
            "Around 70 in 100, and a longer series hardly helps: the limit is approached only as "
            "the bandwidth shrinks, which it does very slowly.",
        ),
        (
            "At AR -0.6, does the true variance make the Neyman test better or worse?",
            "Worse. The true variance belongs to the first component and is small; the even "
            "components vary more than usual, and dividing by it blows them up.",
        ),
        (
            "At AR 0.6, a larger q removes bias from the variance. Is q = 15 best?",
            "No. Each lag adds noise, and estimates near or below zero become common.",
        ),
    )

    preset = param.Selector(
        objects=list(_PRESETS), label="Preset", doc="Set the sliders to a model from the papers."
    )
    rule = param.Selector(
        objects={label: key for key, label in _RULES.items()},
        label="Order of N",
        doc="How many components the Neyman statistic sums.",
    )
    controls = (
        *("theta", "h0", "d", "q", "true_variance", "rule", "kernel"),
        *("n", "replications", "level", "process", "seed"),
    )
    tasks = (_bickel_rosenblatt, _neyman, _strip, _marginal)
    leading, terms = "theta", (MARGINAL,)

    def __init__(self, settings: Settings | None = None, **values: Any) -> None:
        super().__init__(settings, **values)
        self.param.watch(lambda event: self.update(**_PRESETS[event.new]), "preset")
        self.settings.param.watch(self._leave_preset, [*{*_MUNK, *_VALEINIS, "theta"}])
        self.update(**_PRESETS[self.preset])

    def sidebar(self) -> list[Any]:
        return [self.widget("preset"), *super().sidebar()]

    def hidden(self) -> set[str]:
        return set() if self.settings.process == SLIDER_PROCESS else {"theta"}

    def layout(self) -> list[Any]:
        def cards(*names: str) -> list[Any]:
            return [self.card(name, f"{name}_text", height=255) for name in names]

        remedy = self.text("marginal_text", 70)
        remedy.align = "center"
        middle = self.chart("strip", 135), remedy
        return [self.grid(*cards("t_n", "neyman"), *middle, *cards("orders", "sigma2"))]

    def python(self) -> str:
        s = self.settings
        process = chosen_process(s.process, s.theta)
        order = f"k={s.d}" if self.rule == "fixed" else f'd={s.d}, rule="{self.rule}"'
        variance = f"sigma2={true_sigma2(process):.8g}" if s.true_variance else f"q={s.q}"
        return (
            f"import gofcore\n\nprocess = gofcore.processes.{process!r}\n"
            f't_n = gofcore.statistics.BickelRosenblatt(h0={s.h0}, kernel="{s.kernel}")\n'
            f"neyman = gofcore.statistics.Neyman({order}, {variance})\n"
            f"options = dict(n={s.n}, level={s.level}, replications={s.replications}, "
            f"rng={s.seed})\n"
            "for statistic in (t_n, neyman):\n"
            "    print(gofcore.size(statistic, process, **options))\n"
            "    print(gofcore.critical_value(statistic, process, **options))"
        )

    def _leave_preset(self, *events: Any) -> None:
        if any(getattr(self.settings, k) != v for k, v in _PRESETS[self.preset].items()):
            self.preset = next(iter(_PRESETS))
