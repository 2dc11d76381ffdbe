"""The controls that several pages share. Each visitor has one `Settings`."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import param

from gofcore._types import Floats
from gofcore.alternatives import G1, G2
from gofcore.data.examples import EXAMPLES, load_example
from gofcore.data.transforms import transform_series
from gofcore.errors import InputError
from gofcore.processes import AR1, ARMA, CALIBRATION, LONG_RANGE, Process
from gofcore.simulation.engine import simulate

SIMULATED = "simulated"
OWN = "own"
SLIDER_PROCESS = "AR(1)"
MAX_SEED = 1_000_000

_PROCESSES = {**CALIBRATION, **LONG_RANGE}
_OTHER_PROCESSES = [name for name, process in _PROCESSES.items() if not isinstance(process, AR1)]

#: The papers' alternatives, which strength 1 gives. The deep wave is ours, to open with: every
#: test finds it in nine of ten series of the opening length.
SHAPES: dict[str, G1 | G2] = {
    "g2-1": G2(0.4, 1),
    "g2-2": G2(0.5, 2),
    "g2-2-deep": G2(0.7, 2),
    "g2-4": G2(0.7, 4),
    "g2-5": G2(0.7, 5),
    "g2-6": G2(0.7, 6),
    "g1-shift": G1((0.3,)),
    "g1-narrow": G1((0, -0.4)),
    "g1-shift-narrow": G1((0.25, -0.35)),
    "g1-skew": G1((0, 0, 0.4)),
}


def shape_label(shape: G1 | G2) -> str:
    if isinstance(shape, G2):
        return f"g2: ρ = {shape.rho:.3g}, j = {shape.j}"
    return f"g1: θ = ({', '.join(f'{value:.3g}' for value in shape.theta)})"


@dataclass(frozen=True, eq=False)
class NamedSeries:
    """A real series. Its name may be a user's text, so it must never be read as markup."""

    name: str
    values: Floats


class Settings(param.Parameterized):
    """Hand one instance to several pages, and they follow the same sliders.

    Examples
    --------
    >>> Settings(theta=0.9).theta
    0.9
    """

    theta = param.Number(
        0.3,
        bounds=(-0.95, 0.95),
        step=0.05,
        label="AR coefficient",
        doc="How strongly each value depends on the one before. At 0 they are independent.",
    )
    h0 = param.Number(
        0.05,
        bounds=(0.005, 0.4),
        step=0.005,
        label="Bandwidth h0",
        doc="T_n smooths with the bandwidth h = h0 n^(-1/4). A small h sees fine detail and noise.",
    )
    d = param.Integer(
        10,
        bounds=(1, 20),
        label="Largest order d(n)",
        doc="The most Legendre components that Smod and Smod2 may choose. Fixed k uses them all.",
    )
    q = param.Integer(
        3,
        bounds=(0, 15),
        label="Last lag q",
        doc="How many autocovariances go into the estimate of the long-run variance.",
    )
    true_variance = param.Boolean(
        False,
        label="Use the true variance",
        doc="Divide N by the true long-run variance, as the paper's tables did; q plays no part.",
    )
    n = param.Selector(
        default=100,
        objects=[20, 30, 50, 100, 200, 300, 500, 1000, 2000, 5000],
        label="Series length n",
        doc="The number of values in each simulated series.",
    )
    replications = param.Selector(
        default=10_000,
        objects=[500, 1000, 2000, 5000, 10_000, 20_000, 50_000],
        label="Replications",
        doc="How many series are simulated. More give a smaller error.",
    )
    level = param.Selector(
        default=0.05,
        objects=[0.01, 0.025, 0.05, 0.1],
        label="Level",
        doc="The share of true nulls that a test is meant to reject.",
    )
    kernel = param.Selector(
        objects={"Uniform": "uniform", "Gaussian": "gaussian", "Epanechnikov": "epanechnikov"},
        label="Kernel",
        doc="The shape that T_n's density estimate puts on each value.",
    )
    process = param.Selector(
        objects=[SLIDER_PROCESS, *_OTHER_PROCESSES],
        label="Dependence",
        doc="The process behind the simulated series. Only AR(1) follows the AR coefficient.",
    )
    shape = param.Selector(
        default="g2-2-deep",
        objects={shape_label(shape): key for key, shape in SHAPES.items()},
        label="Alternative",
        doc="The true density: g1 ∝ exp(Σ θ_j φ_j), g2 = 1 + ρ cos(jπx).",
    )
    strength = param.Number(
        1.0,
        bounds=(0, 1.4),
        step=0.1,
        label="Strength",
        doc="Multiplies the alternative's θ or ρ. At 0 the null is true; 1 is the papers' setting.",
    )
    series = param.Selector(
        objects={
            "Simulated": SIMULATED,
            **{example.title: key for key, example in EXAMPLES.items() if example.available},
            "Your data": OWN,
        },
        label="Series",
        doc="A simulated series, a real example, or the one on the Your data page.",
    )
    own_series = param.ClassSelector(class_=NamedSeries, doc="What the Your data page has chosen.")
    seed = param.Integer(
        1,
        bounds=(0, MAX_SEED),
        label="New draws",
        doc="Sliders reuse the same random numbers, so only the setting changes the picture. "
        "This draws new ones.",
    )


@lru_cache(maxsize=64)  # Each checks the roots of its polynomials.
def chosen_process(process: str, theta: float) -> Process:
    return AR1(theta) if process == SLIDER_PROCESS else _PROCESSES[process]


@lru_cache(maxsize=256)
def true_sigma2(process: Process) -> float:
    """The long-run variance of the uniform series: exact for ARMA, otherwise simulated to 1%.

    Under long memory it is infinite, and this is n times the variance of the mean at n = 1,000.
    """
    if isinstance(process, ARMA):
        return process.long_run_variance()
    means = simulate(lambda u: u.mean(axis=1), process, 1000, replications=20_000, rng=0)
    return 1000 * float(means.var())


@lru_cache(maxsize=64)  # Each builds a table of its quantiles.
def chosen_alternative(shape: str, strength: float) -> G1 | G2 | None:
    """None at strength 0, so that it shares the null's simulations."""
    full = SHAPES[shape]
    if strength == 0:
        return None
    if isinstance(full, G2):
        return G2(round(strength * full.rho, 10), full.j)
    return G1(tuple(round(strength * value, 10) for value in full.theta))


def real_series(series: str, own_series: NamedSeries | None) -> NamedSeries:
    """The series that `Settings.series` names; an example gets its suggested transform."""
    if series == OWN:
        if own_series is None:
            raise InputError("Choose a series on the Your data page first.")
        return own_series
    example = EXAMPLES[series]
    values = transform_series(load_example(series), example.transform).to_numpy()
    suffix = "" if example.transform == "none" else f", {example.transform}"
    return NamedSeries(example.title + suffix, np.asarray(values, np.float64))


def series_code(series: str) -> str:
    """Python that gives the values of `real_series`."""
    if series == OWN:
        return 'gofcore.read_series("your_file.csv")'
    loaded, transform = f'gofcore.load_example("{series}")', EXAMPLES[series].transform
    return loaded if transform == "none" else f'gofcore.transform_series({loaded}, "{transform}")'
