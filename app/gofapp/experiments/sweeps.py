"""Rejection rates of several tests along one setting, refined together."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gofapp.parts.settings import chosen_alternative, chosen_process, true_sigma2
from gofapp.work.jobs import Job
from gofapp.work.streams import simulated, together
from gofapp.work.tasks import Controls
from gofcore._types import Floats, KernelName
from gofcore.inference.marginal import MarginalPValues
from gofcore.processes.base import Process
from gofcore.simulation.engine import Alternative
from gofcore.simulation.rates import Estimate, corrected_power, share
from gofcore.statistics import (
    AndersonDarling,
    BickelRosenblatt,
    CramerVonMises,
    KolmogorovSmirnov,
    Neyman,
    Statistic,
)
from gofcore.statistics.neyman import NeymanParts

# Links and results name the tests by these.
MARGINAL, SMOD, SMOD2, T_N, KS = "marginal_test", "N at Smod", "N at Smod2", "Tₙ", "KS"
QUICK_TESTS = (SMOD, SMOD2, T_N, KS, "CvM", "AD")
BOOTSTRAP_DRAWS = 199

# These bound a page's work: values simulated for one point of a curve, and bootstraps for one.
_MAX_VALUES = 2_000_000
_BOOTSTRAP_VALUES = 50_000
_BOOTSTRAP_SAMPLES = (100, 500)

Curves = dict[str, list[Estimate]]


@dataclass(frozen=True)
class Source(Controls):
    """Where simulated series come from."""

    process: str
    theta: float
    n: int

    @property
    def model(self) -> Process:
        return chosen_process(self.process, self.theta)


@dataclass(frozen=True)
class Setup(Source):
    """The series, and how the tests are tuned."""

    h0: float
    kernel: KernelName
    d: int = 10
    q: int = 3
    true_variance: bool = False

    def statistics(self) -> dict[str, Statistic]:
        sigma2 = true_sigma2(self.model) if self.true_variance else None
        neyman = Neyman(self.d, min(self.q, self.n - 2), sigma2=sigma2)
        tuned = neyman, replace(neyman, rule="smod2"), BickelRosenblatt(self.h0, kernel=self.kernel)
        classical = KolmogorovSmirnov(), CramerVonMises(), AndersonDarling()
        return dict(zip(QUICK_TESTS, (*tuned, *classical), strict=True))


@dataclass(frozen=True)
class Scenario(Setup):
    """One point of a curve."""

    shape: str = "g2-1"
    strength: float = 0.0

    @property
    def alternative(self) -> Alternative | None:
        return chosen_alternative(self.shape, self.strength)


@dataclass(frozen=True)
class MonteCarlo(Controls):
    replications: int
    seed: int
    level: float


@dataclass(frozen=True)
class _SideBySide:
    """A column for each statistic, from the same samples. Neyman's share their components."""

    statistics: tuple[Statistic, ...]

    def __call__(self, samples: Floats) -> Floats:
        found = {}
        if smooth := [test for test in self.statistics if isinstance(test, Neyman)]:
            shared = NeymanParts(smooth[0].d, int(smooth[0].q))
            parts, n = shared(samples), samples.shape[1]
            found = {test: shared.evaluate(test, parts, n).statistic for test in smooth}
        return np.column_stack([found[t] if t in found else t(samples) for t in self.statistics])


def quick_rates(
    job: Job,
    scenarios: Sequence[Scenario],
    run: MonteCarlo,
    *,
    size_corrected: bool = False,
    tests: Sequence[str] = QUICK_TESTS,
) -> Iterator[Callable[[], Curves]]:
    """Ever better curves, each worked out only if it is asked for."""

    def chosen(at: Scenario) -> tuple[Statistic, ...]:
        return tuple(map(at.statistics().__getitem__, tests))

    def stream(at: Scenario, null: bool) -> Iterator[Floats]:
        count = min(run.replications, max(500, _MAX_VALUES // at.n))
        # Another seed keeps the cut-off independent of the series that it judges.
        seed, law = (run.seed + 1, None) if null else (run.seed, at.alternative)
        return simulated(job, _SideBySide(chosen(at)), at.model, at.n, count, seed, alternative=law)

    def rates(at: Scenario, values: Mapping[tuple[Scenario, bool], Floats]) -> list[Estimate]:
        found = values[at, False].T
        if size_corrected:
            pairs = zip(found, values[at, True].T, strict=True)
            return [corrected_power(*pair, run.level) for pair in pairs]
        cut_offs = (test.critical_value(at.n, run.level) for test in chosen(at))
        return [share(column > cut_off) for column, cut_off in zip(found, cut_offs, strict=True)]

    def curves(values: Mapping[tuple[Scenario, bool], Floats]) -> Curves:
        points = [rates(at, values) for at in scenarios]
        return {test: [point[column] for point in points] for column, test in enumerate(tests)}

    streams = {(at, null): stream(at, null) for at in scenarios for null in {False, size_corrected}}
    return (partial(curves, values) for values in together(streams))


def marginal_rates(
    job: Job, points: Sequence[tuple[Source, Alternative | None]], run: MonteCarlo
) -> Iterator[list[Estimate]]:
    """Ever better rates of `marginal_test`. Points with one process and n share their series."""
    keyed = [((source.model, source.n), law) for source, law in points]
    laws = {key: tuple(dict.fromkeys(a for k, a in keyed if k == key)) for key, _ in keyed}

    def stream(model: Process, n: int) -> Iterator[Floats]:
        count = min(run.replications, int(np.clip(_BOOTSTRAP_VALUES // n, *_BOOTSTRAP_SAMPLES)))
        tests = MarginalPValues(laws[model, n], BOOTSTRAP_DRAWS)
        return simulated(job, tests, model, n, count, run.seed, step=max(2, min(25, 2500 // n)))

    cut_off = 1 - run.level - 1e-12  # The values are 1 - p, and p may equal the level.
    for found in together({key: stream(*key) for key in laws}):
        yield [share(found[key][:, laws[key].index(law)] > cut_off) for key, law in keyed]
