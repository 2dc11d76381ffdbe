"""From a statistic of the PIT to a result whose p-value allows for dependence and estimation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, get_args

import numpy as np

from gofcore._checks import as_generator, check_choice
from gofcore._types import Distribution, Floats, Memory, Method, Progress, Seed
from gofcore.calibration.assumptions import LEVEL, memory_cautions
from gofcore.calibration.bootstrap import Batchwise, Bootstrap, Draws, check_replications
from gofcore.calibration.nulls import Null, needs_estimation, resolve_null, seed_cautions
from gofcore.calibration.own_units import OwnUnits
from gofcore.calibration.reestimation import Reestimation
from gofcore.dependence.fitted import FittedDependence
from gofcore.errors import InputError
from gofcore.results.bands import cell_counts, ecdf_band, histogram_band
from gofcore.results.cautions import dependence_cautions
from gofcore.results.extremes import extreme_cautions, far_findings, impossible_findings
from gofcore.results.findings import UNSPECIFIC
from gofcore.results.result import TestResult, simulated_pvalue

_OTHER_MEMORY_PATHS = 199


@dataclass(frozen=True, eq=False, kw_only=True)
class AboutTest:
    """What only the test itself knows of its result."""

    name: str
    order: int | None = None
    components: Floats | None = None
    bandwidth: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    #: Whether its statistic counts single values that lie far out.
    sees_extremes: bool = False
    #: Whether such values, and not the bulk, are the reason for a rejection.
    extremes_lead: bool = False


@dataclass(frozen=True, eq=False)
class Problem:
    """A series under a null, with its fitted dependence: what the three marginal tests share."""

    null: Null
    dependence: FittedDependence
    memory: Memory
    replications: int
    rng: np.random.Generator

    @classmethod
    def checked(
        cls,
        x: Any,
        dist: Distribution,
        *,
        resolution: float | None = None,
        memory: Memory,
        replications: int,
        rng: Seed,
        method: Method = "bootstrap",
    ) -> Self:
        if check_choice(method, "method", get_args(Method)) == "asymptotic" and needs_estimation(
            dist
        ):
            raise InputError(
                "The asymptotic p-value needs a fully specified null, and dist asks for estimated "
                "parameters. Use method='bootstrap', which allows for them."
            )
        check_choice(memory, "memory", get_args(Memory))
        generator = as_generator(rng)
        null = resolve_null(x, dist, resolution, generator, evenly=method == "bootstrap")
        count = check_replications(replications, null.pit.size)
        dependence = FittedDependence.fit(null.scores, null.series.wall_times).assuming(memory)
        return cls(null, dependence, memory, count, generator)

    def bootstrap(self, summarise: Batchwise) -> Bootstrap:
        return Bootstrap(summarise, self.dependence, Reestimation.of(self.null))

    def calibrate(
        self,
        summarise: Batchwise,
        score: Batchwise = np.asarray,
        *,
        observed: Floats | None = None,
        progress: Progress = False,
    ) -> "Calibration":
        """`score` turns all the summaries, the data's first, into one statistic each."""
        bootstrap = self.bootstrap(summarise).checked_against(self.null.scores, self.rng)
        problem = replace(self, dependence=bootstrap.dependence)
        observed = summarise(self.null.pit[None]) if observed is None else observed
        units = OwnUnits.of(self.null)
        draws = bootstrap.run(self.replications, self.rng, units=units, progress=progress)
        summaries = np.concatenate([observed, draws.summaries])
        return Calibration(problem, bootstrap, score, draws, summaries, score(summaries), units)

    def result(
        self, about: AboutTest, *, statistic: float, pvalue: float, method: str
    ) -> TestResult:
        """A result with all that does not depend on the test filled in."""
        null = self.null
        rescalable = not (null.counts or null.law.has_atom_at_zero)
        shared = null.cautions + dependence_cautions(
            null.series, null.scores, self.dependence, rescalable=rescalable
        )
        if not about.sees_extremes:
            shared += extreme_cautions(null.series, null.pit, null.impossible)
        return TestResult(
            test=about.name,
            null=null.words,
            statistic=statistic,
            pvalue=pvalue,
            n=null.pit.size,
            method=method,
            cautions=shared + about.cautions,
            order=about.order,
            components=about.components,
            fit=null.fit,
            bandwidth=about.bandwidth,
            dependence=self.dependence.description,
            effective_n=self.dependence.effective_n,
            pit=null.pit,
            details=about.details,
        )


@dataclass(frozen=True, eq=False)
class Calibration:
    """The data among simulated series. Row 0 of `summaries` and `statistics` is the data's."""

    problem: Problem
    bootstrap: Bootstrap
    score: Batchwise
    draws: Draws
    summaries: Floats
    statistics: Floats
    units: OwnUnits

    @property
    def pvalue(self) -> float:
        return _rank(self.statistics)[0]

    def result(self, about: AboutTest) -> TestResult:
        problem, (pvalue, error) = self.problem, _rank(self.statistics)
        counts = np.concatenate([cell_counts(problem.null.pit[None]), self.draws.counts])
        findings = self._findings(counts, about) if pvalue <= LEVEL else ()
        cautions = about.cautions
        cautions += memory_cautions(problem.dependence, problem.memory, pvalue, self._pvalue_under)
        if not problem.null.impossible.any():
            cautions += seed_cautions(problem.null, pvalue, self._pvalue_of, problem.rng)
        if self.draws.failures:
            cautions += (
                f"{self.draws.failures} simulated series could not be refitted, which makes the "
                "p-value somewhat too large.",
            )
        details = {**about.details, "own_units": self.units.view(self.draws.in_own_units)}
        result = self.problem.result(
            replace(about, cautions=cautions, details=details),
            statistic=float(self.statistics[0]),
            pvalue=pvalue,
            method=f"bootstrap of {self.problem.replications:,} series with the fitted dependence"
            + self.bootstrap.reestimation.words,
        )
        return replace(
            result,
            pvalue_error=error,
            findings=findings,
            histogram=histogram_band(counts),
            ecdf=ecdf_band(counts),
            null_distribution=self.statistics[1:],
        )

    def _findings(self, counts: Floats, about: AboutTest) -> tuple[str, ...]:
        null = self.problem.null
        estimated = len(null.fit.params) - len(null.fit.fixed) if null.fit else 0
        shape = self.units.findings(counts, self.draws.in_own_units, estimated)
        if not about.sees_extremes:
            return shape or (UNSPECIFIC,)
        extremes = impossible_findings(null.series, null.impossible)
        if extremes:
            return extremes + shape
        far = far_findings(null.series, null.pit)
        return (far + shape if about.extremes_lead else shape + far) or (UNSPECIFIC,)

    def _pvalue_of(self, pit: Floats) -> float:
        summaries = np.concatenate([self.bootstrap.summarise(pit[None]), self.draws.summaries])
        return _rank(self.score(summaries))[0]

    def _pvalue_under(self, dependence: FittedDependence) -> float:
        paths = min(_OTHER_MEMORY_PATHS, self.problem.replications)
        draws = replace(self.bootstrap, dependence=dependence).run(paths, self.problem.rng)
        return _rank(self.score(np.concatenate([self.summaries[:1], draws.summaries])))[0]


def _rank(statistics: Floats) -> tuple[float, float]:
    return simulated_pvalue(float(statistics[0]), statistics[1:])
