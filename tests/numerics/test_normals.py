import numpy as np
import pytest

from gofcore.numerics.normals import standard_normals


@pytest.mark.parametrize("bits", [np.random.SFC64, np.random.PCG64, np.random.MT19937])
def test_the_draws_are_numpys_own_and_leave_the_generator_where_numpy_does(bits):
    ours, numpys = (np.random.Generator(bits(5)) for _ in range(2))
    expected = numpys.standard_normal((200, 1000))
    np.testing.assert_allclose(standard_normals(ours, 200, 1000), expected, rtol=1e-15)
    assert ours.random() == numpys.random()
