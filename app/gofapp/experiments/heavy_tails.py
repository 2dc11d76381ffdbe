"""The Heavy tails page's live simulation of size and power, corrected and uncorrected."""

from dataclasses import dataclass
from functools import partial

from scipy import stats

from gofapp.experiments.sweeps import MonteCarlo
from gofapp.parts.wording import percent, percent_of, real_size
from gofapp.plots import heavy_tails as plots
from gofapp.plots.null import null_distribution
from gofapp.plots.rates import rejection_curves
from gofapp.work.jobs import Job, Outputs
from gofapp.work.streams import simulated, together
from gofapp.work.tasks import Controls, task
from gofcore._types import Booleans, Floats, PerturbationBasis
from gofcore.numerics.perturbations import SMALLEST_M, Perturbations
from gofcore.papers.mcculloch2011 import (
    VERSIONS,
    PValuesByOrder,
    simulated_law,
)
from gofcore.processes import AR1
from gofcore.simulation.rates import Estimate, corrected_power, share


@dataclass(frozen=True)
class ChosenBasis(Controls):
    basis: PerturbationBasis
    m: int

    @property
    def space(self) -> Perturbations:
        return Perturbations(self.basis, max(self.m, SMALLEST_M[self.basis]))


SIMULATED_PLOTS = ("size", "power", "distortion", "uncorrected")


@task(*SIMULATED_PLOTS, *(f"{name}_text" for name in SIMULATED_PLOTS), "null_pvalues")
def size_and_power(
    job: Job, family: str, rival: str, chosen: ChosenBasis, n: int, run: MonteCarlo
) -> Outputs:
    tests, m, level = PValuesByOrder(family, chosen.basis), chosen.space.m, run.level

    def outputs(found: dict[str, Floats]) -> Outputs:
        null = found[family]
        return {
            **_size_outputs(tests, null, m, level),
            **_power_outputs(tests, rival, found[rival], null, m, level),
            "null_pvalues": null,
        }

    step = 4 if "stable" in family or n > 1000 else 25
    draw = partial(simulated, job, tests, AR1(0), n, run.replications, run.seed, step=step)
    for found in together({law: draw(alternative=simulated_law(law)) for law in (family, rival)}):
        job.progress(len(found[family]), run.replications)
        job.show(partial(outputs, found))
    return outputs(found)


def _rates(rejected: Booleans) -> dict[str, list[Estimate]]:
    return {
        version: [share(at_m) for at_m in rejected[:, at].T]
        for at, version in enumerate(VERSIONS[:2])
    }


def _size_outputs(tests: PValuesByOrder, null: Floats, m: int, level: float) -> Outputs:
    at_m = dict(zip(VERSIONS, null[:, :, tests.orders.index(m)].T, strict=True))
    title = f"Size: the {plots.FAMILY_NAMES[tests.family]} null is true"
    law = stats.chi2(m)
    return {
        "size": rejection_curves(
            title, plots.M_LABEL, tests.orders, _rates(null <= level), level=level, top=None
        ),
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
    pairs = zip(-pvalues[:, 0].T, -null[:, 0].T, strict=True)
    rates = _rates(rejected)
    rates["corrected, size-adjusted"] = [corrected_power(*pair, level) for pair in pairs]
    title = f"Power: the data come from the {plots.FAMILY_NAMES[rival]} law"
    nested = rival in (tests.family, "normal", tests.family.removeprefix("skew-"))
    corrected, uncorrected = (rates[version][at] for version in VERSIONS[:2])
    return {
        "power": rejection_curves(title, plots.M_LABEL, tests.orders, rates, level=level),
        "power_text": f"At m = {m} the corrected test rejects the "
        f"{plots.FAMILY_NAMES[tests.family]} null in {percent_of(corrected, 'samples')}, the "
        f"uncorrected one in **{percent(uncorrected)}**."
        + (" The null family includes this law, so these are sizes too." if nested else ""),
    }
