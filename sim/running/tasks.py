"""Many independent tasks, on this computer or through a `concurrent.futures.Executor`.

Each task carries its own seed, so the results do not depend on where or in what order they run.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import closing
from contextvars import ContextVar, copy_context
from functools import partial
from threading import current_thread
from typing import TypeVar

from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.errors import InputError
from chipshooter.sim.running.cores import core_count, occupying
from chipshooter.sim.running.helping import with_help
from chipshooter.sim.running.stopping import request_stop, should_stop

T = TypeVar("T")
R = TypeVar("R")

_POLL_S = 0.1

_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


def note_share(done: float) -> None:
    """Within a task, say what share of it is done. An executor's tasks are not heard."""
    if listener := _listener.get():
        listener(done)


def run_all(
    function: Callable[[T], R],
    tasks: Iterable[T],
    executor: Executor | None = None,
    *,
    at_once: bool = False,
    is_compiled: bool = True,
    tell: Callable[[float], None] = lambda done: None,
) -> Iterator[tuple[int, R | InputError]]:
    """Each task's index with its result or its `InputError`, as soon as it has one.

    Without an executor they run in turn, or with `at_once` on all cores: on threads if the work
    `is_compiled`, and otherwise with the help of processes. `tell` hears the share of all that is
    done, on the caller's thread.
    On a request to stop, an executor's tasks are dropped, and those in hand here end early.
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise ArgumentError(f"`executor=` is {executor!r:.60}, but must be an Executor.")
    if not (listed := list(tasks)):
        return
    shares = _Shares(len(listed), tell)
    shares.show()
    if executor is not None:
        outcomes = _through(executor, function, listed)
    elif at_once and min(len(listed), core_count()) > 1:
        outcomes = (_on_threads if is_compiled else _in_processes)(function, listed, shares)
    else:
        outcomes = _in_turn(function, listed, shares)
    with closing(outcomes):
        for index, outcome in outcomes:
            yield index, outcome
            shares.note(index, 1.0)


class _Shares:
    """How far each task has come."""

    def __init__(self, count: int, tell: Callable[[float], None]) -> None:
        self._count, self._tell = count, tell
        self._done = [0.0] * count
        self._caller = current_thread()

    def note(self, index: int, done: float) -> None:
        self._done[index] = done
        if current_thread() is self._caller:
            self.show()

    def show(self) -> None:
        self._tell(sum(self._done) / self._count)

    def attempt(self, function: Callable[[T], R], task: T, index: int) -> R | InputError:
        token = _listener.set(partial(self.note, index))
        try:
            return _attempt(function, task)
        finally:
            _listener.reset(token)


def _in_turn(
    function: Callable[[T], R], tasks: Sequence[T], shares: _Shares
) -> Generator[tuple[int, R | InputError], None, None]:
    for index, task in enumerate(tasks):
        if index and should_stop():
            return
        yield index, shares.attempt(function, task, index)


def _on_threads(
    function: Callable[[T], R], tasks: Sequence[T], shares: _Shares
) -> Generator[tuple[int, R | InputError], None, None]:
    def work(index: int) -> list[tuple[int, R | InputError]]:
        if index and should_stop():
            return []
        with occupying(1):
            return [(index, shares.attempt(function, tasks[index], index))]

    threads = ThreadPoolExecutor(core_count())
    waiting = {threads.submit(copy_context().run, work, index) for index in range(len(tasks))}
    try:
        while waiting:
            with occupying(-1):
                done, waiting = wait(waiting, _POLL_S, FIRST_COMPLETED)
            shares.show()
            for future in done:
                yield from future.result()
    except KeyboardInterrupt:
        request_stop()
        raise
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _in_processes(
    function: Callable[[T], R], tasks: Sequence[T], shares: _Shares
) -> Generator[tuple[int, R | InputError], None, None]:
    def here(index: int) -> R | InputError:
        return shares.attempt(function, tasks[index], index)

    return with_help(here, partial(_attempt, function), tasks)


def _through(
    executor: Executor, function: Callable[[T], R], tasks: Sequence[T]
) -> Generator[tuple[int, R | InputError], None, None]:
    waiting = {executor.submit(function, task): index for index, task in enumerate(tasks)}
    try:
        while waiting and not should_stop():
            done, _ = wait(waiting, _POLL_S, FIRST_COMPLETED)
            for future in sorted(done, key=waiting.__getitem__):
                yield waiting.pop(future), _attempt(future.result)
    finally:
        for future in waiting:
            future.cancel()


def _attempt(work: Callable[..., R], *arguments: object) -> R | InputError:
    try:
        return work(*arguments)
    except InputError as error:
        return error
