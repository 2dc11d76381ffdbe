"""The expected values are the figures printed by Munk et al. and by Valeinis and Locmelis."""

import numpy as np
import pytest

from gofcore import reproduce
from gofcore.papers import munk2011, valeinis2012

slow = pytest.mark.slow


def cells_of(paper, table, **options):
    cells = reproduce(paper.PAPER.key, table, rng=1, progress=False, **options)
    assert len(cells) == len(paper.PAPER.printed(table))
    return cells


@pytest.mark.parametrize(
    ("paper", "table"),
    [
        *((munk2011, table) for table in range(1, 7)),
        (valeinis2012, 2),
        pytest.param(valeinis2012, 3, marks=slow),
        (valeinis2012, 4),
        pytest.param(valeinis2012, 5, marks=slow),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)).split(".")[-1],
)
def test_a_table_reproduces(paper, table):
    status = cells_of(paper, table)["status"]
    # One cell in 300 misses by chance, and those of a row miss together.
    assert (status == "differs").mean() <= 0.03
    assert (status == "agrees").mean() >= 0.75


def test_the_faulty_row_of_valeinis_and_locmelis_does_not_reproduce():
    cells = cells_of(valeinis2012, 4, replications=2000)
    assert set(cells[cells["row"] == "θ = (0, 3)"]["status"][:6]) == {"erratum"}


@slow
def test_the_sizes_of_valeinis_and_locmelis_run_about_one_point_high():
    cells = cells_of(valeinis2012, 1)
    excess = cells["printed"] - cells["recomputed"]
    assert 0.8 < excess.mean() < 1.6
    assert excess.abs().max() < 7


def test_the_autocovariances_of_table_6_equal_their_closed_form():
    cells = cells_of(munk2011, 6, replications=100)
    exact = np.arcsin(0.6 ** np.arange(1, 8) / 2) / (2 * np.pi)
    np.testing.assert_allclose(cells[cells["row"] == "Covh, K3"]["recomputed"], exact, atol=1e-10)


@pytest.mark.parametrize("table", [7, 8])
def test_the_data_example_runs_on_other_data_and_says_so(table):
    cells = cells_of(munk2011, table)
    assert set(cells["status"]) == {"other data"}
    assert (cells["recomputed"] > 0).all()
    assert "WTI" in munk2011.PAPER.tables[table].note
