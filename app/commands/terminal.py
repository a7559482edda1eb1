"""What the commands print: results on standard output, all else on standard error.

Markup is off throughout, so that a part called [bold] stays text.
"""

import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from chipshooter.scenarios.errors import InputError

if TYPE_CHECKING:
    from chipshooter.optim.problem import Progress
    from chipshooter.scenarios.machine import Machine

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDTH_OF_A_PIPE = 200


def _console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_OF_A_PIPE
    return console


def say(text: str = "") -> None:
    """Print a line of the result."""
    _console().print(_CONTROL.sub("?", text), soft_wrap=True)


def note(text: str, style: str | None = None) -> None:
    """Print a line that is no part of the result."""
    _console(stderr=True).print(_CONTROL.sub("?", text), style=style, soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings."""
    for warning in warnings:
        note(f"Warning: {warning}", "yellow")


def note_estimates(machine: "Machine", *, as_json: bool) -> None:
    """Say so if the machine's rates are placeholders: with the result, unless that is JSON."""
    from chipshooter.scenarios.machine_file import estimate_notice

    if notice := estimate_notice(machine):
        (note if as_json else say)(notice)


def note_written(folder: Path, names: Iterable[str]) -> None:
    """Say which files were written."""
    shown = dict.fromkeys(re.sub("/.*", "/", name) for name in names)
    note(f"Wrote {', '.join(shown)} in {folder}")


def warn_of_leftovers(folder: Path, written: Collection[str], *patterns: str) -> None:
    """Point out files that could be taken for part of what was just written."""
    found = sorted(path for pattern in patterns for path in folder.glob(pattern))
    old = (path for path in found if path.relative_to(folder).as_posix() not in written)
    warn(f"{path} is from an earlier run, not this one." for path in old)


def refuse(refused: Mapping[str, str]) -> None:
    """End with an error if boards of a batch were left out."""
    if refused:
        reasons = (f"{name}: {why}" for name, why in refused.items())
        raise InputError("\n  ".join(["These boards were left out.", *reasons]))


def print_json(document: object) -> None:
    """Print the one JSON document of `--json`."""
    print(json.dumps(document, indent=1, allow_nan=False))


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Print labelled lines."""
    for label, text in facts:
        say(f"{label:<15}{text}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """Print a table whose first `left` columns are text, and whose others are numbers."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for number, name in enumerate(header):
        table.add_column(name, justify="left" if number < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(_CONTROL.sub("?", str(cell)) for cell in row))
    _console().print(table)


@contextmanager
def progress_display() -> Iterator[Callable[["Progress"], None]]:
    """A bar on a terminal; elsewhere a line for each stage, and for each quarter of it."""
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    console = _console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    shown: set[tuple[str, int]] = set()
    bar = Bar(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("Starting", total=1)

    def show(progress: "Progress") -> None:
        best = "" if progress.best_s is None else f", best {progress.best_s:,.2f} s"
        milestone = progress.stage, int(4 * (progress.done or 0))
        if console.is_terminal:
            bar.update(task, description=progress.stage + best, completed=progress.done or 0)
        elif milestone not in shown:
            shown.add(milestone)
            note(f"{progress.stage}{f' {progress.done:.0%}' if progress.done else ''}{best}")

    if console.is_terminal:
        with bar:
            yield show
    else:
        yield show
