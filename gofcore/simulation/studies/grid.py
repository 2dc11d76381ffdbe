"""The cells of a study: what each one simulates, and what it is called."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.simulation.engine import Simulation
from gofcore.simulation.rates import corrected_power, nominal_cut_off, share, upper_quantile
from gofcore.simulation.studies.fingerprint import fingerprint
from gofcore.simulation.studies.store import Outcome


@dataclass(frozen=True, eq=False)
class StudyCell:
    """`reference` is the nominal cut-off, or the null simulation that gives a corrected one."""

    names: tuple[str, str, str]
    simulation: Simulation
    reference: float | Simulation
    level: float
    replications: int

    @property
    def simulations(self) -> list[Simulation]:
        return [part for part in (self.simulation, self.reference) if isinstance(part, Simulation)]

    @property
    def settings(self) -> dict[str, Any]:
        return {
            **dict(zip(("statistic", "process", "alternative"), self.names, strict=True)),
            "n": self.simulation.n,
            "level": self.level,
            "size_corrected": isinstance(self.reference, Simulation),
            "replications": self.replications,
        }

    def key(self) -> str:
        """A digest of all that decides the cell's numbers. Its names do not."""
        run = self.simulation
        parts = [fingerprint(part) for part in (run.statistic, run.process, run.alternative)]
        seeds = [simulation.entropy for simulation in self.simulations]
        return fingerprint([*parts, run.n, self.level, self.replications, seeds])

    def outcome(self, values: list[Floats]) -> Outcome:
        """From the values of `simulations`."""
        if isinstance(self.reference, Simulation):
            cut_off = upper_quantile(values[1], self.level).value
            rate = corrected_power(values[0], values[1], self.level)
        else:
            cut_off, rate = float(self.reference), share(values[0] > self.reference)
        return Outcome(cut_off, rate.value, rate.error)


@dataclass(frozen=True)
class Grid:
    statistics: list[tuple[str, Any]]
    processes: list[tuple[str, Any]]
    alternatives: list[tuple[str, Any]]
    lengths: list[int]
    level: float
    replications: int
    size_corrected: bool

    def cells(self, seeds: tuple[int, int]) -> Iterator[StudyCell]:
        """The first seed is for the samples, the second for the nulls behind corrected cut-offs."""
        for (test, statistic), (model, process) in product(self.statistics, self.processes):
            for n in self.lengths:
                null = replace(Simulation.checked(statistic, process, n, 0), entropy=seeds[1])
                for name, law in self.alternatives:
                    run = replace(
                        Simulation.checked(statistic, process, n, 0, law), entropy=seeds[0]
                    )
                    corrected = self.size_corrected and law is not None
                    reference = null if corrected else nominal_cut_off(statistic, run.n, self.level)
                    yield StudyCell(
                        (test, model, name), run, reference, self.level, self.replications
                    )


def listed(items: Any, argument: str) -> list[Any]:
    """One item or several, as a list."""
    several = isinstance(items, Iterable) and not isinstance(items, str) and not callable(items)
    found = list(items) if several else [items]
    if not found:
        raise InputError(f"{argument} is empty; a study needs at least one.")
    return found


def named(items: Any, argument: str) -> list[tuple[str, Any]]:
    """A mapping's own names, or else descriptions, numbered where two would be alike."""
    if isinstance(items, Mapping):
        pairs = [(str(name), items[name]) for name in listed(items, argument)]
    else:
        pairs = [(_label(item), item) for item in listed(items, argument)]
    seen: Counter[str] = Counter()
    unique = []
    for name, item in pairs:
        seen[name] += 1
        unique.append((name if seen[name] == 1 else f"{name} #{seen[name]}", item))
    return unique


def _label(item: Any) -> str:
    if item is None:
        return "none"  # pandas would read "None" and "null" back from a file as missing.
    if hasattr(item, "dist") and hasattr(item, "kwds"):  # A frozen SciPy distribution.
        options = (f"{name}={value}" for name, value in item.kwds.items())
        return f"{item.dist.name}({', '.join([*map(str, item.args), *options])})"
    if hasattr(item, "__name__"):
        return str(item.__name__)
    if repr(item) == object.__repr__(item):
        return type(item).__name__
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(item))
