"""Sharing the cores between visitors: the job that has had the least time goes first."""

import heapq
import itertools
import threading

from gofcore.simulation.workers import core_count

# A job's first step may overbook the cores, so that nobody's long step holds up a first picture.
_EXTRA_FOR_FIRST_STEPS = 2


class Turns:
    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._running = 0
        self._waiting: list[tuple[float, int, threading.Event]] = []
        self._tickets = itertools.count()
        self._lock = threading.Lock()

    def take(self, seconds_used: float) -> None:
        admitted = threading.Event()
        with self._lock:
            heapq.heappush(self._waiting, (seconds_used, next(self._tickets), admitted))
            self._admit()
        admitted.wait()

    def give_back(self) -> None:
        with self._lock:
            self._running -= 1
            self._admit()

    def _admit(self) -> None:
        while self._waiting:
            first_step = self._waiting[0][0] == 0
            if self._running >= self._cores + first_step * _EXTRA_FOR_FIRST_STEPS:
                return
            self._running += 1
            heapq.heappop(self._waiting)[2].set()


TURNS = Turns(core_count())
