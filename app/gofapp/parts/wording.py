"""Sentences that several pages say."""

from gofcore.simulation.rates import Estimate


def percent(estimate: Estimate) -> str:
    """A share with its error. At either end that error is 0, which would mislead."""
    if estimate.value in (0, 1):
        return f"{'all' if estimate.value else 'none of'} {estimate.replications:,}"
    return f"{_per_hundred(estimate)}% ± {_error(estimate)}"


def percent_of(estimate: Estimate, things: str) -> str:
    """Such as "12.5% ± 0.3 of series" or "all 500 series", with the share in bold."""
    return f"**{percent(estimate)}**{'' if estimate.value in (0, 1) else ' of'} {things}"


def real_size(size: Estimate, level: float, subject: str = "") -> str:
    subject = subject or f"This {100 * level:g}% test"
    if size.value in (0, 1):
        return f"{subject} rejects {percent_of(size, 'true nulls')}."
    return f"{subject} rejects **{_per_hundred(size)} in 100** true nulls (± {_error(size)})."


def p_value(value: float) -> str:
    """Far out in a limit law's tail the digits mean nothing, and would end as 0."""
    return f"{value:.2g}" if value >= 1e-4 else "below 0.0001"


def _per_hundred(estimate: Estimate) -> str:
    return f"{100 * estimate.value:.{_decimals(estimate)}f}"


def _error(estimate: Estimate) -> str:
    return f"{100 * estimate.error:.{_decimals(estimate)}f}"


def _decimals(estimate: Estimate) -> int:
    """Enough that a rare event does not read as 0.0 ± 0.0."""
    return next((count for count in (1, 2) if round(100 * estimate.error, count) > 0), 3)
