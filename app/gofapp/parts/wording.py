"""Sentences that several pages say."""

from gofcore.simulation.rates import Estimate


def percent(estimate: Estimate) -> str:
    return f"{100 * estimate.value:.1f}% ± {100 * estimate.error:.1f}"


def real_size(size: Estimate, level: float) -> str:
    return (
        f"This {100 * level:g}% test rejects **{100 * size.value:.1f} in 100** true nulls "
        f"(± {100 * size.error:.1f})."
    )
