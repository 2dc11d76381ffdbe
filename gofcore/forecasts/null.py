"""The data among series of right forecasts' PITs, which overlap and are coarse as the data are."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import special, stats

from gofcore._progress import reporting
from gofcore._types import Floats, Progress
from gofcore.calibration.intervals import PitIntervals
from gofcore.forecasts.cases import Cases
from gofcore.forecasts.cells import AveragePit, Cells, midpoints
from gofcore.forecasts.evidence import Evidence, summarise
from gofcore.forecasts.overlap import Overlap
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.simulation.workers import run_tasks

_CHUNK_VALUES = 2**16  # This decides which numbers a seed gives.
_EDGE = 1e-12


@dataclass(frozen=True, eq=False)
class RightForecasts:
    """The null of `forecast_test` for one series of cases.

    Uniformity is judged on the midpoints of the PITs' cells. Independence is judged on their ranks,
    so that a bias or a wrong spread is not taken for dependence.
    """

    pits: Floats
    ranks: PitIntervals
    cells: Cells | None
    rank_cells: Cells | None
    overlap: Overlap

    @classmethod
    def of(cls, cases: Cases, horizon: int) -> Self:
        pits, cells, rank_cells = midpoints(cases.intervals), cases.cells, None
        if cells is None:
            points = (stats.rankdata(pits) - 0.5) / pits.size
            ranks, scores, resolved = PitIntervals(points, points), special.ndtri(points), 1.0
        else:
            batch = cells.containing(pits[None])
            found = PitIntervals(batch.lower[0], batch.upper[0])
            average = AveragePit.of(found)
            pits, rank_cells = midpoints(found), cells.relative_to(average)
            ranks = PitIntervals(average(found.lower), average(found.upper))
            scores = _mean_scores(ranks) if horizon > 1 else pits
            resolved = float(np.clip(scores.var(), 0.01, 1))
        return cls(pits, ranks, cells, rank_cells, Overlap.fit(scores, horizon, resolved))

    def evidence(self, replications: int, rng: np.random.Generator, progress: Progress) -> Evidence:
        """Every chunk has its own random stream, so the number of threads changes nothing."""
        ranks = PitIntervals(self.ranks.lower[None], self.ranks.upper[None])
        summaries = np.tile(
            summarise(self.pits[None], ranks, self.overlap.horizon), (replications + 1, 1)
        )
        work, done = partial(self._summaries, int(rng.integers(2**63))), 0
        with reporting(progress, replications, "Simulating right forecasts") as report:
            for rows, chunk in run_tasks(work, chunks(replications, self.pits.size)):
                summaries[rows.start + 1 : rows.stop + 1] = chunk
                done += len(rows)
                report(done)
        return Evidence.of(summaries)

    def _summaries(self, entropy: int, rows: range) -> Floats:
        rng = np.random.Generator(np.random.SFC64([entropy, rows.start]))
        paths = self.overlap.paths(self.pits.size, len(rows), rng)
        pits = normal_cdf(paths)
        # Standardising a Gaussian path does nearly what ranking does, in linear time.
        paths -= paths.mean(axis=1, keepdims=True)
        points = normal_cdf(paths / paths.std(axis=1, keepdims=True))
        if self.cells is None or self.rank_cells is None:
            return summarise(pits, PitIntervals(points, points), self.overlap.horizon)
        coarse = midpoints(self.cells.containing(pits))
        return summarise(coarse, self.rank_cells.containing(points), self.overlap.horizon)


def chunks(replications: int, n: int) -> list[range]:
    size = max(1, _CHUNK_VALUES // n)
    return [range(at, min(at + size, replications)) for at in range(0, replications, size)]


def _mean_scores(ranks: PitIntervals) -> Floats:
    """The mean normal score in each interval."""
    ends = np.clip([ranks.lower, ranks.upper], _EDGE, 1 - _EDGE)
    low, high = stats.norm.pdf(special.ndtri(ends))
    return np.asarray((low - high) / np.maximum(ends[1] - ends[0], _EDGE))
