"""What a move costs, apart from applying it.

A move rewrites a stretch of the tour into the trial tour. Copying and summing whole stretches
looks wasteful, but compiles to vector instructions, and is exact for any k and any speeds.
"""

import numpy as np

from chipshooter.optim.anneal.arrays import (
    BEND,
    BEND_DELAY,
    FAR_SLOPE,
    NEAR_SLOPE,
    Chain,
    Ints,
    Layout,
    Longs,
    Parts,
    Timing,
    Tour,
)
from chipshooter.optim.compiled import inline, no_inline
from chipshooter.optim.compiled.motion import travel_time
from chipshooter.scenarios.motion import Floats


@inline
def table_ticks(parts: Parts, timing: Timing, before: int, after: int) -> int:
    """The table's move from one part to the next."""
    if after >= parts.total or (before >= parts.total and not timing.table_has_home):
        return 0
    distance = max(abs(parts.x[before] - parts.x[after]), abs(parts.y[before] - parts.y[after]))
    if len(timing.curve) == 0:
        return int(distance)
    return int(travel_time(timing.curve, distance))


@inline
def tray_ticks(parts: Parts, timing: Timing, layout: Layout, before: int, after: int) -> int:
    """The tray's move from one part's reel to the next one's."""
    if after >= parts.total:
        return 0
    if before >= parts.total:
        return int(timing.homing[parts.board[after], layout.cell[parts.reel[after]]])
    apart = abs(layout.travel[parts.reel[before]] - layout.travel[parts.reel[after]])
    return int(timing.tray_curve[apart] if len(timing.tray_curve) else apart)


@inline
def extent(pieces: Longs, count: int) -> tuple[int, int]:
    """The first place that a move rewrites, and the first after those."""
    start, last = pieces[0, 0], pieces[0, 0]
    for piece in range(count):
        start = min(start, pieces[piece, 0], pieces[piece, 1])
        last = max(last, pieces[piece, 0], pieces[piece, 1])
    return int(start), int(last) + 1


@inline
def optimistic_delta(
    parts: Parts, timing: Timing, chain: Chain, count: int, table_share: float, tray_share: float
) -> float:
    """A quick and low guess at a move's cost, from the edges that it cuts and adds alone.

    The delays of the cut edges count in full. Those of the new edges count only by a share, since
    a delay of the other axis may hide them.
    """
    tour, pieces = chain.tour, chain.pieces
    start, end = extent(pieces, count)
    table_free, tray_free = timing.table_free[end - 1], timing.tray_free[end - 1]
    new_table = new_tray = old_table = old_tray = 0
    before = tour.part[start - 1]
    for piece in range(count + 1):
        first, last = (pieces[piece, 0], pieces[piece, 1]) if piece < count else (end, end)
        cut, after = min(first, last), tour.part[first]
        old_table += max(0, tour.table[cut] - table_free)
        old_tray += max(0, tour.tray[cut] - tray_free)
        new_table += max(0, table_ticks(parts, timing, before, after) - table_free)
        new_tray += max(0, tray_ticks(parts, timing, chain.layout, before, after) - tray_free)
        before = tour.part[last]
    return table_share * new_table + tray_share * new_tray - old_table - old_tray


@inline
def price_splice(parts: Parts, timing: Timing, chain: Chain, count: int) -> int:
    """The change in one board's delay if its pieces are joined anew."""
    tour, trial, lag = chain.tour, chain.trial_tour, timing.lag
    start, end = extent(chain.pieces, count)
    copy(trial.table[start - lag : start], tour.table[start - lag : start])
    copy(trial.tray[end : end + lag + 1], tour.tray[end : end + lag + 1])
    splice_edges(parts, timing, chain, count)
    return delay_change(timing, tour, trial, start, end + lag + 1)


@inline
def splice_edges(parts: Parts, timing: Timing, chain: Chain, count: int) -> None:
    """Write the edges of the rejoined pieces into the trial tour."""
    tour, trial, pieces = chain.tour, chain.trial_tour, chain.pieces
    place, end = extent(pieces, count)
    before = tour.part[place - 1]
    for piece in range(count + 1):
        first, last = (pieces[piece, 0], pieces[piece, 1]) if piece < count else (end, end)
        trial.table[place] = table_ticks(parts, timing, before, tour.part[first])
        trial.tray[place] = tray_ticks(parts, timing, chain.layout, before, tour.part[first])
        low, high = min(first, last) + 1, max(first, last) + 1
        inside, place = place + 1, place + 1 + high - low
        copy_piece(trial.table[inside:place], tour.table[low:high], first > last)
        copy_piece(trial.tray[inside:place], tour.tray[low:high], first > last)
        before = tour.part[last]


