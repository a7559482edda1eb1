"""Many independent tasks through one `concurrent.futures.Executor`, here or on a Dask cluster.

Each task carries its own seed, so the results do not depend on where or in what order they run.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TypeVar

from chipshooter.scenarios.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_S = 10


@contextmanager
def open_executor(scheduler: str | None = None) -> Iterator[Executor]:
    """The local executor, or that of the Dask cluster whose scheduler has this address."""
    if scheduler is None:
        # The search uses every core by itself, and run times are only fair one at a time.
        with ThreadPoolExecutor(max_workers=1) as executor:
            yield executor
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install chipshooter's dask extra.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def run_all(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None = None
) -> Iterator[Result]:
    """Each task's result, in the order of the tasks. An error cancels those not yet begun."""
    with open_executor() if executor is None else nullcontext(executor) as chosen:
        futures = [chosen.submit(function, task) for task in tasks]
        try:
            for future in futures:
                yield future.result()
        finally:
            for future in futures:
                future.cancel()


def try_all(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None = None
) -> Iterator[Result | InputError]:
    """Like `run_all`, but a task with bad input gives its error, and the others go on."""
    return run_all(partial(_attempt, function), tasks, executor)


def _attempt(function: Callable[[Task], Result], task: Task) -> Result | InputError:
    try:
        return function(task)
    except InputError as error:
        return error
