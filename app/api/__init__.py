"""The Python API, which `chipshooter` offers under its own name and which the commands call.

Wherever it takes a board, machine, tray or plan, it takes the path of a file too.
"""

from importlib import import_module


def __getattr__(name: str) -> object:
    """Offer the public names here too, as the first release did."""
    return getattr(import_module("chipshooter"), name)
