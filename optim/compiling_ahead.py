"""Compiling the kernels of a first run side by side, with the help of other processes.

Numba compiles one function at a time in a process. The workers solve a small problem, which leaves
their kernels in the cache on disk. If they fail, the kernels are compiled when they are called.
"""

import gc
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager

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
def compiling_in_the_background(but: Callable[[], None] | None = None) -> Iterator[None]:
    """A block during which other processes compile what the search and its bound still need."""
    with ExitStack() as stack:
        with _lock:
            needed = [use for use in _still_needed() if use is not but and not _under_way]
            workers = stack.enter_context(worker_processes(len(needed))) if needed else None
            if workers:
                _under_way.extend(workers.submit(_without_collecting, use) for use in needed)
                stack.callback(_under_way.clear)
        yield


def await_kernels(announce: Callable[[], None]) -> None:
    """Return when the kernels are ready, or on a request to stop, or if no process can help."""
    is_cold = len(_still_needed()) > 1 and core_count() > 1 and not _under_way
    if should_stop() or not (is_cold or any(not future.done() for future in _under_way)):
        return
    announce()
    with compiling_in_the_background(but=_search):
        if is_cold:  # It takes the longest, so it does not wait for a worker to start.
            _search()
        pending = set(_under_way)
        while pending and not should_stop():
            pending = wait(pending, _POLL_S).not_done


def _without_collecting(use: Callable[[], None]) -> None:
    gc.disable()  # That saves a tenth of the time, and the worker ends soon.
    use()


def _still_needed() -> list[Callable[[], None]]:
    uses = {run_slice: _search, subgradient_ascent: _bound}
    return [use for kernel, use in uses.items() if awaits_compiling(kernel)]


def _search() -> None:
    anneal(Problem(read_machine("mvii"), (Job(_board()),)), Settings(effort=0.001))


def _bound() -> None:
    quick_bound(_board(), read_machine("mvii"))


def _board() -> Board:
    from chipshooter.scenarios.examples import demo_board  # Only a first run needs it.

    return demo_board()
