"""Simulated values shared by all visitors: computed once, and bounded in size."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

from gofcore._types import Floats

_ENTRY_OVERHEAD = 1000  # Bytes, for the key and the array's header.


class Cache:
    """A least-recently-used store. Nothing that a visitor uploaded belongs in it."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self.bytes = 0
        self._values: OrderedDict[Hashable, Floats] = OrderedDict()
        self._in_progress: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Floats]) -> Floats:
        """The stored value, or else `compute()`; a second asker waits for the first."""
        while True:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key]
                other = self._in_progress.get(key)
                if other is None:
                    self._in_progress[key] = threading.Event()
                    break
            other.wait()
        try:
            value = compute()
            self._store(key, value)
            return value
        finally:
            with self._lock:
                self._in_progress.pop(key).set()

    def _store(self, key: Hashable, value: Floats) -> None:
        value.flags.writeable = False
        with self._lock:
            self._values[key] = value
            self.bytes += value.nbytes + _ENTRY_OVERHEAD
            while self.bytes > self.max_bytes:
                self.bytes -= self._values.popitem(last=False)[1].nbytes + _ENTRY_OVERHEAD


CACHE = Cache(max_bytes=256 * 2**20)
