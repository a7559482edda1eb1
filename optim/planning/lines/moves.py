"""The kernel that anneals an assignment on estimated cycles.

A move gives some parts to another station, and may take others back in return. It is applied,
priced, and undone if it is rejected.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from chipshooter.optim.anneal.arrays import Int32s
from chipshooter.optim.compiled import inline, lean_kernel, no_inline
from chipshooter.optim.compiled.rng import Rng, acceptance_threshold, below, percent
from chipshooter.optim.planning.lines.arrays import Lots, StationRooms, StationTimes, Tours
from chipshooter.scenarios.motion import Floats

NOWHERE = -1

# Numba would compile a function anew for each constant and each width of integer that it is given.
_as_int = cast(Callable[[int], int], np.int64)

_BY_SPEED, _BY_X = _as_int(0), _as_int(1)
_WHOLE_TYPES_PERCENT = 65
# Of two assignments with one cycle, the better leaves the other stations more time to spare.
_WEIGHT_OF_THE_MEAN = 0.02


class Model(NamedTuple):
    """All that stays the same for a problem."""

    lots: Lots
    times: StationTimes
    tours: Tours
    trays: StationRooms


class AssignmentPrices(NamedTuple):
    """What an assignment costs, in seconds of the mean line cycle."""

    weight: Floats
    """For each board, its share of the quantity."""
    scale: Floats
    offset_s: Floats
    """For each board and station, the delay is estimated as scale × travel + offset."""
    carried_scale: float
    """The share that counts of the further travel which the parts of earlier stations cause."""
    part_s: Floats
    """For each station and part, a time that is added to the estimate if the part is there."""
    order_s: Floats
    """For each station and part, the price of a large part being early, or a chip being late."""
    reel_s: Floats
    """For each type and station, the price of having it there."""
    split_s: Floats
    """For each type, the price of each station after its first."""
    overflow_s: float
    crowding_s: float
    """The price of each slot that a tray lacks, and of each beyond those that are easily filled."""


class AssignmentState(NamedTuple):
    """An assignment, with the sums that its price is made of."""

    station: Int32s
    by_speed: Int32s
    by_stage: Int32s
    parts_s: Floats
    """For each board and station: its parts by speed and by stage, and their `part_s`."""
    arriving: Int32s
    travel_s: Floats
    """For each board, station and level: the parts of that level which earlier stations place, and
    the travel if the board arrives at that level."""
    by_type: Int32s
    by_tape: Int32s
    slots: Floats
    reels_s: Floats
    order_s: Floats
    """One figure each: the prices of all the reels, and of the parts' order along the line."""
    cycle_s: Floats
    """For each board and station, as of the last pricing."""
    undo: Int32s
    """Each part that was moved, and the station that it came from. Row 0 counts them."""
    best: Int32s
    best_s: Floats
    """The best assignment so far, and its price."""


def new_state(model: Model, start: Int32s) -> AssignmentState:
    """An empty state. The first call of `run_slice` fills it in with this assignment."""
    lots = model.lots
    stations, speeds = model.times.tact_s.shape
    parts = len(lots.board)
    shares = len(lots.stages), stations
    levels = model.tours.delay_s.shape[1]
    return AssignmentState(
        np.full(parts, NOWHERE, np.int32),
        np.zeros((*shares, speeds), np.int32),
        np.zeros((*shares, lots.stages.max()), np.int32),
        np.zeros(shares),
        np.zeros((*shares, levels), np.int32),
        np.zeros((*shares, levels)),
        np.zeros((len(lots.type_start) - 1, stations), np.int32),
        np.zeros(model.trays.slots.shape[:2], np.int32),
        np.zeros(stations),
        np.zeros(1),
        np.zeros(1),
        np.zeros(shares),
        np.zeros((2 * parts + 1, 2), np.int32),
        start.copy(),
        np.array([math.inf]),
    )


class Stretch(NamedTuple):
    """A stretch of annealing, which lasts until about `work` parts have been moved.

    A soft maximum stands in for the line's cycle. With a large `width_s`, the search can pass
    through assignments that are out of balance.
    """

    temperature: float
    width_s: float
    work: int


