"""Small changes to a line, which are tried on the same random numbers, to see their gain."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Literal, NamedTuple

from chipshooter.sim.floor.line import Floor
from chipshooter.sim.floor.records import Run
from chipshooter.sim.floor.station import StationSpec

ChangeKind = Literal["buffer place", "operator", "second reel", "coupled trays"]

_REELS_TRIED_AT_THE_BOTTLENECK = 5
_REELS_TRIED_ELSEWHERE = 2


class Variant(NamedTuple):
    """A line with one change. A second reel has its `type`, and on a turret machine its `place`."""

    floor: Floor
    change: ChangeKind
    station: str | None = None
    type: str | None = None
    place: str | None = None


def variants(floor: Floor, runs: Sequence[Run], bottleneck: int) -> Iterator[Variant]:
    """One more place in each buffer, one more operator, and the likeliest second reels."""
    for index, station in enumerate(floor.stations):
        if index:
            roomier = _with_station(floor, index, station._replace(buffer=station.buffer + 1))
            yield Variant(roomier, "buffer place", station.name)
    if _may_call_twice(floor):
        staffing = replace(floor.staffing, operators=floor.staffing.operators + 1)
        yield Variant(replace(floor, staffing=staffing), "operator")
    for index in range(len(floor.stations)):
        most = _REELS_TRIED_AT_THE_BOTTLENECK if index == bottleneck else _REELS_TRIED_ELSEWHERE
        yield from islice(_second_reels(floor, index, runs), most)


def _may_call_twice(floor: Floor) -> bool:
    """Whether an operator may be called while another call is being answered."""
    station, *others = floor.stations
    types = [reel.type for reel in station.work.reels]
    return bool(others) or station.swap_s is not None or len(set(types)) < len(types)


def _second_reels(floor: Floor, index: int, runs: Sequence[Run]) -> Iterator[Variant]:
    """A variant for each type with one reel, beginning with the type that runs out most often."""
    station = floor.stations[index]
    changes = _expected_changes(floor, station) if floor.faults.part_used else _changes(index, runs)
    types = [reel.type for reel in station.work.reels]
    for type_ in sorted(changes, key=lambda type_: -changes[type_]):
        if types.count(type_) > 1:
            continue
        if more := station.work.with_second_reel(type_, on_one_tray=station.swap_s is not None):
            changed = _with_station(floor, index, station._replace(work=more))
            place = more.place_of(more.reels[-1])
            yield Variant(changed, "second reel", station.name, type_, place)


def _changes(station: int, runs: Sequence[Run]) -> Counter[str]:
    changes: Counter[str] = Counter()
    for run in runs:
        for type_, run_out in run.stations[station].run_outs.items():
            changes[type_] += run_out.changes
    return changes


def _expected_changes(floor: Floor, station: StationSpec) -> dict[str, float]:
    """Which part-used reels run out in a few runs is mostly chance, but their mean is known."""
    changes = {}
    for type_, uses in station.work.uses.items():
        full, _, left = station.sizes[type_]
        needed = floor.boards * uses
        changes[type_] = needed / full if left is None else math.ceil((needed - left) / full)
    return {type_: count for type_, count in changes.items() if count > 0}


def _with_station(floor: Floor, index: int, station: StationSpec) -> Floor:
    return replace(floor, stations=(*floor.stations[:index], station, *floor.stations[index + 1 :]))
