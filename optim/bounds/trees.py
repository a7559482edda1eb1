"""The cheapest relaxed path: a spanning tree of each group, and one move on to the next group.

Both ways to find it are Prim's method: over all moves for a bound, or over the candidates alone.
"""

from typing import NamedTuple

import numpy as np

from chipshooter.optim.bounds.candidates import Candidates, Gates
from chipshooter.optim.bounds.prices import Prices, table_cost, tray_cost
from chipshooter.optim.bounds.reels import NONE, Reels
from chipshooter.optim.bounds.route import Route
from chipshooter.optim.compiled import inline, kernel
from chipshooter.optim.compiled.motion import travel_time
from chipshooter.scenarios.motion import Floats, Ints

_OUTSIDE, _INSIDE = -1, -2
_AVOIDED_S = 1e15


class Tree(NamedTuple):
    """For each stop but the start mark, the move that joins it; and room to find those.

    The move on to a group stands in the row of that group's first stop.
    """

    ends: Ints
    travel_s: Floats
    move: Ints
    key: Floats
    heap: Ints
    place: Ints


def new_tree(stops: int) -> Tree:
    """Room for a tree."""
    move, heap, place = np.zeros((3, stops), dtype=np.int64)
    return Tree(
        np.zeros((stops, 2), dtype=np.int64), np.zeros(stops), move, np.zeros(stops), heap, place
    )


@kernel
def span_all(
    route: Route, reels: Reels, prices: Prices, gates: Gates, avoided: Candidates, tree: Tree
) -> None:
    """Find the cheapest tree of all, as `ends` and `travel_s`, with each move's cost as its `key`.

    `avoided` moves are the last resort. No table of costs is kept.
    """
    waiting, key = tree.heap, tree.key
    for stop in range(len(key)):
        waiting[stop], key[stop] = stop, np.inf
    for group in range(len(route.group_start) - 2):
        end, next_end = route.group_start[group + 1], route.group_start[group + 2]
        free_s, relief_s = _largest_discounts(route, prices, group)
        for joined in range(route.group_start[group], end):
            a, nearest, least = waiting[joined], joined, np.inf
            for at in range(joined + 1, next_end):
                b = waiting[at]
                row = b if at < end else end
                travel_s, cost = _travel_s(route, a, b), prices.stop[a] + prices.stop[b]
                if cost + max(0.0, travel_s - free_s) - relief_s < key[row]:
                    cost += table_cost(route, reels, prices, 2 * group + (at >= end), travel_s)[0]
                    if cost < key[row]:
                        cost += _surcharge(reels, prices, gates, avoided, min(a, b), max(a, b))
                    if cost < key[row]:
                        key[row], tree.travel_s[row] = cost, travel_s
                        tree.ends[row, 0], tree.ends[row, 1] = min(a, b), max(a, b)
                if at < end and key[b] < least:
                    nearest, least = at, key[b]
            if nearest > joined:
                waiting[joined + 1], waiting[nearest] = waiting[nearest], waiting[joined + 1]


@inline
def _travel_s(route: Route, a: int, b: int) -> float:
    """The table's time from a stop to one of the same or the next group. Only a home is a place."""
    if b == len(route.x) - 1 or (a == 0 and not route.has_home):
        return 0.0
    mm = max(abs(route.x[a] - route.x[b]), abs(route.y[a] - route.y[b]))
    return float(route.factor[a] * travel_time(route.curve, mm))


@inline
def _largest_discounts(route: Route, prices: Prices, group: int) -> tuple[float, float]:
    """In a group's two legs, the most travel that is free, and the most that prices take off."""
    free_s = relief_s = 0.0
    for leg in range(2 * group, 2 * group + 2):
        for speed in range(route.speeds[leg, 0], route.speeds[leg, 1]):
            own_s = prices.crossing[0]
            for level in range(prices.jump.shape[1]):
                own_s += prices.jump[speed, level]
            free_s, relief_s = max(free_s, route.free_s[speed]), max(relief_s, own_s)
    return free_s, relief_s


@inline
def _surcharge(
    reels: Reels, prices: Prices, gates: Gates, avoided: Candidates, a: int, b: int
) -> float:
    if _find(avoided.first, avoided.other, a, b) != NONE:
        return _AVOIDED_S
    if reels.reel[a] == reels.reel[b] or reels.speed[a] != reels.speed[b]:
        return 0.0
    stops = len(reels.reel)
    own = _find(gates.first, gates.target, a, b)
    out = _find(gates.first, gates.target, a, stops + reels.reel[b])
    back = _find(gates.first, gates.target, b, stops + reels.reel[a])
    return tray_cost(prices, reels.speed[a], (own, out, back))


@inline
def _find(first: Ints, targets: Ints, stop: int, target: int) -> int:
    for at in range(first[stop], first[stop + 1]):
        if targets[at] == target:
            return at
    return NONE


@inline
def span_candidates(route: Route, moves: Candidates, cost: Floats, tree: Tree) -> None:
    """Find the cheapest tree among the candidates, which must hold one, as `move`."""
    for stop in range(len(route.x)):
        tree.key[stop], tree.place[stop] = np.inf, _OUTSIDE
    for group in range(len(route.group_start) - 2):
        end, onward = route.group_start[group + 1], np.inf
        tree.heap[0], size = route.group_start[group], 1
        while size:
            a = tree.heap[0]
            size -= 1
            _sink(tree, tree.heap[size], size)
            tree.place[a] = _INSIDE
            for at in range(moves.first[a], moves.first[a + 1]):
                b, move = moves.other[at], moves.move[at]
                if b >= end:
                    if cost[move] < onward:
                        onward, tree.move[end] = cost[move], move
                elif cost[move] < tree.key[b] and tree.place[b] != _INSIDE:
                    tree.key[b], tree.move[b] = cost[move], move
                    if tree.place[b] == _OUTSIDE:
                        tree.place[b] = size
                        size += 1
                    _rise(tree, b)


@inline
def _rise(tree: Tree, stop: int) -> None:
    at = tree.place[stop]
    while at:
        above = tree.heap[(at - 1) >> 1]
        if tree.key[above] <= tree.key[stop]:
            break
        tree.heap[at], tree.place[above] = above, at
        at = (at - 1) >> 1
    tree.heap[at], tree.place[stop] = stop, at


@inline
def _sink(tree: Tree, stop: int, size: int) -> None:
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and tree.key[tree.heap[child + 1]] < tree.key[tree.heap[child]]
        below = tree.heap[child]
        if tree.key[stop] <= tree.key[below]:
            break
        tree.heap[at], tree.place[below] = below, at
        at = child
    tree.heap[at], tree.place[stop] = stop, at