@lean_kernel
def run_slice(
    model: Model, prices: AssignmentPrices, state: AssignmentState, rng: Rng, heat: Stretch
) -> None:
    """Anneal, and keep the best assignment in the state. A new state is first filled in."""
    lots = model.lots
    stations = len(state.slots)
    parts = len(lots.board)
    types = len(lots.type_start) - 1
    work = heat.work
    for part in range(parts if state.station[0] == NOWHERE else 0):
        _place(model, prices, state, part, _as_int(state.best[part]))
    current_s, true_s = _price(model, prices, state, heat.width_s)
    state.best_s[0] = min(state.best_s[0], true_s)
    while work > 0:
        state.undo[0, 0] = 0
        part, first, end = _choose(lots, state, rng, _as_int(NOWHERE))
        source = _as_int(state.station[part])
        target = (source + 1 + below(rng, stations - 1)) % stations
        going = returning = (0.0, math.inf)
        key = _BY_SPEED
        replies = below(rng, 3)
        if below(rng, 5 * types + 5) == 0:
            # Some gains need all parts of a kind to move. A machine saves its k slow cycles only
            # when its last slow part goes, and a long table move when its last far part goes.
            key = _BY_SPEED if percent(rng, 50) else _BY_X + below(rng, 2)
            limit = _key(model, part, source, target, key)
            first = 0
            end = parts
            replies = 2 * types
            going, returning = (limit, math.inf), (0.0, limit)
        _shift(model, prices, state, (first, end), (source, target), key, going)
        if key != _BY_SPEED:
            _shift(model, prices, state, (first, end), (target, source), key, returning)
            replies = 0
        moved = state.undo[0, 0]
        work -= 2 + moved
        if moved == 0:
            continue
        soft_s, true_s = _price(model, prices, state, heat.width_s)
        for _ in range(replies):
            mark = _as_int(state.undo[0, 0])
            _, first, end = _choose(lots, state, rng, target)
            _shift(model, prices, state, (first, end), (target, source), key, returning)
            work -= 1 + state.undo[0, 0] - mark
            new_soft_s, new_true_s = _price(model, prices, state, heat.width_s)
            if new_soft_s < soft_s:
                soft_s, true_s = new_soft_s, new_true_s
            else:
                _undo(model, prices, state, mark)
        if true_s < state.best_s[0] - 1e-9:
            state.best_s[0] = true_s
            for part in range(parts):
                state.best[part] = state.station[part]
        if soft_s <= current_s + acceptance_threshold(rng, heat.temperature):
            current_s = soft_s
        else:
            _undo(model, prices, state, _as_int(0))


@no_inline
def _choose(lots: Lots, state: AssignmentState, rng: Rng, station: int) -> tuple[int, int, int]:
    """A random part, preferably at this station, and the range of parts that move with it."""
    is_whole_type = percent(rng, _WHOLE_TYPES_PERCENT)
    part = 0
    for _ in range(4 * len(state.slots)):
        if is_whole_type:
            type_ = below(rng, len(lots.type_start) - 1)
            part = lots.type_start[type_]
            part += below(rng, lots.type_start[type_ + 1] - part)
        else:
            part = below(rng, len(lots.board))
        if station == NOWHERE or state.station[part] == station:
            break
    if is_whole_type:
        return part, lots.type_start[lots.type[part]], lots.type_start[lots.type[part] + 1]
    if percent(rng, 60):
        return part, part, part + 1
    ends = 1 + below(rng, 3)
    first = lots.lot_start[part] if ends & 1 else part
    return part, first, lots.lot_end[part] if ends & 2 else part + 1


@no_inline
def _shift(
    model: Model,
    prices: AssignmentPrices,
    state: AssignmentState,
    parts: tuple[int, int],
    way: tuple[int, int],
    key: int,
    limits: tuple[float, float],
) -> None:
    """Move the parts in this range from source to target, if their key is within the limits."""
    source, target = way
    for part in range(parts[0], parts[1]):
        can_go = state.station[part] == source and model.lots.allowed[part, target]
        if can_go and limits[0] <= _key(model, part, source, target, key) < limits[1]:
            state.undo[0, 0] += 1
            state.undo[state.undo[0, 0], 0], state.undo[state.undo[0, 0], 1] = part, source
            _place(model, prices, state, part, target)


@no_inline
def _key(model: Model, part: int, source: int, target: int, key: int) -> float:
    if key == _BY_SPEED:
        return float(max(model.times.speed[source, part], model.times.speed[target, part]))
    return float(model.tours.x[part] if key == _BY_X else model.tours.y[part])


@no_inline
def _undo(model: Model, prices: AssignmentPrices, state: AssignmentState, mark: int) -> None:
    for row in range(state.undo[0, 0], mark, -1):
        _place(model, prices, state, _as_int(state.undo[row, 0]), _as_int(state.undo[row, 1]))
    state.undo[0, 0] = mark


@no_inline
def _place(
    model: Model, prices: AssignmentPrices, state: AssignmentState, part: int, station: int
) -> None:
    for where, step in ((_as_int(state.station[part]), -1), (_as_int(station), 1)):
        if where != NOWHERE:
            _count(model, prices, state, part, where, step)
    state.station[part] = station


@inline
def _count(
    model: Model,
    prices: AssignmentPrices,
    state: AssignmentState,
    part: int,
    station: int,
    step: int,
) -> None:
    """Add a part to a station's sums, or with a step of −1 take it from them."""
    lots, trays = model.lots, model.trays
    board, type_ = lots.board[part], lots.type[part]
    state.by_speed[board, station, model.times.speed[station, part]] += step
    state.by_stage[board, station, lots.stage[part]] += step
    if model.tours.is_searched[station]:
        _count_detours(model, state, part, station, step)
        state.parts_s[board, station] += step * prices.part_s[station, part]
    for later in range(station + 1, len(state.slots)):
        state.arriving[board, later, model.tours.level[later, part]] += step
    state.order_s[0] += step * prices.order_s[station, part]
    state.by_type[type_, station] += step
    if state.by_type[type_, station] == max(step, 0):  # It is the type's first or last part here.
        is_split = False
        for other in range(len(state.slots)):
            is_split |= other != station and state.by_type[type_, other] > 0
        state.reels_s[0] += step * (
            prices.reel_s[type_, station] + is_split * prices.split_s[type_]
        )
        tape = trays.tape[type_]
        state.slots[station] -= trays.slots[station, tape, state.by_tape[station, tape]]
        state.by_tape[station, tape] += step * trays.reels[type_, station]
        state.slots[station] += trays.slots[station, tape, state.by_tape[station, tape]]


