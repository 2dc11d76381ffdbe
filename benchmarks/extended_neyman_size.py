"""Size of the extended Neyman test at the 5% level, on independent data.

Run: python benchmarks/extended_neyman_size.py [replications]. It prints a Markdown table.
"""

import sys
from functools import partial

import numpy as np
from scipy import stats

import gofcore
from gofcore._types import Floats
from gofcore.numerics.perturbations import Perturbations
from gofcore.papers.mcculloch2011 import SIMULATED_PARAMETERS, simulated_law
from gofcore.simulation.engine import Alternative
from gofcore.statistics.extended_neyman import corrected_multipliers, plain_multipliers

LEVEL = 0.05
SPACES = (
    Perturbations("legendre", 4),
    Perturbations("legendre", 12),
    Perturbations("cubic", 6),
    Perturbations("step", 9),
)
CASES: list[tuple[str, str, Alternative, int]] = [
    *((family, "its own", simulated_law(family), 316) for family in SIMULATED_PARAMETERS),
    *((family, "Gaussian", stats.norm(), 316) for family in ("t", "stable", "mixture")),
    ("ged", "Laplace", stats.laplace(), 316),
    ("ged", "its own", simulated_law("ged"), 32),
    ("gamma", "shape 2", stats.gamma(2), 100),
    ("weibull", "shape 1.5", stats.weibull_min(1.5), 100),
    ("gev", "ξ = 0.1", stats.genextreme(-0.1), 100),
]


def outcomes(family: str, samples: Floats) -> Floats:
    """Whether each test rejects, whether the uncorrected one does, and whether on the boundary."""
    rows = []
    for x in samples:
        fitted = gofcore.fit(x, family)
        if not fitted.regular:
            raise RuntimeError(f"A {family} fit needs the bootstrap, which is not measured here.")
        corrected = corrected_multipliers(x, fitted, SPACES).pvalues
        uncorrected = plain_multipliers(fitted.cdf(x), SPACES[:1]).pvalues
        rows.append([*(corrected <= LEVEL), *(uncorrected <= LEVEL), fitted.at_boundary])
    return np.array(rows, dtype=np.float64)


def main(replications: int) -> None:
    tests = [f"{space.basis} {space.m}" for space in SPACES]
    header = ["null", "data", "n", *tests, "uncorrected legendre 4", "on the boundary"]
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for seed, (family, data, law, n) in enumerate(CASES):
        rates = gofcore.simulate(
            partial(outcomes, family),
            gofcore.processes.AR1(0),
            n,
            replications=replications,
            alternative=law,
            rng=seed,
        ).mean(axis=0)
        cells = [family, data, str(n), *(f"{100 * rate:.1f}" for rate in rates)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
