"""Smoothing kernels, and the exact distance between a kernel estimate and the uniform law.

With L = K * K, the squared distance is A - 2B + C: A sums L over pairs of points, and B and C are
1 less what smoothing carries past 0 and 1.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled

_UNIFORM, _EPANECHNIKOV, _GAUSSIAN = range(3)
_GAUSSIAN_REACH = 13.0  # In bandwidths; L is below 1e-18 beyond it.
_NODES = 36
_RING = 64


@dataclass(frozen=True)
class Kernel:
    code: int
    density: Callable[[Floats], Floats]
    roughness: float  # ∫ K²
    limit_variance: float  # 2 ∫ L²


KERNELS: Mapping[str, Kernel] = {
    "uniform": Kernel(_UNIFORM, lambda t: np.where(np.abs(t) <= 1, 0.5, 0.0), 1 / 2, 2 / 3),
    "gaussian": Kernel(
        _GAUSSIAN,
        lambda t: np.exp(-t * t / 2) / math.sqrt(2 * math.pi),
        1 / (2 * math.sqrt(math.pi)),
        1 / math.sqrt(2 * math.pi),
    ),
    "epanechnikov": Kernel(_EPANECHNIKOV, lambda t: 0.75 * (1 - t * t).clip(0), 3 / 5, 334 / 385),
}


def kernel_density(u: Floats, h: float, kernel: str, at: Floats) -> Floats:
    """The kernel estimate from points in [0, 1], for plots: a long series is binned first."""
    weights = np.ones(u.size)
    if u.size > 4096:
        counts, edges = np.histogram(u, bins=4096, range=(0, 1))
        u, weights = (edges[1:] + edges[:-1]) / 2, counts.astype(float)
    bumps = KERNELS[kernel].density(np.subtract.outer(at, u) / h)
    return np.asarray(bumps @ weights / (weights.sum() * h))


def squared_distance(ordered: Floats, h: float, kernel: str) -> Floats:
    """∫ (f̂ - K_h * 1_[0,1])² over the real line, for each sorted row, in O(n)."""
    code, n = KERNELS[kernel].code, ordered.shape[1]
    if code == _GAUSSIAN and h > 0.5:
        return _wide_gaussian_distance(ordered, h)
    pair_sums = (_uniform_pairs, _epanechnikov_pairs, _gaussian_pairs)[code]
    lost_by_data = _lost_at_edges(ordered, h, code) / n
    lost_by_null = 2 * h * (_tail_integral(0, code) - _tail_integral(1 / h, code))
    distance = pair_sums(ordered, h) / (n * n * h) - 1 + 2 * lost_by_data - lost_by_null
    return np.asarray(distance.clip(0))


def _wide_gaussian_distance(x: Floats, h: float) -> Floats:
    """The trapezoid rule on the difference itself, which is too small here for A - 2B + C."""
    total = np.zeros(len(x))
    for node in np.arange(-9 * h, 1 + 9 * h, h / 2):
        smoothed = special.ndtr(node / h) - special.ndtr((node - 1) / h)
        total += (KERNELS["gaussian"].density((node - x) / h).mean(axis=1) / h - smoothed) ** 2
    return total * h / 2


def _tail_integral(t: float, code: int) -> float:
    """The integral of `_tail` from t to infinity."""
    if code == _GAUSSIAN:
        return math.exp(-t * t / 4) / math.sqrt(math.pi) - t * math.erfc(t / 2) / 2
    s = max(2 - t, 0)
    return s**3 / 24 if code == _UNIFORM else 3 / 160 * s**5 * (1 - s / 3 + s * s / 42)


@compiled
def _tail(t: float, code: int) -> float:
    """The integral of L from t to infinity, for t within the kernel's reach."""
    if code == _GAUSSIAN:
        return math.erfc(t / 2) / 2
    s = 2 - t
    return s * s / 8 if code == _UNIFORM else 3 / 160 * s**4 * (5 - 2 * s + s * s / 6)


@compiled
def _lost_at_edges(x: Floats, h: float, code: int) -> Floats:
    reach = h * (_GAUSSIAN_REACH if code == _GAUSSIAN else 2.0)
    lost = np.zeros(x.shape[0])
    for row in range(x.shape[0]):
        for i in range(x.shape[1]):
            if x[row, i] >= reach:
                break
            lost[row] += _tail(x[row, i] / h, code)
        for i in range(x.shape[1] - 1, -1, -1):
            if 1 - x[row, i] >= reach:
                break
            lost[row] += _tail((1 - x[row, i]) / h, code)
    return lost


