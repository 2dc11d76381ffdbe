"""The standard stable law in Nolan's S0 form: density, both tails and scores.

The characteristic function is inverted along a ray in the complex plane, where it decays quickly
and the trapezoid rule converges geometrically. Far out, where that sum cancels, Bergström's series
takes over. Use 0.5 <= alpha <= 2 and |beta| <= 0.999, with alpha >= 1.05 unless beta is 0.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import interpolate, special

from gofcore._types import Floats

_SERIES_FROM = 20.0
_SERIES_TERMS = 24
_GRID_STEP = 0.01
_BLOCK = 512
_TINY = 1e-300


class StableValues(NamedTuple):
    """The law at some points. The last three are the derivatives of `logpdf`."""

    logpdf: Floats
    cdf: Floats
    sf: Floats
    by_z: Floats
    by_alpha: Floats
    by_beta: Floats


def stable_values(z: Floats, alpha: float, beta: float) -> StableValues:
    """Evaluate at a flat array of finite points; many points are interpolated from fewer."""
    if alpha == 2:
        logpdf, zero = -z * z / 4 - math.log(4 * math.pi) / 2, np.zeros(z.size)
        tails = special.ndtr(z / math.sqrt(2)), special.ndtr(-z / math.sqrt(2))
        return StableValues(logpdf, *tails, -z / 2, zero, zero)
    if z.size > _BLOCK:
        position = np.arcsinh(z / peak_width(alpha)) / _GRID_STEP
        grid = np.arange(math.floor(position.min()) - 3.0, position.max() + 4)
        if z.size > 2 * grid.size:
            exact = _exact(peak_width(alpha) * np.sinh(grid * _GRID_STEP), alpha, beta)
            exact[1:3] = np.log(np.maximum(exact[1:3], _TINY))
            values = interpolate.make_interp_spline(grid, exact.T, k=5)(position).T
            values[1:3] = np.exp(np.minimum(values[1:3], 0))
            return StableValues(*values)
    return StableValues(*_exact(z, alpha, beta))


def peak_width(alpha: float) -> float:
    """The distance over which the density changes near its mode, which is a spike for small α."""
    return min(alpha, 1.0) ** 5


def _exact(z: Floats, alpha: float, beta: float) -> Floats:
    """The fields of `StableValues` as rows, by f(z; β) = f(-z; -β) to the left of y = 0."""
    tangent = math.tan(math.pi * alpha / 2)
    y = z + beta * tangent
    cut = _SERIES_FROM * math.hypot(1, beta * tangent) ** (1 / alpha)
    values = np.empty((6, z.size))
    for sign, side in ((1, y >= 0), (-1, y < 0)):
        c = complex(1, -sign * beta * tangent)
        for method, part in ((_along_ray, np.abs(y) <= cut), (_by_series, np.abs(y) > cut)):
            points = np.flatnonzero(side & part)
            for start in range(0, points.size, _BLOCK):
                block = points[start : start + _BLOCK]
                logpdf, tail, by_y, by_power, by_shift = method(np.abs(y[block]), alpha, c)
                by_shift = sign * (by_shift + by_y)  # β tan(πα/2) enters both y and c.
                by_alpha = by_power + by_shift * beta * (1 + tangent**2) * math.pi / 2
                cdf, sf = (1 - tail, tail) if sign > 0 else (tail, 1 - tail)
                values[:, block] = logpdf, cdf, sf, sign * by_y, by_alpha, by_shift * tangent
    return values


def _along_ray(y: Floats, alpha: float, c: complex) -> tuple[Floats, ...]:
    """log f, 1 - F, and the derivatives of log f in y, alpha and -Im c, for exp(-c t^alpha)."""
    twist = -math.atan2(c.imag, c.real)
    low = max(0.0, (-math.pi / 2 - twist) / alpha)
    high = min(math.pi, (math.pi / 2 - twist) / alpha)
    angle, step = (low + high) / 2, min((high - low) / 12, 0.15)
    knee = -2 - math.log(max(1.0, y.max(), abs(c) ** (1 / alpha)))
    end = 0.3 + math.log(40 / (abs(c) * math.cos(alpha * angle + twist))) / alpha
    v = np.arange(knee - math.log(40 / min(alpha, 1)), end + step, step)
    squeeze = np.exp(knee - v)  # Makes the integrand vanish doubly exponentially towards t = 0.
    log_t = v - squeeze - 1j * angle
    t, power = np.exp(log_t), np.exp(alpha * log_t)
    factors = np.array([-1j + 0 * t, t, -1j * t * t, -c * log_t * power * t, 1j * power * t])
    weights = factors * (step / math.pi * (1 + squeeze) * np.exp(-c * power))
    # The real part of Σ weight exp(-i t y), with the sine and the cosine from one tangent.
    half = np.tan(np.multiply.outer(t.real / 2, y))
    sizes = np.exp(np.multiply.outer(t.imag, y)) / (1 + half * half)
    cosines, sines = sizes * (1 - half * half), 2 * sizes * half
    tail, density, *slopes = weights.real @ cosines + weights.imag @ sines
    return np.log(density), 0.5 - angle / math.pi + tail, *(slope / density for slope in slopes)


def _by_series(y: Floats, alpha: float, c: complex) -> tuple[Floats, ...]:
    """The same as `_along_ray`, for large y."""
    k = np.arange(1, _SERIES_TERMS + 1)
    order, log_y = k * alpha, np.log(y)
    weights = (-c * np.exp(-0.5j * math.pi * alpha)) ** k / math.pi
    weights *= special.gamma(order + 1) / special.factorial(k)
    by_power = k * (special.digamma(order + 1) - 0.5j * math.pi)
    factors = np.array([1 / order, k**0, k, by_power, -1j * k / c])
    # The leading power of y is kept outside the sums, so that nothing underflows.
    powers = np.exp(-np.multiply.outer(order - alpha, log_y))
    tail, density, moment, power, shift = (factors * weights).imag @ powers
    return (
        np.log(density) - (alpha + 1) * log_y,
        tail * np.exp(-alpha * log_y),
        -(1 + alpha * moment / density) / y,
        (power - log_y * moment) / density,
        shift / density,
    )
