import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import gofcore
from gofcore import InputError, run_study
from gofcore.alternatives import G2
from gofcore.processes import AR1, GARCH
from gofcore.simulation.engine import Simulation
from gofcore.statistics import KolmogorovSmirnov, Neyman, PValueOf

KS = KolmogorovSmirnov()
SAVED_V1 = Path(__file__).with_name("study_v1")


def study(n=(20, 30, 40), **options):
    return run_study(KS, AR1(0.3), n, **{"replications": 500, "progress": False, **options})


@pytest.fixture
def computed(monkeypatch):
    """The lengths of the simulations that really ran."""
    lengths, values = set(), Simulation.values
    monkeypatch.setattr(Simulation, "values", lambda s, rows: lengths.add(s.n) or values(s, rows))
    return lengths


@pytest.mark.parametrize("size_corrected", [False, True])
def test_each_cell_is_what_size_or_power_gives(size_corrected):
    tests, models = {"KS": KS, "N": Neyman()}, {"AR": AR1(0.3), "alternating": AR1(-0.5)}
    laws = {"none": None, "wave": G2(0.5, 2), "beta": stats.beta(2, 2)}
    options = {"level": 0.1, "replications": 600, "rng": 4}
    table = run_study(
        tests, models, [20, 35], alternatives=laws, size_corrected=size_corrected, **options
    )
    assert len(table.drop_duplicates(["statistic", "process", "alternative", "n"])) == 24
    for row in table.itertuples():
        cell, law = (tests[row.statistic], models[row.process], row.n), laws[row.alternative]
        if law is None:
            expected = gofcore.size(*cell, **options)
        else:
            expected = gofcore.power(
                *cell, alternative=law, size_corrected=size_corrected, **options
            )
        assert (row.rate, row.error) == (expected.value, expected.error)
        assert row.size_corrected == (size_corrected and law is not None)


def test_names_hold_no_address_and_are_distinct():
    tests = [PValueOf(lambda u: u[0]), PValueOf(lambda u: u[1])]
    table = run_study(tests, AR1(0), 10, alternatives=[None, stats.beta(2, b=3)], replications=10)
    assert table.statistic.nunique() == 2
    assert list(table.alternative[:2]) == ["none", "beta(2, b=3)"]
    assert "0x" not in table.to_csv()


def test_an_interrupted_study_without_a_seed_resumes_and_grows(tmp_path, computed):
    def interrupt(done, total):
        if list(tmp_path.glob("cells/*.json")):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(path=tmp_path, progress=interrupt)
    saved = {json.loads(file.read_text())["n"] for file in tmp_path.glob("cells/*.json")}
    computed.clear()
    seen = []
    resumed = study([10, 20, 30, 40], path=tmp_path, progress=lambda *a: seen.append(a))
    assert computed == {10, 20, 30, 40} - saved
    assert (seen[0], seen[-1]) == ((500, 2000), (2000, 2000))
    shutil.rmtree(tmp_path / "cells")
    assert_frame_equal(study([10, 20, 30, 40], path=tmp_path), resumed)


@pytest.mark.parametrize(
    "change",
    [
        {"rng": 2},
        {"level": 0.2},
        {"replications": 400},
        {"size_corrected": True},
        {"alternatives": G2(0.6, 2)},
    ],
)
def test_cells_of_other_settings_are_neither_used_nor_lost(tmp_path, computed, change):
    options = {"rng": 1, "alternatives": G2(0.5, 2)}
    first = study(path=tmp_path, **options)
    assert_frame_equal(study(path=tmp_path, **options | change), study(**options | change))
    computed.clear()
    assert_frame_equal(study(path=tmp_path, **options), first)
    assert not computed


