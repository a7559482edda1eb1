"""line.json, which holds a balanced line."""

import json
from collections import defaultdict
from typing import Annotated, Any

from pydantic import BaseModel, Field, StrictInt

from chipshooter.scenarios.board import Board
from chipshooter.scenarios.checks.schema import validated
from chipshooter.scenarios.errors import blame
from chipshooter.scenarios.files.changes import RevisedBoardEntry, RevisionEntry
from chipshooter.scenarios.files.line import StationKeys, check_station_count
from chipshooter.scenarios.files.plan import (
    Boards,
    Entries,
    LandmarksEntry,
    LeftOutEntry,
    MachineEntry,
    Reels,
    StencilEntry,
    StepEntry,
    Time,
    board_sizes,
    check_board_sizes,
    check_format,
    entries_in,
    part_from,
    plan_from,
)
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.files.writing import file_stems
from chipshooter.scenarios.line_plan import LINE_FORMAT, LineBoard, LinePlan, StationPlan
from chipshooter.scenarios.product import Product
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.tray import Tray


class _ShareEntry(BaseModel):
    name: str
    parts: Entries[StepEntry] = []


class _StationEntry(StationKeys):
    machine: MachineEntry | None = None
    keep: Reels[Reel] | None = None
    current: Reels[Reel] | None = None
    plan: dict[str, Any] | None = None
    loads: Reels[str] | None = None
    change_s: Time = 0.0
    boards: Boards[_ShareEntry] = Field(default=[])


class _LineBoardEntry(RevisedBoardEntry):
    quantity: Annotated[StrictInt, Field(ge=1)] = 1
    lower_bound_s: Time = 0.0
    paste: StencilEntry | None = None
    product: Product | None = None
    landmarks: LandmarksEntry | None = None


class _LeftOutEntry(LeftOutEntry):
    board: str


class _LinePlanEntry(BaseModel):
    name: str
    seed: StrictInt = 0
    boards: Boards[_LineBoardEntry]
    left_out: Entries[_LeftOutEntry] = []
    stations: Entries[_StationEntry]
    revision: RevisionEntry | None = None


def line_plan_from(data: object, path: PathLike) -> LinePlan:
    """The balanced line in a document of the form of line.json, with the times that it states."""
    check_format(data, str(path), "balanced line", "line_format", LINE_FORMAT)
    _check_size(entries_in(data, "stations"), str(path))
    entry = validated(_LinePlanEntry, data, str(path))
    stations = []
    for number, station in enumerate(entry.stations, start=1):
        with blame(f"{path}: stations[{number}]"):
            stations.append(_station_plan(station))
    left_out = defaultdict(list)
    for row in entry.left_out:
        left_out[row.board].append(row.left_out())
    boards = tuple(
        LineBoard(
            **board.model_dump(exclude={"paste", "product", "landmarks", "revises", "changes"}),
            landmarks=board.landmarks.landmarks() if board.landmarks else None,
            product=board.product,
            left_out=tuple(left_out[board.name]),
            stencil=board.paste.stencil() if board.paste else None,
        )
        for board in entry.boards
    )
    revision = entry.revision.revision(entry.boards) if entry.revision else None
    with blame(path):
        return LinePlan(entry.name, tuple(stations), boards, entry.seed, revision)


def _check_size(stations: list[Any], source: str) -> None:
    with blame(source):
        check_station_count(len(stations))
    sizes: list[tuple[str, int]] = []
    for station in stations:
        plan = station.get("plan") if isinstance(station, dict) else None
        sizes += board_sizes(plan, "sequence") if plan else board_sizes(station, "parts")
    check_board_sizes(sizes, source)


def _station_plan(entry: _StationEntry) -> StationPlan:
    plan = None if entry.plan is None else plan_from(entry.plan, "plan")
    boards = (board for board in entry.boards if board.parts)
    shares = (Board(board.name, tuple(map(part_from, board.parts))) for board in boards)
    keep = None if entry.keep is None else Tray(tuple(entry.keep))
    current = None if entry.current is None else Tray(tuple(entry.current))
    is_the_machines = entry.machine and entry.machine.exchange_s == entry.exchange_s
    exchange_s = None if is_the_machines else entry.exchange_s
    station = entry.station(entry.machine, exchange_s=exchange_s, keep=keep, current=current)
    loads = None if entry.loads is None else tuple(entry.loads)
    return StationPlan(station, plan, tuple(shares), loads, entry.change_s)


def station_folders(plan: LinePlan) -> list[str]:
    """The folder for each station's files. Its number keeps the folders in the line's order."""
    numbered = enumerate(plan.stations, start=1)
    return file_stems(f"{number}-{station.name}" for number, station in numbered)


def line_plan_json(plan: LinePlan) -> str:
    """The text of line.json."""
    return json.dumps(plan.to_dict(), indent=1) + "\n"
