"""Compiling the kernels of a first run side by side, each in a process of its own.

Numba compiles one function at a time in a process. The workers solve a small problem, which leaves
their kernels in the cache on disk. If they fail, the kernels are compiled when they are called.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager

from chipshooter.optim.anneal.chain import run_slice
from chipshooter.optim.anneal.method import anneal
from chipshooter.optim.bounds import quick_bound
from chipshooter.optim.bounds.subgradient import subgradient_ascent
from chipshooter.optim.compiled.cache import awaits_compiling
from chipshooter.optim.problem import Settings
from chipshooter.scenarios.board import Board, Job
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.problem import Problem
from chipshooter.sim.running.cores import core_count
from chipshooter.sim.running.processes import worker_processes
from chipshooter.sim.running.stopping import should_stop

_POLL_S = 0.1

_lock = threading.Lock()
_under_way: list[Future[None]] = []


@contextmanager
def compiling_in_the_background() -> Iterator[None]:
    """A block during which other processes compile what the search and its bound still need."""
    with _lock:
        needed = [] if _under_way else _still_needed()
    if not needed:
        yield
        return
    with worker_processes(len(needed)) as workers:
        ours = [workers.submit(use) for use in needed] if workers else []
        _under_way.extend(ours)
        try:
            yield
        finally:
            for future in ours:
                _under_way.remove(future)


def await_kernels(announce: Callable[[], None]) -> None:
    """Return when the kernels are in the cache, or on a request to stop, or if none can help."""
    if not _under_way and (core_count() == 1 or len(_still_needed()) < 2 or should_stop()):
        return
    with compiling_in_the_background():
        if pending := [future for future in _under_way if not future.done()]:
            announce()
        while pending and not should_stop():
            pending = [*wait(pending, _POLL_S).not_done]


def _still_needed() -> list[Callable[[], None]]:
    uses = {run_slice: _search, subgradient_ascent: _bound}
    return [use for kernel, use in uses.items() if awaits_compiling(kernel)]


def _search() -> None:
    anneal(Problem(read_machine("mvii"), (Job(_board()),)), Settings(effort=0.001))


def _bound() -> None:
    quick_bound(_board(), read_machine("mvii"))


def _board() -> Board:
    from chipshooter.scenarios.examples import demo_board  # Only a worker needs it.

    return demo_board()
