"""CPU time and peak memory of read_series on a million rows, as ratios to pandas.read_csv.

pandas is told only the separator and the decimal mark, so it leaves the dates as text. Each reading
has a process of its own. Run with ``python -m benchmarks.reading``.
"""

import multiprocessing
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import gofcore
from benchmarks.measuring import cpu_seconds

ROWS = 1_000_000


class Form(NamedTuple):
    date_format: str | None = None
    float_format: str | None = None
    separator: str = ","
    decimal: str = "."


FORMS = {
    "one column, 17 digits": Form(),
    "one column, 3 decimals": Form(float_format="%.3f"),
    "ISO times": Form("%Y-%m-%d %H:%M:%S"),
    "compact stamps": Form("%Y%m%d%H%M", "%.2f"),
    "day first, decimal commas": Form("%d.%m.%Y %H:%M", separator=";", decimal=","),
}


def cost(path: Path, told: Form | None) -> tuple[float, float]:
    """Seconds, and the process's peak in MB (on Linux)."""
    read: Any = partial(gofcore.read_series, path)
    if told:
        read = partial(pd.read_csv, path, sep=told.separator, decimal=told.decimal)
    read()
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return min(cpu_seconds(read) for _ in range(2)), int(peak[0]) / 1000


def main() -> None:
    times = pd.date_range("2000", periods=ROWS, freq="min", name="date")
    series = pd.Series(np.random.default_rng(1).standard_normal(ROWS), times, name="value")
    fresh = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool,
    ):
        path = Path(folder, "series.csv")
        for name, form in FORMS.items():
            series.to_csv(
                path,
                index=form.date_format is not None,
                date_format=form.date_format,
                float_format=form.float_format,
                sep=form.separator,
                decimal=form.decimal,
            )
            (seconds, peak), (baseline, least) = pool.map(cost, [path, path], [None, form])
            print(
                f"{name:<28}{seconds:5.2f} s, {seconds / baseline:4.1f} times pandas;"
                f"{peak:5.0f} MB, {peak / least:3.1f} times"
            )


if __name__ == "__main__":
    main()
