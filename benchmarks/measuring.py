"""CPU time and memory of a call, for the other benchmarks."""

import time
import timeit
import tracemalloc
from collections.abc import Callable


def cpu_seconds(call: Callable[[], object], repeats: int = 1) -> float:
    """The least of several runs, summed over all threads."""
    timer = timeit.Timer(call, setup="gc.enable()", timer=time.process_time)
    return min(timer.repeat(repeats, number=1))


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak
