"""Sharing the cores between visitors: the job that has had the least time goes first."""

import heapq
import itertools
import math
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

    @property
    def queued(self) -> int:
        """How many jobs wait for a core, other than those that run only in spare time."""
        with self._lock:
            return sum(seconds < math.inf for seconds, _, _ in self._waiting)

    def share_with(self, processes: int) -> None:
        """Leave their part of the cores to the other processes of the server."""
        self._cores = max(1, self._cores // processes)

    def take(self, seconds_used: float, admitted: threading.Event) -> None:
        """Wait until `admitted` is set. A job that has used infinitely long runs only alone."""
        with self._lock:
            admitted.clear()
            heapq.heappush(self._waiting, (seconds_used, next(self._tickets), admitted))
            self._admit()
        admitted.wait()

    def hurry(self, admitted: threading.Event) -> None:
        """Put a waiting job first: it has only to stop, and its successor is waiting for that."""
        with self._lock:
            self._waiting = [(0 if e is admitted else s, t, e) for s, t, e in self._waiting]
            heapq.heapify(self._waiting)
            self._admit()

    def give_back(self) -> None:
        with self._lock:
            self._running -= 1
            self._admit()

    def _admit(self) -> None:
        while self._waiting:
            limits = {0: self._cores + _EXTRA_FOR_FIRST_STEPS, math.inf: 1}
            if self._running >= limits.get(self._waiting[0][0], self._cores):
                return
            self._running += 1
            heapq.heappop(self._waiting)[2].set()


TURNS = Turns(core_count())
