"""The files that a result is written as, by their names."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from chipshooter.scenarios.changeover import changeover, changeover_csv
from chipshooter.scenarios.files import file_stems
from chipshooter.scenarios.part_data import parts_csv
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.plan_file import plan_json
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray_file import sequence_csv, tray_csv
from chipshooter.sim.trace import Cycle, Operation, Trace
from chipshooter.viz.report import plan_report

if TYPE_CHECKING:
    from chipshooter.optim.compare import Comparison
    from chipshooter.optim.schedule import Schedule
    from chipshooter.sim.calibration.result import Calibration
    from chipshooter.sim.production import Production

    Result = Plan | Production | Schedule | Comparison | Calibration


def report(result: "Result") -> str:
    """The page for a result. Each kind has a module of its name in viz, imported only if needed."""
    if isinstance(result, Plan):
        return plan_report(result)
    kind = type(result).__name__.lower()
    if kind not in ("production", "schedule", "comparison", "calibration"):
        raise TypeError(f"A {type(result).__name__} has no report. Give its plan.")
    return str(getattr(import_module(f"chipshooter.viz.{kind}"), f"{kind}_report")(result))


def plan_files(plan: Plan, guessed: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """All that is needed to set up the machine, and the report."""
    files = {"plan.json": plan_json(plan), "tray.csv": tray_csv(plan.tray)}
    stems = file_stems(board.name for board in plan.boards)
    for stem, board in zip(stems, plan.boards, strict=True):
        files[f"{stem}-sequence.csv"] = sequence_csv(plan.tray, board.sequence)
    if plan.current is not None:
        files["changeover.csv"] = changeover_csv(changeover(plan.current, plan.tray))
    if plan.machine.feeders or len(plan.machine.speeds) > 1:
        files["parts.csv"] = parts_csv((p for b in plan.boards for p in b.sequence), guessed)
    return files | {"report.html": plan_report(plan)}


def trace_files(trace: Trace) -> dict[str, str]:
    """The two tables of a trace."""
    return {
        "cycles.csv": csv_text(Cycle._fields, trace.cycle_records),
        "operations.csv": csv_text(Operation._fields, trace.operation_records),
    }


def in_folder(folder: str, files: Mapping[str, str]) -> dict[str, str]:
    """The same files, a folder down."""
    return {f"{folder}/{name}": text for name, text in files.items()}
