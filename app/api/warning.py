"""Passing on what a reader had to assume."""

import warnings
from collections.abc import Iterable
from inspect import currentframe

from chipshooter.scenarios.errors import InputWarning


def warn(messages: Iterable[str]) -> None:
    """Issue each message as an `InputWarning`, against the caller's line outside this package."""
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("chipshooter."):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)
