"""Running many small tasks on threads, processes or a cluster, with few in flight at once."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import chain, islice
from typing import TypeVar

from gofcore.errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_IN_FLIGHT_ELSEWHERE = 1024
_this_thread = threading.local()


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def work_serially() -> None:
    """Mark this thread as one of a pool, so that work started from it opens no pool of its own."""
    _this_thread.in_pool = True


def run_tasks(
    function: Callable[[Task], Outcome], tasks: Iterable[Task], executor: Executor | None = None
) -> Iterator[tuple[Task, Outcome]]:
    """Yield each task with its outcome as it finishes. Stopping early cancels the rest."""
    waiting = iter(tasks)
    first = list(islice(waiting, 2))
    waiting = chain(first, waiting)
    if executor is None and (len(first) < 2 or getattr(_this_thread, "in_pool", False)):
        yield from ((task, function(task)) for task in waiting)
        return
    with ExitStack() as stack:
        if executor is None:
            pool = ThreadPoolExecutor(core_count(), initializer=work_serially)
            executor, in_flight = stack.enter_context(pool), 4 * core_count()
        else:
            executor, in_flight = _as_executor(executor), _IN_FLIGHT_ELSEWHERE
        running: dict[Future[Outcome], Task] = {}
        stack.callback(lambda: [future.cancel() for future in running])
        while True:
            for task in islice(waiting, in_flight - len(running)):
                running[executor.submit(function, task)] = task
            if not running:
                return
            done = wait(running, return_when=FIRST_COMPLETED).done
            # In the order sent, so that work done before a failure is handed over first.
            for future in [future for future in running if future in done]:
                yield running.pop(future), future.result()


def _as_executor(executor: object) -> Executor:
    if hasattr(executor, "get_executor"):  # A Dask client.
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures executor or a Dask client; got {executor!r}."
        )
    return executor
