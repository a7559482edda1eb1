"""Sharing this computer's cores among threads that run compiled code.

A thread that works holds one core. It may borrow those that are idle, so that a search alone uses
them all, and searches side by side do not crowd each other out.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def core_count() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Cores:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.idle = core_count() - 1
        self.helpers = ThreadPoolExecutor(core_count(), "chipshooter")

    def borrow(self, most: int) -> int:
        with self.lock:
            count = max(0, min(most, self.idle))
            self.idle -= count
        return count

    def give_back(self, count: int = 1) -> None:
        with self.lock:
            self.idle += count


_cores = _Cores()
if hasattr(os, "register_at_fork"):  # A forked child has none of the helpers.
    os.register_at_fork(after_in_child=lambda: _Cores.__init__(_cores))


@contextmanager
def occupying(count: int) -> Iterator[None]:
    """A block in which so many more threads are at work. With −1, this one only waits."""
    _cores.give_back(-count)
    try:
        yield
    finally:
        _cores.give_back(count)


def side_by_side(function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """The results for some items, from this thread and from helpers on the idle cores."""
    results: dict[int, R] = {}
    waiting = iter(range(len(items)))

    def work() -> None:
        for index in waiting:
            results[index] = function(items[index])

    def help_out() -> None:
        try:
            work()
        finally:
            _cores.give_back()

    count = _cores.borrow(len(items) - 1)
    helpers = [_cores.helpers.submit(copy_context().run, help_out) for _ in range(count)]
    try:
        work()
    finally:
        for _ in waiting:  # After a failure here, the helpers begin nothing more.
            pass
        for helper in helpers:
            helper.result()
    return [results[index] for index in range(len(items))]
