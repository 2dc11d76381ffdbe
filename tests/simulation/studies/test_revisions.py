"""The folder was saved by the first release. Never regenerate it."""

import json
import shutil
from pathlib import Path

import pytest

import gofcore
from gofcore.processes import AR1
from gofcore.simulation.engine import Simulation
from gofcore.statistics import KolmogorovSmirnov, Martingale, PValueOf

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SAVED = Path(__file__).with_name("study_v1_bootstraps")
WILD = Martingale(kind="cvm", replications=39)
TESTS = [KolmogorovSmirnov(), PValueOf(gofcore.marginal_test, replications=39), WILD, Martingale()]


def study(tests, n, path):
    return gofcore.run_study(tests, AR1(0.3), n, replications=40, path=path, progress=False)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAVED, tmp_path / "study")


def test_the_study_opens_whole_and_names_the_cells_of_the_earlier_method(folder, monkeypatch):
    monkeypatch.delattr(Simulation, "values")
    with pytest.warns(UserWarning, match=r"2 of the study's 4 cells \(rows 1, 2\).*earlier method"):
        table = study(TESTS, 60, folder)
    cells = [json.loads(file.read_text()) for file in SAVED.glob("cells/*.json")]
    assert dict(zip(table.statistic, table.rate, strict=True)) == {
        cell["statistic"]: cell["rate"] for cell in cells
    }
    assert table.attrs["earlier_method"] == [1, 2]


def test_old_and_new_cells_are_told_apart_at_every_opening(folder):
    for _ in range(2):
        with pytest.warns(UserWarning, match="cannot be compared with the 1 from the current"):
            assert study(WILD, [50, 60], folder).attrs["earlier_method"] == [1]
    assert study([WILD, TESTS[0]], 50, folder).attrs["earlier_method"] == []


def test_the_users_own_statistic_counts_if_it_runs_a_revised_test(tmp_path):
    class Plain(gofcore.statistics.Statistic):
        def __call__(self, samples):
            return samples[:, 0]

        def critical_value(self, n, level):
            return 1 - level

    class Wrapping(Plain):
        def __call__(self, samples):
            return WILD(samples)

    study([Plain(), Wrapping()], 50, tmp_path)
    for file in tmp_path.glob("cells/*.json"):
        file.write_text(file.read_text().replace(' "method": 2,', ""))
    with pytest.warns(UserWarning, match=r"\(rows 1\)"):
        study([Plain(), Wrapping()], 50, tmp_path)