def test_a_name_does_not_identify_a_cell(tmp_path):
    rates = [
        run_study({"mine": PValueOf(test)}, AR1(0), 10, replications=50, path=tmp_path).rate[0]
        for test in (lambda u: 0.0, lambda u: 1.0)
    ]
    assert rates == [1, 0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_kill_in_mid_write_loses_no_saved_cell(tmp_path, computed):
    script = f"""
import os, sys, time, gofcore
synced = []
def stall_on_the_third_cell(descriptor):
    synced.append(descriptor)
    if len(synced) == 4:
        os.ftruncate(descriptor, 40)
        print("writing", flush=True)
        time.sleep(60)
os.fsync = stall_on_the_third_cell
ks, process = gofcore.statistics.KolmogorovSmirnov(), gofcore.processes.AR1(0.3)
gofcore.run_study(ks, process, [20, 30, 40], replications=500, rng=1, path={str(tmp_path)!r})
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        assert child.stdout.readline() == b"writing\n"
        child.kill()
    assert child.returncode == -signal.SIGKILL
    assert len(list(tmp_path.glob("cells/*.partial"))) == 1
    resumed = study(path=tmp_path)
    assert len(computed) == 1
    assert_frame_equal(resumed, study(rng=1))


def test_a_kill_before_the_first_file_is_whole_leaves_a_usable_folder(tmp_path):
    (tmp_path / "study.json.0123.partial").write_text('{"form')
    assert len(study(path=tmp_path)) == 3


@pytest.mark.parametrize(
    "content", [b"", b"\xff\xfe", b"[]", b'{"key": "other", "cut_off": 1, "rate": 0, "error": 0}']
)
def test_a_damaged_cell_is_computed_again(tmp_path, content):
    first = study(path=tmp_path)
    next(tmp_path.glob("cells/*.json")).write_bytes(content)
    with pytest.warns(UserWarning, match="damaged"):
        assert_frame_equal(study(path=tmp_path), first)


def test_a_study_saved_in_version_1_still_opens(tmp_path, computed):
    """Never regenerate the folder: it stands for the studies that users have saved."""
    folder = shutil.copytree(SAVED_V1, tmp_path / "study")
    tests = [Neyman(d=5), PValueOf(gofcore.martingale_test, uniform=False, m=2)]
    options = {"alternatives": [None, G2(0.5, 2)], "size_corrected": True, "replications": 200}
    with pytest.warns(UserWarning, match="4 of the study's 8 cells"):
        table = run_study(tests, [AR1(0.3), GARCH()], 50, path=folder, **options)
    saved = [json.loads(file.read_text())["rate"] for file in SAVED_V1.glob("cells/*.json")]
    assert not computed
    assert sorted(table.rate) == sorted(saved)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("study.json", '{"format": "gofcore-study", "version": 2}', "version 2.*Upgrade"),
        ("study.json", '{"title": "mine"}', "not a gofcore study"),
        ("study.json", "{", "not a gofcore study"),
        ("thesis.tex", "text", "holds 'thesis.tex'"),
    ],
)
def test_a_folder_that_is_not_ours_is_refused_and_left_alone(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        study(path=tmp_path)
    with pytest.raises(InputError, match="is a file"):
        study(path=tmp_path / name)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, content)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"statistics": []}, "statistics is empty"),
        ({"statistics": Neyman}, "statistic must be"),
        ({"statistics": np.mean}, "no nominal cut-off"),
        ({"processes": [AR1(0), "AR"]}, "process must be"),
        ({"n": [20, 1]}, "n must be"),
        ({"alternatives": [0.5]}, "quantile function"),
        ({"level": 5}, "level must be"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_is_written(tmp_path, changes, message):
    arguments = {"statistics": KS, "processes": AR1(0), "n": 20, **changes}
    with pytest.raises(InputError, match=message):
        run_study(**arguments, path=tmp_path / "study")
    assert not list(tmp_path.iterdir())


def test_a_failure_names_its_cell():
    with pytest.raises(InputError, match="not a vector") as caught:
        run_study({"all": np.sort}, AR1(0), 9, alternatives=G2(0.5, 2), size_corrected=True)
    assert "all, AR1(theta=0.0)" in caught.value.__notes__[0]
