"""The files that a result is written as, by their names."""

from collections.abc import Mapping, Sequence

from chipshooter.scenarios.changeover import changeover, changeover_csv
from chipshooter.scenarios.files import file_stems
from chipshooter.scenarios.part_data import parts_csv
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.plan_file import plan_json
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray_file import sequence_csv, tray_csv
from chipshooter.sim.trace import Cycle, Operation, Trace
from chipshooter.viz.report import plan_report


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
