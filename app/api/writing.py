"""Writing results. Each function writes all of its files or none."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import chipshooter
from chipshooter.api.origins import about_origins
from chipshooter.api.results import kind_of
from chipshooter.api.results.subjects import present_key
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.errors import InputError, Notice, listed, warn
from chipshooter.scenarios.files.machine import machine_toml, read_machine
from chipshooter.scenarios.files.parts import PartsFiles, parts_csv
from chipshooter.scenarios.files.reading import (
    PathLike,
    as_path,
    is_input,
    noting_inputs,
    read_text,
)
from chipshooter.scenarios.files.results import Subject, write_result_files
from chipshooter.scenarios.files.writing import write_file
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.sim.calibration.result import Calibration
from chipshooter.sim.opening import as_plan_or_line, as_result
from chipshooter.sim.running.interrupted import was_interrupted
from chipshooter.sim.running.stopping import finishing

WritableResult: TypeAlias = (
    "Plan | LinePlan | chipshooter.Trace | chipshooter.Production | chipshooter.LineProduction"
    " | chipshooter.Schedule | chipshooter.Comparison | chipshooter.Design | chipshooter.Validation"
    " | chipshooter.ScheduleProduction"
)

_PARTS_FILE = "parts.csv"
_LOOK_ALIKES = ("*-sequence.csv", "*-program.*", "changeover.csv", "setup-*/plan.json")


def write_result(
    result: WritableResult,
    folder: PathLike,
    *,
    parts: PartsFiles = None,
    encoding: str | None = None,
) -> list[str]:
    """Write the files that the command line writes for a result.

    An earlier result for the same boards, quantities and machine is replaced, unless the new one
    was interrupted, which then goes into a folder beside it. A file that was edited is kept under
    another name, and the result for any other input is kept in a folder of its own.

    Args:
        result: A plan, balanced line, trace, production run, schedule, comparison, validation, or
            calibration design.
        folder: Where to write. It is made if it is missing.
        parts: The parts files that the boards were read with. parts.csv then has their rows and
            columns, followed by the types that are new to them.
        encoding: The encoding that those files were read with, if one was given.

    Returns:
        The names of the files, as paths from the folder.

    Raises:
        InputError: If that is no such result, or the folder cannot be written to.

    Warns:
        InputWarning: For each thing that was kept, and for types that the parts files lack.
    """
    kind = kind_of(result)
    kind.check_folder(as_path(folder))
    with finishing(), noting_inputs():
        text, new_types = _parts_file(result, parts, encoding)
        files = kind.files(result)
        if text is not None and (new_types or not is_input(as_path(folder) / _PARTS_FILE)):
            files[_PARTS_FILE] = text
        names = write_result_files(
            folder,
            files,
            kind.subject(result),
            is_finished=not was_interrupted(result),
            present_key=present_key,
        )
    if parts and new_types:
        written = Path(folder, dict(zip(files, names, strict=True))[_PARTS_FILE])
        offer = (
            f"New to your parts library: {listed(new_types)}. {written} has the library with a row "
            "for each of them. Check those rows, and use that file as your library."
        )
        warn(Notice("new-types", offer))
    if kind.boards(result):
        warn(*_about_strays(as_path(folder), names), *about_origins(result))
    return names


def write_plan(plan: Plan | LinePlan | PathLike, folder: PathLike) -> None:
    """Write plan.json, the CSV files for the machine, and report.html, as `write_result` does.

    Args:
        plan: A plan or a balanced line, or the file of one.
        folder: Where to write. It is made if it is missing.

    Raises:
        InputError: If the plan cannot be read, or the folder cannot be written to.
    """
    write_result(as_plan_or_line(plan), folder)


def write_report(result: "WritableResult | Calibration | PathLike", path: PathLike) -> None:
    """Write the report of a result, as one HTML file that needs no network.

    Args:
        result: A plan or its file, or any other result that has a report.
        path: The file to write.

    Raises:
        InputError: If the result has no report, or the file cannot be written.
    """
    if isinstance(result, str | os.PathLike):
        result = as_result(result)
    write_file(as_path(path), kind_of(result).report(result))


def write_machine(machine: Machine | Calibration | PathLike, path: PathLike) -> list[str]:
    """Write a machine file. An edited one in its place is kept under another name.

    If that file is for a machine of the same name, the new one has its comments and layout.

    Args:
        machine: A machine, or a calibration. A calibration's report is written beside the file.
        path: The TOML file to write.

    Returns:
        The names of the files that were written.

    Raises:
        InputError: If that is no machine, or the file cannot be written.
    """
    path = as_path(path)
    new = machine.machine if isinstance(machine, Calibration) else read_machine(machine)
    earlier, text = _machine_in(path)
    if is_input(path) and earlier is None:
        raise ArgumentError(
            f"{path} is an input. Name a new file for the machine, as in fitted.toml."
        )
    is_same_machine = earlier is not None and earlier.name == new.name
    files = {path.name: machine_toml(new, text if is_same_machine else "")}
    if isinstance(machine, Calibration):
        files[f"{path.stem}-report.html"] = kind_of(machine).report(machine)
    subject = Subject(f"machine {path.name}", path.name, path.name)
    return write_result_files(path.parent, files, subject, over_inputs=True)


def _parts_file(
    result: WritableResult, library: PartsFiles, encoding: str | None
) -> tuple[str | None, list[str]]:
    """The text of parts.csv, and the types new to it. It is None if part data do not matter."""
    kind = kind_of(result)
    boards = kind.boards(result)
    machines = [plan.machine for plan in kind.plans(result).values()]
    matters = any(machine.feeders or len(machine.speeds) > 1 for machine in machines)
    has_guessed_mounts = any(row.guessed for board in boards for row in board.left_out)
    if boards and (matters or kind.sorts_parts(result) or has_guessed_mounts or library):
        return parts_csv(boards, library, encoding)
    return None, []


def _about_strays(folder: Path, written: list[str]) -> Iterator[Notice]:
    """Warn of older files that look like part of this result. We delete only what we wrote."""
    home = folder / os.path.commonpath([Path(name).parent for name in written])
    for pattern in _LOOK_ALIKES:
        for path in sorted(home.glob(pattern)):
            if path.relative_to(folder).as_posix() not in written and not is_input(path):
                yield Notice("stray-file", f"{path} is no part of this result.")


def _machine_in(path: Path) -> tuple[Machine | None, str]:
    """The machine in a file and its text, if it has one. The file is not noted as an input."""
    with suppress(InputError), noting_inputs():
        if path.is_file():
            return read_machine(path.absolute()), read_text(path)
    return None, ""
