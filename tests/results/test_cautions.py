import numpy as np
import pytest

import gofcore
from gofcore.processes import AR1, GARCH
from gofcore.results.cautions import stationarity_cautions, tie_cautions

NOISE = np.random.default_rng(1).standard_normal((50, 500))


def share_saying(words, samples):
    return np.mean([words in " ".join(stationarity_cautions(x)) for x in samples])


def test_the_niles_drop_is_found_where_it_is_known_to_be():
    nile = gofcore.load_example("nile")  # It begins in 1871, and the level drops after 1898.
    (caution,) = gofcore.marginal_test(nile, "normal", rng=1).cautions
    assert "level shift, down near 1899" in caution


@pytest.mark.parametrize(
    ("words", "samples"),
    [
        ("a trend, upward", NOISE + np.linspace(0, 4, 500)),
        ("level shift, down", NOISE - 1.5 * (np.arange(500) > 150)),
        ("random walk", NOISE.cumsum(axis=1)),
        ("too persistent", AR1(0.95).sample(100, replications=50, rng=1)),
        ("alternates", AR1(-0.98).sample(100, replications=50, rng=1)),
        ("too few", NOISE[:, :10]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_trouble_is_named(words, samples):
    assert share_saying(words, samples) >= 0.9


@pytest.mark.parametrize("process", [AR1(0), AR1(0.4), AR1(-0.4), GARCH()])
@pytest.mark.parametrize("n", [100, 1000])
def test_mild_dependence_is_rarely_cautioned(process, n):
    samples = process.sample(n, replications=50, rng=1)
    assert np.mean([bool(stationarity_cautions(x)) for x in samples]) <= 0.1


def test_coarse_rounding_and_an_atom_are_heavy_ties_but_fine_rounding_is_not():
    x = NOISE[0]
    assert "heavy ties" in tie_cautions(x.round(1))[0]
    assert "0 occurs 25 times" in tie_cautions(np.r_[x, np.zeros(25)])[0]
    assert tie_cautions(x.round(3)) == ()
