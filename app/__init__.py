"""Simulator and optimizer for turret pick-and-place machines.

The names that `__init__.pyi` lists are the public API, with the figures in `chipshooter.viz`. Each
is imported when it is first used, so that the command line starts quickly.
"""

import lazy_loader

_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version  # Slow to import.

        return version("chipshooter")
    return _public(name)
