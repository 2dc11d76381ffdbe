"""The random numbers of a bootstrap inside a simulation.

They follow from the replication's place in the simulation. The sample's own bytes would not do:
they differ in the last digit between processors.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from gofcore._types import Floats

_batch: ContextVar[tuple[int, range] | None] = ContextVar("batch", default=None)


@contextmanager
def evaluating(entropy: int, replications: range) -> Iterator[None]:
    """Tell the statistic that is called within which replications its rows are."""
    token = _batch.set((entropy, replications))
    try:
        yield
    finally:
        _batch.reset(token)


def replication_generator(samples: Floats, row: int) -> np.random.Generator:
    """For one row of a batch. A batch that is not the engine's own has no place but its values."""
    batch = _batch.get()
    if batch is not None and len(batch[1]) == len(samples):
        # Two numbers in the key keep these streams apart from those of the chunks.
        return np.random.default_rng(np.random.SeedSequence(batch[0], spawn_key=(batch[1][row], 1)))
    leading_digits = np.frexp(samples[row])[0].astype(np.float32)
    digest = hashlib.blake2b(leading_digits.tobytes(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest))
