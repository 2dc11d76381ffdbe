"""Whether a verdict turns on a kind of memory that the data cannot settle."""

from collections.abc import Callable

from gofcore._types import Memory
from gofcore.dependence.fitted import FittedDependence

LEVEL = 0.05


def memory_cautions(
    dependence: FittedDependence,
    memory: Memory,
    pvalue: float,
    pvalue_under: Callable[[FittedDependence], float],
) -> tuple[str, ...]:
    """`pvalue` is the one under `dependence`. Others are simulated only if they can differ."""
    if memory == "short" and any(
        one.settled and one.log_bayes_factor > 0 for one in dependence.memory
    ):
        return (
            "Short memory was assumed, but the series clearly has long memory, so the p-value may "
            "be far too small. Leave `memory` at auto.",
        )
    if memory != "auto":
        return ()

    def under(assumed: Memory) -> float:
        other = dependence.assuming(assumed, unless_settled=True)
        return pvalue if other.memory == dependence.memory else pvalue_under(other)

    if pvalue <= LEVEL:
        long = under("long")
        short = under("short") if long > LEVEL else pvalue
    else:
        short = under("short")
        long = under("long") if short <= LEVEL else pvalue
    if not short <= LEVEL < long:
        return ()
    return (
        f"The verdict turns on long memory, which these {dependence.linear.n:,} values can neither "
        f"prove nor exclude: p = {short:.2g} if the memory is short, and p = {long:.2g} if it is "
        "long.",
    )
