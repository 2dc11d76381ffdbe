"""Heavy-tailed families fitted to a series, and the extended Neyman test that judges them."""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import param

from gofapp.experiments.heavy_tails import SIMULATED_PLOTS, ChosenBasis, size_and_power
from gofapp.parts.page import Page
from gofapp.parts.settings import SIMULATED, NamedSeries, real_series, series_code
from gofapp.parts.slots import Caution, html_pane
from gofapp.parts.wording import p_value
from gofapp.plots import heavy_tails as plots
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import Controls, task
from gofcore.families.fitting import fit
from gofcore.inference.extended_neyman import extended_neyman_table, extended_neyman_test
from gofcore.inference.ranking import rank_families
from gofcore.numerics.perturbations import MAX_M
from gofcore.papers.mcculloch2011 import (
    SIMULATED_PARAMETERS,
    simulated_law,
)

_CHOICES = {name[0].upper() + name[1:]: family for family, name in plots.FAMILY_NAMES.items()}
_LONGEST = 20_000
_BOOTSTRAP = 499


@dataclass(frozen=True)
class _Series(Controls):
    series: str
    own_series: NamedSeries | None
    rival: str
    n: int
    seed: int

    def chosen(self) -> NamedSeries:
        if self.series == SIMULATED:
            values = simulated_law(self.rival).ppf(np.random.default_rng(self.seed).random(self.n))
            law = plots.FAMILY_NAMES[self.rival]
            return NamedSeries(f"independent draws from the {law} law", values)
        whole = real_series(self.series, self.own_series)
        if whole.values.size <= _LONGEST:
            return whole
        return NamedSeries(f"{whole.name}, the last {_LONGEST:,} only", whole.values[-_LONGEST:])


@task("densities", "densities_text", "quantiles", "quantiles_text")
def _fits(job: Job, source: _Series, family: str) -> Outputs:
    data, fits = source.chosen(), {}
    for name in dict.fromkeys((family, source.rival, "normal")):
        fits[plots.FAMILY_NAMES[name]] = fit(data.values, name)
        job.check()
    estimates = ", ".join(
        f"{k} = {v:.3g}" for k, v in fits[plots.FAMILY_NAMES[family]].params.items()
    )
    return {
        "densities": plots.fitted_densities(data.values, fits),
        "densities_text": [
            f"{data.values.size:,} values: {data.name}.",
            f"The {plots.FAMILY_NAMES[family]} fit has {estimates}.",
        ],
        "quantiles": plots.quantile_plot(data.values, fits),
        "quantiles_text": "Where the points run steeper than the line, the series has heavier "
        "tails than the fit. Families that agree in the middle part ways at the ends.",
    }


@task("pvalues", "pvalues_text", "cautions", "basis_functions", "basis_functions_text", "table")
def _tests(job: Job, source: _Series, family: str, chosen: ChosenBasis, level: float) -> Outputs:
    x, space, basis = source.chosen().values, chosen.space, chosen.basis
    table = extended_neyman_table(x, family, m=MAX_M)
    job.check()
    result = extended_neyman_test(x, family, m=space.m, basis=basis)
    statistic, pvalue = result.statistic, result.pvalue
    raised = f" This spline needs m of at least {space.m}." if space.m > chosen.m else ""
    return {
        "pvalues": plots.pvalues_by_order(
            plots.FAMILY_NAMES[family], pd.DataFrame(table["pvalue"]), level
        ),
        "pvalues_text": f"With the {plots.BASIS_NAMES[basis]} basis and m = {space.m}, LM = "
        f"{statistic:.2f} and p is {p_value(pvalue)}: the {plots.FAMILY_NAMES[family]} null is "
        f"**{'rejected' if pvalue <= level else 'not rejected'}**. Choose m before you look.",
        "cautions": [Caution(caution) for caution in result.cautions],
        "basis_functions": plots.basis_functions(space),
        "basis_functions_text": "The test asks whether adding some of these to the uniform "
        f"density would fit the values of u better.{raised}",
        "table": table,
    }


@task("ranking", "ranking_text")
def _ranking(job: Job, source: _Series, chosen: ChosenBasis) -> Outputs:
    job.wait_for_rest()
    ranks = rank_families(
        source.chosen().values,
        m=chosen.space.m,
        basis=chosen.basis,
        replications=_BOOTSTRAP,
        rng=source.seed,
        progress=job.progress,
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
    names = [plots.FAMILY_NAMES[family] for family in ranks.index]
    return {
        "ranking": pd.DataFrame({"Family": names, **shown}),
        "ranking_text": f"The **{names[0]}** family has the best AIC. The fits put "
        f"the one-in-a-thousand low anywhere from **{low:.4g} to {high:.4g}**. The first p-value "
        "is the extended Neyman test's; the second is marginal_test's, which cannot fall below "
        f"{1 / (_BOOTSTRAP + 1):g} here.",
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
        default="t",
        objects=_CHOICES,
        label="Null family",
        doc="The family that is fitted and tested.",
    )
    rival = param.Selector(
        default="stable",
        objects=_CHOICES,
        label="Rival family",
        doc="Drawn beside the null. The simulated series and the power's samples come from it.",
    )
    basis = param.Selector(
        default="legendre",
        label="Basis",
        objects={name[0].upper() + name[1:]: key for key, name in plots.BASIS_NAMES.items()},
        doc="The kind of function by which the test lets the fitted density bend.",
    )
    m = param.Integer(
        4,
        bounds=(1, MAX_M),
        label="Basis functions m",
        doc="More functions see finer departures, and dilute the power against coarse ones.",
    )
    n = param.Selector(
        default=316,
        objects=[32, 100, 316, 1000, 3162, 10_000],
        label="Series length n",
        doc="The number of values in each simulated series. These are the paper's six.",
    )
    replications = param.Selector(
        default=500,
        objects=[100, 200, 500, 1000, 2000],
        label="Replications",
        doc="How many samples the size and the power each rest on. Every one is fitted afresh.",
    )
    length, samples = copy(n), copy(replications)
    controls = (
        *("series", "family", "rival", "basis", "m", "level", "n", "replications", "seed"),
        *("length", "samples"),
    )
    former_names = {"length": "n", "samples": "replications"}
    leading, terms = "n", ("LM", "GED", "AIC", "marginal_test")
    tasks = (size_and_power, _fits, _tests, _ranking)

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
            cards(*SIMULATED_PLOTS),
        ]

    def python(self) -> str:
        s, m = self.settings, ChosenBasis(self.basis, self.m).space.m
        held = ", ".join(f'"{k}": {v:.10g}' for k, v in SIMULATED_PARAMETERS[self.rival].items())
        draws = f"rival.ppf(np.random.default_rng({s.seed}).random({self.n}))"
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
            f"    values = gofcore.simulate(test, gofcore.processes.AR1(0), {self.n}, "
            f"alternative=rival, replications={self.replications}, rng={s.seed})\n"
            f"    print(np.mean(values > test.critical_value({self.n}, {s.level})))  # power"
        )
