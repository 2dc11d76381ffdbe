"""Processes that share the slow simulations of a server.

A bootstrap or a fit of a short series is mostly Python, so threads cannot run two at once. Each
process answers on its standard streams, and so ends when the server does, however that ends.
"""

import os
import pickle
import queue
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from gofcore._types import Floats
from gofcore.simulation.engine import Simulation
from gofcore.simulation.workers import work_serially


class _SideProcess:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the server.
        )
        self._questions: Any = self._process.stdin
        self._answers: Any = self._process.stdout
        self.alive = True

    def ask(self, function: Callable[..., Any], *arguments: Any) -> None:
        with suppress(OSError):  # `answer` will notice.
            self._questions.write(pickle.dumps((function, arguments)))
            self._questions.flush()

    def answer(self) -> Any:
        """None if the function failed or the process has gone."""
        try:
            return pickle.load(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.alive = False
            return None

    def stop(self) -> None:
        self._process.communicate()


class SideProcesses:
    """The values are the same with any number of them, or with none."""

    def __init__(self) -> None:
        self._all: list[_SideProcess] = []
        self._idle: queue.SimpleQueue[_SideProcess] = queue.SimpleQueue()

    def __len__(self) -> int:
        return len(self._all)

    def start(self, count: int, prepare: Callable[[], object]) -> None:
        """Return once each has run `prepare`. Until then `values` does without it."""
        started = [_SideProcess() for _ in range(count)]
        for process in started:
            process.ask(prepare)
        for process in started:
            process.answer()
            self._all.append(process)
            self._release(process)

    def stop(self) -> None:
        while self._all:
            self._all.pop().stop()

    def values(self, simulation: Simulation, rows: range) -> Floats:
        """``simulation.values(rows)``, shared among those that are idle."""
        taken: list[_SideProcess] = []
        message = pickle.dumps(simulation) if self._all else b""
        with suppress(queue.Empty):
            while len(taken) < len(rows):
                taken.append(self._idle.get_nowait())
        if not taken:
            return simulation.values(rows)
        edges = np.linspace(rows.start, rows.stop, len(taken) + 1).astype(int).tolist()
        shares = [range(*ends) for ends in pairwise(edges)]
        for process, share in zip(taken, shares, strict=True):
            process.ask(_values, message, share)
        answers = []
        for process in taken:
            answers.append(process.answer())
            self._release(process)
        # What failed there is done again here, where its error can be shown.
        pairs = zip(answers, shares, strict=True)
        return np.concatenate([simulation.values(s) if a is None else a for a, s in pairs])

    def _release(self, process: _SideProcess) -> None:
        if process.alive:
            self._idle.put(process)


SIDE_PROCESSES = SideProcesses()

# An alternative builds its tables once for each copy.
_unpickled = lru_cache(maxsize=32)(pickle.loads)


def _values(simulation: bytes, rows: range) -> Any:
    return _unpickled(simulation).values(rows)


def _serve() -> None:
    work_serially()
    answers, sys.stdout = sys.stdout.fileno(), sys.stderr
    with suppress(EOFError, BrokenPipeError), os.fdopen(answers, "wb") as stream:
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            outcome = None
            with suppress(Exception):
                outcome = function(*arguments)
            stream.write(pickle.dumps(outcome))
            stream.flush()


if __name__ == "__main__":
    _serve()
