"""What a move costs, apart from applying it.

A move rewrites a stretch of the line into the trial line. Copying and summing whole stretches
looks wasteful, but compiles to vector instructions, and is exact for any k and any speeds.
"""

import numpy as np

from chipshooter.optim.anneal.arrays import Chain, Ints, Layout, Line, Longs, Parts, Timing
from chipshooter.optim.compiled import loop, step


@step
def table_ticks(parts: Parts, timing: Timing, before: int, after: int) -> int:
    """The table's move from one part to the next."""
    if after >= parts.total or (before >= parts.total and not timing.table_has_home):
        return 0
    distance = max(abs(parts.x[before] - parts.x[after]), abs(parts.y[before] - parts.y[after]))
    if len(timing.curve) == 0:
        return int(distance)
    knot = len(timing.curve) - 1
    while timing.curve[knot, 0] > distance:
        knot -= 1
    return int(timing.curve[knot, 1] + (distance - timing.curve[knot, 0]) * timing.curve[knot, 2])


@step
def tray_ticks(parts: Parts, timing: Timing, layout: Layout, before: int, after: int) -> int:
    """The tray's move from one part's reel to the next one's."""
    if after >= parts.total:
        return 0
    if before >= parts.total:
        return int(timing.homing[parts.board[after], layout.cell[parts.reel[after]]])
    return int(abs(layout.travel[parts.reel[before]] - layout.travel[parts.reel[after]]))


@step
def extent(pieces: Longs, count: int) -> tuple[int, int]:
    """The first place that a move rewrites, and the first after those."""
    start, last = pieces[0, 0], pieces[0, 0]
    for piece in range(count):
        start = min(start, pieces[piece, 0], pieces[piece, 1])
        last = max(last, pieces[piece, 0], pieces[piece, 1])
    return int(start), int(last) + 1


@step
def estimate(
    parts: Parts, timing: Timing, chain: Chain, count: int, table_share: float, tray_share: float
) -> float:
    """A hopeful price from the joins alone: the delays cut go in full, the new ones in part."""
    line, pieces = chain.line, chain.pieces
    start, end = extent(pieces, count)
    table_free, tray_free = timing.table_free[end - 1], timing.tray_free[end - 1]
    new_table = new_tray = old_table = old_tray = 0
    before = line.part[start - 1]
    for piece in range(count + 1):
        first, last = (pieces[piece, 0], pieces[piece, 1]) if piece < count else (end, end)
        cut, after = min(first, last), line.part[first]
        old_table += max(0, line.table[cut] - table_free)
        old_tray += max(0, line.tray[cut] - tray_free)
        new_table += max(0, table_ticks(parts, timing, before, after) - table_free)
        new_tray += max(0, tray_ticks(parts, timing, chain.layout, before, after) - tray_free)
        before = line.part[last]
    return table_share * new_table + tray_share * new_tray - old_table - old_tray


@step
def price_splice(parts: Parts, timing: Timing, chain: Chain, count: int) -> int:
    """The change in one board's delay if its pieces are joined anew."""
    line, trial, lag = chain.line, chain.trial_line, timing.lag
    start, end = extent(chain.pieces, count)
    copy(trial.table[start - lag : start], line.table[start - lag : start])
    copy(trial.tray[end : end + lag + 1], line.tray[end : end + lag + 1])
    splice_edges(parts, timing, chain, count)
    return delay_change(timing, line, trial, start, end + lag + 1)


@step
def splice_edges(parts: Parts, timing: Timing, chain: Chain, count: int) -> None:
    """Write the edges of the rejoined pieces into the trial line."""
    line, trial, pieces = chain.line, chain.trial_line, chain.pieces
    place, end = extent(pieces, count)
    before = line.part[place - 1]
    for piece in range(count + 1):
        first, last = (pieces[piece, 0], pieces[piece, 1]) if piece < count else (end, end)
        trial.table[place] = table_ticks(parts, timing, before, line.part[first])
        trial.tray[place] = tray_ticks(parts, timing, chain.layout, before, line.part[first])
        low, high = min(first, last) + 1, max(first, last) + 1
        inside, place = place + 1, place + 1 + high - low
        copy_piece(trial.table[inside:place], line.table[low:high], first > last)
        copy_piece(trial.tray[inside:place], line.tray[low:high], first > last)
        before = line.part[last]


@step
def splice_parts(target: Ints, source: Ints, pieces: Longs, count: int) -> None:
    """Write the parts of the rejoined pieces into the trial line."""
    place, _ = extent(pieces, count)
    for piece in range(count):
        first, last = pieces[piece, 0], pieces[piece, 1]
        parts = source[min(first, last) : max(first, last) + 1]
        copy_piece(target[place : place + len(parts)], parts, first > last)
        place += len(parts)


@step
def apply_splice(timing: Timing, chain: Chain, count: int) -> None:
    """Make the splice that was just priced."""
    start, end = extent(chain.pieces, count)
    splice_parts(chain.trial_line.part, chain.line.part, chain.pieces, count)
    adopt_line(chain.line, chain.trial_line, chain.place, start, end, timing.lag)


@step
def adopt_line(line: Line, trial: Line, places: Longs, start: int, end: int, lag: int) -> None:
    """Take over the trial line's places from start to end, with their edges and cycles."""
    moved = trial.part[start:end]
    copy(line.part[start:end], moved)
    copy(line.table[start : end + 1], trial.table[start : end + 1])
    copy(line.tray[start : end + 1], trial.tray[start : end + 1])
    copy(line.delay[start : end + lag + 1], trial.delay[start : end + lag + 1])
    for offset in range(len(moved)):
        places[np.uint32(moved[offset])] = start + offset