@compiled
def _uniform_pairs(x: Floats, h: float) -> Floats:
    """Σ_ij L((x_i - x_j) / h), by a window over the earlier points within 2h."""
    width, n = 2 * h, x.shape[1]
    sums = np.empty(x.shape[0])
    for row in range(x.shape[0]):
        points = x[row]
        first, distances, overlap = 0, 0.0, 0.0
        for i in range(1, n):
            while first < i and points[i] - points[first] >= width:
                distances -= points[i - 1] - points[first]
                first += 1
            # Distances, unlike positions, stay of the order of h, so a tiny h loses no digits.
            distances = distances + (i - first) * (points[i] - points[i - 1]) if first < i else 0.0
            overlap += (i - first) * width - distances
        sums[row] = n / 2 + overlap / width
    return sums


@compiled
def _quintic_sum(c: float, moments: Floats) -> float:
    """Σ_j p(c + a_j) for p(s) = 5s³ - 5s⁴ + s⁵, from moments[m] = Σ_j a_j^m."""
    return float(
        moments[0] * c**3 * (5 + c * (c - 5))
        + moments[1] * c * c * (15 + c * (5 * c - 20))
        + moments[2] * c * (15 + c * (10 * c - 30))
        + moments[3] * (5 + c * (10 * c - 20))
        + moments[4] * (5 * c - 5)
        + moments[5]
    )


@compiled
def _add_moments(moments: Floats, a: float, weight: float) -> None:
    for m in range(6):
        moments[m] += weight
        weight *= a


@compiled
def _epanechnikov_pairs(x: Floats, h: float) -> Floats:
    """Σ_ij L((x_i - x_j) / h), where L = 0.6 p(1 - |x_i - x_j| / 2h).

    Points are grouped in cells of width 2h, so a pair lies in one cell or in two neighbours.
    Moments are taken about each cell's first point, which keeps them small and exact.
    """
    width, n = 2 * h, x.shape[1]
    sums = np.empty(x.shape[0])
    this, last = np.empty(6), np.empty(6)
    for row in range(x.shape[0]):
        points = x[row]
        this[:] = 0.0
        start, first, last_origin, total = 0, 0, 0.0, 0.0
        for i in range(n):
            if points[i] - points[start] >= width:
                this, last = last, this
                this[:] = 0.0
                first, last_origin, start = start, points[start], i
            while first < start and points[i] - points[first] >= width:
                _add_moments(last, (points[first] - last_origin) / width, -1.0)
                first += 1
            if first < start:
                total += _quintic_sum(1 - (points[i] - last_origin) / width, last)
            a = (points[i] - points[start]) / width
            total += _quintic_sum(1 - a, this)
            _add_moments(this, a, 1.0)
        sums[row] = 0.6 * (n + 2 * total)
    return sums


@compiled
def _gaussian_pairs(x: Floats, h: float) -> Floats:
    """Σ_ij L((x_i - x_j) / h) as ∫ (Σ_i K)², by the trapezoid rule with step h / 2.

    That rule's error is of the order of exp(-4π²). Only the nodes near the current point are kept.
    """
    sums = np.empty(x.shape[0])
    ring = np.zeros(_RING)
    shape = np.exp(-((np.arange(_NODES) - (_NODES // 2 - 1)) ** 2) / 8)
    for row in range(x.shape[0]):
        origin, node, total = x[row, 0], 0, 0.0
        for i in range(x.shape[1]):
            position = 2 * (x[row, i] - origin) / h
            for passed in range(node, min(int(position), node + _NODES)):
                total += ring[passed % _RING] ** 2
                ring[passed % _RING] = 0.0
            if position >= node + _NODES:
                origin, position = x[row, i], 0.0
            node = int(position)
            offset = position - node
            ratio = math.exp(offset / 4)
            factor = math.exp(-offset * offset / 8 - offset * (_NODES // 2 - 1) / 4)
            for k in range(_NODES):
                ring[(node + k) & (_RING - 1)] += shape[k] * factor
                factor *= ratio
        for k in range(_RING):
            total += ring[k] ** 2
            ring[k] = 0.0
        sums[row] = total / (4 * math.pi)
    return sums
