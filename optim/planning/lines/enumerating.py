"""All the assignments of a small problem, for which an estimate is too rough to choose by."""

import math
from collections.abc import Iterator
from itertools import compress, product

import numpy as np

from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.lines.routing import Assignment
from chipshooter.scenarios.motion import Floats

_MOST_ASSIGNMENTS = 7_000


def by_least_cycle(problem: LineProblem) -> Iterator[tuple[Assignment, Floats]]:
    """Each assignment that keeps the stages, with its cycles without delays, by board and station.

    Those with the shortest mean cycle come first. There are none if there would be too many.
    """
    options = [np.flatnonzero(row) for row in problem.allowed]
    if math.prod(map(len, options)) > _MOST_ASSIGNMENTS:
        return
    assignments = np.array([*product(*options)], np.int32)
    assignments = assignments[problem.keeps_stages(assignments)]
    boards = range(len(problem.jobs))
    cycles_s = np.stack([_cycles_s(problem, board, assignments) for board in boards], axis=1)
    totals_s = cycles_s.max(axis=2) @ [job.quantity for job in problem.jobs]
    for number in np.argsort(totals_s, kind="stable"):
        yield assignments[number], cycles_s[number]


def _cycles_s(problem: LineProblem, board: int, assignments: Assignment) -> Floats:
    """One board's cycle for each assignment and station."""
    parts = problem.jobs[board].board.parts
    columns = []
    for number, station in enumerate(problem.line.stations):
        is_here = assignments[:, problem.board_of == board] == number
        shares, share_of = np.unique(is_here, axis=0, return_inverse=True)
        times_s = [station.equipment.assembly_s([*compress(parts, share)]) for share in shares]
        columns.append(station.board_exchange_s + np.array(times_s)[share_of.ravel()])
    return np.column_stack(columns)
