"""A line's problem in the arrays that the assignment's kernel reads.

Here the parts are sorted by type, board and stage, and then along the board. Those of one type,
board and stage are a lot, so a type, a lot and one end of a lot are each a range of parts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chipshooter.optim.anneal.arrays import Int32s
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.scenarios.board import Part, reel_counts, supplies
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.motion import Floats

_TOURS = 4
_HILBERT_BITS = 10
_DISTANCES = 512
_MOST_LEVELS = 5


class Lots(NamedTuple):
    """The parts, and where each may go."""

    board: Int32s
    type: Int32s
    stage: Int32s
    """For each part, the rank of its stage on its board."""
    stages: Int32s
    """For each board, how many stages it has."""
    type_start: Int32s
    lot_start: Int32s
    lot_end: Int32s
    allowed: NDArray[np.bool_]


class StationTimes(NamedTuple):
    """What the time of a station's share is made of. Each array's first index is the station."""

    speed: Int32s
    tact_s: Floats
    fill_s: Floats
    index_s: Floats
    """For each speed: a part's tact, the k last cycles if it is the slowest, and its index."""
    fixed_s: Floats
    """What every board takes: the exchange, and any time that does not depend on the parts."""
    trip_parts: Int32s
    trip_s: Floats


class Tours(NamedTuple):
    """For each station, a few paths through all the parts of each board, in order of precedence.

    A share's travel is the table's delay on those paths, skipping the other stations' parts.
    """

    order: Int32s
    rank: Int32s
    x: Floats
    y: Floats
    """In steps of the distances of `delay_s`."""
    y_factor: Floats
    """For each station, that of its table."""
    level: Int32s
    """For each station and part, the rank of the table factor that the part causes there."""
    delay_s: Floats
    """For each station, level, speed and distance, divided by the number of tours."""
    is_searched: NDArray[np.bool_]


class StationRooms(NamedTuple):
    """The room that reels take."""

    tape: Int32s
    reels: Int32s
    """For each type and station, how many reels it needs beside the kept ones."""
    slots: Floats
    """For each station, tape and number of such reels, the fewest slots that they take."""
    room: Floats
    easy_room: Floats
    """For each station: its slots, and how many of them can be filled in any order."""
    section: Floats
    crossing_s: Floats
    """For each station: the slots between two joints, and the delay if it needs more."""


def lot_order(problem: LineProblem) -> Int32s:
    """The indices of the problem's parts, in the order that they have here."""
    types = {type_: number for number, type_ in enumerate(supplies(problem.parts))}
    points = np.array([(part.x, part.y) for part in problem.parts])
    along = np.zeros(len(points))
    for board in range(len(problem.jobs)):
        on_board = problem.board_of == board
        along[on_board] = points[on_board, np.ptp(points[on_board], axis=0).argmax()]
    keys = [(part.stage, types[part.type]) for part in problem.parts]
    stage, type_ = np.array(keys).T
    return np.lexsort((along, stage, problem.board_of, type_)).astype(np.int32)


def lots(problem: LineProblem, order: Int32s) -> Lots:
    """The problem's parts in this order."""
    parts = [problem.parts[number] for number in order]
    board = problem.board_of[order]
    types = {type_: number for number, type_ in enumerate(supplies(parts))}
    type_ = np.array([types[part.type] for part in parts])
    stage = np.array([part.stage for part in parts])
    stages = np.zeros(len(problem.jobs))
    for number in range(len(problem.jobs)):
        distinct, stage[board == number] = np.unique(stage[board == number], return_inverse=True)
        stages[number] = len(distinct)
    is_first = np.diff([type_, board, stage], prepend=-1).any(axis=0)
    starts = np.append(np.flatnonzero(is_first), len(parts))
    lot = is_first.cumsum() - 1
    type_start = np.searchsorted(type_, np.arange(len(types) + 1))
    numbers = board, type_, stage, stages, type_start, starts[lot], starts[lot + 1]
    return Lots._make([*(array.astype(np.int32) for array in numbers), problem.allowed[order]])


