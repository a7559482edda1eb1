"""The few moves that the ascent works on, and the gates that they pass."""

from typing import NamedTuple

import numpy as np

from chipshooter.optim.bounds.reels import NONE, Reels
from chipshooter.scenarios.motion import Floats, Ints


class Candidates(NamedTuple):
    """Moves, each from a stop to a later one."""

    ends: Ints
    travel_s: Floats
    gates: Ints
    """For each move, its own gate and one at each end; or NONE if it does not change reel."""
    first: Ints
    move: Ints
    other: Ints
    """From `first[stop]` to `first[stop + 1]`: the moves at a stop, and their other ends."""


class Gates(NamedTuple):
    """Sets of moves between two reels, of which a path can use only `room`.

    A gate leads from a stop to one stop, with room for one move, or to all stops of a reel, with
    room for two. Its `target` is that stop, or the number of stops plus that reel.
    """

    key: Ints
    first: Ints
    target: Ints
    room: Floats
    pair: Ints
    """For each gate, its row of `pair_reels`."""
    pair_reels: Ints


def connect(reels: Reels, ends: Ints, travel_s: Floats, kept: Ints) -> tuple[Candidates, Gates]:
    """Index these moves, and their gates together with those whose keys are `kept`."""
    stops = len(reels.reel)
    a, b = ends.T
    changes = (reels.reel[a] != reels.reel[b]) & (reels.speed[a] == reels.speed[b])
    sources = np.column_stack([a, a, b])
    targets = np.column_stack([b, stops + reels.reel[b], stops + reels.reel[a]])
    passed = (2 * stops * sources + targets)[changes].ravel()
    keys, numbers = np.unique(np.append(passed, kept), return_inverse=True)
    gates = np.full((len(ends), 3), NONE)
    gates[changes] = numbers[: len(passed)].reshape(-1, 3)

    order = np.argsort(ends, axis=None, kind="stable")
    first = np.searchsorted(ends.ravel()[order], np.arange(stops + 1))
    moves = Candidates(ends, travel_s, gates, first, order // 2, ends.ravel()[order ^ 1])
    return moves, _gates(reels, keys)


def _gates(reels: Reels, keys: Ints) -> Gates:
    stops = len(reels.reel)
    source, target = np.divmod(keys, 2 * stops)
    one, other = reels.reel[source], np.append(reels.reel, np.arange(stops))[target]
    pair_keys = np.minimum(one, other) * stops + np.maximum(one, other)
    pairs, pair = np.unique(pair_keys, return_inverse=True)
    first = np.searchsorted(source, np.arange(stops + 1))
    room = np.where(target < stops, 1.0, 2.0)
    return Gates(keys, first, target, room, pair, np.column_stack(np.divmod(pairs, stops)))
