import numpy as np
import pytest

from gofcore.numerics.sorting import sorted_rows


@pytest.mark.parametrize("n", [9, 257, 5000])
def test_it_equals_numpys_sort_on_spread_crowded_tied_and_stray_values(n):
    u = np.random.default_rng(1).random((8, n))
    u[1] *= 1e-6
    u[2] = u[2].round(2)
    u[3, 0], u[3, -1] = 1, 0
    u[4, -1], u[5, 0], u[6, n // 2] = -0.5, np.inf, np.nan
    np.testing.assert_array_equal(sorted_rows(u), np.sort(u, axis=1))
    np.testing.assert_array_equal(sorted_rows(u[:, ::-1]), np.sort(u, axis=1))
