import numpy as np
import pytest
import statsmodels.datasets
from arch.data import frenchdata, wti

from gofcore import InputError, load_example, transform_series
from gofcore.data import examples


def test_shipped_copies_equal_their_sources():
    nile = statsmodels.datasets.nile.load_pandas().data
    sunspots = statsmodels.datasets.sunspots.load_pandas().data
    for name, table in (("nile", nile), ("sunspots", sunspots)):
        series = load_example(name)
        np.testing.assert_array_equal(np.column_stack([series.index.year, series]), table)
    oil = wti.load().iloc[:, 0]
    assert load_example("wti").to_dict() == oil.dropna().to_dict()
    assert f"{oil.isna().sum()} holidays" in load_example("wti").attrs["credit"]


def test_market_return_adds_back_the_risk_free_rate():
    factors = frenchdata.load()
    excess = load_example("market").to_numpy() - factors["RF"]  # Older versions misdate the rows.
    np.testing.assert_allclose(excess, factors["Mkt-RF"], atol=1e-9)


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_every_example_takes_its_suggested_transform(name):
    series = load_example(name)
    assert series.index.is_monotonic_increasing
    assert f"{series.index[0].year}-{series.index[-1].year}" in series.attrs["title"]
    assert np.isfinite(transform_series(series, examples.EXAMPLES[name].transform)).all()


def test_without_arch_the_error_names_the_package(monkeypatch):
    monkeypatch.setattr(examples.util, "find_spec", lambda name: None)
    assert [name for name, e in examples.EXAMPLES.items() if not e.available] == ["vix", "market"]
    with pytest.raises(InputError, match="pip install arch"):
        load_example("vix")


def test_unknown_name_lists_the_examples():
    with pytest.raises(InputError, match="'nile', 'sunspots'"):
        load_example("Thames")