@inline
def splice_parts(target: Ints, source: Ints, pieces: Longs, count: int) -> None:
    """Write the parts of the rejoined pieces into the trial tour."""
    place, _ = extent(pieces, count)
    for piece in range(count):
        first, last = pieces[piece, 0], pieces[piece, 1]
        parts = source[min(first, last) : max(first, last) + 1]
        copy_piece(target[place : place + len(parts)], parts, first > last)
        place += len(parts)


@inline
def apply_splice(timing: Timing, chain: Chain, count: int) -> None:
    """Make the splice that was just priced."""
    start, end = extent(chain.pieces, count)
    splice_parts(chain.trial_tour.part, chain.tour.part, chain.pieces, count)
    adopt_tour(chain.tour, chain.trial_tour, chain.place, start, end, timing.lag)


@inline
def adopt_tour(tour: Tour, trial: Tour, places: Longs, start: int, end: int, lag: int) -> None:
    """Take over the trial tour's places from start to end, with their edges and cycles."""
    moved = trial.part[start:end]
    copy(tour.part[start:end], moved)
    copy(tour.table[start : end + 1], trial.table[start : end + 1])
    copy(tour.tray[start : end + 1], trial.tray[start : end + 1])
    copy(tour.delay[start : end + lag + 1], trial.delay[start : end + lag + 1])
    for offset in range(len(moved)):
        places[np.uint32(moved[offset])] = start + offset


@inline
def price_tray(parts: Parts, timing: Timing, chain: Chain, count: int) -> float:
    """The weighted change in delay under the trial layout, with `count` pieces joined anew.

    Only the stretch of each board that holds the pieces and the moved reels' parts is priced.
    """
    tour, trial, layout, lag = chain.tour, chain.trial_tour, chain.trial_layout, timing.lag
    change = 0.0
    for board in range(len(timing.weight)):
        start, end = _touched(chain.layout.cell, layout.cell, chain.reach[board], len(tour.part))
        spliced = count > 0 and parts.board[tour.part[chain.pieces[0, 0]]] == board
        if spliced:
            first, last = extent(chain.pieces, count)
            start, end = min(start, first), max(end, last)
        chain.touched[board, 0], chain.touched[board, 1] = start, end
        if start >= end:
            continue
        copy(trial.part[start:end], tour.part[start:end])
        copy(trial.table[start - lag : end + 1], tour.table[start - lag : end + 1])
        copy(trial.tray[end : end + lag + 1], tour.tray[end : end + lag + 1])
        if spliced:
            splice_edges(parts, timing, chain, count)
            splice_parts(trial.part, tour.part, chain.pieces, count)
        trial.tray[start] = tray_ticks(
            parts, timing, layout, tour.part[start - 1], trial.part[start]
        )
        tray_edges(trial.tray[start + 1 : end], trial.part[start:end], parts.reel, layout.travel)
        if len(timing.tray_curve):
            look_up(trial.tray[start + 1 : end], timing.tray_curve)
        trial.tray[end] = tray_ticks(parts, timing, layout, trial.part[end - 1], tour.part[end])
        change += timing.weight[board] * delay_change(timing, tour, trial, start, end + lag + 1)
    return change


@inline
def apply_tray(parts: Parts, timing: Timing, chain: Chain, count: int) -> None:
    """Take over the tour that `price_tray` just priced."""
    for board in range(len(timing.weight)):
        start, end = chain.touched[board, 0], chain.touched[board, 1]
        if start < end:
            adopt_tour(chain.tour, chain.trial_tour, chain.place, start, end, timing.lag)
    if count:
        find_reach(parts, timing, chain)


@inline
def retime(parts: Parts, timing: Timing, chain: Chain) -> None:
    """Work out every edge and cycle afresh, as is needed when the timing has changed."""
    tour, layout = chain.tour, chain.layout
    for reel in range(len(layout.cell)):
        layout.travel[reel] = timing.travel[layout.cell[reel]]
    for edge in range(1, len(tour.part)):
        before, after = tour.part[edge - 1], tour.part[edge]
        tour.table[edge] = table_ticks(parts, timing, before, after)
        tour.tray[edge] = tray_ticks(parts, timing, layout, before, after)
    delay_change(timing, tour, tour, timing.lag, len(tour.part))


