"""Numba's compiler and its cache, set up once for every kernel."""

import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

F = TypeVar("F", bound=Callable[..., Any])

_INTERNAL = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _cached(function)


def lean_kernel(function: F) -> F:
    """A kernel that makes no arrays, and so may have `passage`s."""
    return _cached(function, _nrt=False)


def step(function: F) -> F:
    """Compile a function that only kernels call, and that makes no arrays.

    It is inlined, and cached as part of its callers. It does not count references to the arrays
    that it is handed, which would cost more than most steps do.
    """
    return cast(F, _compiled(function, forceinline=True, **_INTERNAL))


def loop(function: F) -> F:
    """A step that is called and not inlined: a copy at each use would be slow to compile."""
    return cast(F, _compiled(function, **_INTERNAL))


def passage(function: F) -> F:
    """A long step with one caller. It is written into that, and not compiled by itself as well."""
    return cast(F, _compiled(function, inline="always"))


def _cached(function: F, **options: Any) -> F:
    compiled = _compiled(function, nogil=True, no_cfunc_wrapper=True, **options)
    if compiled is not function:  # It is, where NUMBA_DISABLE_JIT is set.
        # Where neither the install nor the user's cache folder can be written, each run compiles.
        with suppress(RuntimeError):
            compiled._cache = _FolderCache(function)
    return cast(F, compiled)


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(error_model="numpy", **options)(function)


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled, because it is not in the cache."""
    with event.install_listener("numba:compile", _FirstCompile(notify)):
        yield


class _FirstCompile(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify
        self._first = threading.Lock()

    def on_start(self, event: event.Event) -> None:
        if self._first.acquire(blocking=False):
            self._notify()

    def on_end(self, event: event.Event) -> None:
        pass


class _FolderCache(caching.FunctionCache):
    """Numba's cache, made stale by a change to any source beside the kernel's.

    Numba itself looks at the kernel's own file alone, and so misses a changed callee.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file._source_stamp = _digest(Path(inspect.getfile(function)).parent)


@cache
def _digest(folder: Path) -> str:
    sources = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
