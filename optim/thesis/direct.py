"""2-opt on the true time (section 3.4.1), for parts of one speed.

Reversing a stretch changes which tray move meets which table move all along it. The thesis
times the whole board again for each try. Running sums for both directions give the same figure
from the cycles at the stretch's ends alone.
"""

from typing import NamedTuple

import numpy as np

from chipshooter.optim.compiled import inline, kernel
from chipshooter.optim.thesis.costs import distances_mm, points
from chipshooter.optim.thesis.speed_group import PartList, SpeedGroup
from chipshooter.optim.thesis.tours import reverse
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.formula import positions, table_delay_s, tray_delay_matrix_s
from chipshooter.sim.running.deadline import Deadline

_LEAST_GAIN_S = 1e-7


class _TimedOrder(NamedTuple):
    table_s: Floats  # from part to part; the last row is from home
    tray_s: Floats
    lag: int
    stages: Ints
    order: Ints
    forwards_s: Floats  # the delay before each cycle
    backwards_s: Floats  # the same sum for the reversed order, by move


def least_true_time(group: SpeedGroup, tray: Tray, deadline: Deadline) -> PartList:
    """Reverse stretches within a stage, until no reversal shortens the assembly time."""
    machine, speed, parts = group.machine, group.speed, group.parts
    starts = [*points(parts), machine.table.home or (0.0, 0.0)]
    mm = distances_mm(starts, points(parts), machine.table.y_factor)
    table_s = table_delay_s(machine, speed, mm, machine.table_factor(parts))
    from_home_s = table_delay_s(machine, speed, mm[-1], parts[0].carried_factor)
    table_s[-1] = from_home_s * (machine.table.home is not None)
    tray_s = tray_delay_matrix_s(machine, speed, positions(tray.steps(parts)))
    stages = np.unique([part.stage for part in parts], return_inverse=True)[1]
    sums_s = np.zeros((2, len(parts) + machine.lag + 1))
    timing = _TimedOrder(table_s, tray_s, machine.lag, stages, np.arange(len(parts)), *sums_s)
    while not deadline.passed and _two_opt_pass(timing):
        pass
    return tuple(parts[number] for number in timing.order)


@kernel
def _two_opt_pass(timing: _TimedOrder) -> bool:
    count = len(timing.order)
    improved = False
    _add_up(timing)
    for first in range(count):
        for last in range(first + 1, count):
            if timing.stages[last] != timing.stages[first]:
                break
            if _gain_s(timing, first, last) > _LEAST_GAIN_S:
                reverse(timing.order, first, last)
                _add_up(timing)
                improved = True
    return improved


@inline
def _add_up(timing: _TimedOrder) -> None:
    order, lag = timing.order, timing.lag
    for cycle in range(len(order) + lag):
        timing.forwards_s[cycle + 1] = timing.forwards_s[cycle] + _delay_s(timing, cycle, 0, 0)
    for move in range(1, len(order) - lag):
        tray_s = timing.tray_s[order[move], order[move - 1]]
        table_s = timing.table_s[order[move + lag], order[move + lag - 1]]
        timing.backwards_s[move + 1] = timing.backwards_s[move] + max(tray_s, table_s)


@inline
def _gain_s(timing: _TimedOrder, first: int, last: int) -> float:
    lag = timing.lag
    end = min(last + 2, len(timing.order)) + lag
    inside = first + lag + 1  # from this cycle to `last`, both moves lie within the stretch
    after_s = 0.0
    for cycle in range(first, inside):
        after_s += _delay_s(timing, cycle, first, last)
    if inside <= last:
        after_s += timing.backwards_s[last - lag + 1] - timing.backwards_s[first + 1]
    for cycle in range(max(inside, last + 1), end):
        after_s += _delay_s(timing, cycle, first, last)
    return float(timing.forwards_s[end] - timing.forwards_s[first] - after_s)


@inline
def _delay_s(timing: _TimedOrder, cycle: int, first: int, last: int) -> float:
    """A cycle's delay, were the stretch from `first` to `last` reversed."""
    tray_s = _move_s(timing.tray_s, timing.order, cycle, first, last)
    return max(tray_s, _move_s(timing.table_s, timing.order, cycle - timing.lag, first, last))


@inline
def _move_s(delays_s: Floats, order: Ints, to: int, first: int, last: int) -> float:
    if not 0 <= to < len(order):
        return 0.0
    start = _part_at(order, to - 1, first, last) if to else -1
    return float(delays_s[start, _part_at(order, to, first, last)])


@inline
def _part_at(order: Ints, place: int, first: int, last: int) -> int:
    return int(order[first + last - place if first <= place <= last else place])