@inline
def weighted_delay(timing: Timing, tour: Tour) -> float:
    """The delay of all boards, each by its weight."""
    total = 0.0
    for board in range(len(timing.weight)):
        ticks = 0
        for cycle in range(timing.board_start[board], timing.board_end[board] + timing.lag):
            ticks += int(tour.delay[cycle])
        total += timing.weight[board] * ticks
    return total


@inline
def _touched(old: Ints, new: Ints, reach: Ints, length: int) -> tuple[int, int]:
    first, after = reach[0], reach[1]
    start, end = length, 0
    for reel in range(len(old)):
        if old[reel] != new[reel]:
            start, end = min(start, first[reel]), max(end, after[reel])
    return start, end


@inline
def find_reach(parts: Parts, timing: Timing, chain: Chain) -> None:
    """Note the stretch of each board in which each reel is used, for `price_tray`."""
    for board in range(len(timing.weight)):
        first, after = chain.reach[board, 0], chain.reach[board, 1]
        first[:], after[:] = len(chain.tour.part), 0
        for place in range(timing.board_start[board], timing.board_end[board]):
            reel = parts.reel[chain.tour.part[place]]
            first[reel], after[reel] = min(first[reel], place), place + 1


@no_inline
def tray_edges(edges: Ints, sequence: Ints, reel: Ints, travel: Ints) -> None:
    """The tray's moves along one board's sequence."""
    before = travel[reel[sequence[0]]]
    for edge in range(len(edges)):
        after = travel[np.uint32(reel[np.uint32(sequence[edge + 1])])]
        edges[edge] = abs(after - before)
        before = after


@inline
def delay_change(timing: Timing, tour: Tour, trial: Tour, start: int, end: int) -> int:
    """Work out the trial tour's delays in the cycles from start to end, and how much they add."""
    if timing.slowing.shape[1]:
        table, tray = trial.table[start - timing.lag :], trial.tray[start:]
        free = timing.table_free[start:], timing.tray_free[start:]
        delays = tour.delay[start:end], trial.delay[start:end]
        return _slowed_delay_change((table, tray), free, timing.slowing, start, delays)
    table, table_free = trial.table[start - timing.lag :], timing.table_free[start:]
    tray, tray_free = trial.tray[start:], timing.tray_free[start:]
    old, new = tour.delay[start:end], trial.delay[start:end]
    change = 0
    for cycle in range(len(new)):
        # Numba widens to 64 bits unless told not to, which halves the vectors.
        table_delay = np.int32(table[cycle] - table_free[cycle])
        tray_delay = np.int32(tray[cycle] - tray_free[cycle])
        delay = max(table_delay, tray_delay, np.int32(0))
        new[cycle] = delay
        change += int(np.int32(delay - old[cycle]))
    return change


@no_inline
def _slowed_delay_change(
    moves: tuple[Ints, Ints],
    free: tuple[Ints, Ints],
    slowing: Floats,
    start: int,
    delays: tuple[Ints, Ints],
) -> int:
    (table, tray), (table_free, tray_free), (old, new) = moves, free, delays
    bend, bend_delay = slowing[BEND, start:], slowing[BEND_DELAY, start:]
    near_slope, far_slope = slowing[NEAR_SLOPE, start:], slowing[FAR_SLOPE, start:]
    change = 0
    for cycle in range(len(new)):
        near = near_slope[cycle] * (table[cycle] - table_free[cycle])
        far = bend_delay[cycle] + far_slope[cycle] * (table[cycle] - bend[cycle])
        table_delay = np.int32(max(0.0, far if table[cycle] > bend[cycle] else near))
        delay = max(table_delay, np.int32(tray[cycle] - tray_free[cycle]))
        change += int(np.int32(delay - old[cycle]))
        new[cycle] = delay
    return change


@no_inline
def look_up(indices: Ints, values: Ints) -> None:
    """Replace each index by its value."""
    for at in range(len(indices)):
        indices[at] = values[np.uint32(indices[at])]


@no_inline
def copy(target: Ints, source: Ints) -> None:
    """Much faster than Numba's slice assignment."""
    for index in range(len(target)):
        target[index] = source[index]


@no_inline
def copy_piece(target: Ints, source: Ints, backwards: bool) -> None:
    """Copy a piece either way round."""
    if backwards:
        for index in range(len(target)):
            target[index] = source[np.uint64(len(target) - 1 - index)]
    else:
        copy(target, source)
