"""Simulating the null under the fitted dependence, for any statistic of the PIT."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from gofcore._checks import check_integer
from gofcore._progress import reporting
from gofcore._types import Floats, Progress
from gofcore.calibration.own_units import OwnUnits
from gofcore.calibration.reestimation import Reestimation
from gofcore.dependence.fitted import FittedDependence
from gofcore.errors import FitError, InputError
from gofcore.results.bands import CELLS, cell_counts
from gofcore.results.result import simulated_pvalue
from gofcore.simulation.workers import run_tasks

MIN_REPLICATIONS = 19
MAX_REPLICATIONS = 1_000_000
_MAX_VALUES = 10_000_000_000

# These decide which numbers a seed gives.
_CHUNK_VALUES = 2**17
_CHUNK_REFITS = 10

_MOST_FAILURES = 0.2
_BAND_PATHS = 2000
_CLEARLY_LARGE = 0.3  # On 24 paths, a p-value of 0.05 hardly ever looks so large.

Batchwise = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Draws:
    """A summary of each simulated series, what bands need of the first few, and failed fits."""

    summaries: Floats
    counts: Floats
    in_own_units: Floats
    failures: int


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """`summarise` turns a batch of PITs into one number or vector each."""

    summarise: Batchwise
    dependence: FittedDependence
    reestimation: Reestimation

    def checked_against(self, scores: Floats, rng: np.random.Generator) -> Self:
        """The same, widened by the dependence in these scores that pilot paths lack."""
        return self._widened(scores, self.dependence.pilot_paths(_pilot_stream(rng)))

    def pvalues(
        self,
        scores: Floats,
        observed: Floats,
        score: Batchwise,
        replications: int,
        rng: np.random.Generator,
        *,
        pilot_score: Batchwise | None,
    ) -> Floats:
        """`checked_against`, `run` and a p-value for each row of summaries, all of one ranking.

        With a `pilot_score`, which must err towards small p-values on few paths, one that the pilot
        paths already show to be large is left at that rough estimate (Besag and Clifford 1991).
        """

        def among(simulated: Floats, rows: Floats, by: Batchwise) -> list[float]:
            statistics = (by(np.concatenate([row[None], simulated])) for row in rows)
            return [simulated_pvalue(float(found[0]), found[1:])[0] for found in statistics]

        pilot_rng = _pilot_stream(rng)
        pilot, pvalues = self.dependence.pilot_paths(pilot_rng), np.zeros(len(observed))
        if pilot_score and pilot.shape[1] == scores.size and len(pilot) < replications:
            pits, _ = self.reestimation.apply(pilot.copy(), pilot_rng)
            pvalues[:] = among(self.summarise(pits), observed, pilot_score)
        if (undecided := pvalues < _CLEARLY_LARGE).any():
            draws = self._widened(scores, pilot).run(replications, rng)
            pvalues[undecided] = among(draws.summaries, observed[undecided], score)
        return pvalues

    def run(
        self,
        replications: int,
        rng: np.random.Generator,
        *,
        units: OwnUnits | None = None,
        progress: Progress = False,
    ) -> Draws:
        """Every chunk has its own random stream, so the number of threads changes nothing."""
        n = self.dependence.linear.n
        size = max(1, _CHUNK_VALUES // n)
        if self.reestimation.slow:
            size = min(size, _CHUNK_REFITS)
        tasks = [range(at, min(at + size, replications)) for at in range(0, replications, size)]
        work = partial(self._chunk, int(rng.integers(2**63)), units)
        chunks: dict[range, Draws] = {}
        done = failures = 0
        with reporting(progress, replications, "Simulating the null") as report:
            for rows, chunk in run_tasks(work, tasks):
                chunks[rows] = chunk
                done, failures = done + len(rows), failures + chunk.failures
                _require_few_failures(failures, replications)
                report(done)
        return Draws(
            np.concatenate([chunks[rows].summaries for rows in tasks]),
            np.concatenate([chunks[rows].counts for rows in tasks]),
            np.concatenate([chunks[rows].in_own_units for rows in tasks]),
            failures,
        )

    def _widened(self, scores: Floats, pilot: Floats) -> Self:
        return replace(self, dependence=self.dependence.checked_against(scores, pilot))

    def _chunk(self, entropy: int, units: OwnUnits | None, rows: range) -> Draws:
        rng = np.random.Generator(np.random.SFC64([entropy, rows.start]))
        paths = self.dependence.paths(self.dependence.linear.n, len(rows), rng)
        pits, failures = self.reestimation.apply(paths, rng)
        if units is None:
            return Draws(self.summarise(pits), np.empty(0), np.empty(0), failures)
        counts = cell_counts(pits) if rows.start < _BAND_PATHS else np.empty((0, CELLS))
        seen = units.observe(pits[: max(units.paths - rows.start, 0)])
        return Draws(self.summarise(pits), counts, seen, failures)


def _pilot_stream(rng: np.random.Generator) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(rng.integers(2**63)))


def check_replications(replications: int, n: int) -> int:
    count = check_integer(replications, "replications", MIN_REPLICATIONS, MAX_REPLICATIONS)
    if count * n > _MAX_VALUES:
        raise InputError(
            f"n times replications may be at most {_MAX_VALUES:,}; for {n:,} values use at most "
            f"{_MAX_VALUES // n:,} replications."
        )
    return count


def _require_few_failures(failures: int, replications: int) -> None:
    if failures > _MOST_FAILURES * replications:
        raise FitError(
            f"More than {_MOST_FAILURES:.0%} of the series simulated from the fit could not be "
            "fitted themselves, so there is no p-value. Fix a parameter or choose another family."
        )
