import numpy as np
import pytest

import gofcore
from gofapp import NonlinearityPage, SpectrumPage
from gofapp.parts.settings import NamedSeries
from gofapp.plots.figure import Figure, columns
from gofapp.plots.nonlinearity import specification_figures
from gofapp.plots.spectrum import spectral_figures
from gofcore.processes import AR1
from gofcore.statistics import Spectral

SMALL = {"n": 300, "replications": 500}


def assert_drawable(figures):
    for figure in figures:
        assert figure.x_label
        assert figure.y_label
        for layer in figure.layers:
            data = columns(layer).values()
            assert len({values.size for values in data}) == 1
            assert all(np.isfinite(values).all() for values in data)


@pytest.mark.parametrize(
    ("page", "values"),
    [
        (
            SpectrumPage,
            {**SMALL, "theta": 0.95, "true_ma": -0.95, "null_ar": -0.95, "null_ma": 0.95},
        ),
        (SpectrumPage, {**SMALL, "series": "nile", "null": "ar2"}),
        (NonlinearityPage, {"length": 2000, "rule": "fixed", "m": 11, "published": True}),
        (
            NonlinearityPage,
            {"length": 50, "series": "wti", "hypothesis": "martingale", "weight": "exponential"},
        ),
    ],
)
def test_the_python_shown_gives_the_result_shown(page, values):
    shown, namespace = page(**values), {}
    outputs = shown.results()
    exec(shown.python(), namespace)
    assert namespace["result"].statistic == outputs["result"].statistic
    assert namespace["result"].pvalue == outputs["result"].pvalue
    assert all(value is not None for value in outputs.values())
    assert_drawable(value for value in outputs.values() if isinstance(value, Figure))


def test_the_size_shown_is_the_librarys():
    size = gofcore.size(Spectral(ar=0.9), AR1(0.9), **SMALL, rng=1)
    assert (
        f"{100 * size.value:.1f} in 100" in SpectrumPage(**SMALL, null_ar=0.9).results()["law_text"]
    )


@pytest.mark.parametrize("page", [SpectrumPage, NonlinearityPage])
def test_an_unusable_series_gets_a_plain_error(page):
    with pytest.raises(ValueError, match="constant"):
        page(series="own", own_series=NamedSeries("flat", np.ones(50))).results()


def test_every_kind_of_result_can_be_plotted():
    y = AR1(0.5).sample(100, uniform=False, rng=1)
    assert_drawable(spectral_figures(gofcore.spectral_test(y, order=1, replications=19)))
    for values, kind in ((y, "conventional"), (y > 0, "ks"), (y + 1e9, "smooth")):
        assert_drawable(specification_figures(gofcore.martingale_test(values, kind=kind)))
