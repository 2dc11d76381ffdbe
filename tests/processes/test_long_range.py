import numpy as np
import pytest
from scipy import integrate, stats

from gofcore import InputError
from gofcore.processes import ARFIMA, LONG_RANGE, LongMemoryVolatility, SeasonalAR

ROWS = 20_000
ERROR = 4 / np.sqrt(ROWS)


@pytest.mark.parametrize("name", LONG_RANGE)
def test_the_first_and_last_values_are_uniform(name):
    # Rows are independent, so SciPy's KS test applies to a column.
    samples = LONG_RANGE[name].sample(30, replications=4000, rng=1)
    assert min(stats.kstest(samples[:, t], "uniform").pvalue for t in (0, -1)) > 0.001


@pytest.mark.parametrize(("d", "ar", "ma"), [(0.4, 0, 0), (-0.3, 0, 0), (0.3, 0.5, -0.2)])
def test_arfima_has_the_covariances_that_its_spectrum_defines(d, ar, ma):
    def covariance(h):
        def smooth_part(f):
            z = np.exp(1j * f)
            gain = abs((1 + ma * z) / (1 - ar * z)) ** 2
            return gain * np.sinc(f / (2 * np.pi)) ** (-2 * d) * np.cos(h * f) / np.pi

        return integrate.quad(smooth_part, 0, np.pi, weight="alg", wvar=(-2 * d, 0))[0]

    process, expected = ARFIMA(d, (ar,), (ma,)), np.array([covariance(h) for h in range(20)])
    np.testing.assert_allclose(process.sd**2 * process.autocorrelations(19), expected, atol=1e-7)
    paths = process.sample(20, replications=ROWS, uniform=False, rng=1) / process.sd
    np.testing.assert_allclose(paths[:, 0] @ paths / ROWS, expected / expected[0], atol=2 * ERROR)


def test_a_seasonal_autoregression_is_correlated_at_whole_periods_only():
    paths = SeasonalAR(0.8, 7).sample(17, replications=ROWS, uniform=False, rng=1)
    lags = np.arange(17)
    expected = np.where(lags % 7, 0, 0.8 ** (lags // 7))
    np.testing.assert_allclose(np.corrcoef(paths.T)[0], expected, atol=ERROR)


def test_log_volatility_is_fractional_noise():
    paths = LongMemoryVolatility(0.4, 1.0).sample(40, replications=ROWS, uniform=False, rng=1)
    share = 1 / (1 + np.pi**2 / 8)  # The log of a normal's size has variance π² / 8.
    expected = share * ARFIMA(0.4).autocorrelations(39)[1:]
    np.testing.assert_allclose(np.corrcoef(np.log(np.abs(paths)).T)[0, 1:], expected, atol=ERROR)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ARFIMA(0.5), "d must"),
        (lambda: SeasonalAR(0.5, 0), "period must"),
        (lambda: LongMemoryVolatility(sd=-1), "sd must"),
    ],
)
def test_parameters_out_of_range_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
