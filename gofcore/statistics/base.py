"""What every batch statistic offers."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofcore._types import Floats
from gofcore.statistics.seeding import replication_generator

#: Tests that offer `PValueOf` a quicker way to their p-value, with the same arguments.
SHORTCUTS: dict[Callable[..., Any], Callable[..., float]] = {}


class Statistic(ABC):
    """A test statistic of a batch of samples. Large values speak against the null.

    Subclass it as a frozen dataclass, so that it can be cached, sent to workers and saved by name.
    """

    @property
    def uniform(self) -> bool:
        """Whether `simulate` hands it uniform marginals, or else the process's natural scale."""
        return True

    @abstractmethod
    def __call__(self, samples: Floats) -> Floats:
        """One value for each row of an array of shape (replications, n)."""

    @abstractmethod
    def critical_value(self, n: int, level: float) -> float:
        """The nominal cut-off: the test rejects above it."""


@dataclass(frozen=True, init=False)
class PValueOf(Statistic):
    """A whole test as a statistic, to simulate its size and power. Its value is 1 - p.

    Parameters
    ----------
    test : callable
        Takes one series and `options`, and returns a p-value or a result with ``pvalue``.
    uniform : bool
        False hands the test the process's natural scale, as for a fitted family or a spectrum.

    Notes
    -----
    The bootstrap of `marginal_test` stops early once its p-value is clearly large. So its p-values
    from 0.3 up are rough, and about one rejection in a thousand is lost.

    Examples
    --------
    >>> import gofcore
    >>> test = PValueOf(gofcore.marginal_test, replications=99)
    >>> gofcore.simulate(test, gofcore.processes.AR1(0.5), 100, replications=20, rng=1).shape
    (20,)
    """

    test: Callable[..., Any]
    options: tuple[tuple[str, Any], ...]
    _uniform: bool

    def __init__(self, test: Callable[..., Any], *, uniform: bool = True, **options: Any) -> None:
        object.__setattr__(self, "test", test)
        object.__setattr__(self, "options", tuple(sorted(options.items())))
        object.__setattr__(self, "_uniform", uniform)

    @property
    def uniform(self) -> bool:
        return self._uniform

    def __call__(self, samples: Floats) -> Floats:
        given = dict(self.options)
        test = next((quick for slow, quick in SHORTCUTS.items() if slow is self.test), self.test)
        accepted = inspect.signature(test).parameters
        if test is not self.test:
            given.pop("progress", None)
        quiet = {"progress": False} if "progress" in accepted else {}
        pvalues = np.empty(len(samples))
        for row, sample in enumerate(samples):
            seeded = {"rng": replication_generator(samples, row)} if "rng" in accepted else {}
            outcome = test(sample, **{**quiet, **seeded, **given})
            pvalues[row] = getattr(outcome, "pvalue", outcome)
        return 1 - pvalues

    def critical_value(self, n: int, level: float) -> float:
        return 1 - level - 1e-12  # A simulated p-value can equal the level, and that rejects.

    def __repr__(self) -> str:
        options = [*self.options, *([] if self.uniform else [("uniform", False)])]
        name = getattr(self.test, "__qualname__", repr(self.test))
        return f"PValueOf({', '.join([name, *(f'{key}={value!r}' for key, value in options)])})"
