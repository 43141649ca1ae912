import multiprocessing
import os
import time
from functools import partial

import pytest

from gdpnow_assets.runtime.second_core import second_core


@pytest.fixture(autouse=True)
def _two_cores(monkeypatch):
    monkeypatch.setattr("gdpnow_assets.runtime.second_core.usable_cores", lambda: 2)


def test_the_job_runs_in_another_process():
    with second_core() as begin:
        assert begin(os.getpid)() not in (os.getpid(), None)


def test_on_one_core_it_runs_here(monkeypatch):
    monkeypatch.setattr("gdpnow_assets.runtime.second_core.usable_cores", lambda: 1)
    with second_core() as begin:
        assert (begin(os.getpid)(), multiprocessing.active_children()) == (os.getpid(), [])


def test_if_the_process_dies_the_job_runs_here():
    with second_core() as begin:
        [process] = multiprocessing.active_children()
        process.kill()
        assert begin(os.getpid)() == os.getpid()


def test_a_jobs_error_is_raised_here_and_printed_nowhere(capfd):
    with second_core() as begin, pytest.raises(ValueError, match="soon"):
        begin(partial(int, "soon"))()
    assert capfd.readouterr() == ("", "")


def test_a_job_that_is_not_waited_for_is_stopped():
    with second_core() as begin:
        begin(partial(time.sleep, 3600))
    assert multiprocessing.active_children() == []
