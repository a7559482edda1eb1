"""How a balanced line is written."""

from chipshooter.api.results import Files, ResultKind, in_folder
from chipshooter.api.results.plan import plan_files
from chipshooter.api.results.subjects import about_lines
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.files.line_plan import line_plan_json, station_folders
from chipshooter.scenarios.files.program import placements_csv
from chipshooter.scenarios.files.writing import file_stems
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.plan import Plan
from chipshooter.viz.reports.changes import changes_csv
from chipshooter.viz.reports.line import line_report
from chipshooter.viz.reports.spreadsheets import stations_csv


def line_files(line: LinePlan, *, with_reports: bool = True) -> Files:
    """Each station has a folder, with its plan's files or else with a list for each board."""
    files: Files = {
        "line.json": line_plan_json(line),
        "stations.csv": stations_csv(line),
    }
    if with_reports:
        files["report.html"] = line_report(line)
    if line.revision:
        files["changes.csv"] = changes_csv(line.revision)
    for station, folder in zip(line.stations, station_folders(line), strict=True):
        if station.plan:
            files |= in_folder(
                folder, plan_files(station.plan, _boards(line), with_report=with_reports)
            )
        stems = file_stems(board.name for board in station.shares)
        for stem, board in zip(stems, station.shares, strict=True):
            files[f"{folder}/{stem}-placements.csv"] = placements_csv(board.parts)
    return files


def _plans(line: LinePlan) -> dict[str, Plan]:
    folders = zip(station_folders(line), line.stations, strict=True)
    return {folder: station.plan for folder, station in folders if station.plan}


def _boards(line: LinePlan) -> list[Board]:
    return [line.board(board.name) for board in line.boards]


LINE_PLAN: ResultKind[LinePlan] = ResultKind(
    report=line_report,
    files=line_files,
    subject=lambda line: about_lines("plan", [line]),
    plans=_plans,
    boards=_boards,
    sorts_parts=lambda line: len({station.takes for station in line.line.stations}) > 1,
)
