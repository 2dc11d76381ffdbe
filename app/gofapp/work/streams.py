"""Simulations as streams of ever longer results, through the shared cache."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from typing import TypeVar

import numpy as np

from gofapp.work.jobs import Job
from gofapp.work.side_processes import SIDE_PROCESSES
from gofcore._types import Floats
from gofcore.processes.base import Process
from gofcore.simulation.engine import Alternative, Simulation

Key = TypeVar("Key", bound=Hashable)
Step = TypeVar("Step")

_FIRST_BLOCK_CHUNKS = 2
_MAX_BLOCK_CHUNKS = 8
_FIRST_STEP_SHORTER = 6  # For an early first picture.


def simulated(
    job: Job,
    statistic: Callable[[Floats], Floats],
    process: Process,
    n: int,
    replications: int,
    seed: int,
    *,
    alternative: Alternative | None = None,
    step: int | None = None,
) -> Iterator[Floats]:
    """Yield ever longer beginnings of ``gofcore.simulate(..., rng=seed)``.

    The statistic, process and alternative are the cache's key, so they must hash by value. For a
    slow statistic, set `step` to the number of replications that take about 0.05 s. Each
    side process then takes that many at a time.
    """
    simulation = Simulation.checked(statistic, process, n, seed, alternative)
    compute: Callable[[range], Floats] = simulation.values
    if step:
        compute = partial(SIDE_PROCESSES.values, simulation)
        step *= max(1, len(SIDE_PROCESSES))
    values, done = np.empty(0), 0
    while done < replications:
        chunks = min(max(done // simulation.chunk_rows, _FIRST_BLOCK_CHUNKS), _MAX_BLOCK_CHUNKS)
        size = step or chunks * simulation.chunk_rows
        if step and not done:
            size = max(2, step // _FIRST_STEP_SHORTER)
        rows = range(done, min(done + size, replications))
        block = job.cached((simulation, rows), partial(compute, rows))
        if not done:
            values = np.empty((replications, *block.shape[1:]))
        values[rows.start : rows.stop], done = block, rows.stop
        yield values[:done]


def together(streams: Mapping[Key, Iterator[Step]]) -> Iterator[dict[Key, Step]]:
    """Advance each stream in turn, and yield the latest of each after every round."""
    latest: dict[Key, Step] = {}
    running = dict(streams)
    while running:
        for key, stream in list(running.items()):
            values = next(stream, None)
            if values is None:
                del running[key]
            else:
                latest[key] = values
        if running:
            yield dict(latest)
