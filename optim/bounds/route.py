"""A board as the path that the table must take, in the arrays that the kernels read.

The path runs from a start mark through the groups of one speed and stage to an end mark. A leg is
the moves within a group (2 × group) or the one move on to the next group (2 × group + 1). Group
sizes fix the speed of every cycle, so each leg knows how many of its moves fall to each speed.
"""

from collections.abc import Callable, Hashable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.sim.formula import PartArrays, cycle_speeds, factors_so_far


class Route(NamedTuple):
    """The stops of the table, sorted by group: the start mark, the parts, and the end mark."""

    x: Floats
    y: Floats
    """Stretched by the table's `y_factor`."""
    has_home: bool
    group: Ints
    group_start: Ints
    moves: Ints
    """For each leg and speed, the moves that are made in a cycle of that speed."""
    speeds: Ints
    """For each leg, the range of those speeds: the first, and the one after the last."""
    curve: Floats
    """The table's `Axis.pieces`."""
    free_s: Floats
    """For each speed, the travel that the index hides."""
    factor: Floats
    """For each stop, a lower bound on the factor by which the table's move from it is slowed.

    It never falls along the stops, so the earlier stop's holds for a move in either direction.
    """

    def travel_s(self, a: Ints, b: Ints) -> Floats:
        """The table's time from stops to later ones. It is 0 at a mark, unless that is the home."""
        mm = np.maximum(abs(self.x[a] - self.x[b]), abs(self.y[a] - self.y[b]))
        piece = self.curve[np.searchsorted(self.curve[:, 0], mm, side="right") - 1]
        is_move = (b < len(self.x) - 1) & ((a > 0) | self.has_home)
        travel_s = piece[..., 1] + (mm - piece[..., 0]) * piece[..., 2]
        return np.asarray(is_move * self.factor[np.minimum(a, b)] * travel_s)


def table_route(board: Board, machine: Machine, group_key: Callable[[Part], Hashable]) -> Route:
    """The table's task. Neighbours in order of precedence form a group if their keys are equal."""
    parts = sorted(board.parts, key=machine.slowing_last)
    sizes = [1, *(len(list(members)) for _, members in groupby(parts, key=group_key)), 1]
    group = np.repeat(np.arange(len(sizes)), sizes)
    home = machine.table.home or (0.0, 0.0)
    x, y = machine.table.stretched([home, *((part.x, part.y) for part in parts), home]).T.copy()

    speeds = cycle_speeds(machine, parts)
    moves = np.zeros((2 * len(sizes) - 1, len(machine.speeds)), dtype=np.int64)
    np.add.at(moves, (group[:-1] + group[1:], np.append(speeds[machine.lag :], speeds[-1])), 1)
    used = moves > 0
    ranges = np.column_stack([used.argmax(axis=1), used.shape[1] - used[:, ::-1].argmax(axis=1)])
    has_home = machine.table.home is not None
    starts = np.cumsum([0, *sizes])
    table = machine.table_axis(np.arange(len(machine.speeds)))
    # Within the free distance, a slowed table loses a share of the index and not of the travel.
    share = (table.index_s / np.maximum(table.hidden_s, table.index_s)).min()
    slowed = factors_so_far(machine, PartArrays.of(machine, parts))[machine.lag :]
    slowed = np.append(slowed, slowed[-1])
    timing = table.pieces(), table.hidden_s, 1 + (slowed - 1) * share
    return Route(x, y, has_home, group, starts, moves, ranges, *timing)


def nearest_delay_s(route: Route, tree: Ints) -> float:
    """LB2 and LB6: each part but the last of its group moves on at least to its nearest part.

    `tree` has the two stops of each move of the minimum spanning tree.
    """
    inside = tree[route.group[tree[:, 0]] == route.group[tree[:, 1]]]
    nearest_s = np.full(len(route.x), np.inf)
    np.minimum.at(nearest_s, inside, route.travel_s(*inside.T)[:, None])
    rising_s = nearest_s[np.lexsort((nearest_s, route.group))]
    rising_s[route.group_start[1:] - 1] = 0.0
    return _least_delay_s(route, route.group[:-1] + route.group[1:], rising_s[:-1])


def tree_delay_s(route: Route, tree: Ints) -> float:
    """LB3: a path's i-th shortest move is no shorter than that of the minimum spanning tree."""
    return _least_delay_s(route, route.group[tree].sum(axis=1), route.travel_s(*tree.T))


def _least_delay_s(route: Route, legs: Ints, travel_s: Floats) -> float:
    """The delay when, in each leg, the longer moves fall to the speeds that hide more."""
    rising = np.argsort(route.free_s)
    free_s = np.tile(route.free_s[rising], len(route.moves)).repeat(route.moves[:, rising].ravel())
    return float(np.maximum(0.0, travel_s[np.lexsort((travel_s, legs))] - free_s).sum())
