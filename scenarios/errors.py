"""What bad or doubtful input raises: errors and warnings, each with its kind and its data.

Code goes by the `kind`, and never by the words of a message. A message has one piece of markup: it
names a Python argument in backticks with an equals sign, as in `exclude=` or `side="bottom"`. The
command line shows its flag in that place, and the workbench the label of its field.
"""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import currentframe
from typing import Any, Literal, Self

ErrorKind = Literal[
    "input",  # A fault of none of the kinds below.
    "argument",
    "unreadable",
    "unwritable",
    "file-content",
    "illegal-tray",
    "no-room",
    "cannot-place",
    "empty-side",
    "not-applicable",
    "no-fit",
]
NoticeKind = Literal[
    "other",  # It was read from a file of a release in which warnings had no kinds.
    # Tables, and the numbers in them.
    "guessed-encoding",
    "guessed-format",
    "guessed-number",
    "guessed-unit",
    "unit-conflict",
    "unread-cells",
    "unread-sheet",
    "damaged-cells",
    # The parts of a board.
    "bom-mismatch",
    "doubtful-fitting",
    "doubtful-position",
    "repeated-reference",
    "no-value",
    "no-rotation",
    "mixed-type",
    "doubtful-part-data",
    "doubtful-use",
    "guessed-part-data",
    "unknown-mount",
    "paste-unused",
    "paste-conflict",
    "stray-paste",
    "new-types",
    "pattern-match",
    "skipped",
    "left-out",
    "other-side",
    "bottom-x",
    "panel",
    # Trays and programs.
    "guessed-feeder",
    "former-type",
    "faulty-program",
    "doubtful-order",
    "program-origin",
    "faster-order",
    # Lines.
    "guessed-station",
    # Revisions.
    "unlike-revision",
    "shifted-board",
    "renumbered",
    "not-revised",
    "placed-differently",
    # Runs, dates and calibrations.
    "incomplete",
    "corrected-time",
    "trays-in-turn",
    "unused-argument",
    "dates",
    "doubtful-time",
    "undetermined-rates",
    "wrong-heads",
    # Writing.
    "kept-file",
    "stray-file",
]

_ARGUMENT = re.compile(r"""`([a-z_]+)=(|True|[\d.]+|"[\w .]*"|\{[\w ":,]*\})`""")
_NAMES_SHOWN = 8


class Notice(str):
    """The message of a warning, which also has its `kind` and the `refs` of the parts concerned."""

    kind: NoticeKind
    refs: tuple[str, ...]

    def __new__(cls, kind: NoticeKind, message: str, refs: Iterable[str] = ()) -> Self:
        notice = super().__new__(cls, message)
        notice.kind = kind
        notice.refs = tuple(refs)
        return notice

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.kind, str(self)

    @classmethod
    def about(cls, refs: Sequence[str], kind: NoticeKind, remark: str) -> Self:
        """A notice that lists its parts and then says something of them."""
        return cls(kind, f"{listed(refs)}: {remark}", refs)

    @property
    def arguments(self) -> tuple[str, ...]:
        """The arguments that it asks for, or says something about."""
        return _arguments_in(self)

    def to_dict(self) -> dict[str, Any]:
        """The notice as a JSON document."""
        return {"kind": self.kind, "message": str(self), "refs": list(self.refs)}


class InputError(ValueError):
    """A file or an argument cannot be used. The message says where, what, and what to do.

    `kind` says what sort of fault it is, `refs` which parts it concerns, and `arguments` which
    arguments are at fault or could mend it.
    """

    kind: ErrorKind = "input"
    refs: tuple[str, ...] = ()

    def __init__(
        self, *args: object, kind: ErrorKind | None = None, refs: Iterable[str] = ()
    ) -> None:
        super().__init__(*args)
        self.kind = kind or self.kind
        self.refs = tuple(refs)

    @property
    def arguments(self) -> tuple[str, ...]:
        """The arguments that it asks for, or says something about."""
        return _arguments_in(str(self))


class InputWarning(UserWarning):
    """A file was read, but something in it was assumed or left out.

    Like an error, it has a `kind`, the `refs` of its parts and the `arguments` that it names.
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        notice = args[0] if args and isinstance(args[0], Notice) else Notice("other", str(self))
        self.kind = notice.kind
        self.refs = notice.refs
        self.arguments = notice.arguments


_collected: ContextVar[list[Notice] | None] = ContextVar("collected", default=None)


def warn(*notices: Notice) -> None:
    """Issue each notice as an `InputWarning`, against the caller's line outside this package."""
    if (collected := _collected.get()) is not None:
        collected.extend(notice for notice in notices if notice not in collected)
        return
    frame = currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("chipshooter."):
        frame, level = frame.f_back, level + 1
    for notice in notices:
        warnings.warn(InputWarning(notice), stacklevel=level)


@contextmanager
def collecting_warnings() -> Iterator[list[Notice]]:
    """Gather this thread's warnings in a list. Python's own filters are shared by all threads."""
    collected: list[Notice] = []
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
        raise InputError(f"{source}: {error}", kind=error.kind, refs=error.refs) from None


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


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _arguments_in(message: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(named[1] for named in _ARGUMENT.finditer(message)))
