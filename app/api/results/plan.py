"""How one machine's plan is written."""

from collections.abc import Sequence

from chipshooter.api.results import Files, ResultKind
from chipshooter.api.results.subjects import about_boards
from chipshooter.optim.planning.merging import (
    MERGE_FILE,
    MergeCandidate,
    merge_candidates,
    merge_csv,
)
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.files.plan import plan_json
from chipshooter.scenarios.files.program import program_text, sequence_csv
from chipshooter.scenarios.files.tray import changeover_csv, tray_csv
from chipshooter.scenarios.files.writing import file_stems
from chipshooter.scenarios.plan import Plan
from chipshooter.viz.reports.changes import changes_csv
from chipshooter.viz.reports.plan import plan_report
from chipshooter.viz.reports.spreadsheets import sheet_csv


def plan_files(
    plan: Plan,
    whole_boards: Sequence[Board] = (),
    merging: Sequence[MergeCandidate] = (),
    *,
    with_report: bool = True,
) -> Files:
    """A plan's files. On a line, a program's origin is a corner of the whole board."""
    files: Files = {"plan.json": plan_json(plan), "tray.csv": tray_csv(plan.tray)}
    whole = {board.name: board.parts for board in whole_boards}
    stems = file_stems(board.name for board in plan.boards)
    for stem, board in zip(stems, plan.boards, strict=True):
        files[f"{stem}-sequence.csv"] = sequence_csv(board.steps)
        if form := plan.machine.program:
            text = program_text(board.steps, form, whole.get(board.name, ()), board.landmarks)
            files[f"{stem}-program{form.suffix}"] = text
    if plan.tray_before is not None:
        files["changeover.csv"] = changeover_csv(plan.changeover)
    if plan.revision:
        files["changes.csv"] = changes_csv(plan.revision)
    files["sheet.csv"] = sheet_csv(plan)
    if with_report:
        files["report.html"] = plan_report(plan, merging)
    return files | merge_files(merging)


def merge_files(candidates: Sequence[MergeCandidate]) -> Files:
    """The rows that would merge the types that look interchangeable, if there are any."""
    return {MERGE_FILE: merge_csv(candidates)} if candidates else {}


PLAN: ResultKind[Plan] = ResultKind(
    report=lambda plan: plan_report(plan, merge_candidates([plan])),
    files=lambda plan: plan_files(plan, merging=merge_candidates([plan])),
    subject=lambda plan: about_boards("plan", [plan]),
    plans=lambda plan: {"": plan},
    boards=lambda plan: [planned.board for planned in plan.boards],
)
