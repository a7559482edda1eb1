"""The two procedures that put states in order, and the parts within each (section 3.1).

A state is a set of nodes that are visited one after the other. Both procedures give one path for
each state, in the order of travel. With `from_home`, state 0 is one node that must come first.
"""

from collections.abc import Sequence
from enum import StrEnum
from itertools import pairwise

import numpy as np

from chipshooter.optim.thesis.paths import cheapest_path, path_cost
from chipshooter.optim.thesis.tours import Heuristic
from chipshooter.scenarios.motion import Ints


class SharedNode(StrEnum):
    """What inter-state-first does where one node is a state's entry and its exit (3.2.1)."""

    NEXT_ENTRY = "next-entry"
    """Enter there, and head for the next state's entry."""
    BEST_OF_BOTH = "best-of-both"
    """That, or come from the previous state's exit and leave there: whichever is shorter."""
    SECOND_CLOSEST = "second-closest"
    """Enter there, and leave at the other node that is closest to the next state."""


def state_path(
    costs: Ints,
    state: Ints,
    heuristic: Heuristic,
    first: int | None = None,
    last: int | None = None,
) -> Ints:
    """The cheapest path through some of the nodes. `first` and `last` are among them."""
    ends = [None if end is None else state.tolist().index(end) for end in (first, last)]
    return state[cheapest_path(costs[np.ix_(state, state)], heuristic, first=ends[0], last=ends[1])]


def join_paths(
    costs: Ints, paths: Sequence[Ints], heuristic: Heuristic, from_home: bool = False
) -> list[Ints]:
    """Inner-state-first, steps b to d: each path becomes a required edge between its ends."""
    from_end = {int(path[0]): path for path in paths} | {int(p[-1]): p[::-1] for p in paths}
    ends = list(from_end)
    edges = [(ends.index(path[0]), ends.index(path[-1])) for path in paths if len(path) > 1]
    first = 0 if from_home else None
    route = cheapest_path(costs[np.ix_(ends, ends)], heuristic, first=first, required=edges)
    joined: list[Ints] = []
    for node in np.array(ends)[route]:
        if not joined or node != joined[-1][-1]:
            joined.append(from_end[node])
    return joined


def state_distances(costs: Ints, states: Sequence[Ints]) -> Ints:
    """Inter-state-first, step a: the shortest edge between each two states."""
    to_nodes = np.array([costs[state].min(axis=0) for state in states])
    return np.array([to_nodes[:, state].min(axis=1) for state in states])


def closest_pair(costs: Ints, one: Ints, other: Ints) -> tuple[int, int]:
    """The ends of the shortest edge from one state to another."""
    row, column = divmod(int(costs[np.ix_(one, other)].argmin()), len(other))
    return int(one[row]), int(other[column])


def order_then_cross(
    costs: Ints,
    states: Sequence[Ints],
    heuristic: Heuristic,
    from_home: bool = False,
    shared_node: SharedNode = SharedNode.BEST_OF_BOTH,
) -> list[Ints]:
    """Inter-state-first: order the states, then cross each from its entry to its exit."""
    order = cheapest_path(state_distances(costs, states), heuristic, first=0 if from_home else None)
    states = [states[number] for number in order]
    links = [closest_pair(costs, one, other) for one, other in pairwise(states)]
    entries = [None, *(entry for _, entry in links)]
    exits = [*(exit_ for exit_, _ in links), None]
    paths: list[Ints] = []
    for number, (state, entry, exit_) in enumerate(zip(states, entries, exits, strict=True)):
        if entry is None or entry != exit_ or len(state) == 1:
            paths.append(state_path(costs, state, heuristic, entry, exit_))
        elif shared_node is SharedNode.SECOND_CLOSEST:
            exit_, _ = closest_pair(costs, state[state != entry], states[number + 1])
            paths.append(state_path(costs, state, heuristic, entry, exit_))
        else:
            before, after = int(paths[-1][-1]), links[number][1]
            ways = [state_path(costs, np.r_[state, after], heuristic, entry, after)[:-1]]
            if shared_node is SharedNode.BEST_OF_BOTH:
                ways.append(state_path(costs, np.r_[before, state], heuristic, before, exit_)[1:])
            paths.append(min(ways, key=lambda way: path_cost(costs, np.r_[before, way, after])))
    return paths
