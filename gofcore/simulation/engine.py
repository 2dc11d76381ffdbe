"""The Monte Carlo engine."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np

from gofcore._checks import MAX_LENGTH, MAX_REPLICATIONS, as_generator, check_integer
from gofcore._progress import reporting
from gofcore._types import Floats, Progress, Seed
from gofcore.errors import InputError
from gofcore.processes.base import Process
from gofcore.simulation.workers import run_tasks
from gofcore.statistics.seeding import evaluating

# These three decide which numbers a seed gives. Changing one changes saved studies and links.
_CHUNK_VALUES = 2**16
_CHUNK_ROWS = 250
_BIT_GENERATOR = np.random.SFC64

_TASK_VALUES = 2**19
_MIN_TASKS = 16


class Alternative(Protocol):
    """A marginal law, given by its quantile function. Frozen SciPy distributions qualify."""

    def ppf(self, u: Floats, /) -> Floats: ...


@dataclass(frozen=True)
class Simulation:
    """An endless, seeded sequence of samples, and a statistic of each.

    Every chunk of samples has its own random stream, so any range of replications can be computed
    anywhere, in any order, and statistics that share a seed see the same samples.
    """

    statistic: Callable[[Floats], Floats]
    process: Process
    n: int
    entropy: int
    alternative: Alternative | None = None

    @classmethod
    def checked(
        cls,
        statistic: Callable[[Floats], Floats],
        process: Process,
        n: int,
        rng: Seed,
        alternative: Alternative | None = None,
    ) -> Self:
        if not callable(statistic) or isinstance(statistic, type):
            raise InputError(
                "statistic must be a function of a batch of samples, such as "
                f"gofcore.statistics.Neyman(); got {statistic!r}."
            )
        if not isinstance(process, Process):
            raise InputError(
                f"process must be a process, such as gofcore.processes.AR1(0.3); got {process!r}."
            )
        if alternative is not None and not hasattr(alternative, "ppf"):
            raise InputError(
                "alternative must have a quantile function `ppf`, as gofcore.alternatives.G2(0.5, "
                f"2) and frozen SciPy distributions do; got {alternative!r}."
            )
        n = check_integer(n, "n", 2, MAX_LENGTH)
        return cls(statistic, process, n, int(as_generator(rng).integers(2**63)), alternative)

    @property
    def chunk_rows(self) -> int:
        return max(1, min(_CHUNK_ROWS, _CHUNK_VALUES // self.n))

    def samples(self, rows: range) -> Iterator[Floats]:
        """The samples of these replications, a chunk at a time."""
        size = self.chunk_rows
        for chunk in range(rows.start // size, -(-rows.stop // size)):
            seed = np.random.SeedSequence(self.entropy, spawn_key=(chunk,))
            paths = self.process.paths(self.n, size, np.random.Generator(_BIT_GENERATOR(seed)))
            paths = paths[max(0, rows.start - chunk * size) : rows.stop - chunk * size]
            if self.alternative is not None:
                yield self.alternative.ppf(self.process.cdf(paths))
            elif getattr(self.statistic, "uniform", True):
                yield self.process.cdf(paths)
            else:
                yield np.ascontiguousarray(paths)

    def values(self, rows: range) -> Floats:
        """The statistic of these replications."""
        values, start = [], rows.start
        for samples in self.samples(rows):
            with evaluating(self.entropy, range(start, start + len(samples))):
                values.append(self._evaluate(samples))
            start += len(samples)
        return np.concatenate(values)

    def tasks(self, replications: int) -> Iterator[range]:
        """Whole chunks, grouped so that a task is worth sending yet all workers get some."""
        chunks = min(_TASK_VALUES // self.n, replications // _MIN_TASKS) // self.chunk_rows
        step = max(1, chunks) * self.chunk_rows
        return (range(at, min(at + step, replications)) for at in range(0, replications, step))

    def run(
        self, replications: int, executor: Executor | None = None, progress: Progress = False
    ) -> Floats:
        replications = check_integer(replications, "replications", 1, MAX_REPLICATIONS)
        result, done = np.empty(0), 0
        with reporting(progress, replications, "Simulating") as report:
            for rows, values in run_tasks(self.values, self.tasks(replications), executor):
                if not done:
                    result = np.empty((replications, *values.shape[1:]))
                result[rows.start : rows.stop] = values
                done += len(rows)
                report(done)
        return result

    def _evaluate(self, samples: Floats) -> Floats:
        values = np.asarray(self.statistic(samples), dtype=np.float64)
        if values.shape[:1] != samples.shape[:1]:
            raise InputError(
                f"statistic must return one value for each row: it got shape {samples.shape} and "
                f"returned shape {values.shape}. Compute along axis=-1."
            )
        if np.isnan(values).any():
            raise InputError(f"statistic {self.statistic!r} returned NaN for a simulated sample.")
        return values


def simulate(
    statistic: Callable[[Floats], Any],
    process: Process,
    n: int,
    *,
    replications: int,
    alternative: Alternative | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Floats:
    """Simulate a statistic on series from a process, in bounded memory and on all cores.

    Parameters
    ----------
    statistic : callable
        One of `gofcore.statistics`, or any function from an array of shape (rows, n) with uniform
        marginals to one value (or one vector) for each row.
    process : Process
        The dependence; see `gofcore.processes`.
    n, replications : int
        The length of a series, and how many are drawn.
    alternative : optional
        The marginal law in place of the uniform: one of `gofcore.alternatives`, or anything else
        with a ``ppf``.
    rng : int or Generator, optional
        The same seed gives the same numbers on any executor, and more replications extend them.
    executor : Executor or Dask client, optional
        Threads on all cores by default.
    progress : bool or callable
        True draws a bar; a function is called with (done, total).

    Returns
    -------
    ndarray
        One row for each replication.

    Examples
    --------
    >>> import gofcore
    >>> neyman, process = gofcore.statistics.Neyman(), gofcore.processes.AR1(0.3)
    >>> simulate(neyman, process, 50, replications=1000, rng=1).shape
    (1000,)
    """
    simulation = Simulation.checked(statistic, process, n, rng, alternative)
    return simulation.run(replications, executor, progress)
