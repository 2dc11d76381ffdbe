import io
import json
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore
from gofapp.cli import main
from gofapp.commands.serve import origins
from gofapp.own_data.analysis import DISTRIBUTION_TESTS, TESTS

X = np.random.default_rng(1).standard_normal(80).round(6)
QUICK = ["--seed", "3", "--replications", "99"]


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = pd.bdate_range("2020-01-01", periods=X.size, name="date")
    pd.DataFrame({"x": X, "price": np.exp(X)}, days).to_csv("data.csv")
    (tmp_path / "gaps.csv").write_text("\n".join(["x", "NA", *map(str, X)]))
    (tmp_path / "doubt.csv").write_text("x\n987\n1.234\n")
    return ["test", "data.csv", "--column", "X"]


def as_json(capsys, *arguments):
    assert main([*arguments, *QUICK, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("test", TESTS)
def test_every_test_gives_the_numbers_of_the_library(data, capsys, test):
    null = ["normal"] if test in DISTRIBUTION_TESTS else []
    found = as_json(capsys, *data, "--test", test, *(["--dist", "normal"] if null else []))
    expected = getattr(gofcore, f"{test.replace('-', '_')}_test")(X, *null, replications=99, rng=3)
    assert [found[key] for key in ("statistic", "pvalue", "n")] == [
        expected.statistic,
        expected.pvalue,
        80,
    ]


def test_given_parameters_transform_and_options(data, capsys):
    arguments = "--column price --transform log --dist normal --fix loc=0,scale=1 --test neyman"
    found = as_json(capsys, *data[:2], *arguments.split(), "--option", "k=2,method=asymptotic")
    expected = gofcore.neyman_test(X, stats.norm(), k=2, method="asymptotic")
    assert found["pvalue"] == pytest.approx(expected.pvalue)


def test_standard_input_and_dropped_gaps(data, capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO((tmp_path / "gaps.csv").read_bytes()))
    )
    found = as_json(capsys, "test", "-", "--dist", "normal", "--drop-gaps")
    assert found["n"] == 80
    assert any("Dropped 1 gap" in note for note in found["notes"])


def test_the_summary_gives_a_seed_that_repeats_it(capsys):
    command = ["test", "--example", "nile", "--dist", "normal", "--replications", "99"]
    main(command)
    first = capsys.readouterr().out
    assert first.startswith("At the 5% level")
    main([*command, "--seed", first.split()[-1]])
    assert capsys.readouterr().out == first


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("test absent.csv", "Cannot open"),
        ("test data.csv", "--column x or --column price"),
        ("test data.csv --column x", "--dist normal"),
        ("test data.csv --column x --dist nromal", "did you mean"),
        ("test data.csv --column x --dist gamma", "--fix loc=none"),
        ("test data.csv --column x --dist normal --fix mu=0", "--fix names 'mu'"),
        ("test data.csv --column x --dist normal --fix 0", "name=value"),
        ("test data.csv --column x --dist normal --fix loc=__import__('os')", "finite number"),
        ("test data.csv --column x --dist normal --option rng=1", "no option 'rng'"),
        ("test data.csv --column x --dist normal --test spectral", "takes no --dist"),
        ("test data.csv --column x --transform log", "positive levels"),
        ("test data.csv --column x --report data.csv", "overwrite"),
        ("test data.csv --column x --report absent/report.html", "folder that exists"),
        ("test data.csv --seed -1", "--seed"),
        ("test gaps.csv", "line 2. Closing one changes the lags. Use --drop-gaps."),
        ("test doubt.csv", "--decimal . or --decimal ,"),
        ("test", "FILE"),
        ("serve --port 70000", "--port"),
        ("serve --allow-origin host:port", "--allow-origin"),
        ("reproduce gauss", "paper must be"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(data, capsys, arguments, message):
    assert main(arguments.split()) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert message in error


def test_neither_a_test_nor_its_report_imports_panel(data, tmp_path):
    command = [*data, "--dist", "normal", *QUICK, "--json", "--report", "report.html"]
    script = (
        f"import sys, gofapp.cli; sys.exit(gofapp.cli.main({command}) or 'panel' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    assert "Kolmogorov-Smirnov" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_serve_listens_on_loopback_under_both_names(monkeypatch):
    calls = []
    monkeypatch.setattr("gofapp.shell.warm_up.warm_up", lambda forking: None)
    monkeypatch.setattr("panel.serve", lambda app, **options: calls.append(options))
    assert main(["serve", "--no-browser"]) == 0
    assert (calls[0]["address"], calls[0]["show"]) == ("127.0.0.1", False)
    assert calls[0]["websocket_origin"] == ["localhost:5006", "127.0.0.1:5006"]
    assert {"lab.example:80", "lab.example"} < set(origins("0.0.0.0", 80, ["https://lab.example/"]))
    assert "lecture-pc:5006" in origins("0.0.0.0", 80, ["Lecture-PC:5006"])


@pytest.mark.slow
def test_serve_says_when_its_port_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "gofapp.cli", "serve", "--no-browser", "--port", port]
        outcome = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (outcome.returncode, outcome.stderr.count("\n")) == (2, 1)
    assert "another --port" in outcome.stderr


def test_reproduce_prints_the_table_and_writes_its_cells(capsys, tmp_path):
    assert main(["reproduce", "anderson", "1", "--csv", str(tmp_path / "cells.csv")]) == 0
    out, cells = capsys.readouterr().out, pd.read_csv(tmp_path / "cells.csv")
    assert "Table 1. " in out
    assert out.count(" agrees\n") == (cells["status"] == "agrees").sum() > 0
