import pytest

from gofcore.papers import anderson1994, hsu2014


def misses(paper, number, replications):
    """For each printed cell that is missed, its mark and the gap in tolerances."""
    printed = paper.printed(number).set_index(["row", "column"])
    cells = [cell for part in paper.tables[number].recompute(replications, 0) for cell in part]
    assert sorted((cell.row, cell.column) for cell in cells) == sorted(printed.index)
    found = {}
    for cell in cells:
        source = printed.loc[cell.row, cell.column]
        if (gap := abs(cell.value - float(source.printed))) > cell.tolerance:
            found[cell.row, cell.column] = source.known, gap / cell.tolerance
    return found


@pytest.mark.parametrize(("number", "marked"), [(1, 0), (2, 6)])
def test_anderson_and_stephens_miss_only_their_marked_cells(number, marked):
    found = misses(anderson1994.PAPER, number, 0)
    assert len(found) == (anderson1994.PAPER.printed(number).known != "").sum() == marked
    assert all(known for known, _ in found.values())


@pytest.mark.parametrize("replications", [250, pytest.param(12_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("number", [1, 2, 3])
def test_hsu_and_kuan_reproduce_but_for_chance(number, replications):
    """Among 100 to 170 cells, chance puts up to two beyond three errors, and none beyond four."""
    found = misses(hsu2014.PAPER, number, replications)
    unmarked = [ratio for known, ratio in found.values() if not known]
    assert len(unmarked) <= 2
    assert max(unmarked, default=0) < 4 / 3
    assert number != 2 or found["KS", "TAR-1, n = 300"][0] == "erratum"
