"""CPU time of read_series on a million rows, as a ratio to pandas told the file's format.

Run with ``python -m benchmarks.reading``.
"""

import io
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import gofcore
from benchmarks.measuring import cpu_seconds

ROWS = 1_000_000
FORMS: dict[str, tuple[bool, dict[str, Any]]] = {
    "one column": (False, {}),
    "ISO times": (True, {"date_format": "%Y-%m-%d %H:%M:%S"}),
    "day first, decimal commas": (
        True,
        {"date_format": "%d.%m.%Y %H:%M", "sep": ";", "decimal": ","},
    ),
}


def main() -> None:
    times = pd.date_range("2000", periods=ROWS, freq="min", name="date")
    series = pd.Series(np.random.default_rng(1).standard_normal(ROWS), times, name="value")
    for name, (dated, form) in FORMS.items():
        content = series.to_csv(index=dated, **form).encode()
        ours = cpu_seconds(partial(gofcore.read_series, content))
        told = partial(
            pd.read_csv, io.BytesIO(content), parse_dates=[0] if dated else False, **form
        )
        print(f"{name:<28}{ours:5.1f} s, {ours / cpu_seconds(told):4.1f} times pandas.read_csv")


if __name__ == "__main__":
    main()
