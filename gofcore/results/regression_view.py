"""What a specification test saw, in arrays small enough to plot or print."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gofcore._types import Floats, Integers
from gofcore.statistics.marked_residuals import MarkedResiduals

_POINTS = 1500


def regression_view(marked: MarkedResiduals, y: Floats) -> dict[str, Any]:
    """Up to 1,500 evenly ranked points, means in bins of the regressor, and the marked process."""
    x, residuals, response = marked.x[0], marked.residuals[0], y[marked.times[0]]
    unit = np.abs(y).max()
    scale = float(residuals @ _deviations(marked, response / unit))
    shown = _evenly(np.arange(x.size))
    ends = np.flatnonzero(marked.tie_sizes[0])
    steps = _evenly(ends)
    starts = _bin_starts(ends, x.size)
    counts = np.diff(starts, append=x.size)

    def bin_means(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values / counts.repeat(counts), starts))

    def in_units(values: Floats) -> Floats:
        with np.errstate(over="ignore"):  # Only near the largest float, and only for display.
            return np.asarray(unit * (scale * values))

    return {
        "x": x[shown],
        "y": response[shown],
        "fitted": response[shown] - in_units(residuals[shown]),
        "bin_x": bin_means(x),
        "bin_y": bin_means(response),
        "bin_gap": in_units(bin_means(residuals)),
        "bin_error": in_units(np.sqrt(bin_means(residuals**2) / counts)),
        "process_share": (steps + 1) / x.size,
        "process": marked.up_to_x(marked.residuals)[0, steps],
        "process_sd": marked.process_sd()[0, steps],
    }


def largest_gap(view: dict[str, Any], regressor: str) -> Iterator[str]:
    gaps, errors = view["bin_gap"], view["bin_error"]
    at = np.divide(np.abs(gaps), errors, out=np.zeros(gaps.size), where=errors > 0).argmax()
    yield (
        f"The gap is clearest where {regressor} is near {view['bin_x'][at]:.4g}: there y averages "
        f"{abs(gaps[at]):.3g} {'more' if gaps[at] > 0 else 'less'} than the null predicts."
    )


def _deviations(marked: MarkedResiduals, response: Floats) -> Floats:
    """Without a fitted level, which would drown the residuals in rounding."""
    return response - response.mean() if marked.design[0, 0].any() else response


def _evenly(positions: Integers) -> Integers:
    picks = np.linspace(0, positions.size - 1, min(_POINTS, positions.size))
    return positions.take(picks.round().astype(np.int64))


def _bin_starts(ends: Integers, n: int) -> Integers:
    """Bins of about equal counts that never split a run of equal x."""
    bins = min(20, max(2, n // 25))
    cuts = ends[np.searchsorted(ends, np.arange(1, bins) * n // bins - 1)] + 1
    return np.unique([0, *cuts[cuts < n]])
