import os

import numpy as np
import psutil
import pytest

import gofcore
from gofapp.work.side_processes import SideProcesses
from gofcore.simulation.engine import Simulation


def simulation(statistic, n=50):
    law = gofcore.alternatives.G2(0.5, 2)
    return Simulation.checked(statistic, gofcore.processes.AR1(0.3), n, 1, law)


@pytest.fixture
def started():
    before, side = set(psutil.Process().children()), SideProcesses()
    side.start(2, os.getpid)
    processes = set(psutil.Process().children()) - before
    yield side, processes
    side.stop()
    assert not any(process.is_running() for process in processes)


def test_they_give_the_same_values_and_errors_and_may_be_lost(started, monkeypatch):
    side, processes = started
    test = simulation(gofcore.statistics.PValueOf(gofcore.marginal_test, replications=39))
    expected = test.values(range(3, 10))
    with monkeypatch.context() as here:
        here.delattr(Simulation, "values")  # So the work is done elsewhere.
        np.testing.assert_array_equal(side.values(test, range(3, 10)), expected)
        np.testing.assert_array_equal(side.values(test, range(3, 4)), expected[:1])

    with pytest.raises(gofcore.InputError, match="one value for each row"):
        side.values(simulation(np.sum), range(4))

    for process in processes:
        process.kill()
        np.testing.assert_array_equal(side.values(test, range(3, 10)), expected)
