"""Heavy-tailed families fitted to a series, and the extended Neyman test that judges them."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param
from scipy import stats

from gofapp.pages.base import Page
from gofapp.plots import heavy_tails as plots
from gofapp.plots.null import null_distribution
from gofapp.settings import SIMULATED, NamedSeries, real_series, series_code
from gofapp.slots import Caution, html_pane
from gofapp.wording import percent, real_size
from gofapp.work.jobs import Job, Outputs
from gofapp.work.streams import simulated, together
from gofapp.work.tasks import task
from gofcore._types import Floats
from gofcore.inference.extended_neyman import extended_neyman_table
from gofcore.inference.ranking import rank_families
from gofcore.models.fitting import fit
from gofcore.numerics.perturbations import MAX_M, SMALLEST_M, Perturbations
from gofcore.papers.mcculloch2011 import (
    SIMULATED_PARAMETERS,
    VERSIONS,
    PValuesByOrder,
    simulated_law,
)
from gofcore.processes import AR1
from gofcore.simulation.rates import share

_NAMES = {
    "normal": "normal",
    "t": "Student t",
    "skew-t": "skewed t",
    "ged": "GED",
    "stable": "stable",
    "skew-stable": "skewed stable",
    "mixture": "normal mixture",
}
_CHOICES = {name[0].upper() + name[1:]: family for family, name in _NAMES.items()}
_LONGEST = 20_000
_BOOTSTRAP = 499


def _chosen(
    series: str, own: NamedSeries | None, rival: str, length: int, seed: int
) -> NamedSeries:
    if series == SIMULATED:
        values = simulated_law(rival).ppf(np.random.default_rng(seed).random(length))
        return NamedSeries(f"independent draws from the {_NAMES[rival]} law", values)
    whole = real_series(series, own)
    if whole.values.size <= _LONGEST:
        return whole
    return NamedSeries(f"{whole.name}, the last {_LONGEST:,} only", whole.values[-_LONGEST:])


def _space(basis: str, m: int) -> Perturbations:
    return Perturbations(basis, max(m, SMALLEST_M[basis]))


@task("densities", "densities_text", "quantiles", "quantiles_text")
def _fits(
    job: Job, series: str, own_series: NamedSeries | None, family: str, rival: str, length: int,
    seed: int,
) -> Outputs:  # fmt: skip
    data, fits = _chosen(series, own_series, rival, length, seed), {}
    for name in dict.fromkeys((family, rival, "normal")):
        fits[_NAMES[name]] = fit(data.values, name)
        job.check()
    estimates = ", ".join(f"{k} = {v:.3g}" for k, v in fits[_NAMES[family]].params.items())
    return {
        "densities": plots.fitted_densities(data.values, fits),
        "densities_text": [
            f"{data.values.size:,} values: {data.name}.",
            f"The {_NAMES[family]} fit has {estimates}.",
        ],
        "quantiles": plots.quantile_plot(data.values, fits),
        "quantiles_text": "Where the points run steeper than the line, the series has heavier "
        "tails than the fit. Families that agree in the middle part ways at the ends.",
    }


@task("pvalues", "pvalues_text", "cautions", "basis_functions", "basis_functions_text", "table")
def _tests(
    job: Job, series: str, own_series: NamedSeries | None, family: str, rival: str, length: int,
    seed: int, basis: str, m: int, level: float,
) -> Outputs:  # fmt: skip
    x, space = _chosen(series, own_series, rival, length, seed).values, _space(basis, m)
    table = extended_neyman_table(x, family, m=MAX_M)
    statistic, pvalue = (
        table[name, basis].to_numpy()[space.m - 1] for name in ("statistic", "pvalue")
    )
    raised = f" This spline needs m of at least {space.m}." if space.m > m else ""
    return {
        "pvalues": plots.pvalues_by_order(_NAMES[family], pd.DataFrame(table["pvalue"]), level),
        "pvalues_text": f"With the {plots.BASIS_NAMES[basis]} basis and m = {space.m}, LM = "
        f"{statistic:.2f} and p = {pvalue:.3g}: the {_NAMES[family]} null is "
        f"**{'rejected' if pvalue <= level else 'not rejected'}**. Choose m before you look.",
        "cautions": [Caution(caution) for caution in table.attrs["cautions"]],
        "basis_functions": plots.basis_functions(space),
        "basis_functions_text": "The test asks whether adding some of these to the uniform "
        f"density would fit the values of u better.{raised}",
        "table": table,
    }


@task("ranking", "ranking_text")
def _ranking(
    job: Job, series: str, own_series: NamedSeries | None, rival: str, length: int, seed: int,
    basis: str, m: int,
) -> Outputs:  # fmt: skip
    x, m = _chosen(series, own_series, rival, length, seed).values, _space(basis, m).m
    ranks = rank_families(
        x, m=m, basis=basis, replications=_BOOTSTRAP, rng=seed, progress=job.progress
    )
    columns = {
        "Log-likelihood": ("loglik", ",.1f"),
        "AIC above the best": ("delta_aic", ",.1f"),
        "p, if independent": ("extended_neyman_pvalue", ".2g"),
        "p, allowing dependence": ("marginal_pvalue", ".2g"),
        **{f"{100 * u:g}% quantile": (f"q{u}", ".4g") for u in (0.001, 0.01, 0.99, 0.999)},
    }
    shown = {
        label: [format(value, style) if pd.notna(value) else "no fit" for value in ranks[column]]
        for label, (column, style) in columns.items()
    }
    low, high = ranks["q0.001"].agg(["min", "max"])
    return {
        "ranking": pd.DataFrame({"Family": [_NAMES[name] for name in ranks.index], **shown}),
        "ranking_text": f"The **{_NAMES[ranks.index[0]]}** family has the best AIC. The fits put "
        f"the one-in-a-thousand low anywhere from **{low:.4g} to {high:.4g}**. The first p-value "
        "is the extended Neyman test's; the second is marginal_test's, which cannot fall below "
        f"{1 / (_BOOTSTRAP + 1):g} here.",
    }


_SIMULATED_PLOTS = ("size", "power", "distortion", "uncorrected")


@task(*_SIMULATED_PLOTS, *(f"{name}_text" for name in _SIMULATED_PLOTS), "null_pvalues")
def _size_and_power(
    job: Job, family: str, rival: str, basis: str, m: int, length: int, samples: int, level: float,
    seed: int,
) -> Outputs:  # fmt: skip
    tests, m = PValuesByOrder(family, basis), _space(basis, m).m

    def outputs(found: dict[str, Floats]) -> Outputs:
        null = found[family]
        return {
            **_size_outputs(tests, null, m, level),
            **_power_outputs(tests, rival, found[rival], null, m, level),
            "null_pvalues": null,
        }

    step = 1 if "stable" in family or length > 1000 else 4
    draw = partial(simulated, job, tests, AR1(0), length, samples, seed, step=step)
    for found in together({law: draw(alternative=simulated_law(law)) for law in (family, rival)}):
        job.progress(len(found[family]), samples)
        job.show(partial(outputs, found))
    return outputs(found)


def _size_outputs(tests: PValuesByOrder, null: Floats, m: int, level: float) -> Outputs:
    sizes = dict(zip(VERSIONS[:2], (null <= level).mean(axis=0), strict=False))
    at_m = dict(zip(VERSIONS, null[:, :, tests.orders.index(m)].T, strict=True))
    title = f"Size: the {_NAMES[tests.family]} null is true"
    law = stats.chi2(m)
    return {
        "size": plots.rejection_rates(title, tests.orders, sizes, level, len(null)),
        "size_text": f"{real_size(share(at_m['corrected'] <= level), level)} Uncorrected, it "
        f"rejects {percent(share(at_m['uncorrected'] <= level))} (m = {m}, {len(null):,} samples). "
        "Compare the paper's Figure 2.",
        "distortion": plots.size_distortion(f"Size distortion at every level, m = {m}", at_m),
        "distortion_text": "A curve inside the grey range has the size it claims. The one for "
        "known parameters is the paper's Figure 1.",
        "uncorrected": null_distribution(
            f"The uncorrected statistic when the null is true, m = {m}",
            "LM",
            law.isf(at_m["uncorrected"]),
            span=(0, float(law.isf(0.002))),
            cut_off=float(law.isf(level)),
            limits={f"χ²({m}), which it is taken to follow": law.pdf},
        ),
        "uncorrected_text": "The fit bends towards each sample, so the statistic comes out too "
        "small. The correction scales it back up.",
    }


def _power_outputs(
    tests: PValuesByOrder, rival: str, pvalues: Floats, null: Floats, m: int, level: float
) -> Outputs:
    rejected, at = pvalues <= level, tests.orders.index(m)
    rates = dict(zip(VERSIONS[:2], rejected.mean(axis=0), strict=False))
    exact_levels = np.quantile(null[:, 0], level, axis=0, method="inverted_cdf")
    rates["corrected, at its exact size"] = (pvalues[:, 0] <= exact_levels).mean(axis=0)
    title = f"Power: the data come from the {_NAMES[rival]} law"
    nested = rival in (tests.family, "normal", tests.family.removeprefix("skew-"))
    return {
        "power": plots.rejection_rates(title, tests.orders, rates, level, None),
        "power_text": f"At m = {m} the corrected test rejects the {_NAMES[tests.family]} null in "
        f"**{percent(share(rejected[:, 0, at]))}** of samples, the uncorrected one in "
        f"**{percent(share(rejected[:, 1, at]))}**."
        + (" The null family includes this law, so these are sizes too." if nested else ""),
    }


class HeavyTailsPage(Page):
    """Fits and tests of heavy-tailed families, and what correcting for estimation does.

    Examples
    --------
    >>> HeavyTailsPage(family="ged").state["m"]
    4
    """

    slug, title = "heavy-tails", "Heavy tails"
    question = "Which heavy-tailed family fits, and can a test tell them apart?"
    introduction = (
        "A family is fitted to the series, then tested. Fitting flatters the null, so the extended "
        "Neyman test corrects for it. The test assumes independent values."
    )
    formulas = (
        r"$s_j = n^{-1/2}\sum_i \varphi_j(F(x_i; \hat\theta))$ for $j = 1, \dots, m$, with "
        r"$\hat\theta$ the maximum likelihood estimate.",
        r"Corrected: $LM = s^\top (I_{\varphi\varphi} - I_{\varphi\theta} I_{\theta\theta}^{-1} "
        r"I_{\theta\varphi})^{-1} s \to \chi^2_m$, where $I$ holds the covariances of the "
        r"$\varphi_j$ and the scores of $\theta$.",
        r"Uncorrected: $LM = s^\top I_{\varphi\varphi}^{-1} s$, which is never larger.",
    )
    predictions = (
        (
            "Does the uncorrected test reject a true null too often, or too seldom?",
            "Too seldom, however long the series. The fit has already removed part of what the "
            "test looks for, so the test also misses false nulls.",
        ),
        (
            "The t and stable fits look alike in the middle. Do they agree on a 1 in 1,000 loss?",
            "No. The stable law's tail falls far more slowly, and its 0.1% quantile is often half "
            "as large again, on a series too short for a test to tell the two apart.",
        ),
    )

    family = param.Selector(
        default="t", objects=_CHOICES, label="Null family",
        doc="The family that is fitted and tested.",
    )  # fmt: skip
    rival = param.Selector(
        default="stable", objects=_CHOICES, label="Rival family",
        doc="Drawn beside the null. The simulated series and the power's samples come from it.",
    )  # fmt: skip
    basis = param.Selector(
        default="legendre", label="Basis",
        objects={name[0].upper() + name[1:]: key for key, name in plots.BASIS_NAMES.items()},
        doc="The kind of function by which the test lets the fitted density bend.",
    )  # fmt: skip
    m = param.Integer(
        4, bounds=(1, MAX_M), label="Basis functions m",
        doc="More functions see finer departures, and dilute the power against coarse ones.",
    )  # fmt: skip
    length = param.Selector(
        default=316, objects=[32, 100, 316, 1000, 3162, 10_000], label="Simulated length n",
        doc="The number of values in each simulated series. These are the paper's six.",
    )  # fmt: skip
    samples = param.Selector(
        default=500, objects=[100, 200, 500, 1000, 2000], label="Replications",
        doc="How many samples the size and the power each rest on. Every one is fitted afresh.",
    )  # fmt: skip
    controls = ("series", "family", "rival", "basis", "m", "level", "length", "samples", "seed")
    tasks = (_fits, _tests, _ranking, _size_and_power)

    def layout(self) -> list[Any]:
        def cards(*names: str) -> Any:
            return self.grid(*(self.card(name, f"{name}_text") for name in names))

        return [
            self.text("cautions"),
            cards("densities", "quantiles", "pvalues", "basis_functions"),
            html_pane("<h2>Every family on this series</h2>"),
            self.text("ranking", 240),
            self.text("ranking_text", 46),
            html_pane("<h2>Why correct for the fit? Many simulated samples</h2>"),
            cards(*_SIMULATED_PLOTS),
        ]

    def python(self) -> str:
        s, m = self.settings, _space(self.basis, self.m).m
        held = ", ".join(f'"{k}": {v:.10g}' for k, v in SIMULATED_PARAMETERS[self.rival].items())
        draws = f"rival.ppf(np.random.default_rng({s.seed}).random({self.length}))"
        x = draws if s.series == SIMULATED else f"np.asarray({series_code(s.series)})[-{_LONGEST}:]"
        choice = f'm={m}, basis="{self.basis}"'
        return (
            "import numpy as np\nimport gofcore\n\n"
            f'rival = gofcore.fit(range(8), "{self.rival}", fixed={{{held}}})  # nothing is free\n'
            f"x = {x}\n"
            f'print(gofcore.extended_neyman_test(x, "{self.family}", {choice}))\n'
            f'print(gofcore.extended_neyman_table(x, "{self.family}", m={MAX_M}))\n'
            f"print(gofcore.rank_families(x, {choice}, replications={_BOOTSTRAP}, rng={s.seed}))\n"
            "for corrected in (True, False):\n"
            f'    test = gofcore.statistics.ExtendedNeyman("{self.family}", {choice}, '
            "corrected=corrected)\n"
            f"    values = gofcore.simulate(test, gofcore.processes.AR1(0), {self.length}, "
            f"alternative=rival, replications={self.samples}, rng={s.seed})\n"
            f"    print(np.mean(values > test.critical_value({self.length}, {s.level})))  # power"
        )
