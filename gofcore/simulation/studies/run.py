"""A grid of size and power simulations in one call, which resumes where it was interrupted."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor
from typing import TypeAlias, TypeVar

import pandas as pd

from gofcore._checks import MAX_REPLICATIONS, as_generator, check_flag, check_integer, check_real
from gofcore._progress import reporting
from gofcore._types import Floats, Progress, Seed
from gofcore.processes.base import Process
from gofcore.simulation.engine import Alternative
from gofcore.simulation.studies.grid import Grid, StudyCell, listed, named
from gofcore.simulation.studies.revisions import earlier_rows
from gofcore.simulation.studies.store import Outcome, StudyStore
from gofcore.simulation.studies.tasks import compute_cells, sample_count

Item = TypeVar("Item")
Axis: TypeAlias = Item | Iterable[Item] | Mapping[str, Item]


def run_study(
    statistics: Axis[Callable[[Floats], Floats]],
    processes: Axis[Process],
    n: int | Iterable[int],
    *,
    alternatives: Axis[Alternative | None] = (None,),
    level: float = 0.05,
    replications: int = 10_000,
    size_corrected: bool = False,
    rng: Seed = None,
    executor: Executor | None = None,
    path: str | os.PathLike[str] | None = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Simulate the rejection rate of every test on every process, alternative and length.

    A cell has the numbers that `size` or `power` gives with the same seed, whatever else is in the
    grid and wherever it runs. So all tests see the same samples.

    Parameters
    ----------
    statistics, processes, alternatives
        Each is one item, a sequence, or a mapping from names to items; see `simulate`. The
        alternative None is the null itself.
    n : int or sequence of int
    level : float
    replications : int
        The number of samples behind each cell.
    size_corrected : bool
        Under an alternative, take the cut-off from a simulation of the null with the same process.
        The rows of the null itself keep the nominal cut-off, and so show the real size.
    rng : int or Generator, optional
        If it is left out, a saved study goes on with the seed that it began with.
    executor : Executor or Dask client, optional
        Threads on all cores by default.
    path : str or path, optional
        A folder in which each cell is saved as it finishes. Cells found there with the very same
        settings are not computed again.
    progress : bool or callable
        True draws a bar; a function is called with (done, total), counted in samples.

    Returns
    -------
    DataFrame
        One row for each cell: ``statistic``, ``process``, ``alternative``, ``n``, ``level``,
        ``size_corrected``, ``replications``, ``cut_off``, ``rate`` and its Monte Carlo ``error``.
        ``attrs["earlier_method"]`` lists the rows whose saved cells come from a method that has
        since been changed; there is then a warning too.

    Examples
    --------
    >>> import gofcore
    >>> tests = {"KS": gofcore.statistics.KolmogorovSmirnov()}
    >>> processes = [gofcore.processes.AR1(0), gofcore.processes.AR1(0.9)]
    >>> study = run_study(tests, processes, 500, replications=2000, rng=1)
    >>> study[["statistic", "process"]].assign(too_high=study.rate > 0.05 + 3 * study.error)
      statistic         process  too_high
    0        KS  AR1(theta=0.0)     False
    1        KS  AR1(theta=0.9)      True
    """
    grid = Grid(
        named(statistics, "statistics"),
        named(processes, "processes"),
        named(alternatives, "alternatives"),
        listed(n, "n"),
        check_real(level, "level", 0, 1),
        check_integer(replications, "replications", 1, MAX_REPLICATIONS),
        check_flag(size_corrected, "size_corrected"),
    )
    generator = as_generator(rng)
    seeds = int(generator.integers(2**63)), int(generator.integers(2**63))
    cells = list(grid.cells(seeds))  # Bad settings are refused before a folder is made.
    store = None if path is None else StudyStore.open(path, seeds)
    if store and rng is None:
        cells = list(grid.cells(store.seeds))
    keys = {cell: cell.key() for cell in cells} if store else {}
    saved = {cell: found for cell in cells if store and (found := store.load(keys[cell]))}
    earlier = earlier_rows(cells, saved)
    outcomes = {cell: found.outcome for cell, found in saved.items()}
    _complete(outcomes, cells, keys, store, executor, progress)
    table = pd.DataFrame([{**cell.settings, **outcomes[cell]._asdict()} for cell in cells])
    table.attrs["earlier_method"] = earlier
    return table


def _complete(
    outcomes: dict[StudyCell, Outcome],
    cells: list[StudyCell],
    keys: Mapping[StudyCell, str],
    store: StudyStore | None,
    executor: Executor | None,
    progress: Progress,
) -> None:
    """Compute and save the cells that `outcomes` lacks."""
    missing = [cell for cell in cells if cell not in outcomes]
    total = sample_count(cells)
    with reporting(progress, total, "Study") as report:
        done = total - sample_count(missing)
        report(done)
        try:
            for samples, finished in compute_cells(missing, executor):
                for cell, outcome in finished:
                    outcomes[cell] = outcome
                    if store:
                        store.save(keys[cell], cell.settings, outcome)
                done += samples
                report(done)
        except BrokenExecutor as error:
            kept = (
                f"{len(outcomes)} of {len(cells)} cells are saved" if store else "Nothing is saved"
            )
            error.add_note(f"{kept}. With a path, the same call on a new executor resumes.")
            raise
