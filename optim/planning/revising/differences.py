"""The changes of a board, reference by reference."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from chipshooter.optim.planning.revising.matching import Match, is_moved, is_turned
from chipshooter.scenarios.board import Part
from chipshooter.scenarios.changes import ChangeKind, PartChange, Placed
from chipshooter.scenarios.line import Line
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.reel import Reel


class Assigned(NamedTuple):
    """Where a plan has a part: the index of its station, its step there, and a turret's reel."""

    station: int
    step: int
    reel: Reel | None


def assignments(plan: LinePlan, board: str) -> dict[str, Assigned]:
    """Where each reference of a board is placed, in the order of placement."""
    found = {}
    for number, station in enumerate(plan.stations):
        reels = station.reels(board)
        for index, part in enumerate(station.parts(board)):
            found[part.ref] = Assigned(number, index + 1, reels[index] if reels else None)
    return found


def can_take_step(new: Part, old: Part, line: Line, at: Assigned) -> bool:
    """Whether a part can be placed by an earlier one's station, from its reel and in its turn.

    A speed or a tape that makes no difference to the station is no obstacle.
    """
    station, reel = line.stations[at.station], at.reel
    if (new.type, new.stage) != (old.type, old.stage):
        return False
    if not (station.can_place(new) and line.may_go(new, station)):
        return False
    if station.equipment.speed_index(new) != station.equipment.speed_index(old):
        return False
    return not (station.machine and reel and reel.feeder) or (
        station.machine.supply_of(reel.feeder) == new.supply
    )


def changes(
    pair: Match, before: Mapping[str, Assigned], plan: LinePlan, is_line: bool
) -> Iterator[PartChange]:
    """The changes in the new plan's order of placement, and then the removed parts."""

    def placed(part: Part, at: Assigned) -> Placed:
        station = plan.stations[at.station].name if is_line else None
        return Placed.of(part, at.step, at.reel, station)

    old_parts = {part.ref: part for part in pair.earlier.parts} if pair.earlier else {}
    new_parts = {part.ref: part for part in pair.board.parts}
    for ref, now in assignments(plan, pair.board.name).items():
        new = new_parts[ref]
        if (old := old_parts.pop(ref, None)) is None:
            yield PartChange(ref, "added", None, placed(new, now))
            continue
        was = before[ref]
        differs: dict[ChangeKind, bool] = {
            "replaced": not can_take_step(new, old, plan.line, was),
            "moved": is_moved(old, new),
            "turned": is_turned(old, new),
        }
        for kind in filter(differs.__getitem__, differs):
            yield PartChange(ref, kind, placed(old, was), placed(new, now))
    for ref, old in old_parts.items():
        yield PartChange(ref, "removed", placed(old, before[ref]), None)
