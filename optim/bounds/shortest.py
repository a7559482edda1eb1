"""Bounds on the table's delay from the shortest tree alone: the heart of LB2, LB3 and LB6.

A tree is given as the two stops of each of its moves.
"""

import numpy as np

from chipshooter.optim.bounds.route import Route
from chipshooter.scenarios.motion import Floats, Ints


def nearest_delay_s(route: Route, tree: Ints) -> float:
    """Each part but the last of its group is left by a move at least to its nearest fellow."""
    inside = tree[route.group[tree[:, 0]] == route.group[tree[:, 1]]]
    nearest_s = np.full(len(route.x), np.inf)
    np.minimum.at(nearest_s, inside, route.travel_s(*inside.T)[:, None])
    rising_s = nearest_s[np.lexsort((nearest_s, route.group))]
    rising_s[route.group_start[1:] - 1] = 0.0
    return _least_delay_s(route, route.group[:-1] + route.group[1:], rising_s[:-1])


def tree_delay_s(route: Route, tree: Ints) -> float:
    """The i-th shortest move of a path is no shorter than the i-th shortest of the tree."""
    return _least_delay_s(route, route.group[tree].sum(axis=1), route.travel_s(*tree.T))


def _least_delay_s(route: Route, legs: Ints, travel_s: Floats) -> float:
    """The delay when, in each leg, the longer moves fall to the speeds that hide more."""
    rising = np.argsort(route.free_s)
    free_s = np.tile(route.free_s[rising], len(route.moves)).repeat(route.moves[:, rising].ravel())
    return float(np.maximum(0.0, travel_s[np.lexsort((travel_s, legs))] - free_s).sum())
