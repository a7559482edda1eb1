"""The plan that a revision starts from: a plan, a balanced line or a program, as a line."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from chipshooter.api.simulation import ready_to_run
from chipshooter.optim.given import retimed
from chipshooter.optim.planning.revising.inheriting import TYPE_DATA, with_data_of
from chipshooter.scenarios.board import Board, Part, Side, unpinned
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.errors import InputError, blame, collecting_warnings, warn
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.line import Line
from chipshooter.scenarios.line_plan import LinePlan, StationPlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.placements.board import LoadedBoard, ReadOptions, load_board
from chipshooter.scenarios.placements.former_types import with_present_names
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.opening import opened

Earlier = Plan | LinePlan | PathLike

_NO_PROGRAM = "`revise=` is no plan, and no program with a slot for each part."


def open_earlier(source: Earlier) -> Earlier:
    """A plan or a line, or else the file, which may be a program."""
    if isinstance(source, Board | Tray):
        raise ArgumentError(
            "`revise=` must be a plan, a balanced line, or the file of one or of a program."
        )
    return opened(source)


def program_plan(
    path: PathLike, machine: Machine, parts: Sequence[Part], options: ReadOptions
) -> Plan:
    """A program as it stands. What it does not state is taken from the revision's `parts`.

    It is read without the parts files, since a substitute in those is not what its reels hold.
    """
    try:
        board, warnings = _load_program(path, machine, parts[0].side, options)
    except InputError as error:
        raise InputError(f"{_NO_PROGRAM} {error}", kind=error.kind, refs=error.refs) from None
    if not board.program:
        raise ArgumentError(
            f"{_NO_PROGRAM} Give the plan.json or line.json that was made from {path}."
        )
    warn(*warnings)
    if not any(part.stage for part in board.parts):
        stages = {part.ref: part.stage for part in parts}
        staged = (replace(part, stage=stages.get(part.ref, 0)) for part in board.parts)
        board = replace(board, parts=tuple(staged))
    with suppress(InputError):  # A tape that its feeder cannot take has changed since.
        return _timed(with_data_of(board, parts, TYPE_DATA), machine)
    return _timed(with_data_of(board, parts, ("speed",)), machine)


def _load_program(path: PathLike, machine: Machine, side: Side, given: ReadOptions) -> LoadedBoard:
    """The side and the unit of the revision's file count only if the program leaves them open."""
    options = ReadOptions(encoding=given.get("encoding"), side=side)
    try:
        loaded = load_board(path, machine.program, True, **options)
    except InputError as error:
        if error.kind != "empty-side":
            raise
        options["side"] = None
        loaded = load_board(path, machine.program, True, **options)
    if given.get("units") and any("units" in notice.arguments for notice in loaded.warnings):
        options["units"] = given["units"]
        loaded = load_board(path, machine.program, True, **options)
    return loaded


def _timed(program: Board, machine: Machine) -> Plan:
    with collecting_warnings() as warnings:
        plan = ready_to_run(program, machine, None, {})
    assert isinstance(plan, Plan)
    warn(*(notice for notice in warnings if notice.kind == "guessed-feeder"))
    return plan


def as_line(plan: Plan) -> LinePlan:
    """One machine's plan as a line of one, on which no part is pinned."""
    alone = tuple(replace(board, sequence=unpinned(board.sequence)) for board in plan.boards)
    return LinePlan.of(replace(plan, boards=alone))


def on_line(earlier: LinePlan, line: Line, parts: Sequence[Part]) -> LinePlan:
    """The earlier plan on the machines as they are now, and with the present names of its types."""
    old, new = ([station.name for station in by.stations] for by in (earlier, line))
    if len(old) != len(new) or (old != new and len(old) > 1):
        raise ArgumentError(
            f"`revise=` was balanced for the stations {', '.join(old)}, but this line has "
            f"{', '.join(new)}. Give the same line, or leave out `revise=`."
        )
    stations = []
    for share, station in zip(earlier.stations, line.stations, strict=True):
        if (share.station.machine is None) != (station.machine is None):
            raise ArgumentError(
                f"{station.name} is of another kind than in `revise=`. "
                "Give the same line, or leave out `revise=`."
            )
        with blame(f"`revise=` does not fit {station.name}"):
            stations.append(_at_station(share, station.machine, parts))
    return replace(earlier, stations=tuple(stations))


def _at_station(share: StationPlan, machine: Machine | None, parts: Sequence[Part]) -> StationPlan:
    tray = share.tray or Tray.in_order(share.reel_counts)
    renamed, warnings = with_present_names(tray, parts)
    names = {old.type: new.type for old, new in zip(tray.reels, renamed.reels, strict=True)}

    def present(old: Sequence[Part]) -> tuple[Part, ...]:
        return tuple(p if names[p.type] == p.type else replace(p, type=names[p.type]) for p in old)

    if machine is None:
        return replace(
            share, shares=tuple(replace(b, parts=present(b.parts)) for b in share.shares)
        )
    warn(*warnings)
    station = replace(share.station, machine=machine, exchange_s=None, current=renamed)
    if share.plan is None:
        return StationPlan(station)
    boards = tuple(
        replace(
            board,
            sequence=present(board.sequence),
            reels=tuple(replace(reel, type=names[reel.type]) for reel in board.reels),
        )
        for board in share.plan.boards
    )
    # The tray that it was once changed over from no longer matters.
    plan = replace(share.plan, tray=renamed, boards=boards, current=None, baseline_tray=None)
    return StationPlan(station, plan if machine == plan.machine else retimed(plan, machine))
