import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

import gofapp
import gofcore
from gofapp.work import jobs
from gofapp.work.cache import Cache
from gofapp.work.session import Session
from gofapp.work.tasks import Run, task
from gofcore.simulation.engine import Simulation

WAIT = 60


def endless_unless_last(started):
    @task("value")
    def compute(job, value):
        started.set()
        while value != "last":
            time.sleep(0.002)  # Like a simulation's kernels, this lets go of the GIL.
            job.check()
        return {"value": value}

    return Run(compute, lambda: None)


def test_a_new_setting_stops_the_run_before_it():
    started = threading.Event()
    run = endless_unless_last(started)
    run.update({"value": "first"}, Session())
    assert started.wait(WAIT)
    run.update({"value": "last"}, Session())
    assert run.worker.idle.wait(WAIT)
    assert run.take_undrawn() == {"value": "last"}


def test_a_closed_tab_stops_its_run():
    started, closed, session = threading.Event(), threading.Event(), Session()
    session.closed = closed.is_set
    run = endless_unless_last(started)
    run.update({"value": "first"}, session)
    assert started.wait(WAIT)
    closed.set()
    assert run.worker.idle.wait(WAIT)
    assert not run.finished


def test_endless_runs_do_not_keep_a_newcomer_waiting():
    others = [endless_unless_last(threading.Event()) for _ in range(40)]
    for run in others:
        run.update({"value": "endless"}, Session())
    try:
        assert gofapp.ByHandPage(drawn=3).results()["values"].size == 3
    finally:
        for run in others:
            run.stop()


def test_rough_pictures_come_more_seldom_as_a_job_ages_and_on_a_crowded_server(monkeypatch):
    def pictures(queued):
        now, shown = [0.0], []
        monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: now[0]))
        monkeypatch.setattr(type(jobs.TURNS), "queued", queued)
        job = jobs.Job(lambda _: shown.append(now[0]), lambda: False)
        job.check = lambda: None  # It holds no turn to give back.
        for now[0] in np.arange(0, 10, 0.5):
            job.show(dict)
        return shown

    assert pictures(queued=0) == [0, 0.5, 1.5, 3.5, 6, 8.5]  # After half its age, or 2 s.
    assert pictures(queued=40) == [0, 8.5]


def test_the_cache_drops_the_least_recently_used_and_keeps_its_bound():
    cache, computed = Cache(max_bytes=30_000), []
    for key in "abcadab":
        cache.get(key, lambda key=key: computed.append(key) or np.zeros(1000))
        assert cache.bytes <= 30_000
    assert computed == list("abcdb")


@pytest.fixture
def simulated_rows(monkeypatch):
    """How many samples each of the opening page's two statistics has been computed on."""
    counts, original = {}, Simulation.values

    def counting(self, rows):
        name = type(self.statistic).__name__
        if name in ("BickelRosenblatt", "NeymanParts"):
            counts[name] = counts.get(name, 0) + len(rows)
        return original(self, rows)

    monkeypatch.setattr(Simulation, "values", counting)
    return counts


def test_visitors_share_simulations_and_a_move_redoes_only_what_depends_on_it(simulated_rows):
    pages = [gofapp.NullPage(seed=987, replications=2000) for _ in range(4)]
    for page in pages:
        page.activate()
    for page in pages:
        page.results()
    assert simulated_rows == {"BickelRosenblatt": 2000, "NeymanParts": 2000}

    pages[0].update(d=4, q=7, level=0.1)
    values = pages[0].results()["neyman_values"]
    assert simulated_rows == {"BickelRosenblatt": 2000, "NeymanParts": 2000}
    pages[0].update(h0=0.2)
    pages[0].results()
    assert simulated_rows == {"BickelRosenblatt": 4000, "NeymanParts": 2000}

    statistic, process = gofcore.statistics.Neyman(d=4, q=7), gofcore.processes.AR1(0.3)
    expected = gofcore.simulate(statistic, process, 100, replications=2000, rng=987)
    np.testing.assert_allclose(values, expected, rtol=1e-12)


def test_a_page_that_is_not_shown_computes_nothing(simulated_rows):
    page = gofapp.NullPage(replications=500)
    page.activate()
    page.results()
    page.deactivate()
    simulated_rows.clear()
    page.update(seed=988)
    for run in page._runs:
        assert run.worker.idle.wait(WAIT)
    assert simulated_rows == {}
