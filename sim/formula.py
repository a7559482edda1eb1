"""The cycle formula in NumPy: the simulator's independent check, and the optimizers' price list.

Cycle c = 1 … n + k picks part c and places part c − k, at the slowest speed s among the parts
c − k … c. It takes tact(s) + max(0, table delay, tray delay). Cycle 1 has no index. The table's
move is slowed by the largest `table_factor` among the parts 1 … c − k − 1, and among those that
earlier stations of a line have placed.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Axis, Floats, Ints
from chipshooter.scenarios.tray import Steps

NO_MOVE = -1.0


class PartArrays(NamedTuple):
    """All that the formula needs of some parts: x and y, speed index and table factor.

    `carried` is the table factor with which their board arrives.
    """

    points: Floats
    speeds: Ints
    factors: Floats
    carried: float

    @classmethod
    def of(cls, machine: Machine, parts: Sequence[Part]) -> "PartArrays":
        """The arrays for parts on a machine."""
        return cls(
            np.array([(part.x, part.y) for part in parts]),
            np.array([machine.speed_index(part) for part in parts]),
            np.array([machine.table_factor([part]) for part in parts]),
            parts[0].carried_factor,
        )

    def taken(self, indices: Ints) -> "PartArrays":
        """Some of the parts, in the order given."""
        return PartArrays(
            self.points[indices], self.speeds[indices], self.factors[indices], self.carried
        )


class Motions(NamedTuple):
    """For each cycle: its speed index, how far table and tray go, and the joints on the way.

    `mm` is `NO_MOVE` in a cycle that places nothing, or the first part of a table without a home.
    `factor` is how many times as long the table takes, for the parts that lie on it.
    """

    speed: Ints
    mm: Floats
    slots: Floats
    crossings: Ints
    factor: Floats

    def delays_s(self, table: Axis, tray: Axis) -> Floats:
        """The delay of cycles that have an index, given the axes at each cycle's speed."""
        table_s = np.where(self.mm == NO_MOVE, 0.0, table.delay_s(self.mm))
        return np.asarray(np.maximum(table_s, tray.delay_s(self.slots, self.crossings)))


def table_delay_s(
    machine: Machine, speed: int | Ints, mm: ArrayLike, factor: float = 1.0
) -> Floats:
    """How long a table move outlasts the index. `speed` is an index into `machine.speeds`."""
    return machine.table_axis(speed, factor).delay_s(np.asarray(mm, dtype=float))


def tray_delay_s(machine: Machine, speed: int | Ints, start: ArrayLike, end: ArrayLike) -> Floats:
    """How long a tray move between two positions outlasts the index."""
    return machine.tray_axis(speed).delay_s(*_tray_move(machine, start, end))


def homing_s(machine: Machine, speed: int, position: ArrayLike) -> Floats:
    """How long the first pick waits for the tray to come from its home, which no index hides."""
    if machine.tray.home is None:
        return np.zeros(np.shape(position))
    move = _tray_move(machine, machine.tray.home, position)
    return np.asarray(machine.tray_axis(speed).move_s(*move))


def tray_delay_matrix_s(machine: Machine, speed: int, stops: Floats) -> Floats:
    """The tray's delay from each of some positions to each. A last row is from its home."""
    between_s = tray_delay_s(machine, speed, stops[:, None], stops)
    return np.vstack([between_s, homing_s(machine, speed, stops)])


def positions(steps: Steps) -> Floats:
    """Where the tray stands for each step."""
    return np.array([step.reel.position for step in steps])


def cycle_speeds(machine: Machine, sequence: Iterable[Part]) -> Ints:
    """The speed index of each of the n + k cycles."""
    return slowest_of(np.array([machine.speed_index(part) for part in sequence]), machine.lag)


def slowest_of(part_speeds: Ints, lag: int) -> Ints:
    """The slowest speed in each window of `lag` + 1 parts, as it passes over a sequence."""
    padding = np.zeros(lag, dtype=np.int64)
    windows = sliding_window_view(np.concatenate([padding, part_speeds, padding]), lag + 1)
    return np.asarray(windows.max(axis=1))


def table_factors(machine: Machine, sequence: Sequence[Part]) -> Floats:
    """How many times as long the table's move takes in each of the n + k cycles."""
    return factors_so_far(machine, PartArrays.of(machine, sequence))[:-1]


def factors_so_far(machine: Machine, parts: PartArrays) -> Floats:
    """The table's factor in each cycle, and last the one after all the parts are placed."""
    before_the_first = np.full(machine.lag + 1, parts.carried)
    return np.maximum.accumulate(np.concatenate([before_the_first, parts.factors]))


def tact_times(machine: Machine, speeds: Ints) -> Floats:
    """The time of each cycle without any delay, from the cycles' speed indices."""
    times = np.array([speed.tact_s for speed in machine.speeds], dtype=float)[speeds]
    times[0] = machine.speeds[speeds[0]].dwell_s
    return times


def motions(machine: Machine, steps: Steps) -> Motions:
    """What moves in each cycle. The tray works k parts ahead of the table."""
    return motions_of(machine, PartArrays.of(machine, [s.part for s in steps]), positions(steps))


def motions_of(machine: Machine, parts: PartArrays, picks: Floats) -> Motions:
    """As `motions`, from the parts in their order and the position that each is picked at."""
    lag = machine.lag
    mm = np.full(len(picks) + lag, NO_MOVE)
    mm[lag + 1 :] = machine.table.distance_mm(parts.points[:-1], parts.points[1:])
    if machine.table.home is not None:
        mm[lag] = machine.table.distance_mm(machine.table.home, parts.points[0])
    stops = np.concatenate([[machine.tray.home or picks[0]], picks, np.full(lag, picks[-1])])
    tray_move = _tray_move(machine, stops[:-1], stops[1:])
    factors = factors_so_far(machine, parts)[:-1]
    return Motions(slowest_of(parts.speeds, lag), mm, *tray_move, factors)


def cycle_times(machine: Machine, steps: Steps) -> Floats:
    """The duration of each cycle. Their sum is the assembly time."""
    return times_of(machine, motions(machine, steps), steps[0].reel.position)


def times_of(machine: Machine, cycles: Motions, first_pick: float) -> Floats:
    """As `cycle_times`, from the motions and the position of the first pick."""
    table = machine.table_axis(cycles.speed, cycles.factor)
    delays_s = cycles.delays_s(table, machine.tray_axis(cycles.speed))
    delays_s[0] = homing_s(machine, cycles.speed[0], first_pick)
    return tact_times(machine, cycles.speed) + delays_s


def formula_time(machine: Machine, steps: Steps) -> float:
    """The assembly time by the formula."""
    return float(cycle_times(machine, steps).sum())


def _tray_move(machine: Machine, start: ArrayLike, end: ArrayLike) -> tuple[Floats, Ints]:
    """The slots and the joints between positions."""
    start, end = np.asarray(start, dtype=float), np.asarray(end, dtype=float)
    slots = np.abs(end - start)
    return slots, np.zeros(np.shape(slots), np.int64) + machine.tray.crossings(start, end)
