"""Worker processes on this computer, for work that holds Python's lock or cannot be broken off.

They are started afresh and never forked, since the caller may have threads. Unlike those of
`multiprocessing`, loky's workers do not run the caller's script again, and can be killed.
"""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any


@contextmanager
def worker_processes(count: int) -> Iterator[Executor | None]:
    """An executor whose workers end with the block, or None where no process may be started."""
    if multiprocessing.current_process().daemon:  # As a Dask worker is.
        yield None
        return
    with _Workers(count) as workers:
        yield workers


class _Workers(Executor):
    def __init__(self, count: int) -> None:
        from loky import ProcessPoolExecutor  # Slow to import.

        self._pool = ProcessPoolExecutor(count, env={"OPENBLAS_NUM_THREADS": "1"})

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keys: Any) -> Future[Any]:
        with _deaf_to_ctrl_c():
            future: Future[Any] = self._pool.submit(function, *arguments, **keys)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait, kill_workers=True)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those that start meanwhile never receive it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
