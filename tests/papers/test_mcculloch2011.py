from types import SimpleNamespace

import pytest

from gofcore import InputError, load_example
from gofcore.papers import mcculloch2011
from gofcore.papers.mcculloch2011 import PAPER


def recomputed(number):
    return [cell for cells in PAPER.tables[number].recompute(0, 1) for cell in cells]


def printed(number):
    return {(c.row, c.column): float(c.printed) for c in PAPER.printed(number).itertuples()}


@pytest.mark.parametrize("number", range(1, 9))
def test_every_printed_cell_has_a_counterpart_that_is_not_compared(number):
    cells = recomputed(number)
    assert {(cell.row, cell.column) for cell in cells} == set(printed(number))
    assert {cell.tolerance for cell in cells} == {None}


@pytest.mark.parametrize(("number", "shape"), [(3, "alpha"), (5, "1 / df")])
def test_public_returns_give_the_papers_shape_within_a_standard_error(number, shape):
    found, figures = {(c.row, c.column): c.value for c in recomputed(number)}, printed(number)
    error = figures[shape, "standard error"]
    assert found[shape, "estimate"] == pytest.approx(figures[shape, "estimate"], abs=error)
    assert found[shape, "standard error"] == pytest.approx(error, rel=0.1)


def test_oil_stands_in_without_arch(monkeypatch):
    monkeypatch.setattr(mcculloch2011, "EXAMPLES", {"market": SimpleNamespace(available=False)})
    assert mcculloch2011._returns().size == 33 * 12 - 1
    assert "WTI" in mcculloch2011._note()


def test_a_sample_other_than_the_papers_months_is_refused(monkeypatch):
    short = load_example("market").drop("1960-05-01")
    monkeypatch.setattr(mcculloch2011, "load_example", lambda name: short)
    with pytest.raises(InputError, match=r"480 months.*479"):
        mcculloch2011._returns()
