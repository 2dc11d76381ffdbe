"""Freeing a batch of its units, so that squares neither overflow nor vanish."""

import numpy as np

from gofcore._types import Floats


def unit_scaled(samples: Floats, *, demean: bool) -> Floats:
    """Each row times a power of two, which loses no digit, so that it lies within (-1, 1)."""
    _, exponents = np.frexp(np.abs(samples).max(axis=-1, keepdims=True))
    scaled: Floats = np.ldexp(samples, -exponents)
    if demean:
        scaled -= scaled[..., :1].copy()  # Exact even when the level dwarfs the spread.
        return unit_scaled(scaled - scaled.mean(axis=-1, keepdims=True), demean=False)
    return scaled