@step
def price_tray(parts: Parts, timing: Timing, chain: Chain, count: int) -> float:
    """The weighted change in delay under the trial layout, with `count` pieces joined anew.

    Only the stretch of each board that holds the pieces and the moved reels' parts is priced.
    """
    line, trial, layout, lag = chain.line, chain.trial_line, chain.trial_layout, timing.lag
    change = 0.0
    for board in range(len(timing.weight)):
        start, end = _touched(chain.layout.cell, layout.cell, chain.reach[board], len(line.part))
        spliced = count > 0 and parts.board[line.part[chain.pieces[0, 0]]] == board
        if spliced:
            first, last = extent(chain.pieces, count)
            start, end = min(start, first), max(end, last)
        chain.touched[board, 0], chain.touched[board, 1] = start, end
        if start >= end:
            continue
        copy(trial.part[start:end], line.part[start:end])
        copy(trial.table[start - lag : end + 1], line.table[start - lag : end + 1])
        copy(trial.tray[end : end + lag + 1], line.tray[end : end + lag + 1])
        if spliced:
            splice_edges(parts, timing, chain, count)
            splice_parts(trial.part, line.part, chain.pieces, count)
        trial.tray[start] = tray_ticks(
            parts, timing, layout, line.part[start - 1], trial.part[start]
        )
        tray_edges(trial.tray[start + 1 : end], trial.part[start:end], parts.reel, layout.travel)
        trial.tray[end] = tray_ticks(parts, timing, layout, trial.part[end - 1], line.part[end])
        change += timing.weight[board] * delay_change(timing, line, trial, start, end + lag + 1)
    return change


@step
def apply_tray(parts: Parts, timing: Timing, chain: Chain, count: int) -> None:
    """Take over the line that `price_tray` just priced."""
    for board in range(len(timing.weight)):
        start, end = chain.touched[board, 0], chain.touched[board, 1]
        if start < end:
            adopt_line(chain.line, chain.trial_line, chain.place, start, end, timing.lag)
    if count:
        find_reach(parts, timing, chain)


@step
def retime(parts: Parts, timing: Timing, chain: Chain) -> None:
    """Work out every edge and cycle afresh, as is needed when the timing has changed."""
    line, layout = chain.line, chain.layout
    for reel in range(len(layout.cell)):
        layout.travel[reel] = timing.travel[layout.cell[reel]]
    for edge in range(1, len(line.part)):
        before, after = line.part[edge - 1], line.part[edge]
        line.table[edge] = table_ticks(parts, timing, before, after)
        line.tray[edge] = tray_ticks(parts, timing, layout, before, after)
    delay_change(timing, line, line, timing.lag, len(line.part))


@step
def weighted_delay(timing: Timing, line: Line) -> float:
    """The delay of all boards, each by its weight."""
    total = 0.0
    for board in range(len(timing.weight)):
        ticks = 0
        for cycle in range(timing.board_start[board], timing.board_end[board] + timing.lag):
            ticks += int(line.delay[cycle])
        total += timing.weight[board] * ticks
    return total


@step
def _touched(old: Ints, new: Ints, reach: Ints, length: int) -> tuple[int, int]:
    first, after = reach[0], reach[1]
    start, end = length, 0
    for reel in range(len(old)):
        if old[reel] != new[reel]:
            start, end = min(start, first[reel]), max(end, after[reel])
    return start, end


@step
def find_reach(parts: Parts, timing: Timing, chain: Chain) -> None:
    """Note the stretch of each board in which each reel is used, for `price_tray`."""
    for board in range(len(timing.weight)):
        first, after = chain.reach[board, 0], chain.reach[board, 1]
        first[:], after[:] = len(chain.line.part), 0
        for place in range(timing.board_start[board], timing.board_end[board]):
            reel = parts.reel[chain.line.part[place]]
            first[reel], after[reel] = min(first[reel], place), place + 1


@loop
def tray_edges(edges: Ints, sequence: Ints, reel: Ints, travel: Ints) -> None:
    """The tray's moves along one board's sequence."""
    before = travel[reel[sequence[0]]]
    for edge in range(len(edges)):
        after = travel[np.uint32(reel[np.uint32(sequence[edge + 1])])]
        edges[edge] = abs(after - before)
        before = after


@step
def delay_change(timing: Timing, line: Line, trial: Line, start: int, end: int) -> int:
    """Work out the trial line's delays in the cycles from start to end, and how much they add."""
    table, table_free = trial.table[start - timing.lag :], timing.table_free[start:]
    tray, tray_free = trial.tray[start:], timing.tray_free[start:]
    old, new = line.delay[start:end], trial.delay[start:end]
    change = 0
    for cycle in range(len(new)):
        # Numba widens to 64 bits unless told not to, which halves the vectors.
        table_delay = np.int32(table[cycle] - table_free[cycle])
        tray_delay = np.int32(tray[cycle] - tray_free[cycle])
        delay = max(table_delay, tray_delay, np.int32(0))
        new[cycle] = delay
        change += int(np.int32(delay - old[cycle]))
    return change


@loop
def copy(target: Ints, source: Ints) -> None:
    """Much faster than Numba's slice assignment."""
    for index in range(len(target)):
        target[index] = source[index]


@loop
def copy_piece(target: Ints, source: Ints, backwards: bool) -> None:
    """Copy a piece either way round."""
    if backwards:
        for index in range(len(target)):
            target[index] = source[np.uint64(len(target) - 1 - index)]
    else:
        copy(target, source)
