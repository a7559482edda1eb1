"""The cycle formula in NumPy: the simulator's independent check, and the optimizers' price list.

Cycle c = 1 … n + k picks part c and places part c − k, at the slowest speed s among the parts
c − k … c. It takes tact(s) + max(0, table delay, tray delay). Cycle 1 has no index.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def table_delay_s(machine: Machine, speed: int | Ints, mm: ArrayLike) -> Floats:
    """How long a table move outlasts the index. `speed` is an index into `machine.speeds`."""
    mm = np.asarray(mm, dtype=float)
    if machine.table.curve:
        knot_mm, knot_s = np.array(machine.table.knots).T
        last_slope = (knot_s[-1] - knot_s[-2]) / (knot_mm[-1] - knot_mm[-2])
        move_s = np.interp(mm, knot_mm, knot_s) + np.maximum(0, mm - knot_mm[-1]) * last_slope
        late_s = move_s - _per_speed(machine, "index_s")[speed]
    else:
        late_s = (mm - _per_speed(machine, "free_mm")[speed]) / machine.mm_per_s
    return np.asarray(np.maximum(0.0, late_s))


def tray_delay_s(machine: Machine, speed: int | Ints, start: ArrayLike, end: ArrayLike) -> Floats:
    """How long a tray move between two positions outlasts the index."""
    return np.maximum(0.0, _tray_late_s(machine, speed, start, end))


def homing_s(machine: Machine, speed: int, position: ArrayLike) -> Floats:
    """How long the first pick waits for the tray to come from its home; 0 without a home.

    No index hides this move. Within the free slots it takes its share of the index time.
    """
    position = np.asarray(position, dtype=float)
    home, rates = machine.tray.home, machine.speeds[speed]
    if home is None:
        return np.zeros_like(position)
    slots = np.abs(position - home)
    is_free = (slots <= rates.free_slots) & (_joints_crossed(machine, home, position) == 0)
    free_s = rates.index_s * slots / (rates.free_slots or 1.0)
    far_s = np.maximum(0.0, rates.index_s + _tray_late_s(machine, speed, home, position))
    return np.where(is_free, free_s, far_s)


def cycle_speeds(machine: Machine, part_speeds: Ints) -> Ints:
    """The speed index of each of the n + k cycles, from those of the parts in sequence."""
    windows = sliding_window_view(np.pad(part_speeds, machine.lag), machine.lag + 1)
    return np.asarray(windows.max(axis=1))


def tact_times(machine: Machine, speeds: Ints) -> Floats:
    """The time of each cycle without any delay, from the cycles' speed indices."""
    times = _per_speed(machine, "tact_s")[speeds]
    times[0] = machine.speeds[speeds[0]].dwell_s
    return times


def cycle_times(machine: Machine, tray: Tray, sequence: Sequence[Part]) -> Floats:
    """The duration of each cycle. Their sum is the assembly time."""
    count, lag = len(sequence), machine.lag
    points = np.array([(part.x, part.y) for part in sequence])
    positions = np.array([tray.reel(part.type).position for part in sequence])
    speeds = cycle_speeds(machine, np.array([machine.speed_index(part) for part in sequence]))

    table_s = np.zeros(count + lag)
    moves_mm = np.abs(np.diff(points, axis=0)).max(axis=1)
    table_s[lag + 1 :] = table_delay_s(machine, speeds[lag + 1 :], moves_mm)
    if machine.table.home is not None:
        from_home_mm = np.abs(points[0] - machine.table.home).max()
        table_s[lag] = table_delay_s(machine, speeds[lag], from_home_mm)

    tray_s = np.zeros(count + lag)
    tray_s[0] = homing_s(machine, speeds[0], positions[0])
    tray_s[1:count] = tray_delay_s(machine, speeds[1:count], positions[:-1], positions[1:])

    return tact_times(machine, speeds) + np.maximum(table_s, tray_s)


def _tray_late_s(machine: Machine, speed: int | Ints, start: ArrayLike, end: ArrayLike) -> Floats:
    beyond = np.abs(np.subtract(end, start)) - _per_speed(machine, "free_slots")[speed]
    crossing_s = machine.tray.crossing_s * _joints_crossed(machine, start, end)
    return np.asarray(beyond / machine.slots_per_s + crossing_s)


def _joints_crossed(machine: Machine, start: ArrayLike, end: ArrayLike) -> Ints:
    edges = np.array(machine.tray.joints) + 0.5
    before, after = (np.searchsorted(edges, np.asarray(at, dtype=float)) for at in (start, end))
    return np.asarray(np.abs(after - before))


def _per_speed(machine: Machine, key: str) -> Floats:
    return np.array([getattr(speed, key) for speed in machine.speeds], dtype=float)
