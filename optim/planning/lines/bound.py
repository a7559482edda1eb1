"""A cycle that no balance can beat: the best balance of the tacts alone, by an integer program.

In order of speed, a machine's n + k cycles sum to each part's tact, plus k tacts of its slowest
part, less the index of its fastest, since the first cycle has none. Delays, stages and the room on
the trays are dropped, which can only shorten the cycle.
"""

from collections import Counter
from collections.abc import Mapping
from contextlib import nullcontext
from itertools import pairwise
from typing import cast

import numpy as np

from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.packing.integer_program import IntegerProgram
from chipshooter.sim.running.processes import worker_processes
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.running.tasks import run_all

# The solver's dual bound holds wherever its search is cut off, and a limit on nodes gives the same
# result on any computer.
_MOST_NODES = 300
_SOLVER_TOLERANCE = 1e-6
# The solver cannot be broken off, so a larger program goes to a process that Ctrl-C can end.
_MOST_VARIABLES_TO_WAIT_FOR = 100


def cycle_bound(problem: LineProblem, board: int, seconds: float | None = None) -> float:
    """The bound for one of the boards, whatever the others need."""
    stations = problem.line.stations
    # Parts are alike if each station runs them at the same speed. None means that it cannot.
    kinds = Counter(
        tuple(
            station.equipment.speed_index(problem.parts[part]) if can else None
            for station, can in zip(stations, problem.allowed[part], strict=True)
        )
        for part in np.flatnonzero(problem.board_of == board)
    )
    program = IntegerProgram()
    cycle = program.variable(np.inf, integer=False)
    placed: list[dict[int, list[int]]] = [{} for _ in stations]
    for speeds, count in kinds.items():
        shares = {n: program.variable(count) for n, speed in enumerate(speeds) if speed is not None}
        program.constrain(dict.fromkeys(shares.values(), 1.0), count, count)
        for number, share in shares.items():
            placed[number].setdefault(speeds[number] or 0, []).append(share)
    for station, by_speed in zip(stations, placed, strict=True):
        terms = _assembly_terms(program, station, by_speed)
        program.constrain(terms | {cycle: -1.0}, high=-_fixed_s(station))
    # The linear relaxation is quick, and stands in if the search has proved nothing in time.
    least_s = program.solve(cycle, relaxed=True).fun or 0.0
    if not should_stop():
        is_long = len(program.most) > _MOST_VARIABLES_TO_WAIT_FOR
        with worker_processes(1) if is_long else nullcontext() as executor:
            for _, proved_s in run_all(_dual_bound_s, [(program, cycle, seconds)], executor):
                least_s = max(least_s, cast(float, proved_s))
    least_s = float(least_s * (1 - _SOLVER_TOLERANCE) - _SOLVER_TOLERANCE)
    return max(least_s, *map(_fixed_s, stations))


def _dual_bound_s(task: tuple[IntegerProgram, int, float | None]) -> float:
    program, cycle, seconds = task
    result = program.solve(cycle, node_limit=_MOST_NODES, time_limit=seconds or np.inf)
    return float(result.mip_dual_bound or 0.0)


def _fixed_s(station: Station) -> float:
    return station.board_exchange_s + station.equipment.board_s


def _assembly_terms(
    program: IntegerProgram, station: Station, by_speed: Mapping[int, list[int]]
) -> dict[int, float]:
    """A station's time without delays, given the variables that count its parts of each speed."""
    paces = station.equipment.paces
    speeds = sorted(by_speed)
    terms = {share: paces[speed].tact_s for speed in speeds for share in by_speed[speed]}
    if (trips := station.equipment.trips).seconds and terms:
        count = program.variable(sum(program.most[share] for share in terms))
        program.constrain(dict.fromkeys(terms, 1.0) | {count: -trips.parts}, high=0)
        terms[count] = trips.seconds
    fill_cycles = station.equipment.fill_cycles
    if not fill_cycles and not any(pace.index_s for pace in paces):
        return terms
    slower = [program.variable(1) for _ in speeds]  # It has a part of this speed or a slower one.
    fastest = [program.variable(1) for _ in speeds]  # This is the speed of its fastest part.
    tact_before_s = 0.0
    for rank, speed in enumerate(speeds):
        for share in by_speed[speed]:
            most = program.most[share]
            program.constrain({share: 1.0, slower[rank]: -most}, high=0)
            program.constrain({share: 1.0} | dict.fromkeys(fastest[rank + 1 :], most), high=most)
        program.constrain({fastest[rank]: 1.0} | dict.fromkeys(by_speed[speed], -1.0), high=0)
        terms[slower[rank]] = fill_cycles * (paces[speed].tact_s - tact_before_s)
        terms[fastest[rank]] = -paces[speed].index_s
        tact_before_s = paces[speed].tact_s
    for faster_flag, slower_flag in pairwise(slower):
        program.constrain({slower_flag: 1.0, faster_flag: -1.0}, high=0)
    program.constrain(dict.fromkeys(fastest, 1.0), high=1)
    return terms
