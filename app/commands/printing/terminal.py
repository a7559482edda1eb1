"""What the commands print: results on standard output, all else on standard error.

Markup is off throughout, so that a part called [bold] stays text.
"""

import errno
import json
import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, TypeVar

import typer
from rich.console import Console

import chipshooter
from chipshooter.scenarios.errors import InputError, InputWarning, with_flags
from chipshooter.viz.text.wording import estimate_notice

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDTH_OF_A_PIPE = 200
_MESSAGE_KEYS = ("warnings", "message", "refused", "note", "remedy", "doubts")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would end the program, even in the middle of a search."""
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")


def _console(*, stderr: bool = False) -> Console:
    console = _Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_OF_A_PIPE
    return console


def say(text: str = "") -> None:
    """Print a line of the result."""
    _console().print(_CONTROL.sub("?", text), soft_wrap=True)


def note(text: str, style: str | None = None) -> None:
    """Print a line that is no part of the result."""
    with suppress(OSError):  # The work goes on, even if nobody can be told of it.
        _console(stderr=True).print(_CONTROL.sub("?", text), style=style, soft_wrap=True)


def warn(messages: Iterable[str]) -> None:
    """Print warnings."""
    for message in messages:
        note(f"Warning: {with_flags(message)}", "yellow")


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Print each `InputWarning` of the API as a warning of the command, but none twice."""
    printed: set[str] = set()
    with warnings.catch_warnings(action="always", category=InputWarning):
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if issubclass(category, InputWarning):
                warn({str(message)} - printed)
                printed.add(str(message))
            else:
                show_others(message, category, *where, **more)

        warnings.showwarning = show
        yield


class _Documented(Protocol):
    def to_dict(self) -> object: ...


_Shown = TypeVar("_Shown", bound=_Documented)
_Planned = TypeVar("_Planned", "chipshooter.Plan", "chipshooter.LinePlan", "chipshooter.Schedule")


def print_result(
    result: _Shown,
    print_summary: Callable[[_Shown], None],
    machines: Iterable["chipshooter.Machine"] = (),
    *,
    as_json: bool,
) -> None:
    """Print a result as JSON or as its summary, and say which machines have estimated rates."""
    if as_json:
        print_json(result.to_dict())
    else:
        print_summary(result)
    for notice in filter(None, map(estimate_notice, machines)):
        (note if as_json else say)(notice)


def deliver(
    result: _Planned,
    print_summary: Callable[[_Planned], None],
    machines: Iterable["chipshooter.Machine"],
    context: typer.Context,
    out: Path,
) -> None:
    """Write a result with the parts files that the command was given, and then print it."""
    parts = context.params.get("parts")
    encoding = context.params.get("encoding")
    files = chipshooter.write_result(result, out, parts=parts, encoding=encoding)
    print_result(result, print_summary, machines, as_json=context.params["as_json"])
    note_written(out, files)


def note_written(folder: Path, names: Iterable[str]) -> None:
    """Say which files were written."""
    shown = dict.fromkeys(re.sub("/.*", "/", name) for name in names)
    note(f"Wrote {', '.join(shown)} in {folder}")


def refuse(refused: Mapping[str, str]) -> None:
    """End with an error if boards of a batch were left out."""
    if refused:
        reasons = (f"{name}: {why}" for name, why in refused.items())
        raise InputError("\n  ".join(["These boards were left out.", *reasons]))


def print_json(document: object) -> None:
    """Print the one JSON document of `--json`."""
    print(json.dumps(_reworded(document), indent=1, allow_nan=False))


def _reworded(value: object, is_message: bool = False) -> object:
    """The document with flags in place of Python arguments, in its messages and nowhere else."""
    if isinstance(value, dict):
        return {
            key: _reworded(entry, is_message or key in _MESSAGE_KEYS)
            for key, entry in value.items()
        }
    if isinstance(value, list):
        return [_reworded(entry, is_message) for entry in value]
    return with_flags(value) if is_message and isinstance(value, str) else value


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
def progress_display() -> Iterator[Callable[["chipshooter.Progress"], None]]:
    """A bar on a terminal; elsewhere a line for each stage, and for each quarter of it."""
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    console = _console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    shown: set[tuple[str, int]] = set()
    bar = Bar(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("Starting", total=1)
    preparing = threading.Thread(target=_prepare_reports, daemon=True)

    def show(progress: "chipshooter.Progress") -> None:
        best = "" if progress.best_s is None else f", best {progress.best_s:,.2f} s"
        if progress.kind == "searching" and not preparing.ident:
            preparing.start()
        milestone = progress.stage, int(4 * (progress.done or 0))
        if progress.kind == "interrupted":
            note(progress.stage)
        elif console.is_terminal:
            bar.update(task, description=progress.stage + best, completed=progress.done or 0)
        elif milestone not in shown:
            shown.add(milestone)
            note(f"{progress.stage}{f' {progress.done:.0%}' if progress.done else ''}{best}")

    with bar if console.is_terminal else nullcontext():
        yield show
    if preparing.ident:
        preparing.join()


def _prepare_reports() -> None:
    """While the search runs, load what writing its plan needs."""
    import_module("chipshooter.api.writing")
    import_module("chipshooter.api.results.plan")
    import_module("chipshooter.viz.reports.plan").load_templates()
