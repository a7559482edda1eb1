"""Chips before large parts, where that costs next to nothing.

A large part that is on the board early is shaken by every later move, and stands in the way of the
nozzles. A part's speed stands for its size, also on machines that have only one speed.
"""

from itertools import combinations

import numpy as np

from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.lines.routing import Assignment
from chipshooter.scenarios.motion import Floats

_LARGEST_SIZE = 4


class Ordering:
    """How far the assignments of a problem are from having the smaller parts first."""

    def __init__(self, problem: LineProblem) -> None:
        self._problem = problem
        self._sizes = np.array(
            [min((part.speed or 1) - 1, _LARGEST_SIZE) for part in problem.parts]
        )
        self._weights = np.array([job.quantity for job in problem.jobs])[problem.board_of]

    def disorder(self, assignment: Assignment) -> float:
        """The share of the large parts, weighted by size, that come before a much smaller one."""
        is_early = np.zeros(len(assignment), bool)
        for size in range(_LARGEST_SIZE):
            last = np.zeros(len(self._problem.jobs), int)
            is_small = self._sizes == size
            np.maximum.at(last, self._problem.board_of[is_small], assignment[is_small])
            is_early |= (self._sizes > size + 1) & (assignment < last[self._problem.board_of])
        weights = self._weights * self._sizes
        return float(weights[is_early].sum() / max(1, weights.sum()))

    def pulls(self) -> Floats:
        """For each station and part, a price that draws large parts late and small ones early.

        The worst order costs 1. Unlike `disorder`, it is a sum over the parts, as the kernel needs.
        """
        places_parts = np.array([bool(station.takes) for station in self._problem.line.stations])
        along = np.maximum(0, places_parts.cumsum() - 1) / max(1, places_parts.sum() - 1)
        excess = self._weights * (self._sizes - np.average(self._sizes, weights=self._weights))
        misplaced = np.where(excess > 0, 1 - along[:, None], along[:, None]) * abs(excess)
        return np.asarray(misplaced / max(abs(excess).sum(), 1e-6))

    def with_like_stations_sorted(self, assignment: Assignment) -> Assignment:
        """The assignment after like stations have traded their whole shares, if that is allowed."""
        problem = self._problem
        stations = problem.line.stations
        pulls = self.pulls()
        parts = np.arange(len(assignment))
        for early, late in combinations(range(len(stations)), 2):
            one, other = stations[early], stations[late]
            if (one.equipment, one.board_exchange_s) == (other.equipment, other.board_exchange_s):
                trade = np.arange(len(stations), dtype=np.int32)
                trade[[early, late]] = late, early
                traded = trade[assignment]
                is_better = pulls[traded, parts].sum() < pulls[assignment, parts].sum() - 1e-9
                is_legal = problem.allowed[parts, traded].all() and problem.keeps_stages(traded)
                if is_better and is_legal:
                    assignment = traded
        return assignment
