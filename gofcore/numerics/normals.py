"""Normal draws, which are the largest part of most simulations."""

import numpy as np

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled


def standard_normals(rng: np.random.Generator, rows: int, columns: int) -> Floats:
    """The numbers of ``rng.standard_normal((rows, columns))``, in two thirds of the time."""
    values = np.empty(rows * columns)
    with rng.bit_generator.lock:
        _fill(rng, values)
    return values.reshape(rows, columns)


@compiled
def _fill(rng: np.random.Generator, values: Floats) -> None:
    for at in range(values.size):
        values[at] = rng.standard_normal()
