"""Panels: find the copies of one board, and repeat that board's sequence on all of them.

Annealing from scratch tends to sweep the tray once and the panel many times. It is mostly better
to finish each board in turn, and to sweep the tray forth and back.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.scenarios.tray import Step, Steps

_SAME_SPOT_MM = 0.02
# No two boards of a grid lie equally far along these directions, so each sorts them without ties.
_SWEEPS = (1 + 0.618j, 1 + 0.001j, 0.001 + 1j)
_TURNS = np.array([1, -1, 1j, -1j])
_BETWEEN_KINDS_MM = 1.0

Copies = dict[Part, list[Part]]
_Spots = NDArray[np.complex128]


def find_copies(machine: Machine, parts: Sequence[Part]) -> Copies | None:
    """For each part of the first board, its copy on every board, in nearest-neighbour order.

    None unless the parts are copies of one board, on which some type is used once. A copy may be
    turned by quarter turns.
    """
    numbers: dict[object, int] = {}
    keys = ((part.type, machine.slowing_last(part)) for part in parts)
    kinds = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    counts = np.bincount(kinds)
    if counts.min() < 2 or (counts % counts.min()).any():
        return None
    spots = np.array([complex(part.x, part.y) for part in parts])
    anchors = np.flatnonzero(kinds == counts.argmin())
    images = _images(spots, kinds, spots[anchors[_swept(spots[anchors], _SWEEPS[0])]])
    # Turned boards can be cut apart in several ways. The true board is the most compact.
    found = [
        rows
        for sweep in _SWEEPS
        if len(rows := _partition(images[_swept(spots, sweep)], len(parts)))
    ]
    if not found:
        return None
    rows = min(found, key=lambda rows: round(float(np.var(spots[rows[:, 0]])), 3))
    rows = rows[:, _nearest_neighbour_order(spots[rows].mean(axis=0))]
    return {parts[row[0]]: [parts[number] for number in row] for row in rows}


def _swept(spots: _Spots, direction: complex) -> Ints:
    return np.argsort((spots * direction.conjugate()).real, kind="stable")


def _images(spots: _Spots, kinds: Ints, anchors: _Spots) -> Ints:
    """For each part and anchor, the like part that stands to that anchor as it does to the first.

    Where there is none, it is the number of parts. Each board is turned as suits the most parts.
    """
    from scipy.spatial import KDTree  # Slow to import.

    def points(spots: _Spots) -> Floats:
        return np.column_stack([spots.real, spots.imag, _BETWEEN_KINDS_MM * kinds])

    tree = KDTree(points(spots))
    columns = []
    for anchor in anchors:
        turned = (points(anchor + turn * (spots - anchors[0])) for turn in _TURNS)
        found = (tree.query(of, p=np.inf, distance_upper_bound=_SAME_SPOT_MM)[1] for of in turned)
        columns.append(max(found, key=lambda column: (column < len(spots)).sum()))
    return np.transpose(columns)


def _partition(images: Ints, count: int) -> Ints:
    """Rows that have each part exactly once, the earlier ones first, or else no rows."""
    is_free = np.arange(count + 1) < count
    rows = []
    for row in images[(images < count).all(axis=1)]:
        if is_free[row].all():
            is_free[row] = False
            rows.append(row)
    return np.array(rows if not is_free.any() and np.size(rows) == count else [], dtype=np.int64)


def tile(machine: Machine, copies: Copies, first_steps: Steps) -> list[Step]:
    """Place each group board by board, reversing every time so that the tray need not jump."""
    boards = list(range(len(copies[first_steps[0].part])))
    sequence = []
    for _, members in groupby(first_steps, key=lambda step: machine.slowing_last(step.part)):
        group = list(members)
        for board in boards:
            sequence += [Step(copies[part][board], reel) for part, reel in group]
            group.reverse()
        boards.reverse()
    return sequence


def _nearest_neighbour_order(centres: _Spots) -> list[int]:
    """The boards in nearest-neighbour order, starting from the first."""
    unvisited, visited = centres.round(3), [0]
    while len(visited) < len(centres):
        unvisited[visited[-1]] = np.inf
        visited.append(int(np.abs(unvisited - centres[visited[-1]].round(3)).argmin()))
    return visited
