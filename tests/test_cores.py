import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from napari_stroke import cores


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)


def test_two_tasks_run_at_once_and_answer_in_order():
    meeting = threading.Barrier(2, timeout=20)
    assert list(cores.in_threads(lambda name: (meeting.wait(), name)[1], "ab")) == ["a", "b"]


def test_work_is_shared_again_only_while_a_core_is_idle():
    meeting = threading.Barrier(2, timeout=20)

    def look():
        return meeting.wait(), cores.free_cores(), meeting.wait()

    assert [free for _, free, _ in cores.together(look, look)] == [1, 1]
    assert cores.together(cores.free_cores) == [2]


def test_a_search_is_shared_though_another_is_busy_when_it_begins():
    meeting = threading.Barrier(3, timeout=20)
    tasks = [lambda: (meeting.wait(), meeting.wait())] * 2
    with cores.meanwhile(lambda: cores.together(*tasks)):
        meeting.wait()
        free = cores.free_cores()
        meeting.wait()
    assert free == 2


def test_threads_keep_numpys_settings():
    with np.errstate(divide="raise"):
        assert [each["divide"] for each in cores.together(np.geterr, np.geterr)] == ["raise"] * 2


def test_linear_algebra_gets_its_threads_back_when_the_last_search_ends():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    first, second = cores.linear_algebra_on_one_core(), cores.linear_algebra_on_one_core()
    with threadpool_limits(2, "blas"):
        before = threads()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() <= {1}
        assert threads() == before


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        cores.together(lambda: 1, lambda: 1 / 0)
