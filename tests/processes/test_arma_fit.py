import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, signal

from gofcore.processes import ARMA
from gofcore.processes.arma_fit import fit_arma


@pytest.mark.parametrize(
    ("ar", "ma"), [((0.9,), ()), ((1.3, -0.6), ()), ((), (-0.7,)), ((0.6,), (0.3, 0.4))]
)
def test_each_row_reaches_scipys_least_squares_from_the_truth(ar, ma):
    samples, p = ARMA(ar, ma).sample(400, replications=5, uniform=False, rng=3), len(ar)

    def residuals(coefficients, y):
        filtered = np.convolve(y, [1, *-coefficients[:p]], "valid")
        return signal.lfilter([1], [1, *coefficients[p:]], filtered)

    expected = [optimize.least_squares(residuals, ar + ma, args=(y,)).x for y in samples]
    assert_allclose(np.hstack(fit_arma(samples, p, len(ma))), expected, atol=2e-3)


def test_an_explosive_series_gets_a_stationary_fit():
    ar, _ = fit_arma(1.05 ** np.arange(100.0)[None], 1, 0)
    assert 0.999 < ar[0, 0] < 1
