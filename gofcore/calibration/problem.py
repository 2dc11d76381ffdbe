"""From a statistic of the PIT to a result whose p-value allows for dependence and estimation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from gofcore._checks import as_generator, check_choice
from gofcore._types import Distribution, Floats, Method, Progress, Seed
from gofcore.calibration.bootstrap import Bootstrap, Draws, check_replications
from gofcore.calibration.nulls import Null, needs_estimation, resolve_null
from gofcore.calibration.reestimation import Reestimation
from gofcore.dependence.fitted import FittedDependence
from gofcore.errors import InputError
from gofcore.results.bands import cell_counts, ecdf_band, histogram_band
from gofcore.results.cautions import dependence_cautions
from gofcore.results.findings import describe_departure
from gofcore.results.result import TestResult, simulated_pvalue

METHODS = ("bootstrap", "asymptotic")

_LEVEL = 0.05
_BAND_PATHS = 2000
_STRESS_PATHS = 199
_STRESS_LEVEL = 0.15

Batchwise = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False, kw_only=True)
class AboutTest:
    """What only the test itself knows of its result."""

    name: str
    order: int | None = None
    components: Floats | None = None
    bandwidth: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    """A series under a null, with its fitted dependence: what the three marginal tests share."""

    null: Null
    dependence: FittedDependence
    replications: int
    rng: np.random.Generator

    @classmethod
    def checked(
        cls,
        x: Any,
        dist: Distribution,
        resolution: float | None,
        replications: int,
        rng: Seed,
        method: Method = "bootstrap",
    ) -> Self:
        if check_choice(method, "method", METHODS) == "asymptotic" and needs_estimation(dist):
            raise InputError(
                "The asymptotic p-value needs a fully specified null, and dist asks for estimated "
                "parameters. Use method='bootstrap', which allows for them."
            )
        generator = as_generator(rng)
        null = resolve_null(x, dist, resolution, generator)
        count = check_replications(replications, null.pit.size)
        dependence = FittedDependence.fit(null.scores)
        if method == "bootstrap":
            dependence = dependence.checked_against(null.scores, generator)
        return cls(null, dependence, count, generator)

    def calibrate(
        self,
        summarise: Batchwise,
        score: Batchwise = np.asarray,
        *,
        explain: bool = True,
        progress: Progress = False,
    ) -> "Calibration":
        """`score` turns all the summaries, the data's first, into one statistic each."""
        bootstrap = Bootstrap(summarise, self.dependence, Reestimation.of(self.null.fit))
        observed = summarise(self.null.pit[None])
        counted = _BAND_PATHS if explain else 0
        draws = bootstrap.run(self.replications, self.rng, counted=counted, progress=progress)
        summaries = np.concatenate([observed, draws.summaries])
        return Calibration(self, bootstrap, score, draws, summaries, score(summaries))

    def result(
        self, about: AboutTest, *, statistic: float, pvalue: float, method: str
    ) -> TestResult:
        """A result with all that does not depend on the test filled in."""
        null = self.null
        shared = null.cautions + dependence_cautions(null.scores, self.dependence)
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

    @property
    def pvalue(self) -> float:
        return _rank(self.statistics)[0]

    def result(self, about: AboutTest) -> TestResult:
        null, cautions = self.problem.null, about.cautions
        findings: tuple[str, ...] = ()
        pvalue, error = _rank(self.statistics)
        counts = np.concatenate([cell_counts(null.pit[None]), self.draws.counts])
        if pvalue <= _LEVEL:
            estimated = len(null.fit.params) - len(null.fit.fixed) if null.fit else 0
            findings = describe_departure(counts, estimated=estimated)
            cautions += self._sensitivity_cautions()
        if self.draws.failures:
            cautions += (
                f"{self.draws.failures} simulated series could not be refitted, which makes the "
                "p-value somewhat too large.",
            )
        result = self.problem.result(
            replace(about, cautions=cautions),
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

    def _sensitivity_cautions(self) -> tuple[str, ...]:
        """A calm or a wild spell can fill a short series, and then looks like a wrong spread."""
        stressed = replace(self.bootstrap, dependence=self.problem.dependence.stressed())
        paths = min(_STRESS_PATHS, self.problem.replications)
        summaries = [self.summaries[:1], stressed.run(paths, self.problem.rng).summaries]
        pvalue, _ = _rank(self.score(np.concatenate(summaries)))
        if pvalue <= _STRESS_LEVEL:
            return ()
        return (
            "The rejection is fragile: under stronger volatility clustering, which these data "
            f"cannot exclude, the p-value would be about {pvalue:.2f}.",
        )


def _rank(statistics: Floats) -> tuple[float, float]:
    return simulated_pvalue(float(statistics[0]), statistics[1:])
