"""From an earlier plan and revised boards to the new plan. One machine is a line of one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from chipshooter.optim.given import as_given
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.revising.differences import (
    Assigned,
    assignments,
    can_take_step,
    changes,
)
from chipshooter.optim.planning.revising.insertion import Order
from chipshooter.optim.planning.revising.matching import Match
from chipshooter.optim.planning.revising.room import TrayRoom
from chipshooter.optim.planning.revising.search import Draft, Insertions, Loose
from chipshooter.optim.problem import Settings
from chipshooter.scenarios.board import supplies
from chipshooter.scenarios.changes import BoardRevision, Revision
from chipshooter.scenarios.errors import InputError, listed
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.line_plan import LineBoard, LinePlan, StationPlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packing.fit import NoRoomError, Tapes
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.carrying import with_carried_factors

METHOD = "revise"


def revise(
    problem: LineProblem,
    matches: Sequence[Match],
    earlier: LinePlan,
    settings: Settings,
    is_line: bool = True,
) -> tuple[LinePlan, Revision]:
    """The new plan, which has only the simplest bounds, and its changes.

    `matches` has an entry for each job. The problem's line has the earlier plan's stations.
    """
    if is_line:  # One machine has the tray's own words for a tape that it cannot feed.
        problem.check_possible()
    tapes = supplies(problem.parts)
    before = [assignments(earlier, pair.earlier.name) if pair.earlier else {} for pair in matches]
    orders, loose = _kept_steps(problem, matches, before)
    stations = [
        _with_trays(station, old.tray or Tray(), tapes)
        for station, old in zip(problem.line.stations, earlier.stations, strict=True)
    ]
    # Reels that were spare before may be there for another job, so they are the last to go.
    were_spare = {type_ for plan in earlier.plans.values() for type_ in plan.spare}
    try:
        rooms = [_room(station, tray, tapes, were_spare) for station, tray in stations]
        draft = Insertions(problem, orders, loose, rooms, settings).run()
    except NoRoomError:
        if not were_spare:
            raise
        rooms = [_room(station, tray, tapes, set()) for station, tray in stations]
        draft = Insertions(problem, orders, loose, rooms, settings).run()

    planned = (
        _station_plan(problem, number, station, room, draft, settings.seed)
        for number, ((station, _), room) in enumerate(zip(stations, rooms, strict=True))
    )
    boards = (LineBoard.of(job.board, job.quantity) for job in problem.jobs)
    plan = LinePlan(problem.line.name, tuple(planned), tuple(boards), settings.seed)
    if is_line:
        plan = with_carried_factors(plan)
    revised = (
        BoardRevision(
            pair.board.name,
            tuple(changes(pair, assigned, plan, is_line)),
            pair.earlier.name if pair.earlier else None,
            _time_s(earlier, pair.earlier.name, is_line) if pair.earlier else None,
            pair.shift_mm,
        )
        for pair, assigned in zip(matches, before, strict=True)
    )
    return plan, Revision(tuple(revised))


def _time_s(plan: LinePlan, board: str, is_line: bool) -> float:
    return plan.cycle_of(board) if is_line else plan.stations[0].assembly_s(board)


def _kept_steps(
    problem: LineProblem, matches: Sequence[Match], before: Sequence[Mapping[str, Assigned]]
) -> tuple[dict[tuple[int, int], Order], list[Loose]]:
    """The earlier steps that still have a part, and the parts that the search may put anywhere.

    A part that has only moved is both. It leaves its step only if another place is cheaper.
    """
    stations = problem.line.stations
    orders = {}
    loose = []
    for board, (pair, assigned) in enumerate(zip(matches, before, strict=True)):
        old_parts = {part.ref: part for part in pair.earlier.parts} if pair.earlier else {}
        twinned = set(pair.twins.values())
        steps: list[list[tuple[int, int, float]]] = [[] for _ in stations]
        for index, part in enumerate(pair.board.parts):
            ref = pair.twins.get(part.ref, "" if part.ref in twinned else part.ref)
            at = assigned.get(ref)
            keeps_step = at and can_take_step(part, old_parts[ref], problem.line, at)
            if at and keeps_step:
                steps[at.station].append((at.step, index, at.reel.position if at.reel else 0.0))
            if not (keeps_step and part.ref in pair.twins):
                loose.append(Loose(board, index))
        for station, kept in enumerate(steps):
            _, parts, picks = np.array(sorted(kept)).reshape(-1, 3).T
            orders[board, station] = Order(parts.astype(np.int64), picks)
    return orders, loose


def _with_trays(station: Station, tray: Tray, tapes: Tapes) -> tuple[Station, Tray]:
    """The station with the tray that its changeover starts from, and the earlier plan's tray."""
    if station.machine is None:
        return station, tray
    tray = _with_old_tapes_named(station.machine, tray, tapes)
    if strays := [reel for reel in (station.keep or Tray()).reels if reel not in tray.reels]:
        places = listed([f'"{reel.type}" in {reel.place}' for reel in strays])
        raise InputError(
            f"`keep=` has reels that the earlier plan does not have in those places: {places}. "
            "A revision starts from the earlier plan's tray. Leave out `keep=` or `revise=`.",
            kind="illegal-tray",
        )
    return replace(station, current=tray if station.current is None else station.current), tray


def _with_old_tapes_named(machine: Machine, tray: Tray, tapes: Tapes) -> Tray:
    """If a type now comes on another tape, its old reel is no longer one of that type."""
    reels = (
        replace(reel, type=f"{reel.type} on {fed} tape")
        if (fed := machine.supply_of(reel.feeder)) and tapes.get(reel.type) not in (None, fed)
        else reel
        for reel in tray.reels
    )
    return Tray(tuple(reels))


def _room(station: Station, tray: Tray, tapes: Tapes, spared: set[str]) -> TrayRoom | None:
    """A station's tray, on which a type makes room if no part needs it, unless it is `spared`."""
    if station.machine is None:
        return None
    firm = {reel for reel in tray.reels if reel.type in tapes or reel.type in spared}
    return TrayRoom(station.machine, tray, firm | {*(station.keep or Tray()).reels}, tapes)


def _station_plan(
    problem: LineProblem,
    number: int,
    station: Station,
    room: TrayRoom | None,
    draft: Draft,
    seed: int,
) -> StationPlan:
    tray = room.tray(draft.loaded[number]) if room else Tray()
    reels = {reel.position: reel for reel in tray.reels}
    is_alone = len(problem.line.stations) == 1
    shares = []
    for board, job in enumerate(problem.jobs):
        order = draft.orders[board, number]
        if parts := tuple(job.board.parts[index] for index in order.parts):
            picks = zip(parts, order.picks, strict=True) if room else ()
            program = {part.ref: reels[pick] for part, pick in picks}
            whole = job.board if is_alone else replace(job.board, left_out=(), stencil=None)
            shares.append((replace(whole, parts=parts, program=program), job.quantity))
    if station.machine is None or not shares:
        return StationPlan(station, shares=tuple(share for share, _ in shares))
    boards = tuple(
        replace(as_given(share, station.machine, tray).boards[0], quantity=quantity)
        for share, quantity in shares
    )
    plan = Plan(
        station.machine, tray, boards, METHOD, seed, "feasible", station.current, problem.change_s
    )
    return StationPlan(station, plan)
