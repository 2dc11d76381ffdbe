"""A page's computations: which controls each depends on, and the state of its latest run."""

import inspect
import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from gofapp.work.jobs import Job, Outputs, Worker
from gofapp.work.session import Session
from gofcore.errors import InputError

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Controls:
    """Subclass it to hand a task several controls as one argument. The fields name them."""


@dataclass(frozen=True)
class Task:
    """`compute(job, ...)` returns a value for each of its `outputs`."""

    compute: Callable[..., Outputs]
    outputs: tuple[str, ...]
    #: Whether the page counts as up to date without it. It should call `Job.give_way`.
    spare_time: bool = False

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The names of the controls that it depends on."""
        return tuple(
            name
            for argument, group in self._arguments.items()
            for name in (_names(group) if group else [argument])
        )

    def __call__(self, job: Job, inputs: Mapping[str, Any]) -> Outputs:
        arguments = {
            argument: group(*map(inputs.get, _names(group))) if group else inputs[argument]
            for argument, group in self._arguments.items()
        }
        return self.compute(job, **arguments)

    @cached_property
    def _arguments(self) -> dict[str, type[Controls] | None]:
        _, *arguments = inspect.signature(self.compute).parameters.values()
        return {argument.name: _as_group(argument.annotation) for argument in arguments}


def _as_group(annotation: object) -> type[Controls] | None:
    return annotation if isinstance(annotation, type) and issubclass(annotation, Controls) else None


def _names(group: type[Controls]) -> list[str]:
    return [field.name for field in fields(group)]


def task(*outputs: str, spare_time: bool = False) -> Callable[[Callable[..., Outputs]], Task]:
    """Make a function a task. Its arguments after `job` name the parameters it depends on."""
    return lambda compute: Task(compute, outputs, spare_time)


class Run:
    """One visitor's runs of one task. `on_outputs` is called, on any thread, when there is more."""

    def __init__(self, task: Task, on_outputs: Callable[[], None]) -> None:
        self.task = task
        self.worker = Worker()
        self.outputs: dict[str, Any] = {}
        self.error: str | None = None
        self.finished = False
        self._on_outputs = on_outputs
        self._inputs: Mapping[str, Any] | None = None
        self._job: Job | None = None
        self._undrawn: dict[str, Any] = {}
        self._lock = threading.Lock()

    @property
    def fraction_done(self) -> float | None:
        return None if (job := self._job) is None else job.fraction_done

    @property
    def awaited(self) -> bool:
        return not (self.finished or self.task.spare_time)

    def update(self, inputs: Mapping[str, Any], session: Session) -> None:
        """Start again, unless a run on these inputs has finished or is still going."""
        held, alive = self._inputs, self.finished or not (self._job is None or self._job.cancelled)
        if alive and held is not None and all(_same(held[k], v) for k, v in inputs.items()):
            return
        job: Job = Job(lambda outputs: self._publish(job, outputs), session.closed)
        with self._lock:
            self._inputs, self._job, self.finished, self.error = inputs, job, False, None
        self.worker.start(job, lambda: self._compute(job, inputs))

    def stop(self) -> None:
        with self._lock:
            if not self.finished:
                self._inputs = self._job = None
                self.worker.cancel()

    def take_undrawn(self) -> dict[str, Any]:
        with self._lock:
            undrawn, self._undrawn = self._undrawn, {}
        return undrawn

    def _compute(self, job: Job, inputs: Mapping[str, Any]) -> None:
        outputs: Outputs = {}
        error = None
        try:
            outputs = self.task(job, inputs)
        except InputError as problem:
            error = str(problem)
        except Exception as problem:
            _log.exception("%s failed", self.task.compute.__name__)
            error = f"The computation failed ({type(problem).__name__}); see the server's log."
        # Outputs left out are emptied, so that nothing stale stays on the page.
        self._publish(job, {**dict.fromkeys(self.task.outputs), **outputs}, True, error)

    def _publish(
        self, job: Job, outputs: Outputs, finished: bool = False, error: str | None = None
    ) -> None:
        with self._lock:
            if job is not self._job:
                return
            self.outputs.update(outputs)
            self._undrawn.update(outputs)
            self.finished, self.error = finished, error
        self._on_outputs()


def _same(a: object, b: object) -> bool:
    return a is b or (
        isinstance(a, int | float | str | bytes | list) and type(a) is type(b) and a == b
    )
