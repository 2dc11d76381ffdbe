import multiprocessing
import os
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest
from pandas.testing import assert_frame_equal

from gofcore import run_study
from gofcore.alternatives import G2
from gofcore.processes import AR1
from gofcore.statistics import KolmogorovSmirnov


def study(executor, **options):
    grid = KolmogorovSmirnov(), [AR1(0), AR1(0.6)], [100, 200, 300]
    settings = {"alternatives": [None, G2(0.3, 2)], "size_corrected": True, "replications": 2000}
    return run_study(*grid, **settings, rng=1, executor=executor, **options)


def kill_midway(pid):
    """A progress function that kills one of the test's own workers after a quarter of the work."""
    alive = [psutil.Process(pid)]
    return lambda done, total: alive and done > total / 4 and alive.pop().kill()


@pytest.fixture(scope="module")
def on_one_thread():
    with ThreadPoolExecutor(1) as thread:
        return study(thread, progress=False)


def test_threads_give_the_numbers_of_one(on_one_thread):
    assert_frame_equal(study(None, progress=False), on_one_thread, check_exact=True)


class DoomedPool(ProcessPoolExecutor):
    """Its worker exits abruptly after the first 30 tasks."""

    sent = 0

    def submit(self, *arguments):
        self.sent += 1
        if self.sent == 31:
            super().submit(os._exit, 1)
        return super().submit(*arguments)


@pytest.mark.slow
def test_a_process_pool_that_loses_a_worker_is_resumed_on_another(on_one_thread, tmp_path):
    context = multiprocessing.get_context("spawn")
    with DoomedPool(1, context) as pool, pytest.raises(BrokenExecutor) as caught:
        study(pool, path=tmp_path, progress=False)
    saved = len(list(tmp_path.glob("cells/*.json")))
    assert 0 < saved < 12
    assert f"{saved} of 12 cells are saved" in caught.value.__notes__[-1]
    with ProcessPoolExecutor(2, context) as pool:
        resumed = study(pool, path=tmp_path, progress=False)
    assert_frame_equal(resumed, on_one_thread, check_exact=True)


def test_a_dask_cluster_gives_the_same_numbers_though_a_worker_dies(on_one_thread):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        victim = psutil.Process(min(client.run(os.getpid).values()))
        table = study(client, progress=kill_midway(victim.pid))
        victim.wait(10)
    assert_frame_equal(table, on_one_thread, check_exact=True)
