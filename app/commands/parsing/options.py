"""The options that several commands share."""

import glob
import re
from collections.abc import Callable, Container, Iterable
from enum import StrEnum
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast, get_args

import typer

from chipshooter import MethodName
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.defaults import (
    DEFAULT_CHANGE_S,
    DEFAULT_STOP_S,
    DEFAULT_SWAP_S,
    DEFAULT_WALK_S,
)
from chipshooter.sim.running.deadline import Deadline, as_deadline

if TYPE_CHECKING:
    from chipshooter.scenarios.placements.board import ReadOptions


# The help shows these without decimals.
CHANGE_S, WALK_S, SWAP_S = map(round, (DEFAULT_CHANGE_S, DEFAULT_WALK_S, DEFAULT_SWAP_S))
STOP_S = round(DEFAULT_STOP_S)

# The time kept for writing grows with the limit, since long limits go with large reports.
_WRITING_S = 0.6
_WRITING_SHARE = 0.03


class SideName(StrEnum):
    TOP = "top"
    BOTTOM = "bottom"
    BOTH = "both"


class BottomXName(StrEnum):
    PLAIN = "plain"
    NEGATED = "negated"


class UnitName(StrEnum):
    MM = "mm"
    UM = "um"
    MIL = "mil"
    INCH = "inch"


MachineName = Annotated[
    str, typer.Option("--machine", help="fuji, mvii, or a TOML file.", metavar="MACHINE")
]
Out = Annotated[Path | None, typer.Option(help="The folder to write to.", metavar="DIR")]
OutFolder = Annotated[Path, typer.Option(help="The folder to write to.", metavar="DIR")]
BoardFiles = Annotated[
    list[Path],
    typer.Argument(help="Placement files or programs, or one jobs file.", metavar="BOARD..."),
]
MethodOption = Annotated[str, typer.Option(help=f"One of {', '.join(get_args(MethodName))}.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
SecondsOption = Annotated[
    float | None, typer.Option(help="Search for this long, in place of a set number of moves.")
]
Scheduler = Annotated[
    str | None, typer.Option(help="Run on the Dask cluster at this address.", metavar="ADDRESS")
]
Quantities = Annotated[
    str | None, typer.Option(help="How many of each board to build.", metavar="500,120")
]
Current = Annotated[
    Path | None,
    typer.Option(
        help="The tray, plan or program on the machine now; changing it costs time.", metavar="TRAY"
    ),
]
Margin = Annotated[
    float | None,
    typer.Option(help="How much slower table and tray may be; the machine's own, or else 0.1."),
]
Origin = Annotated[
    str | None,
    typer.Option(help="The machine's origin on this board, for its program.", metavar="X,Y"),
]
Revise = Annotated[
    Path | None,
    typer.Option(
        help="The plan.json, line.json or program of the earlier revision. Unchanged parts keep "
        "their reels, stations and order.",
        metavar="PLAN",
    ),
]
ChangeS = Annotated[float, typer.Option(help="The seconds that it takes to put one reel on.")]


def _optional(kind: Any, text: str, metavar: str | None = None) -> Any:
    return Annotated[kind | None, typer.Option(help=text, metavar=metavar)]


_READING = {
    "side": _optional(SideName, "The side to place, or both as one product; by default the top."),
    "bottom_x": _optional(BottomXName, "Whether the file has the bottom's x negated already."),
    "units": _optional(UnitName, "The unit of x and y, where the file states none."),
    "bom": _optional(Path, "A bill of materials, for the values.", "FILE"),
    "paste": _optional(
        list[Path],
        "A Gerber paste layer, or a zip or folder with one. It shows what is placed.",
        "PATH",
    ),
    "columns": _optional(str, "Headers that were not recognized.", "ref=Part,x=X"),
    "bom_columns": _optional(
        str, "Headers of the BOM that were not recognized.", "ref=Where,value=What"
    ),
    "encoding": _optional(str, "The code page of files that are not Unicode.", "cp1250"),
    "include": _optional(
        list[str], "Place these although they are skipped or left out.", "PATTERN"
    ),
    "exclude": _optional(list[str], "Leave out parts, as in ref:J* or package:*USB*.", "PATTERN"),
    "parts": _optional(
        list[Path], "A parts file with speeds, tapes and mounts. A later one overrules.", "FILE"
    ),
    "panel": _optional(str, "Repeat the board along x and y.", "2x3"),
    "pitch": _optional(str, "The distance between a panel's boards, in mm.", "X,Y"),
}


def reads_boards(command: Callable[..., None], omit: Container[str] = ()) -> Callable[..., None]:
    """Give a command the options that say how to read a board. `read_options` collects them."""

    @wraps(command)
    def without_them(**arguments: object) -> None:
        command(**{name: value for name, value in arguments.items() if name not in _READING})

    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _READING.items()
        if name not in omit
    ]
    declared = signature(command).parameters.values()
    vars(without_them)["__signature__"] = Signature([*declared, *added])
    return without_them


def read_options(context: typer.Context) -> "ReadOptions":
    """Those of a command's options that say how to read a board."""
    options = {name: value for name in _READING if (value := context.params.get(name))}
    for name in options.keys() & {"columns", "bom_columns"}:
        options[name] = _columns(options[name], f"--{name.replace('_', '-')}")
    return cast("ReadOptions", options)


def command_deadline(seconds: float | None) -> Deadline:
    """`--seconds` is for the whole command, so some of it is kept for writing the files."""
    return as_deadline(seconds).reserving(_WRITING_S + _WRITING_SHARE * (seconds or 0))


def parse_quantities(text: str | None) -> list[int] | None:
    """The numbers of `--quantities`."""
    return parse_counts(text, "--quantities", "500,120")


def parse_counts(text: str | None, flag: str, example: str) -> list[int] | None:
    """A flag's comma-separated whole numbers."""
    if text is None:
        return None
    if not re.fullmatch(r"\s*\d{1,9}\s*(,\s*\d{1,9}\s*)*", text):
        raise ArgumentError(f'{flag} is "{text}", but must be whole numbers, as in {example}.')
    return [int(number) for number in text.split(",")]


def _columns(text: str, flag: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in text.split(",")]
    if not all(field.strip() and header.strip() for field, _, header in pairs):
        raise ArgumentError(f'{flag} is "{text}", but must look like "ref=Part,x=X pos".')
    return {field.strip().lower(): header.strip() for field, _, header in pairs}


def check_out(folder: Path | None, *names: str) -> None:
    """Refuse an `--out` that cannot be written to, before any long work."""
    from chipshooter.scenarios.files.writing import check_writable  # Slow to import.

    if folder is not None:
        check_writable(folder, names)


def expanded(paths: Iterable[Path]) -> list[Path]:
    """Expand wildcards, which Windows shells do not. A path without a match is kept as it is."""
    found: list[Path] = []
    for path in paths:
        names = glob.glob(glob.escape(str(path))) or sorted(glob.glob(str(path)))  # noqa: PTH207
        found += map(Path, names or [str(path)])
    return found


def is_given(context: typer.Context, name: str) -> bool:
    """Whether a flag was typed, even if with its default."""
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def earlier_plan(path: Path | None) -> Any:
    """What --revise names: a plan, a balanced line, or else the file of a program."""
    if path is None:
        return None
    from chipshooter.api.earlier import open_earlier  # Slow to import.

    return open_earlier(path)
