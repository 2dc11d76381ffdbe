"""The simulations of Munk et al. (2011), whose power figures Valeinis and Locmelis repeat."""

import math
from dataclasses import dataclass

import numpy as np

from gofcore._types import Booleans, Floats, Rule
from gofcore.numerics.copula_covariance import transformed_long_run_variance
from gofcore.papers.table import Cell, monte_carlo_tolerance
from gofcore.processes.alternatives import G1, G2
from gofcore.processes.arma import AR1
from gofcore.simulation.engine import simulate
from gofcore.simulation.rates import Estimate, corrected_power
from gofcore.statistics.neyman import Neyman, NeymanParts, NeymanValues

N = 50
ORDERS = range(1, 11)
LEVEL = 0.05
PAPER_REPLICATIONS = 10_000

# Each test's selection rule, and the AR coefficient of the data that it is run on.
POWER_TESTS: dict[str, tuple[Rule, float]] = {
    "NSmod2": ("smod2", 0.3),
    "NSmod": ("smod", 0.3),
    "RSmod": ("smod", 0.0),
}

_PARTS = NeymanParts(max(ORDERS), 0)


@dataclass(frozen=True, eq=False)
class Samples:
    """The components of many series, and the true long-run variance that the tables divide by."""

    parts: Floats
    sigma2: float

    @classmethod
    def draw(
        cls, theta: float, replications: int, rng: np.random.Generator, law: G1 | G2 | None = None
    ) -> "Samples":
        process = AR1(theta)
        parts = simulate(_PARTS, process, N, replications=replications, alternative=law, rng=rng)
        if law is None or not theta:  # R, the statistic for independent data, is never rescaled.
            return cls(parts, process.long_run_variance())
        return cls(parts, transformed_long_run_variance(process.autocorrelations(60)[1:], law.ppf))

    def evaluate(self, rule: Rule | None, d: int) -> NeymanValues:
        """With no rule, the order is fixed at d."""
        test = Neyman(d, rule=rule or "smod", k=None if rule else d, sigma2=self.sigma2)
        return _PARTS.evaluate(test, self.parts, N)

    def power(self, null: "Samples", rule: Rule, d: int) -> Estimate:
        values, null_values = self.evaluate(rule, d), null.evaluate(rule, d)
        return corrected_power(values.statistic, null_values.statistic, LEVEL)


def label(law: G1 | G2) -> str:
    if isinstance(law, G2):
        return f"ρ = {law.rho:g}, j = {law.j}"
    return f"θ = ({', '.join(f'{value:g}' for value in law.theta)})"


def frequency(events: Booleans) -> Estimate:
    """A share whose error is Agresti and Coull's, which is not 0 when the event never occurred."""
    count, total = int(events.sum()), events.size
    adjusted = (count + 2) / (total + 4)
    return Estimate(count / total, math.sqrt(adjusted * (1 - adjusted) / total), total)


def cell(row: str, column: str, estimate: Estimate, digit: float, unit: float = 1) -> Cell:
    """The estimate times `unit`, for a table printed to the nearest `digit`."""
    tolerance = monte_carlo_tolerance(estimate, PAPER_REPLICATIONS, digit / unit)
    return Cell(row, column, unit * estimate.value, unit * tolerance)
