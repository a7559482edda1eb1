"""Simulator and optimizer for turret pick-and-place machines.

The names in `chipshooter.api.__all__` are offered here. With the figures in `chipshooter.viz`,
they are the public API. They are imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chipshooter.api import *  # noqa: F403  Only so that type checkers and editors see them.


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("chipshooter")
    # `from chipshooter import cli` asks here first, and must not wait for the whole API.
    if name == "__all__" or (not find_spec(f"chipshooter.{name}") and name in __dir__()):
        return getattr(import_module("chipshooter.api"), name)
    raise AttributeError(f"module 'chipshooter' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(import_module("chipshooter.api").__all__)
