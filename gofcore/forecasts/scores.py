"""Proper scores, one for each case: lower is better (Gneiting and Raftery 2007, JASA 102)."""

from collections.abc import Callable

import numpy as np

from gofcore._types import Floats

_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(32)
# Substituting sin² crowds the nodes at both ends, where a quantile function is steep.
_NODES = np.sin(np.pi * (_ROOTS + 1) / 4) ** 2
_NODE_WEIGHTS = _WEIGHTS * np.pi / 4 * np.sin(np.pi * (_ROOTS + 1) / 2)
_EDGE = 1e-15


def ensemble_crps(observed: Floats, ordered: Floats, *, fair: bool = False) -> Floats:
    """The continuous ranked probability score of members that are sorted within each row.

    The fair version (Ferro 2014) scores the law that the members were drawn from.
    """
    m = ordered.shape[1]
    errors = ordered - observed[:, None]
    half_spread = errors @ (2.0 * np.arange(m) - m + 1) / (m * (m - 1 if fair else m))
    return np.asarray(np.abs(errors, out=errors) @ np.full(m, 1 / m) - half_spread)


def pinball(observed: Floats, quantile: Floats, level: Floats) -> Floats:
    return (observed - quantile) * (level - (observed < quantile))


def weighted_interval_score(observed: Floats, values: Floats, levels: Floats) -> Floats:
    """Twice the mean pinball loss, which is the score of Bracher, Ray, Gneiting and Reich (2021)
    when the levels are a median and the ends of central intervals."""
    return np.asarray(2 * pinball(observed[:, None], values, levels).mean(axis=1))


def law_crps(observed: Floats, pit: Floats, quantile: Callable[[Floats], Floats]) -> Floats:
    """Twice the integral of the pinball loss, taken apart on each side of its kink at the PIT."""
    total = np.zeros(observed.size)
    for start, width in ((0.0, pit), (pit, 1 - pit)):
        for node, weight in zip(_NODES, _NODE_WEIGHTS, strict=True):
            level = np.clip(start + node * width, _EDGE, 1 - _EDGE)
            total += 2 * weight * width * pinball(observed, quantile(level), level)
    return total


def count_crps(
    observed: Floats, first: Floats, steps: int, cdf: Callable[[Floats], Floats]
) -> Floats:
    """The definition's sum over the counts from `first`, which must span both law and outcome."""
    total = np.zeros(observed.size)
    for step in range(steps):
        total += (cdf(first + step) - (observed <= first + step)) ** 2
    return total
