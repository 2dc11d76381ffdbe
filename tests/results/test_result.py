import copy
import pickle

import pytest

import gofcore


@pytest.fixture(scope="module", params=["as returned", "pickled", "copied"])
def result(request):
    found = gofcore.neyman_test(gofcore.processes.AR1(0.3).sample(100, rng=1), rng=1)
    if request.param == "pickled":
        return pickle.loads(pickle.dumps(found))
    return copy.deepcopy(found) if request.param == "copied" else found


def test_details_cannot_be_changed(result):
    details = result.details
    with pytest.raises(TypeError, match="cannot be changed"):
        details |= {"q": 99}
    assert result.details["q"] == 3


def test_no_array_can_be_written(result):
    for array in (result.pit, result.histogram.observed, result.ecdf.upper, result.ecdf.x):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_level_in_percent_is_refused_with_the_share_to_pass(result):
    with pytest.raises(gofcore.InputError, match=r"For 5%, pass 0\.05"):
        result.verdict(5)
    assert result.verdict(0.05).startswith("At the 5% level")
