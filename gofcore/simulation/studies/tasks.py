"""Turning a study's cells into tasks, and finished tasks back into cells."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.simulation.engine import Simulation
from gofcore.simulation.studies.grid import StudyCell
from gofcore.simulation.studies.store import Outcome
from gofcore.simulation.workers import run_tasks


def sample_count(cells: list[StudyCell]) -> int:
    return sum({id(run): cell.replications for cell in cells for run in cell.simulations}.values())


@dataclass(frozen=True)
class _Task:
    run: int
    name: str
    simulation: Simulation
    rows: range

    def values(self) -> Floats:
        try:
            values = self.simulation.values(self.rows)
            if values.ndim > 1:
                raise InputError("A study needs one number for each sample, not a vector.")
        except Exception as error:
            error.add_note(f"In the study's cell: {self.name}, n = {self.simulation.n}.")
            raise
        return values


def compute_cells(
    cells: list[StudyCell], executor: Executor | None
) -> Iterator[tuple[int, list[tuple[StudyCell, Outcome]]]]:
    """For each finished task, its number of samples and the cells that it completes.

    All cells feed one stream of tasks, so no worker idles at the end of a cell. A null simulation
    serves every alternative, and values are dropped once no cell waits for them.
    """
    waiting: dict[int, list[StudyCell]] = defaultdict(list)
    runs: dict[int, tuple[StudyCell, Simulation]] = {}
    for cell in cells:
        for run in cell.simulations:
            waiting[id(run)].append(cell)
            runs.setdefault(id(run), (cell, run))
    tasks = (
        _Task(key, ", ".join(cell.names), run, rows)
        for key, (cell, run) in runs.items()
        for rows in run.tasks(cell.replications)
    )
    left = {key: cell.replications for key, (cell, _) in runs.items()}
    values: dict[int, Floats] = {}
    for task, part in run_tasks(_Task.values, tasks, executor):
        if task.run not in values:
            values[task.run] = np.empty(left[task.run])
        values[task.run][task.rows.start : task.rows.stop] = part
        left[task.run] -= len(task.rows)
        ready = [c for c in waiting[task.run] if not any(left[id(run)] for run in c.simulations)]
        outcomes = [(c, c.outcome([values[id(run)] for run in c.simulations])) for c in ready]
        for cell in ready:
            for key in map(id, cell.simulations):
                waiting[key].remove(cell)
                if not waiting[key]:
                    del values[key]
        yield len(task.rows), outcomes
