"""Many independent tasks, one after another or through a `concurrent.futures.Executor`.

Each task carries its own seed, so the results do not depend on where or in what order they run.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from functools import partial
from typing import TypeVar

from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.errors import InputError
from chipshooter.sim.running.stopping import should_stop

T = TypeVar("T")
R = TypeVar("R")

_POLL_S = 0.1


def run_all(
    function: Callable[[T], R], tasks: Iterable[T], executor: Executor | None = None
) -> Iterator[tuple[int, R | InputError]]:
    """Each task's index with its result or its `InputError`, as soon as it has one.

    On a request to stop, the tasks that have not finished are dropped. Without an executor they run
    in turn, because the search uses every core by itself, and the one in hand is finished early.
    """
    if executor is None:
        for index, task in enumerate(tasks):
            if index and should_stop():
                return
            yield index, _attempt(partial(function, task))
        return
    if not hasattr(executor, "submit"):
        raise ArgumentError(f"`executor=` is {executor!r:.60}, but must be an Executor.")
    waiting = {executor.submit(function, task): index for index, task in enumerate(tasks)}
    try:
        while waiting and not should_stop():
            done, _ = wait(waiting, _POLL_S, FIRST_COMPLETED)
            for future in sorted(done, key=waiting.__getitem__):
                yield waiting.pop(future), _attempt(future.result)
    finally:
        for future in waiting:
            future.cancel()


def _attempt(work: Callable[[], R]) -> R | InputError:
    try:
        return work()
    except InputError as error:
        return error
