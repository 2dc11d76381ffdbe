"""Rejection rates of several tests along one setting, refined together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from gofapp.parts.settings import chosen_alternative, chosen_process, true_sigma2
from gofapp.work.jobs import Job
from gofapp.work.streams import simulated, together
from gofcore._types import Floats, KernelName, Rule
from gofcore.inference.marginal import marginal_pvalue
from gofcore.simulation.rates import Estimate, corrected_power, share
from gofcore.statistics import (
    AndersonDarling,
    BickelRosenblatt,
    CramerVonMises,
    KolmogorovSmirnov,
    Neyman,
    PValueOf,
    Statistic,
)

MARGINAL = "marginal_test"
TESTS = (MARGINAL, "N at Smod", "N at Smod2", "Tₙ", "KS", "CvM", "AD")
_RULES: dict[str, Rule] = {"N at Smod": "smod", "N at Smod2": "smod2"}

# These bound a page's work: values simulated for one point of a curve, and bootstraps for one.
_MAX_VALUES = 2_000_000
_BOOTSTRAP_VALUES = 50_000
_BOOTSTRAP_SAMPLES = (100, 500)
_BOOTSTRAP = PValueOf(marginal_pvalue, replications=199)

Curves = dict[str, list[Estimate]]


@dataclass(frozen=True)
class Scenario:
    """One point of a curve, in the terms of `Settings`."""

    process: str
    theta: float
    n: int
    h0: float
    kernel: KernelName
    d: int = 10
    q: int = 3
    true_variance: bool = False
    shape: str = "g2-1"
    strength: float = 0.0

    def statistic(self, test: str) -> Statistic:
        if rule := _RULES.get(test):
            sigma2 = true_sigma2(chosen_process(self.process, self.theta))
            q = min(self.q, self.n - 2)
            return Neyman(self.d, q, rule, sigma2=sigma2 if self.true_variance else None)
        return {
            MARGINAL: _BOOTSTRAP,
            "Tₙ": BickelRosenblatt(self.h0, kernel=self.kernel),
            "KS": KolmogorovSmirnov(),
            "CvM": CramerVonMises(),
            "AD": AndersonDarling(),
        }[test]

    def stream(
        self, job: Job, test: str, replications: int, seed: int, *, null: bool = False
    ) -> Iterator[Floats]:
        step, cap = None, max(500, _MAX_VALUES // self.n)
        if test == MARGINAL:
            fewest, most = _BOOTSTRAP_SAMPLES
            step, cap = max(2, min(20, 2000 // self.n)), _BOOTSTRAP_VALUES // self.n
            cap = max(fewest, min(most, cap))
        return simulated(
            job,
            self.statistic(test),
            chosen_process(self.process, self.theta),
            self.n,
            min(replications, cap),
            seed,
            step=step,
            alternative=None if null else chosen_alternative(self.shape, self.strength),
        )


def rejection_rates(
    job: Job,
    curves: Mapping[str, tuple[str, Sequence[Scenario]]],
    *,
    replications: int,
    seed: int,
    level: float,
    size_corrected: bool = False,
) -> Iterator["PartialCurves"]:
    """Refine each labelled curve, which is a test and its scenarios."""
    streams = {}
    for label, (test, scenarios) in curves.items():
        for point, scenario in enumerate(scenarios):
            streams[label, point, False] = scenario.stream(job, test, replications, seed)
            if size_corrected and test != MARGINAL:  # That one is calibrated already.
                # Another seed keeps the cut-off independent of the series that it judges.
                streams[label, point, True] = scenario.stream(
                    job, test, replications, seed + 1, null=True
                )
    for values in together(streams):
        yield PartialCurves(curves, values, level)


@dataclass(frozen=True)
class PartialCurves:
    """Holds the values, so that rates are worked out only for the pictures that are drawn."""

    curves: Mapping[str, tuple[str, Sequence[Scenario]]]
    values: dict[tuple[str, int, bool], Floats]
    level: float

    def rates(self) -> Curves:
        return {
            label: [self._rate(label, point, test, at) for point, at in enumerate(scenarios)]
            for label, (test, scenarios) in self.curves.items()
        }

    def _rate(self, label: str, point: int, test: str, scenario: Scenario) -> Estimate:
        values, null = self.values[label, point, False], self.values.get((label, point, True))
        if null is not None:
            return corrected_power(values, null, self.level)
        return share(values > scenario.statistic(test).critical_value(scenario.n, self.level))
