"""Many independent tasks through one `concurrent.futures.Executor`, here or on a Dask cluster.

Each task carries its own seed, so the results do not depend on where or in what order they run.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from typing import TypeVar

from chipshooter.scenarios.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_all(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None = None
) -> Iterator[Result]:
    """Each task's result, in the order of the tasks. An error cancels those not yet begun."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"`executor=` is {executor!r:.60}, but must be an Executor.")
    # The search uses every core by itself, and run times are only fair one at a time.
    with ThreadPoolExecutor(1) if executor is None else nullcontext(executor) as chosen:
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
