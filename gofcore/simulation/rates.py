"""Size, critical values and power, each with its Monte Carlo error."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from gofcore._checks import as_generator, check_level
from gofcore._types import Booleans, Floats, Seed
from gofcore.errors import InputError
from gofcore.processes.base import Process
from gofcore.simulation.engine import Alternative, simulate
from gofcore.statistics.base import Statistic


@dataclass(frozen=True)
class Estimate:
    """A simulated `value` with its Monte Carlo standard `error`.

    Examples
    --------
    >>> float(Estimate(value=0.05, error=0.002, replications=10_000))
    0.05
    """

    value: float
    error: float
    replications: int

    def __float__(self) -> float:
        return self.value


def size(
    statistic: Statistic,
    process: Process,
    n: int,
    *,
    level: float = 0.05,
    replications: int = 10_000,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Estimate:
    """The share of true nulls that a test rejects at its nominal cut-off.

    The arguments are those of `simulate`.

    Examples
    --------
    >>> import gofcore
    >>> ks = gofcore.statistics.KolmogorovSmirnov()
    >>> round(size(ks, gofcore.processes.AR1(0.9), 500, rng=1).value, 1)
    0.7
    """
    cut_off = nominal_cut_off(statistic, n, level)
    values = simulate(statistic, process, n, replications=replications, rng=rng, executor=executor)
    return share(values > cut_off)


def critical_value(
    statistic: Callable[[Floats], Floats],
    process: Process,
    n: int,
    *,
    level: float = 0.05,
    replications: int = 10_000,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Estimate:
    """The cut-off that gives a test its level on this process.

    The arguments are those of `simulate`.

    Examples
    --------
    >>> import gofcore
    >>> neyman = gofcore.statistics.Neyman(k=1, sigma2=1 / 12)
    >>> round(critical_value(neyman, gofcore.processes.AR1(0), 50, rng=1).value)
    4
    """
    level = check_level(level)
    values = simulate(statistic, process, n, replications=replications, rng=rng, executor=executor)
    return upper_quantile(values, level)


def power(
    statistic: Statistic,
    process: Process,
    n: int,
    *,
    alternative: Alternative,
    level: float = 0.05,
    size_corrected: bool = False,
    replications: int = 10_000,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Estimate:
    """The share of series with the alternative's marginal that a test rejects.

    With `size_corrected` the cut-off is simulated under the null with the same dependence, and the
    error includes that of the cut-off. The other arguments are those of `simulate`.

    Examples
    --------
    >>> import gofcore
    >>> test, process = gofcore.statistics.BickelRosenblatt(h0=0.2), gofcore.processes.AR1(0.3)
    >>> wavy = gofcore.alternatives.G2(0.7, 4)
    >>> round(power(test, process, 50, alternative=wavy, size_corrected=True, rng=1).value, 1)
    0.6
    """
    generator = as_generator(rng)

    def draw(law: Alternative | None) -> Floats:
        return simulate(
            statistic,
            process,
            n,
            replications=replications,
            alternative=law,
            rng=generator,
            executor=executor,
        )

    if size_corrected:
        level = check_level(level)
        return corrected_power(draw(alternative), draw(None), level)
    cut_off = nominal_cut_off(statistic, n, level)
    return share(draw(alternative) > cut_off)


def nominal_cut_off(statistic: Statistic, n: int, level: float) -> float:
    if not isinstance(statistic, Statistic):
        raise InputError(
            f"{statistic!r} has no nominal cut-off. Use one of gofcore.statistics, or wrap a test "
            "that gives a p-value in gofcore.statistics.PValueOf."
        )
    return statistic.critical_value(n, check_level(level))


def share(events: Booleans) -> Estimate:
    value = float(events.mean())
    return Estimate(value, math.sqrt(value * (1 - value) / events.size), events.size)


def upper_quantile(values: Floats, level: float) -> Estimate:
    """The 1 - level quantile. Its error is the level's, times the quantile function's slope."""
    low, value, high, stretch = _around_cut_off(values, level)
    return Estimate(value, (high - low) * stretch, values.size)


def corrected_power(values: Floats, null_values: Floats, level: float) -> Estimate:
    """The share of `values` beyond the cut-off that `null_values` give."""
    low, cut_off, high, stretch = _around_cut_off(null_values, level)
    rejected = share(values > cut_off)
    from_cut_off = float(np.mean((values > low) & (values <= high))) * stretch
    return Estimate(rejected.value, math.hypot(rejected.error, from_cut_off), values.size)


def _around_cut_off(values: Floats, level: float) -> tuple[float, float, float, float]:
    """Quantiles on either side of 1 - level, and the level's error as a share of their span."""
    error = math.sqrt(level * (1 - level) / values.size)
    reach = min(max(2 * error, level / 10), level, 1 - level)
    probabilities = np.clip(1 - level + np.array([-reach, 0, reach]), 0, 1)
    low, middle, high = np.quantile(values, probabilities, method="inverted_cdf")
    return float(low), float(middle), float(high), error / (2 * reach)
