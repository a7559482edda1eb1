"""One record for each kind of result, which says how such a result is shown and written."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

from chipshooter.scenarios.board import Board
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.files.results import Subject, as_bytes
from chipshooter.scenarios.plan import Plan

_Result = TypeVar("_Result")

Files = dict[str, str | bytes]
"""The text of each file, by its path from the result's folder."""


@dataclass(frozen=True)
class ResultKind(Generic[_Result]):
    """How to get a result's page, files and subject. It replaces only a result of that subject.

    A result that sets machines up also has `plans`, keyed by the folders of their files, and the
    whole `boards` that they build. `sorts_parts` says whether a part's mount decided its station.
    `check_folder` refuses a folder in which the files would replace a user's work.
    """

    report: Callable[[_Result], str]
    files: Callable[[_Result], Files]
    subject: Callable[[_Result], Subject]
    plans: Callable[[_Result], Mapping[str, Plan]] = lambda result: {}
    boards: Callable[[_Result], Sequence[Board]] = lambda result: ()
    sorts_parts: Callable[[_Result], bool] = lambda result: False
    check_folder: Callable[[Path], None] = lambda folder: None


# The module and the name of each class's record. Only the one that is needed is imported.
_RECORDS = {
    "Plan": ("plan", "PLAN"),
    "LinePlan": ("line", "LINE_PLAN"),
    "Schedule": ("schedule", "SCHEDULE"),
    "Trace": ("simulation", "TRACE"),
    "Production": ("simulation", "PRODUCTION"),
    "LineProduction": ("simulation", "LINE_PRODUCTION"),
    "ScheduleProduction": ("schedule", "SCHEDULE_PRODUCTION"),
    "Comparison": ("studies", "COMPARISON"),
    "Validation": ("studies", "VALIDATION"),
    "Design": ("calibration", "DESIGN"),
    "Calibration": ("calibration", "CALIBRATION"),
}


def kind_of(result: _Result) -> ResultKind[_Result]:
    """The record of a result's kind."""
    for base in type(result).__mro__:
        if base.__module__.startswith("chipshooter.") and base.__name__ in _RECORDS:
            module, name = _RECORDS[base.__name__]
            kind: ResultKind[Any] = getattr(import_module(f"{__name__}.{module}"), name)
            return kind
    raise ArgumentError(
        f"A {type(result).__name__} has no report and no files. Give a plan or another result."
    )


def in_folder(folder: str, files: Files) -> Files:
    """The files, one folder further down. As bytes, fifty reports take a third of the memory."""
    return {f"{folder}/{name}": as_bytes(text) for name, text in files.items()}
