"""Writing results. Each function writes all of its files or none."""

import os
from collections.abc import Iterable
from pathlib import Path

from chipshooter.api.outputs import Result, report, result_files
from chipshooter.scenarios.files.machine import machine_toml, read_machine
from chipshooter.scenarios.files.plan import as_plan, read_plan
from chipshooter.scenarios.files.reading import PathLike, as_path
from chipshooter.scenarios.files.writing import check_writable, write_file, write_files
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.sim.calibration.design import Design
from chipshooter.sim.calibration.result import Calibration
from chipshooter.sim.calibration.times_file import check_unfilled

__all__ = ["check_writable", "write_machine", "write_plan", "write_report", "write_result"]


def write_result(result: Result, folder: PathLike, *, inputs: Iterable[PathLike] = ()) -> list[str]:
    """Write the files that the command line writes for a result.

    Args:
        result: A plan, trace, production run, schedule, comparison, or calibration design.
        folder: Where to write. It is made if it is missing.
        inputs: Files that must not be replaced.

    Returns:
        The names of the files, as paths from the folder.

    Raises:
        InputError: If that is no such result, or the folder cannot be written to.
    """
    if isinstance(result, Design):
        check_unfilled(as_path(folder) / "times.csv")
    kept = {Path(path).resolve() for path in inputs}
    files = {
        n: t for n, t in result_files(result).items() if (as_path(folder) / n).resolve() not in kept
    }
    write_files(folder, files)
    return list(files)


def write_plan(plan: Plan | PathLike, folder: PathLike) -> None:
    """Write plan.json, the CSV files for the machine, and report.html.

    Args:
        plan: A plan or its file.
        folder: Where to write. It is made if it is missing.

    Raises:
        InputError: If the plan cannot be read, or the folder cannot be written to.
    """
    write_result(as_plan(plan), folder)


def write_report(result: Result | Calibration | PathLike, path: PathLike) -> None:
    """Write the report of a result, as one HTML file that needs no network.

    Args:
        result: A plan or its file, or any other result that has a report.
        path: The file to write.

    Raises:
        InputError: If the result has no report, or the file cannot be written.
    """
    shown = read_plan(result) if isinstance(result, str | os.PathLike) else result
    write_file(as_path(path), report(shown))


def write_machine(machine: Machine | Calibration | PathLike, path: PathLike) -> list[str]:
    """Write a machine file.

    Args:
        machine: A machine, or a calibration. A calibration's report is written beside the file.
        path: The TOML file to write.

    Returns:
        The names of the files that were written.

    Raises:
        InputError: If that is no machine, or the file cannot be written.
    """
    path = as_path(path)
    if isinstance(machine, Calibration):
        files = {
            path.name: machine_toml(machine.machine),
            f"{path.stem}-report.html": report(machine),
        }
    else:
        files = {path.name: machine_toml(read_machine(machine))}
    write_files(path.parent, files)
    return list(files)
