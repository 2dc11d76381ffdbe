import pytest


@pytest.fixture(autouse=True)
def few_bootstraps(monkeypatch):
    """A page's wiring shows as well on a few series, where each costs a whole bootstrap."""
    monkeypatch.setattr("gofapp.experiments.sweeps._BOOTSTRAP_SAMPLES", (20, 20))
    monkeypatch.setattr("gofapp.pages.nonlinearity._REPLICATIONS", (15, 15))
