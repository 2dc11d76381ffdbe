"""Work that runs off the event loop, shows partial results, and stops once superseded."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeAlias

from gofapp.work.cache import CACHE, Value
from gofapp.work.turns import TURNS
from gofcore.simulation.workers import work_serially

Outputs: TypeAlias = Mapping[str, Any]

_SECONDS_BETWEEN_PICTURES = 0.4
_MOST_SECONDS_BETWEEN_PICTURES = 2.0
_SECONDS_FOR_A_TURN = 0.02
_SECONDS_OF_REST = 0.7


class Superseded(BaseException):
    """Unwinds a job that nobody waits for. Not an Exception, so that no handler swallows it."""


class Job:
    """What a computation is handed. It should call one of these methods every 0.1 s or so."""

    def __init__(self, publish: Callable[[Outputs], None], abandoned: Callable[[], bool]) -> None:
        self.fraction_done: float | None = None
        self._publish = publish
        self._abandoned = abandoned
        self._cancelled = threading.Event()
        self._admitted = threading.Event()
        self._seconds_used = 0.0
        self._began = self._turn_began = self._reported_at = time.monotonic()
        self._pictured = False
        self._replaying = False  # A rough picture is a waste while the values come from the cache.

    def check(self) -> None:
        """Stop if superseded, and let other visitors' work go first if it is their turn."""
        if time.monotonic() - self._turn_began > _SECONDS_FOR_A_TURN:
            self._seconds_used += time.monotonic() - self._turn_began
            TURNS.give_back()
            self._take_turn()
        if self.cancelled:
            raise Superseded

    def progress(self, done: int, total: int) -> None:
        """Report progress. It fits the `progress` argument of gofcore's functions."""
        self.check()
        self.fraction_done = done / max(total, 1)
        if self._quiet_for(2 * _SECONDS_BETWEEN_PICTURES):
            self._report({})

    def show(self, outputs: Callable[[], Outputs]) -> None:
        """Offer a partial result. It is built and drawn only if a picture is due."""
        self.check()
        # A curve changes ever less as it is refined, and each picture takes time from the rest.
        pause = min((time.monotonic() - self._began) / 2, _MOST_SECONDS_BETWEEN_PICTURES)
        is_first = not self._pictured and not self._replaying
        is_due = time.monotonic() - self._reported_at > pause
        if is_first or (is_due and self._quiet_for(_SECONDS_BETWEEN_PICTURES)):
            self._pictured = True
            self._report(outputs())

    def cached(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Share a result that holds no user's data with all visitors."""
        self.check()
        self._replaying = key in CACHE
        return CACHE.get(key, compute, self._wait_for)

    def give_way(self) -> None:
        """Wait until the controls rest, and from then on run only while no other job wants to."""
        self._seconds_used = math.inf
        self.wait_for_rest()

    def wait_for_rest(self) -> None:
        """Leave the cores to the first pictures, until the controls have rested for a moment."""
        TURNS.give_back()
        self._cancelled.wait(_SECONDS_OF_REST)
        self._take_turn()
        self.check()

    def cancel(self) -> None:
        self._cancelled.set()
        TURNS.hurry(self._admitted)

    @property
    def cancelled(self) -> bool:
        if self._abandoned():
            self._cancelled.set()  # For good, should the tab come back.
        return self._cancelled.is_set()

    def _quiet_for(self, seconds: float) -> bool:
        """Pictures cost the server too, so they come more seldom when it is crowded."""
        return time.monotonic() - self._reported_at > seconds * max(1, TURNS.queued / 2)

    def _report(self, outputs: Outputs) -> None:
        self._publish(outputs)
        self._reported_at = time.monotonic()

    def _wait_for(self, done: threading.Event) -> None:
        """Wait off the cores, which the job that is being waited for may need."""
        TURNS.give_back()
        while not (done.wait(0.1) or self.cancelled):
            pass
        self._take_turn()
        self.check()

    def _take_turn(self) -> None:
        TURNS.take(0 if self._cancelled.is_set() else self._seconds_used, self._admitted)
        self._turn_began = time.monotonic()


class Worker:
    """Runs one job at a time on a thread of its own; a new job cancels the one before."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._next: tuple[Job, Callable[[], None]] | None = None
        self._latest: Job | None = None
        self.idle = threading.Event()
        self.idle.set()

    def start(self, job: Job, work: Callable[[], None]) -> None:
        with self._lock:
            self.cancel()
            self._latest, self._next = job, (job, work)
            if self.idle.is_set():
                self.idle.clear()
                threading.Thread(target=self._drain, name="gofapp-worker", daemon=True).start()

    def cancel(self) -> None:
        if self._latest is not None:
            self._latest.cancel()

    def _drain(self) -> None:
        work_serially()
        while True:
            with self._lock:
                if self._next is None:
                    self.idle.set()
                    return
                (job, work), self._next = self._next, None
            job._take_turn()
            try:
                job.check()
                work()
            except Superseded:
                pass
            finally:
                TURNS.give_back()
