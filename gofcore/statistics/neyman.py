"""Neyman's smooth statistic for dependent data, as in Munk, Stockis, Valeinis and Giese (2011)."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from scipy import special

from gofcore._checks import check_choice, check_integer, check_real
from gofcore._types import Basis, Booleans, Floats, Integers, Rule
from gofcore.errors import InputError
from gofcore.numerics.autocovariance import (
    autocovariances,
    automatic_lag,
    automatic_lag_reach,
    long_run_variance,
)
from gofcore.numerics.bases import BASES, MAX_ORDER, basis_values, components
from gofcore.numerics.weighted_chi_square import WeightedChiSquare
from gofcore.processes.arma import ARMA
from gofcore.statistics.base import Statistic

RULES = ("smod", "smod2")


@dataclass(frozen=True, eq=False)
class NeymanValues:
    """One entry for each sample. Where `positive` is False the statistic is set to 0."""

    statistic: Floats
    unscaled: Floats  # R at the same order
    order: Integers
    components: Floats
    sigma2: Floats
    positive: Booleans
    q: Integers | None  # None if sigma2 was given


@dataclass(frozen=True)
class Neyman(Statistic):
    """N_k = R_k / (12 σ²): the first k squared components, over the long-run variance of the first.

    A sample whose estimate of σ² is not positive gets N = 0, so it is never rejected.

    Parameters
    ----------
    d : int
        The largest order that the rule may choose.
    q : int or "auto"
        The last lag in the estimate of σ².
    rule : {"smod", "smod2"}
        Schwarz's rule on R_k or on N_k.
    k : int, optional
        A fixed order, in place of the rule.
    basis : {"legendre", "cosine"}
    sigma2 : float, optional
        A known long-run variance of u (1/12 if independent), or of sqrt(2) cos(πu) for the cosine
        basis (1 if independent).

    Examples
    --------
    >>> samples = np.array([[0.1, 0.2, 0.3, 0.4]])
    >>> Neyman(k=1, sigma2=1 / 12)(samples).round(6).tolist()
    [3.0]
    """

    d: int = 10
    q: int | str = 3
    rule: Rule = "smod"
    _: KW_ONLY
    k: int | None = None
    basis: Basis = "legendre"
    sigma2: float | None = None

    def __post_init__(self) -> None:
        check_integer(self.d, "d", 1, MAX_ORDER)
        check_choice(self.rule, "rule", RULES)
        check_choice(self.basis, "basis", BASES)
        if not (isinstance(self.q, str) and self.q == "auto"):
            check_integer(self.q, "q (unless it is 'auto')", 0)
        if self.k is not None:
            check_integer(self.k, "k", 1, MAX_ORDER)
        if self.sigma2 is not None:
            check_real(self.sigma2, "sigma2", 0)

    def __call__(self, samples: Floats) -> Floats:
        return self.evaluate(samples).statistic

    def evaluate(self, samples: Floats) -> NeymanValues:
        """The statistic of each sample with its parts: order, components, variance and lag."""
        n = samples.shape[1]
        covariances = None
        if self.sigma2 is None:
            leading = samples if self.basis == "legendre" else basis_values(samples, 1, "cosine")
            covariances = autocovariances(leading.reshape(samples.shape), self._last_lag(n))
        return self._combine(components(samples, self.k or self.d, self.basis), covariances, n)

    def critical_value(self, n: int, level: float) -> float:
        """From χ²(1) for a chosen order, and for fixed k from χ²(k), its law if independent."""
        return float(special.chdtri(self.k or 1, level))

    def limit(self, process: ARMA) -> WeightedChiSquare:
        """The exact limit law on this process when σ² is known; χ²(1) for a chosen order."""
        covariance = process.long_run_covariance(self.k or 1, basis=self.basis)
        return WeightedChiSquare(np.linalg.eigvalsh(covariance) / covariance[0, 0])

    def _last_lag(self, n: int) -> int:
        if isinstance(self.q, str):
            return automatic_lag_reach(n)
        if self.q > n - 2:
            raise InputError(f"q must be at most n - 2 = {n - 2} for this series; got {self.q}.")
        return self.q

    def _combine(self, parts: Floats, covariances: Floats | None, n: int) -> NeymanValues:
        parts = parts[:, : self.k or self.d]
        sigma2, q, floor = self._variance(covariances, len(parts), n)
        positive = sigma2 > floor
        scale = np.where(positive, sigma2 * (12 if self.basis == "legendre" else 1), np.inf)
        sums = np.cumsum(parts**2, axis=1)
        if self.k is None:
            judged = sums if self.rule == "smod" else sums / scale[:, None]
            order = np.argmax(judged - math.log(n) * np.arange(1, self.d + 1), axis=1) + 1
        else:
            order = np.full(len(parts), self.k)
        unscaled = sums[np.arange(len(parts)), order - 1]
        return NeymanValues(unscaled / scale, unscaled, order, parts, sigma2, positive, q)

    def _variance(
        self, covariances: Floats | None, rows: int, n: int
    ) -> tuple[Floats, Integers | None, Floats | float]:
        """σ², its lag, and the size below which it is only rounding error."""
        if self.sigma2 is not None or covariances is None:
            return np.full(rows, self.sigma2, dtype=np.float64), None, 0.0
        covariances = covariances[:, : self._last_lag(n) + 1]
        q = automatic_lag(covariances, n) if self.q == "auto" else np.full(rows, self.q)
        return long_run_variance(covariances, q), q, 1e-12 * covariances[:, 0] + 1e-30


@dataclass(frozen=True)
class NeymanParts:
    """All that N needs from a sample, so that d, q and the rule can change without new draws."""

    orders: int
    lags: int

    def __call__(self, samples: Floats) -> Floats:
        lags = min(self.lags, samples.shape[1] - 2)
        return np.hstack([components(samples, self.orders), autocovariances(samples, lags)])

    def evaluate(self, statistic: Neyman, parts: Floats, n: int) -> NeymanValues:
        """Equal to ``statistic.evaluate(samples)``, for a Legendre statistic within these sizes."""
        return statistic._combine(parts[:, : self.orders], parts[:, self.orders :], n)
