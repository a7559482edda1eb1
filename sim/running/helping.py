"""Work in plain Python on this thread, and in other processes too if it turns out to be long."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

from chipshooter.sim.running.cores import core_count
from chipshooter.sim.running.processes import worker_processes
from chipshooter.sim.running.stopping import should_stop

T = TypeVar("T")
R = TypeVar("R")

# A worker takes about as long to start, and has a memory of its own.
_PATIENCE_S, _MOST_WORKERS = 0.5, 4
_POLL_S = 0.05
_BATCHES_FOR_A_CORE = 3


def with_help(
    here: Callable[[int], R], elsewhere: Callable[[T], R], tasks: Sequence[T]
) -> Generator[tuple[int, R], None, None]:
    """Each task's index and result, from `here` with its index or from `elsewhere` with the task.

    A worker that fails leaves its tasks to this thread. On a request to stop, they are dropped.
    """
    helpers = _Helpers(elsewhere, tasks)
    thread = threading.Thread(target=helpers.run, name="chipshooter-helpers", daemon=True)
    thread.start()
    try:
        for count in range(len(tasks)):
            if (found := helpers.next_task(is_first=not count)) is None:
                return
            index, *result = found
            yield index, result[0] if result else here(index)
    finally:
        helpers.is_over.set()
        thread.join()


class _Helpers(Generic[T, R]):
    """Workers that take batches from the end of the tasks that wait."""

    def __init__(self, function: Callable[[T], R], tasks: Sequence[T]) -> None:
        self._function, self._tasks = function, tasks
        self._waiting = deque(range(len(tasks)))
        self._finished: SimpleQueue[tuple[int, R]] = SimpleQueue()
        self.is_over = threading.Event()

    def next_task(self, *, is_first: bool) -> tuple[int, R] | tuple[int] | None:
        """A task that a worker has finished, with its result, or else one that is still to do."""
        while True:
            with suppress(Empty):
                return self._finished.get_nowait()
            if should_stop() and not is_first:
                return None
            with suppress(IndexError):
                return (self._waiting.popleft(),)
            with suppress(Empty):
                return self._finished.get(timeout=_POLL_S)

    def run(self) -> None:
        """Start the workers when patience runs out, and keep each of them busy."""
        if self.is_over.wait(_PATIENCE_S):
            return
        count = min(core_count() - 1, _MOST_WORKERS, len(self._waiting))
        if not count:
            return
        with suppress(OSError), worker_processes(count) as workers:
            if workers:
                self._keep_busy(workers, count)

    def _keep_busy(self, workers: Executor, count: int) -> None:
        # A first batch is empty, so that no task waits while a worker imports the function.
        busy: dict[Future[list[R]], list[int]] = {
            workers.submit(_each, self._function, []): [] for _ in range(count)
        }
        try:
            while busy and not self.is_over.is_set():
                for future in wait(busy, _POLL_S, "FIRST_COMPLETED").done:
                    if future.exception():
                        return
                    for result in zip(busy.pop(future), future.result(), strict=True):
                        self._finished.put(result)
                    if batch := self._take(count):
                        busy[future] = batch  # It must be given back if no worker takes it.
                        tasks = [self._tasks[index] for index in batch]
                        started = workers.submit(_each, self._function, tasks)
                        busy[started] = busy.pop(future)
        except RuntimeError:  # The pool has broken.
            pass
        finally:
            self._waiting.extend(index for batch in busy.values() for index in batch)

    def _take(self, workers: int) -> list[int]:
        """The batches shrink with the work that is left, so that all finish about together."""
        batch = []
        with suppress(IndexError):
            for _ in range(max(1, len(self._waiting) // (_BATCHES_FOR_A_CORE * (workers + 1)))):
                batch.append(self._waiting.pop())
        return batch


def _each(function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
    return [*map(function, tasks)]
