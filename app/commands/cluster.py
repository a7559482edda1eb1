"""The Dask cluster that `--scheduler` names."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from chipshooter.scenarios.errors import InputError

_CONNECT_S = 10


@contextmanager
def open_executor(scheduler: str | None) -> Iterator[Executor | None]:
    """The executor of the cluster whose scheduler has this address, or None without one."""
    if scheduler is None:
        yield None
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
