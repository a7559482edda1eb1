"""What bad or doubtful input raises, and how its messages are worded.

A message names a Python argument in backticks with an equals sign, as in `exclude=` or
`side="bottom"`. The command line shows the same message with its flags in their place.
"""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import currentframe

_ARGUMENT = re.compile(r"""`([a-z_]+)=(|True|[\d.]+|"[\w .]*"|\{[\w ":,]*\})`""")
_NAMES_SHOWN = 8

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """A file or an argument cannot be used. The message says where, what, and what to do."""


class InputWarning(UserWarning):
    """A file was read, but something in it was assumed or left out."""


def warn(messages: Iterable[str]) -> None:
    """Issue each message as an `InputWarning`, against the caller's line outside this package."""
    if (collected := _collected.get()) is not None:
        collected.extend(message for message in messages if message not in collected)
        return
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("chipshooter."):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list. Python's own filters are shared by all threads."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def blame(source: object) -> Iterator[None]:
    """Put the name of a file, if there is one, before any `InputError` that is raised meanwhile."""
    try:
        yield
    except InputError as error:
        if source is None:
            raise
        raise InputError(f"{source}: {error}") from None


def with_flags(message: str) -> str:
    """A message as the command line words it, with a flag for each argument that it names."""

    def flag(argument: re.Match[str]) -> str:
        name, value = argument.groups()
        if value.startswith("{"):
            pairs = re.findall(r'"([^"]*)": "([^"]*)"', value)
            value = '"' + ",".join(map("=".join, pairs)) + '"'
        else:
            value = value.removeprefix("True").strip('"')
        return f"--{name.replace('_', '-')} {value}".rstrip()

    return _ARGUMENT.sub(flag, message)


def with_labels(message: str, labels: Mapping[str, str]) -> str:
    """A message as a form words it, with the label of the field that stands for each argument."""
    return with_flags(_ARGUMENT.sub(lambda named: labels.get(named[1], named[0]), message))


def arguments_in(message: str) -> list[str]:
    """The arguments that a message asks for, or says something about."""
    return [named[1] for named in _ARGUMENT.finditer(message)]


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
