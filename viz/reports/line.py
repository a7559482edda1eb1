"""The report of a balanced line: its cycles, who places what, and each station's set-up."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.files.line_plan import station_folders
from chipshooter.scenarios.line_plan import LinePlan, StationPlan
from chipshooter.scenarios.part_data import by_type
from chipshooter.viz.figures import line as figures
from chipshooter.viz.reports.changes import changes_view
from chipshooter.viz.reports.left_out import Leftovers
from chipshooter.viz.reports.page import boards_title, render_page
from chipshooter.viz.reports.setup_sheet import SetupSheet, design_types, setup_sheets
from chipshooter.viz.text.labels import TypeLabel, label_of
from chipshooter.viz.text.line import pace_remarks


class _StationType(NamedTuple):
    """A type at a station without a turret, with its parts by the name of their board."""

    label: TypeLabel
    mount: str
    parts: dict[str, list[Part]]
    needed: int


def line_report(line: LinePlan) -> str:
    """One HTML page that needs no network."""
    names = [board.name for board in line.boards]
    return render_page(
        "line.html",
        f"{boards_title(names)} on {line.name}",
        machines=line.line.machines,
        line=line,
        stations=station_views(line, iter(setup_sheets([*line.plans.values()]))),
        remarks=pace_remarks(line),
        views=[_view(line, index) for index in range(len(names))],
        leftovers=Leftovers(line),
    )


def station_views(line: LinePlan, sheets: Iterator[SetupSheet]) -> list[dict[str, Any]]:
    """All that a page shows of each station. Each machine takes the next of the `sheets`."""
    with_folders = zip(line.stations, station_folders(line), strict=True)
    return [
        {
            "work": station,
            "colour": figures.station_colour(number),
            "folder": folder,
            "sheet": station.plan and next(sheets),
            "design_types": design_types(part for board in station.shares for part in board.parts),
            "supplies": _supplies(line, station),
        }
        for number, (station, folder) in enumerate(with_folders)
    ]


def _view(line: LinePlan, index: int) -> dict[str, Any]:
    """All that the page shows of one board."""
    seconds = figures.station_times(line, index)
    causes = (cause for times in seconds.values() for cause in times if times[cause])
    board = line.board(index)
    return {
        "board": board,
        "changes": changes_view(
            line.revision, board.name, board.parts, line.cycle_of(index), "line cycle"
        ),
        "bound_s": line.boards[index].lower_bound_s,
        "cycle_s": line.cycle_of(index),
        "seconds": seconds,
        "causes": [*dict.fromkeys(causes)],
        "bars": figures.balance_bars(line, index),
        "map": figures.board_by_station(line, index),
        "flow": figures.board_flow(line, index),
    }


def _supplies(line: LinePlan, station: StationPlan) -> list[_StationType]:
    quantities = {board.name: board.quantity for board in line.boards}
    on_boards = {board.name: by_type(board.parts) for board in station.shares}
    supplies = []
    for type_, parts in by_type(part for board in station.shares for part in board.parts).items():
        uses = {name: types[type_] for name, types in on_boards.items() if type_ in types}
        needed = sum(quantities[name] * len(used) for name, used in uses.items())
        supplies.append(_StationType(label_of(type_, parts), parts[0].mount or "", uses, needed))
    return supplies
