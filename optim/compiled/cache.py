"""The kernels' cache on disk, which may save time but must never stop a run."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_DIGEST_LENGTH = 12


def cached(function: Callable[..., Any], compile_: Callable[..., Any]) -> Any:
    """The compiled function, with a cache that is renewed when any source beside it changes.

    Numba looks at the function's own file alone, and only after it has unpickled an index that may
    name classes of another release. It names its files after the function, so with a digest of the
    sources in that name it never opens the index of other sources.
    """
    digest = _digest(Path(inspect.getfile(function)).parent)
    function.__qualname__ = f"{function.__name__}_{digest}"
    try:
        compiled = compile_(function, cache=True)
    except RuntimeError:  # Neither the install nor the user's cache folder can be written to.
        return compile_(function)
    # Numba has no public way to change its cache. Without the private one, it stays as it is.
    with suppress(AttributeError):
        compiled._cache = _ForgivingCache(compiled._cache, function, digest)
    return compiled


def awaits_compiling(kernel: Any) -> bool:
    """Whether a kernel is neither in memory nor on disk, but could be put there."""
    on_disk = getattr(kernel, "_cache", None)
    return isinstance(on_disk, _ForgivingCache) and not (kernel.overloads or on_disk.has_entry())


class _ForgivingCache:
    """Numba's cache, in which an entry that cannot be loaded or saved is merely missing."""

    def __init__(self, inner: Any, function: Callable[..., Any], digest: str) -> None:
        self._inner, self._digest = inner, digest
        self._load, self._save, self._flush = inner.load_overload, inner.save_overload, inner.flush
        module = Path(inspect.getfile(function)).stem
        self._files = f"{module}.{function.__name__}_{'?' * _DIGEST_LENGTH}-*.nb[ic]"

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def has_entry(self) -> bool:
        return any(self._digest in path.name for path in self._paths())

    def _paths(self) -> Iterator[Path]:
        return Path(self._inner.cache_path).glob(self._files)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._load(signature, _ForLoading(context))
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self._flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._save(*arguments)
            for path in self._paths():
                if self._digest not in path.name:
                    path.unlink()


class _ForLoading:
    """A proxy for Numba's target context that skips the set-up for compiling.

    That takes over half a second of imports, and a kernel from the cache needs only the runtime.
    """

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        try:
            from numba.core.runtime.nrt import rtsys

            rtsys.initialize(self._context)
        except (ImportError, AttributeError, TypeError):
            self._context.refresh()


@cache
def _digest(folder: Path) -> str:
    """A kernel may call compiled functions in its own folder, and in this one."""
    sources = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    return digest.hexdigest()[:_DIGEST_LENGTH]
