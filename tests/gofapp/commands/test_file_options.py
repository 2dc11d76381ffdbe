import json
import re
import shlex
import zipfile
from pathlib import Path

import pytest

from gofapp.cli import main

FILES = Path(__file__).parents[2] / "data" / "reading" / "published"
QUICK = ["--dist", "normal", "--test", "neyman", "--option", "replications=19"]


def run(capsys, file, *options):
    status = main(["test", str(file), *QUICK, *options])
    printed = capsys.readouterr()
    return status, printed.out + printed.err


def test_the_advice_for_stacked_series_can_be_typed(capsys):
    status, message = run(capsys, FILES / "stacked.csv")
    advice = re.search(r" or (--where \S+)\.", message)[1]
    assert (status, advice) == (2, "--where AREA=Belmark")
    status, result = run(capsys, FILES / "stacked.csv", *shlex.split(advice))
    assert status == 0
    assert "stacked.csv: Belmark, Value" in result
    assert "30, from 2017-01 to 2019-06" in result


def test_tables_count_from_one(capsys):
    _, first = run(capsys, FILES / "mixed_frequencies.csv")
    assert "use --table 2" in " ".join(first.split())
    _, second = run(capsys, FILES / "mixed_frequencies.csv", "--table", "2", "--json")
    assert json.loads(second)["n"] == 10


def test_a_member_of_an_archive(capsys, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name in ("stacked.csv", "year_by_month.csv"):
            archive.write(FILES / name, name)
    assert "--member year_by_month.csv" in run(capsys, tmp_path / "both.zip")[1]
    _, result = run(capsys, tmp_path / "both.zip", "--member", "year_by_month.csv", "--json")
    assert json.loads(result)["n"] == 48


@pytest.mark.parametrize("options", [["--where", "Belmark"], ["--table", "0"]])
def test_bad_options(capsys, options):
    status, message = run(capsys, FILES / "stacked.csv", *options)
    assert status == 2
    assert f"argument {options[0]}: needs" in message
