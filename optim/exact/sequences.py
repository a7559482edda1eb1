"""Branch and bound over sequences. A prefix grows only while some tray keeps it below the limit.

Parts go in order of speed, so each cycle's speed is known beforehand. All times here are delays.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chipshooter.optim.compiled import inline, kernel
from chipshooter.optim.exact.remainder import Remainder, remainder, remaining_s
from chipshooter.optim.exact.trays import (
    SAME_S,
    PickSequence,
    TrayChoices,
    above_floor_s,
    arrange,
    least_delays_s,
)
from chipshooter.optim.thesis.costs import distances_mm, points
from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.sim.formula import cycle_speeds, table_delay_s, table_factors


class Moves(NamedTuple):
    """Delays by a move's place in the sequence, its start (the last is home) and its end."""

    table_s: Floats  # first by the load on the table; inf where speed or stage forbids the move
    loads: Ints  # by part: the rank of its table factor, where 0 is a bare board's
    least_tray_s: Floats
    types: Ints  # by part
    speeds: Ints  # by cycle
    remainder: Remainder


class Best(NamedTuple):
    """The best plan that the search has found."""

    delay_s: Floats  # one entry, which another thread may read
    order: Ints
    spots: Ints


class _Branch(NamedTuple):
    """The sequence so far. Apart from `picks` and `tables_s`, arrays are indexed by place."""

    picks: PickSequence
    tables_s: Floats  # by cycle
    order: Ints
    loads: Ints  # the largest load of the parts before this place
    floors_s: Floats  # the sum of the floors before this place
    spots: Ints  # a tray that kept the places before this one below the limit
    above_s: Floats  # what that tray adds to the floors of those places
    reach_s: Floats  # room for the spanning tree


def moves_between(
    machine: Machine, parts: Sequence[Part], types: Sequence[str], trays: TrayChoices
) -> Moves:
    """The delays for parts that are sorted by precedence."""
    count = len(parts)
    home = machine.table.home
    speeds = cycle_speeds(machine, parts)
    mm = distances_mm([*points(parts), home or (0.0, 0.0)], points(parts), machine.table.y_factor)
    of_parts = [machine.table_factor([part]) for part in parts]
    factors = np.unique([parts[0].carried_factor, *of_parts])
    placing = speeds[machine.lag :, None, None]
    table_s = np.array([table_delay_s(machine, placing, mm, factor) for factor in factors])
    table_s[:, :, -1] *= home is not None
    ranks = [machine.precedence(part) for part in parts]
    is_allowed = np.array([[rank == due for rank in ranks] for due in ranks])
    table_s = np.where(is_allowed[:, None, :], table_s, np.inf)
    numbers = np.array([types.index(part.type) for part in parts])
    tray_s = least_delays_s(trays)[np.ix_(speeds[:count], np.r_[numbers, -1], numbers)]
    # No order has a lower factor at any place than the one in which the slowing parts come last.
    least = table_factors(machine, sorted(parts, key=machine.slowing_last))[machine.lag :]
    least_table_s = table_s[np.searchsorted(factors, least), np.arange(count)]
    bound = remainder(least_table_s, tray_s, machine.lag, home is not None)
    return Moves(table_s, np.searchsorted(factors, of_parts), tray_s, numbers, speeds, bound)


@kernel
def search(moves: Moves, trays: TrayChoices, limit_s: float, best: Best) -> float:
    """Find the best plan below the limit, if there is one, and put it in `best`.

    Returns the least bound of any first part, which no plan can beat even if the search is stopped.
    """
    count, cycles = len(moves.types), len(moves.speeds)
    picks = PickSequence(np.zeros(count, np.int64), moves.speeds, np.zeros(count))
    order, spots = np.full(count, -1), np.empty((count + 1, len(trays.kept)), np.int64)
    sums_s = np.zeros((3, count + 1))
    loads = np.zeros(count + 1, np.int64)
    branch = _Branch(picks, np.zeros(cycles), order, loads, sums_s[0], spots, sums_s[1], sums_s[2])
    root_s = np.inf
    for part in range(count):
        root_s = min(root_s, _put(moves, branch, 0, part, 0))
    order[0], place, done = -1, 0, 0
    while place >= 0 and not trays.stop[0]:
        part = order[place] + 1
        while part < count and done >> part & 1:
            part += 1
        if part == count:
            order[place] = -1
            place -= 1
            done ^= 1 << order[place] if place >= 0 else 0
            continue
        least_s = _put(moves, branch, place, part, done)
        room_s = limit_s - least_s
        is_complete = place == count - 1
        if room_s <= SAME_S:
            continue
        if is_complete or not _same_tray_pays(trays, branch, place, room_s):
            found = spots[place + 1]
            branch.above_s[place + 1] = arrange(
                trays, picks, place + 1, room_s, not is_complete, found
            )
        if branch.above_s[place + 1] == np.inf:
            continue
        if is_complete:
            limit_s = least_s + branch.above_s[count]
            _record(best, branch, limit_s)
        else:
            done |= 1 << part
            place += 1
    return root_s


@inline
def _put(moves: Moves, branch: _Branch, place: int, part: int, done: int) -> float:
    """Put a part in a place. Returns a lower bound on the delay of any plan with this prefix."""
    order, tables_s = branch.order, branch.tables_s
    start = order[place - 1] if place else -1
    lag = len(tables_s) - len(order)
    order[place], branch.picks.types[place] = part, moves.types[part]
    tables_s[place + lag] = moves.table_s[branch.loads[place], place, start, part]
    branch.loads[place + 1] = max(branch.loads[place], moves.loads[part])
    if tables_s[place + lag] == np.inf:
        return np.inf
    floor_s = max(tables_s[place], moves.least_tray_s[place, start, part])
    branch.picks.floors_s[place] = floor_s
    branch.floors_s[place + 1] = branch.floors_s[place] + floor_s
    rest_s = remaining_s(moves.remainder, tables_s, place, done | 1 << part, order, branch.reach_s)
    return float(branch.floors_s[place + 1] + rest_s)


@inline
def _same_tray_pays(trays: TrayChoices, branch: _Branch, place: int, room_s: float) -> bool:
    """Whether the prefix's tray already has the new part's reel, and stays within `room_s`."""
    spots = branch.spots[place]
    if place == 0 or spots[branch.picks.types[place]] < 0:
        return False
    above_s = branch.above_s[place] + above_floor_s(trays, branch.picks, place, spots)
    branch.above_s[place + 1] = above_s
    for type_, spot in enumerate(spots):
        branch.spots[place + 1, type_] = spot
    return bool(above_s < room_s - SAME_S)


@inline
def _record(best: Best, branch: _Branch, delay_s: float) -> None:
    best.delay_s[0] = delay_s
    for place, part in enumerate(branch.order):
        best.order[place] = part
    for type_, spot in enumerate(branch.spots[-1]):
        best.spots[type_] = spot
