"""Simulated values shared by all visitors: computed once, and bounded in size."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")

_KEY_BYTES = 1000


class Cache:
    """A least-recently-used store. Nothing that a visitor uploaded belongs in it."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self.bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._in_progress: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(
        self,
        key: Hashable,
        compute: Callable[[], Value],
        wait: Callable[[threading.Event], object] = threading.Event.wait,
    ) -> Value:
        """The stored array or table, or else `compute()`. A second asker waits for the first."""
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    value: Value = self._entries[key][0]
                    return value
                other = self._in_progress.get(key)
                if other is None:
                    self._in_progress[key] = threading.Event()
                    break
            wait(other)
        try:
            value = compute()
            self._store(key, value)
            return value
        finally:
            with self._lock:
                self._in_progress.pop(key).set()

    def _store(self, key: Hashable, value: Any) -> None:
        size = _KEY_BYTES + max(sys.getsizeof(value), getattr(value, "nbytes", 0))
        with self._lock:
            self._entries[key] = value, size
            self.bytes += size
            while self.bytes > self.max_bytes:
                self.bytes -= self._entries.popitem(last=False)[1][1]


CACHE = Cache(max_bytes=256 * 2**20)
