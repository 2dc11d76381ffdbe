from types import SimpleNamespace

import pytest
from scipy import stats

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


@pytest.mark.parametrize("number", [2, 4, 6, 8])
def test_printed_pvalues_belong_to_the_printed_statistics(number):
    figures = printed(number)
    for (row, column), value in figures.items():
        if column.startswith("LM"):
            low, high = stats.chi2.sf([value + 0.005, value - 0.005], int(row.split()[-1]))
            pvalue = figures[row, column.replace("LM", "p-value")]
            rounding = 5e-5 if pvalue >= 1e-4 else 0.05 * pvalue
            assert low - rounding <= pvalue <= high + rounding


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
