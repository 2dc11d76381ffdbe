"""Whether a series has a season, and of which kind, by the evidence of the whole linear model."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from gofcore._types import Floats
from gofcore.dependence.cycles import FixedCycle, Period, calendar_periods, spectral_line_periods
from gofcore.dependence.level import LinearPosterior
from gofcore.dependence.seasonal_lag import SeasonalLag

_SHORTEST = 24
_PADDING = 4


def fit_with_seasons(
    z: Floats, dates: NDArray[np.datetime64] | None
) -> tuple[LinearPosterior, FixedCycle | None]:
    """The fixed cycle, if there is one, and the posterior of what it leaves."""
    if z.size < _SHORTEST:
        return LinearPosterior.fit(z), None
    calendar = calendar_periods(dates)
    coefficient, periodogram = _prewhitened_periodogram(z)
    linear, lag = _with_or_without_lag(z, periodogram, calendar)
    periods = spectral_line_periods(periodogram, z.size)
    if lag is not None:
        periods.append(Period.of_steps(lag.period, z.size, searched=False))
    periods = [*calendar, *(period.named_by(calendar) for period in periods)]
    cycle = FixedCycle.candidate(z, coefficient, periods)
    if cycle is None:
        return linear, None

    def fit(rest: Floats) -> LinearPosterior:
        return _with_or_without_lag(rest, _prewhitened_periodogram(rest)[1], calendar)[0]

    # The spreads stay out of the comparison, since the rival models have none.
    if fit(z - cycle.means).log_evidence - cycle.log_penalty < linear.log_evidence:
        return linear, None
    return fit(cycle.removed_from(z)), cycle


def _with_or_without_lag(
    z: Floats, periodogram: Floats, calendar: list[Period]
) -> tuple[LinearPosterior, SeasonalLag | None]:
    """The better posterior, and the seasonal lag that was tried."""
    covariances = np.fft.irfft(periodogram)
    steps = [round(period.steps) for period in calendar]
    lag = SeasonalLag.candidate(covariances / covariances[0], z.size, steps)
    plain = LinearPosterior.fit(z)
    if lag is None:
        return plain, None
    seasonal = LinearPosterior.fit(z, season=lag)
    return seasonal if seasonal.log_evidence > plain.log_evidence else plain, lag


def _prewhitened_periodogram(z: Floats) -> tuple[float, Floats]:
    """The lag-1 coefficient, and the padded periodogram of what it leaves."""
    centred = z - z.mean()
    coefficient = float(centred[1:] @ centred[:-1] / (centred @ centred + 1e-12))
    errors = centred[1:] - coefficient * centred[:-1]
    length = 2 * fft.next_fast_len(_PADDING * z.size // 2, real=True)
    return coefficient, np.abs(np.fft.rfft(errors - errors.mean(), length)) ** 2 + 1e-12