def times(stations: tuple[Station, ...], parts: list[Part]) -> StationTimes:
    """Each station's paces. One with fewer speeds than another has zeros for the rest."""
    paces_s = np.zeros((2, len(stations), max(len(s.equipment.paces) for s in stations)))
    speed = np.zeros((len(stations), len(parts)), np.int32)
    for number, station in enumerate(stations):
        paces = station.equipment.paces
        paces_s[:, number, : len(paces)] = np.transpose(paces)
        speed[number] = [station.equipment.speed_index(part) for part in parts]
    fixed_s = np.array([s.board_exchange_s + s.equipment.board_s for s in stations], dtype=float)
    trip_parts, trip_s = np.array([s.equipment.trips for s in stations], dtype=float).T.copy()
    tact_s, index_s = paces_s
    fill_s = tact_s * [[station.equipment.fill_cycles] for station in stations]
    return StationTimes(
        speed, tact_s, fill_s, index_s, fixed_s, trip_parts.astype(np.int32), trip_s
    )


def tours(problem: LineProblem, in_lots: Int32s, lots: Lots, times: StationTimes) -> Tours:
    """The paths are Hilbert curves, each turned and shifted, so that their errors average out."""
    points = np.array([(part.x, part.y) for part in problem.parts], dtype=float)[in_lots]
    factors = [_distinct_factors(of_parts) for of_parts in problem.factors]
    levels = np.array([*map(np.searchsorted, factors, problem.factors[:, in_lots])], np.int32)
    for board in range(len(lots.stages)):
        points[lots.board == board] -= points[lots.board == board].min(axis=0)
    extent_mm = max(float(points.max()), 1.0)
    places = []
    for tour in range(_TOURS):
        x, y = (points / extent_mm + tour / _TOURS * np.array([0.61, 0.37])).T / 2
        places.append(_hilbert(*((x, y) if tour % 2 else (y, x))))
    order = np.array(
        [
            [np.lexsort((place, level, lots.stage, speed, lots.board)) for place in places]
            for speed, level in zip(times.speed, levels, strict=True)
        ],
        np.int32,
    )
    stations, speeds = times.tact_s.shape
    delay_s = np.zeros((stations, max(map(len, factors)), speeds, _DISTANCES + 1))
    y_factor = np.array([station.equipment.y_factor for station in problem.line.stations])
    longest_mm = extent_mm * max(1.0, y_factor.max())
    mm = np.linspace(0, longest_mm, _DISTANCES + 1)
    for number, station in enumerate(problem.line.stations):
        for level, speed in np.ndindex(len(factors[number]), len(station.equipment.paces)):
            factor = float(factors[number][level])
            delay_s[number, level, speed] = station.equipment.travel_delay_s(speed, mm, factor)
    x, y = (points * _DISTANCES / longest_mm).T.copy()
    return Tours(
        order,
        order.argsort().astype(np.int32),
        x,
        y,
        y_factor,
        levels,
        delay_s / _TOURS,
        problem.is_searched,
    )


def _distinct_factors(of_parts: Floats) -> Floats:
    """The table factors, from 1 on. Of too many, some are left out and count as the next higher."""
    factors = np.unique(np.append(of_parts, 1.0))
    ranks = np.linspace(0, len(factors) - 1, min(len(factors), _MOST_LEVELS))
    return np.asarray(factors[ranks.round().astype(int)])


def _hilbert(x: Floats, y: Floats) -> NDArray[np.int64]:
    """How far along a Hilbert curve through the unit square each point lies."""
    side = 1 << _HILBERT_BITS
    column, row = (x * side).astype(np.int64), (y * side).astype(np.int64)
    place = np.zeros(len(x), np.int64)
    for bit in reversed(range(_HILBERT_BITS)):
        right, up = column >> bit & 1, row >> bit & 1
        place = 4 * place + (3 * right ^ up)
        mirrored = (right > up) * (side - 1)
        column, row = np.where(up, (column, row), (row ^ mirrored, column ^ mirrored))
    return place


def trays(stations: tuple[Station, ...], parts: list[Part]) -> StationRooms:
    """Each station's estimate of its room."""
    tapes, counts = supplies(parts), reel_counts(parts)
    kinds = list(dict.fromkeys(tapes.values()))
    rooms = [station.equipment.room(tapes, counts) for station in stations]
    reels = np.array([[room.reels.get(type_, 0) for room in rooms] for type_ in tapes], np.int32)
    slots = np.zeros((len(stations), len(kinds), counts.total() + 1))
    for number, room in enumerate(rooms):
        for tape, by_count in room.slots.items():
            slots[number, kinds.index(tape), : len(by_count)] = by_count
    limits = [(room.most, room.easy, room.section, room.crossing_s) for room in rooms]
    tape_of = np.array([kinds.index(tape) for tape in tapes.values()], np.int32)
    return StationRooms(tape_of, reels, slots, *np.array(limits, float).T.copy())
