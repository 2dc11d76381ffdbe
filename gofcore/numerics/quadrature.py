"""Integrals over [0, 1] of functions of a quantile, such as products of scores."""

from collections.abc import Iterable

import numpy as np

from gofcore._types import Floats

_PANELS = 32
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def unit_quadrature(knots: Iterable[float] = ()) -> tuple[Floats, Floats]:
    """Nodes and weights of Gauss-Legendre panels that are split at the knots.

    The panels shrink towards 0 and 1, where scores diverge, and towards 1/2, where a symmetric
    density may have a cusp.
    """
    shrinking = 0.25 ** np.arange(1, 20) / _PANELS
    graded = [shrinking, 1 - shrinking, 0.5 - shrinking[:6], 0.5 + shrinking[:6]]
    edges = np.unique(np.concatenate([np.linspace(0, 1, _PANELS + 1), *graded, list(knots)]))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
