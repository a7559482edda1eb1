"""Pricing a move, and applying it, as separate steps.

A move rewrites a stretch of the tour into the trial tour. Copying and summing whole stretches
looks wasteful, but compiles to vector instructions, and is exact for any k and any speeds.
"""

import numpy as np

from chipshooter.optim.anneal.arrays import (
    Chain,
    Ids,
    Int32s,
    Layout,
    Longs,
    Parts,
    Tour,
    TourTiming,
)
from chipshooter.optim.anneal.cycles import cost_change
from chipshooter.optim.compiled import inline, no_inline, travel_time


@inline
def table_ticks(parts: Parts, timing: TourTiming, before: int, after: int) -> int:
    """The table's move from one part to the next."""
    if after >= parts.total or (before >= parts.total and not timing.table_has_home):
        return 0
    distance = max(abs(parts.x[before] - parts.x[after]), abs(parts.y[before] - parts.y[after]))
    if len(timing.curve) == 0:
        return int(distance)
    return int(travel_time(timing.curve, distance))


@inline
def tray_ticks(parts: Parts, timing: TourTiming, layout: Layout, before: int, after: int) -> int:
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
def price_splice(parts: Parts, timing: TourTiming, chain: Chain, count: int) -> int:
    """The change in one board's cost if its pieces are joined anew."""
    tour, trial, lag = chain.tour, chain.trial_tour, timing.lag
    start, end = extent(chain.pieces, count)
    copy(trial.table[start - lag : start], tour.table[start - lag : start])
    copy(trial.tray[end : end + lag + 1], tour.tray[end : end + lag + 1])
    splice_edges(parts, timing, chain, count)
    return cost_change(timing, tour, trial, start, end + lag + 1)


@inline
def splice_edges(parts: Parts, timing: TourTiming, chain: Chain, count: int) -> None:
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
def splice_parts(target: Ids, source: Ids, pieces: Longs, count: int) -> None:
    """Write the parts of the rejoined pieces into the trial tour."""
    place, _ = extent(pieces, count)
    for piece in range(count):
        first, last = pieces[piece, 0], pieces[piece, 1]
        parts = source[min(first, last) : max(first, last) + 1]
        copy_piece(target[place : place + len(parts)], parts, first > last)
        place += len(parts)


@inline
def apply_splice(timing: TourTiming, chain: Chain, count: int) -> None:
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
    copy(tour.cost[start : end + lag + 1], trial.cost[start : end + lag + 1])
    for offset in range(len(moved)):
        places[moved[offset]] = start + offset


@inline
def price_tray(parts: Parts, timing: TourTiming, chain: Chain, count: int) -> float:
    """The weighted change in cost under the trial layout, with `count` pieces joined anew.

    Only the stretch of each board that holds the pieces and the moved reels' parts is priced.
    """
    tour, trial, layout, lag = chain.tour, chain.trial_tour, chain.trial_layout, timing.lag
    change = 0.0
    for board in range(len(timing.quantity)):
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
        change += timing.quantity[board] * cost_change(timing, tour, trial, start, end + lag + 1)
    return change


@inline
def apply_tray(parts: Parts, timing: TourTiming, chain: Chain, count: int) -> None:
    """Take over the tour that `price_tray` just priced."""
    for board in range(len(timing.quantity)):
        start, end = chain.touched[board, 0], chain.touched[board, 1]
        if start < end:
            adopt_tour(chain.tour, chain.trial_tour, chain.place, start, end, timing.lag)
    if count:
        start, end = extent(chain.pieces, count)
        _update_reach(parts, chain, start, end)


@inline
def retime(parts: Parts, timing: TourTiming, chain: Chain) -> None:
    """Work out every edge and cycle afresh, as is needed when the timing has changed."""
    tour, layout = chain.tour, chain.layout
    for reel in range(len(layout.cell)):
        layout.travel[reel] = timing.travel[layout.cell[reel]]
    for edge in range(1, len(tour.part)):
        before, after = tour.part[edge - 1], tour.part[edge]
        tour.table[edge] = table_ticks(parts, timing, before, after)
        tour.tray[edge] = tray_ticks(parts, timing, layout, before, after)
    cost_change(timing, tour, tour, timing.lag, len(tour.part))


@inline
def weighted_cost(timing: TourTiming, tour: Tour) -> float:
    """The cost of all boards, each by its quantity."""
    total = 0.0
    for board in range(len(timing.quantity)):
        ticks = 0
        for cycle in range(timing.board_start[board], timing.board_end[board] + timing.lag):
            ticks += int(tour.cost[cycle])
        total += timing.quantity[board] * ticks
    return total


@inline
def _touched(old: Int32s, new: Int32s, reach: Int32s, length: int) -> tuple[int, int]:
    first, after = reach[0], reach[1]
    start, end = np.int32(length), np.int32(0)
    for reel in range(len(old)):  # It has no branch, so that it compiles to vector instructions.
        has_moved, its_first, its_after = old[reel] != new[reel], first[reel], after[reel]
        start = min(start, its_first if has_moved else np.int32(length))
        end = max(end, its_after if has_moved else np.int32(0))
    return int(start), int(end)


@inline
def find_reach(parts: Parts, timing: TourTiming, chain: Chain) -> None:
    """Note the stretch of each board in which each reel is used, for `price_tray`."""
    for board in range(len(timing.quantity)):
        first, after = chain.reach[board, 0], chain.reach[board, 1]
        first[:], after[:] = len(chain.tour.part), 0
        start, end = int(timing.board_start[board]), int(timing.board_end[board])
        _widen_reach(first, after, chain.tour.part, parts.reel, start, end)


@inline
def _update_reach(parts: Parts, chain: Chain, start: int, end: int) -> None:
    """Update `chain.reach` after the parts within a stretch have been reordered."""
    board = parts.board[chain.tour.part[start]]
    first, after = chain.reach[board, 0], chain.reach[board, 1]
    for reel in range(len(first)):
        first[reel] = len(chain.tour.part) if start <= first[reel] < end else first[reel]
        after[reel] = 0 if start < after[reel] <= end else after[reel]
    _widen_reach(first, after, chain.tour.part, parts.reel, start, end)


@no_inline
def _widen_reach(
    first: Int32s, after: Int32s, order: Ids, reels: Ids, start: int, end: int
) -> None:
    stretch = order[start:end]
    for offset in range(len(stretch)):
        reel, place = reels[stretch[offset]], start + offset
        first[reel], after[reel] = min(first[reel], place), max(after[reel], place + 1)


@no_inline
def tray_edges(edges: Int32s, sequence: Ids, reel: Ids, travel: Int32s) -> None:
    """The tray's moves along one board's sequence."""
    before = travel[reel[sequence[0]]]
    for edge in range(len(edges)):
        after = travel[reel[sequence[edge + 1]]]
        edges[edge] = abs(after - before)
        before = after


@no_inline
def look_up(indices: Int32s, values: Int32s) -> None:
    """Replace each index by its value."""
    for entry in range(len(indices)):
        indices[entry] = values[np.uint32(indices[entry])]


@no_inline
def copy(target: Int32s | Ids | Longs, source: Int32s | Ids | Longs) -> None:
    """Much faster than Numba's slice assignment."""
    for index in range(len(target)):
        target[index] = source[index]


@no_inline
def copy_piece(target: Int32s | Ids, source: Int32s | Ids, backwards: bool) -> None:
    """Copy a piece either way round."""
    if backwards:
        for index in range(len(target)):
            target[index] = source[np.uint64(len(target) - 1 - index)]
    else:
        copy(target, source)
