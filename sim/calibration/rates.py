"""The rates of a machine that a stopwatch can find, and machines with other values for them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.revision import KeyPath, revised

Key = Literal[
    "tact_s",
    "pick_place_s",
    "free_mm",
    "free_slots",
    "mm_per_s",
    "curve",
    "slots_per_s",
    "crossing_s",
    "exchange_s",
]

MOST_TIMES_OFF = 5.0
"""A tact or a speed that seems further off than this factor points to a fault in the times."""


class _Kind(NamedTuple):
    path: str
    meaning: str
    tolerance: float
    # A rate that may be 0 has no size of its own to scale its tolerance and its prior by.
    least_size: float = 0.0
    least_sigma: float = 0.0


_KINDS: Mapping[Key, _Kind] = {
    "tact_s": _Kind("speeds[{}].tact_s", "the tact at speed {}", 0.05),
    "pick_place_s": _Kind("speeds[{}].pick_place_s", "the pick and place time at speed {}", 0.3),
    "free_mm": _Kind("speeds[{}].free_mm", "the free millimetres at speed {}", 0.3, 10.0, 2.0),
    "free_slots": _Kind("speeds[{}].free_slots", "the free slots at speed {}", 0.3, 1.5, 0.3),
    "mm_per_s": _Kind("table.mm_per_s", "the table's speed", 0.2),
    "curve": _Kind("table.curve[{}]", "point {} of the table's curve", 0.2),
    "slots_per_s": _Kind("tray.slots_per_s", "the tray's speed", 0.2),
    "crossing_s": _Kind("tray.crossing_s", "the time to cross a joint", 0.3, 0.3, 0.3),
    "exchange_s": _Kind("exchange_s", "the board exchange", 0.25, 4.0, 5.0),
}


class Rate(NamedTuple):
    """One number of a machine file. `entry` counts from 0 among the speeds or the curve."""

    key: Key
    entry: int
    start: float

    @property
    def name(self) -> str:
        """Its key in the file, with entries counted from 1."""
        return _KINDS[self.key].path.format(self.entry + 1)

    @property
    def path(self) -> KeyPath:
        """Its place in the machine."""
        if self.key == "curve":
            return "table", "curve", self.entry, 1
        return ("speeds", self.entry, self.key) if self.is_per_speed else (*self.name.split("."),)

    @property
    def meaning(self) -> str:
        """Its name in the operator's words."""
        return _KINDS[self.key].meaning.format(self.entry + 1)

    @property
    def is_per_speed(self) -> bool:
        """Whether it counts only in the cycles at one speed."""
        return self.name.startswith("speeds")

    @property
    def prior_sigma(self) -> float:
        """The standard deviation of the starting value, before anything is measured."""
        return max(0.2 * self.start, _KINDS[self.key].least_sigma)

    @property
    def limits(self) -> tuple[float, float]:
        """The values that a fit may try."""
        if _KINDS[self.key].least_size:
            return 0.0, 1000.0
        return self.start / MOST_TIMES_OFF, max(self.start, self.prior_sigma) * MOST_TIMES_OFF

    def tolerance(self, value: float) -> float:
        """How far an interval may reach from a value that counts as determined."""
        kind = _KINDS[self.key]
        return kind.tolerance * max(self.start, value, kind.least_size)


def rates_of(machine: Machine) -> tuple[Rate, ...]:
    """The rates that a calibration fits, with the machine's values for them."""
    speeds = list(enumerate(machine.speeds))
    crossing = [Rate("crossing_s", 0, machine.tray.crossing_s)] if machine.tray.joints else []
    return (
        *(Rate("tact_s", entry, speed.tact_s) for entry, speed in speeds),
        *_table_rates(machine),
        *_tray_rates(machine),
        *crossing,
        Rate("exchange_s", 0, machine.exchange_s),
    )


def _table_rates(machine: Machine) -> Iterator[Rate]:
    if not (curve := machine.table.curve):
        for entry, speed in enumerate(machine.speeds):
            yield Rate("free_mm", entry, speed.free_mm or 0.0)
        yield Rate("mm_per_s", 0, machine.mm_per_s)
        return
    # A cycle that waits for the table takes P + curve(mm), so one P has to be taken as given.
    for entry, speed in enumerate(machine.speeds):
        if entry and speed.dwell_s:
            yield Rate("pick_place_s", entry, speed.dwell_s)
    index_s = min(speed.index_s for speed in machine.speeds)
    for entry, (mm, seconds) in enumerate(curve):
        can_delay = entry + 1 == len(curve) or curve[entry + 1][1] > index_s
        if mm and seconds and can_delay:
            yield Rate("curve", entry, seconds)


def _tray_rates(machine: Machine) -> Iterator[Rate]:
    if not machine.tray.curve:
        for entry, speed in enumerate(machine.speeds):
            yield Rate("free_slots", entry, speed.free_slots or 0.0)
        yield Rate("slots_per_s", 0, machine.slots_per_s)


def with_rates(machine: Machine, values: Mapping[Rate, float]) -> Machine:
    """The machine with other values. Numbers that were not fitted give way where they must."""
    changes: dict[KeyPath, Any] = {rate.path: float(value) for rate, value in values.items()}
    for entry, speed in enumerate(machine.speeds):
        tact_s = changes.get(("speeds", entry, "tact_s"), speed.tact_s)
        if changes.get(("speeds", entry, "pick_place_s"), speed.pick_place_s or 0.0) >= tact_s:
            changes["speeds", entry, "pick_place_s"] = tact_s * speed.dwell_s / speed.tact_s
    farther_s = math.inf
    for entry, (_, seconds) in reversed(list(enumerate(machine.table.curve or ()))):
        point = "table", "curve", entry, 1
        changes[point] = farther_s = min(changes.get(point, seconds), farther_s)
    return revised(machine, changes)


def with_curve(machine: Machine, distances_mm: Sequence[float], at_rest_s: float = 0.0) -> Machine:
    """The machine with its table's times at speed 1 restated as a curve through these distances."""
    points = [[mm, machine.table_axis().move_s(mm)] for mm in distances_mm]
    if at_rest_s > 0:
        points.insert(0, [0.0, min(at_rest_s, points[0][1])])
    changes: dict[KeyPath, Any] = {("table", "curve"): points, ("table", "mm_per_s"): None}
    changes |= {("speeds", entry, "free_mm"): None for entry in range(len(machine.speeds))}
    return revised(machine, changes)
