"""Figures 1 to 5 of Valeinis and Locmelis (2012), as presets of the Papers page."""

from collections.abc import Iterator

from gofapp.experiments.sweeps import T_N, MonteCarlo, Scenario, quick_rates
from gofapp.parts.settings import SHAPES, SLIDER_PROCESS, shape_label
from gofapp.plots import papers as plots
from gofapp.plots.figure import Figure
from gofapp.plots.rates import rejection_curves
from gofapp.work.jobs import Job
from gofapp.work.streams import simulated
from gofcore._types import KernelName
from gofcore.processes import AR1
from gofcore.simulation.rates import Estimate
from gofcore.statistics import BickelRosenblatt

_MODELS = {"independent": 0.0, "M1": 0.3, "M2": 0.9, "M3": -0.3, "M4": -0.9}
_NULL_PANELS: dict[int, tuple[tuple[str, KernelName], ...]] = {
    1: (("independent", "gaussian"), ("independent", "uniform")),
    2: (("M1", "gaussian"), ("M3", "gaussian")),
    3: (("M2", "gaussian"), ("M4", "gaussian")),
}
_BANDWIDTHS = (0.004, 0.01, 0.02)
_LENGTHS = (10, 20, 50, 100, 200, 500)
_SHAPES = [key for key in SHAPES if key not in ("g1-skew", "g2-2-deep")]
_REPLICATIONS = 1000

_NULL_NOTE = "Tₙ against its normal limit, from 1,000 series of length 1,000."
_SAME_BANDWIDTHS = " The paper's text gives bandwidths for Figure 1 only, so those are used."
NOTES = {
    1: _NULL_NOTE,
    2: _NULL_NOTE + _SAME_BANDWIDTHS,
    3: _NULL_NOTE + _SAME_BANDWIDTHS,
    4: "The alternatives of the power study.",
    5: "Power of Tₙ at h0 = 0.05, from 1,000 series. It is size-corrected, as in Tables 3 to 5.",
}


def panels(job: Job, number: int, seed: int) -> Iterator[Figure]:
    if number in _NULL_PANELS:
        yield from (_null_panel(job, *panel, seed) for panel in _NULL_PANELS[number])
    elif number == 4:
        for family in ("g1", "g2"):
            laws = [SHAPES[key] for key in _SHAPES if key.startswith(family)]
            yield plots.densities(family, {shape_label(law): law.pdf for law in laws})
    else:
        yield from (_power_panel(job, model, seed) for model in ("M1", "M3", "M2", "M4"))


def _null_panel(job: Job, model: str, kernel: KernelName, seed: int) -> Figure:
    centred = {}
    for h in _BANDWIDTHS:
        statistic = BickelRosenblatt(h=h, kernel=kernel)
        *_, values = simulated(job, statistic, AR1(_MODELS[model]), 1000, _REPLICATIONS, seed)
        centred[h] = values - statistic.centre(1000)
    title = f"{model} (AR {_MODELS[model]:g}), {kernel} kernel"
    return plots.centred_statistics(title, centred, statistic.sd)


def _power_panel(job: Job, model: str, seed: int) -> Figure:
    def along_n(shape: str) -> list[Estimate]:
        scenarios = [
            Scenario(SLIDER_PROCESS, _MODELS[model], n, 0.05, "uniform", shape=shape, strength=1)
            for n in _LENGTHS
        ]
        run = MonteCarlo(_REPLICATIONS, seed, 0.05)
        *_, curves = quick_rates(job, scenarios, run, size_corrected=True, tests=[T_N])
        return curves()[T_N]

    rates = {shape_label(SHAPES[key]): along_n(key) for key in _SHAPES}
    title = f"{model} (AR {_MODELS[model]:g})"
    return rejection_curves(title, "series length n", _LENGTHS, rates, level=0.05, x_log=True)
