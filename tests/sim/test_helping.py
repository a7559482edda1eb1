"""Tasks that other processes help with."""

import os
import time

import pytest

from chipshooter import InputError
from chipshooter.sim.running import helping
from chipshooter.sim.running.stopping import request_stop, stoppable
from chipshooter.sim.running.tasks import run_all


@pytest.fixture(autouse=True)
def eager_helpers(monkeypatch):
    monkeypatch.setattr(helping, "_PATIENCE_S", 0)
    monkeypatch.setattr(helping, "core_count", lambda: 2)


def helped(function, count, folder):
    """The results, of which the first waits here until a worker has done the last task."""
    marker, here = folder / "done", os.getpid()

    def task(number):
        if number == count - 1:
            marker.touch()
        while not (number or marker.exists()):
            time.sleep(0.02)
        return function(number, os.getpid() != here)

    return list(helping.with_help(task, task, range(count)))


def test_each_task_is_done_once_and_some_are_done_elsewhere(tmp_path):
    results = helped(lambda number, is_elsewhere: (number, is_elsewhere), 30, tmp_path)
    assert sorted((index, number) for index, (number, _) in results) == [(n, n) for n in range(30)]
    assert {is_elsewhere for _, (_, is_elsewhere) in results} == {False, True}


def test_the_tasks_of_a_worker_that_dies_are_done_here(tmp_path):
    results = helped(
        lambda number, is_elsewhere: os._exit(1) if is_elsewhere else number, 30, tmp_path
    )
    assert sorted(results) == [(number, number) for number in range(30)]


def test_bad_input_is_a_result_and_a_stop_drops_the_rest():
    def task(number):
        if number == 1:
            request_stop()
        raise InputError(f"Task {number} is faulty.")

    with stoppable(lambda: None):
        results = dict(run_all(task, range(50), at_once=True, is_compiled=False))
    assert [*map(str, results.values())] == ["Task 0 is faulty.", "Task 1 is faulty."]