@inline
def _count_detours(
    model: Model, state: AssignmentState, part: int, station: int, step: int
) -> None:
    """Count the travel that a part adds to the station's tours, at each level."""
    for tour in range(model.tours.order.shape[1]):
        before = _neighbour(model, state, part, station, tour, -1)
        after = _neighbour(model, state, part, station, tour, 1)
        for level in range(state.travel_s.shape[2]):
            detour_s = _move_s(model, station, level, before, part)
            detour_s += _move_s(model, station, level, part, after)
            detour_s -= _move_s(model, station, level, before, after)
            state.travel_s[model.lots.board[part], station, level] += step * detour_s


@inline
def _neighbour(
    model: Model, state: AssignmentState, part: int, station: int, tour: int, step: int
) -> int:
    rank = model.tours.rank[station, tour, part] + step
    while 0 <= rank < len(state.station):
        other = model.tours.order[station, tour, rank]
        if model.lots.board[other] != model.lots.board[part]:
            break
        if state.station[other] == station:
            return int(other)
        rank += step
    return NOWHERE


@inline
def _move_s(model: Model, station: int, carried: int, start: int, end: int) -> float:
    if start == NOWHERE or end == NOWHERE:
        return 0.0
    tours = model.tours
    along_y = tours.y_factor[station] * abs(tours.y[start] - tours.y[end])
    distance = max(abs(tours.x[start] - tours.x[end]), along_y)
    level = max(carried, tours.level[station, start])
    speed = model.times.speed[station, end]
    return float(tours.delay_s[station, level, speed, int(distance + 0.5)])


@no_inline
def _price(
    model: Model, prices: AssignmentPrices, state: AssignmentState, width_s: float
) -> tuple[float, float]:
    """The price with the soft maximum of the stations' cycles, and that with the true one."""
    stations = len(state.slots)
    other_s = state.reels_s[0] + state.order_s[0]
    for station in range(stations):
        other_s += prices.crowding_s * max(
            0.0, state.slots[station] - model.trays.easy_room[station]
        )
        lacking = state.slots[station] - model.trays.room[station]
        other_s += prices.overflow_s * (lacking + 1) if lacking > 1e-6 else 0.0
    soft_s = true_s = other_s
    for board in range(len(prices.weight)):
        longest_s = total_s = spread = 0.0
        for station in range(stations):
            cycle_s = _cycle_s(model, prices, state, board, station)
            state.cycle_s[board, station] = cycle_s
            longest_s = max(longest_s, cycle_s)
            total_s += cycle_s
        if not _stages_hold(model, state, board):
            return math.inf, math.inf
        true_s += prices.weight[board] * (longest_s + _WEIGHT_OF_THE_MEAN * total_s / stations)
        for station in range(stations):
            spread += math.exp((state.cycle_s[board, station] - longest_s) / width_s)
        soft_s += prices.weight[board] * (longest_s + width_s * math.log(spread))
    return soft_s, true_s


@inline
def _cycle_s(
    model: Model, prices: AssignmentPrices, state: AssignmentState, board: int, station: int
) -> float:
    times = model.times
    tact_s = 0.0
    parts = _as_int(0)
    slowest = _as_int(NOWHERE)
    for speed in range(times.tact_s.shape[1]):
        count = state.by_speed[board, station, speed]
        if count > 0:
            parts += count
            tact_s += count * times.tact_s[station, speed]
            if slowest == NOWHERE:
                tact_s -= times.index_s[station, speed]
            slowest = speed
    if slowest == NOWHERE:
        return float(times.fixed_s[station])
    carried = state.arriving.shape[2] - 1
    while carried and not state.arriving[board, station, carried]:
        carried -= 1
    bare_s = state.travel_s[board, station, 0]
    delay_s = prices.scale[board, station] * bare_s
    delay_s += prices.carried_scale * (state.travel_s[board, station, carried] - bare_s)
    delay_s += prices.offset_s[board, station] + state.parts_s[board, station]
    if state.slots[station] > model.trays.section[station]:
        delay_s += model.trays.crossing_s[station]
    tact_s += times.fill_s[station, slowest]
    tact_s += math.ceil(parts / times.trip_parts[station]) * times.trip_s[station]
    return float(times.fixed_s[station] + tact_s + max(0.0, delay_s))


@inline
def _stages_hold(model: Model, state: AssignmentState, board: int) -> bool:
    latest = 0
    for station in range(len(state.slots) if model.lots.stages[board] > 1 else 0):
        for stage in range(model.lots.stages[board]):
            if state.by_stage[board, station, stage]:
                if stage < latest:
                    return False
                latest = stage
    return True
