"""The Cramér-von Mises distance between a sample's spectral distribution and a null's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from gofcore._checks import check_flag, check_real
from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.numerics.autocovariance import autocovariances
from gofcore.numerics.scaling import unit_scaled
from gofcore.numerics.weighted_chi_square import WeightedChiSquare
from gofcore.processes.arma import ARMA
from gofcore.processes.arma_fit import fit_arma
from gofcore.processes.spectrum import correlations_and_overlaps, limit_law
from gofcore.statistics.base import Statistic


@dataclass(frozen=True, kw_only=True)
class Spectral(Statistic):
    """Anderson and Stephens's Q for a given ARMA null, with the limit law's cut-off.

    The arguments are those of `gofcore.spectral_test`.

    Examples
    --------
    >>> statistic = Spectral(ar=[0.5], demean=False)
    >>> statistic(np.array([[1.0, 2, 0, -1, 3, 1, -2, 0]])).round(6).tolist()
    [0.160882]
    >>> round(statistic.critical_value(100, 0.05), 4)
    0.5749
    """

    ar: Sequence[float] | float = ()
    ma: Sequence[float] | float = ()
    demean: bool = True

    def __post_init__(self) -> None:
        null = self.null
        object.__setattr__(self, "ar", null.ar)
        object.__setattr__(self, "ma", null.ma)
        object.__setattr__(self, "demean", check_flag(self.demean, "demean"))

    @property
    def uniform(self) -> bool:
        return False

    @property
    def null(self) -> ARMA:
        """The process whose autocorrelations are tested."""
        return ARMA(self.ar, self.ma)  # type: ignore[arg-type]  # ARMA makes tuples of them.

    def __call__(self, samples: Floats) -> Floats:
        correlations = sample_correlations(samples, self.demean)
        return spectral_distance(correlations, np.array([self.ar]), np.array([self.ma]))

    def limit_law(self, *, method: str = "fourier") -> WeightedChiSquare:
        """The law of Q under the null as n grows; see `WeightedChiSquare.from_bridge`.

        Examples
        --------
        >>> round(Spectral().limit_law(method="discretisation").mean(), 6)
        0.166667
        """
        return limit_law(self.null, method)

    def critical_value(self, n: int, level: float) -> float:
        return float(self.limit_law().isf(check_real(level, "level", 0, 1)))


@dataclass(frozen=True)
class FittedSpectral:
    """Q against the ARMA(p, q) that fits each sample best. Only a bootstrap can calibrate it."""

    p: int
    q: int
    demean: bool
    uniform = False

    def __call__(self, samples: Floats) -> Floats:
        return spectral_distance(sample_correlations(samples, self.demean), *self._fit(samples))

    def null_of(self, series: Floats) -> ARMA:
        if series.size < 10 * (self.p + self.q):
            raise InputError(
                f"The series is too short to fit {self.p + self.q} coefficient(s): it has "
                f"{series.size} values, and each needs 10. Lower the order."
            )
        return ARMA(*(part[0].tolist() for part in self._fit(series[None])))

    def _fit(self, samples: Floats) -> tuple[Floats, Floats]:
        return fit_arma(unit_scaled(samples, demean=self.demean), self.p, self.q)


def sample_correlations(samples: Floats, demean: bool) -> Floats:
    """The autocorrelations at every lag from 0 to n - 1, with divisor n - h."""
    scaled = unit_scaled(samples, demean=demean)
    covariances = autocovariances(scaled, samples.shape[1] - 1, demean=False)
    if (covariances[:, 0] == 0).any():
        raise InputError("A sample is constant, so it has no autocorrelations.")
    return covariances / covariances[:, :1]


def spectral_distance(correlations: Floats, ar: Floats, ma: Floats) -> Floats:
    """Q = n / (2 π² k(0)²) Σ s(g) s(h) k(g - h), with s(g) = (r(g) - ρ(g)) / g odd in g.

    `ar` and `ma` have one row, or one for each sample. The Toeplitz form is embedded in a circulant
    one, which the sine and cosine transforms make diagonal.
    """
    n = correlations.shape[1]
    half = fft.next_fast_len(2 * n, real=True)
    expected, overlaps = correlations_and_overlaps(ar, ma, half + 1)
    gaps = (correlations[:, 1:] - expected[:, 1:n]) / np.arange(1, n)
    eigenvalues = fft.dct(overlaps, type=1)[:, 1:-1]
    form = (fft.dst(gaps, type=1, n=half - 1) ** 2 * eigenvalues).sum(axis=1) / half
    return np.asarray(n * form.clip(0) / (2 * np.pi**2 * overlaps[:, 0] ** 2))


def sample_spectral_distribution(correlations: Floats, cells: int) -> Floats:
    """(λ + 2 Σ r(h) sin(λh) / h) / π for one series, at λ = 0, π / cells, ..., π."""
    lags = np.arange(1, correlations.size)
    folded = np.bincount(lags % (2 * cells), correlations[1:] / lags, minlength=2 * cells)
    return np.asarray(np.linspace(0, 1, cells + 1) - 2 * fft.rfft(folded).imag / np.pi)
