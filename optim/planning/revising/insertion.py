"""What it costs to put one part into a sequence, at every place and from every reel at once."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.scenarios.stations.equipment import Equipment
from chipshooter.sim import formula
from chipshooter.sim.formula import NO_MOVE, PartArrays

# Of places that take the same time, the one with the least travel leaves the most slack.
_TIE_S_A_MM, _TIE_S_A_SLOT = 1e-8, 1e-7


class Order(NamedTuple):
    """One board at one station: the indices of its parts, and the tray's position for each."""

    parts: Ints
    picks: Floats

    def with_part(self, place: int, part: int, pick: float) -> "Order":
        """The order with a part put in before the one that is at `place` now."""
        return Order(np.insert(self.parts, place, part), np.insert(self.picks, place, pick))

    def without(self, parts: Sequence[int]) -> "Order":
        """The order with some parts taken out."""
        stays = ~np.isin(self.parts, parts)
        return Order(self.parts[stays], self.picks[stays])


class Pricing(Protocol):
    """The times of one board's parts at one station."""

    def time_s(self, order: Order) -> float:
        """The assembly time."""

    def places(self, order: Order, part: int) -> Ints:
        """The places at which a part may be put in. There is always one."""

    def times_s(self, order: Order, part: int, places: Ints, picks: Floats) -> Floats:
        """The assembly time with the part put in: a row for each place, a column for each pick."""


def pricing_for(station: Station, parts: Sequence[Part], kept: Order) -> Pricing:
    """The prices at a station, where the steps of `kept` are to stay in their order."""
    if station.machine is None:
        return PacedPricing(station.equipment, parts)
    return TurretPricing(station.machine, parts, kept)


class PacedPricing:
    """A station whose time does not depend on the order. A new part goes last in its stage."""

    def __init__(self, equipment: Equipment, parts: Sequence[Part]) -> None:
        self._equipment = equipment
        self._parts = parts

    def time_s(self, order: Order) -> float:
        return self._equipment.assembly_s([self._parts[index] for index in order.parts])

    def places(self, order: Order, part: int) -> Ints:
        stage = self._parts[part].stage
        return np.array([sum(self._parts[index].stage <= stage for index in order.parts)])

    def times_s(self, order: Order, part: int, places: Ints, picks: Floats) -> Floats:
        return np.full((len(places), len(picks)), self.time_s(order.with_part(0, part, 0.0)))


class TurretPricing:
    """A turret, priced by the cycle formula.

    A part changes the k + 2 cycles from its pick to the table's move away from it, and may slow the
    table in all later ones. Its reel matters only in the first two of those cycles.
    """

    def __init__(self, machine: Machine, parts: Sequence[Part], kept: Order) -> None:
        self._machine = machine
        self._arrays = PartArrays.of(machine, parts)
        self._stages = np.array([part.stage for part in parts])
        self._tacts_s = np.array([speed.tact_s for speed in machine.speeds])
        self._is_faster_first = bool((np.diff(self._arrays.speeds[kept.parts]) >= 0).all())

    def time_s(self, order: Order) -> float:
        if not len(order.parts):
            return 0.0
        cycles = formula.motions_of(self._machine, self._arrays.taken(order.parts), order.picks)
        return float(formula.times_of(self._machine, cycles, order.picks[0]).sum())

    def places(self, order: Order, part: int) -> Ints:
        """Those that put the fewest pairs out of order.

        If the kept steps do not have faster parts first, only the stages within a speed count, and
        the price decides which speeds a part stands among.
        """
        slower = np.sign(self._arrays.speeds[order.parts] - self._arrays.speeds[part])
        later = np.sign(self._stages[order.parts] - self._stages[part])
        should_follow = np.where(slower == 0, later, slower * self._is_faster_first)
        out_of_order = np.concatenate([[0], np.cumsum(should_follow)])
        return np.flatnonzero(out_of_order == out_of_order.min())

    def times_s(self, order: Order, part: int, places: Ints, picks: Floats) -> Floats:
        machine, lag = self._machine, self._machine.lag
        if not len(order.parts):
            return np.array([[self.time_s(order.with_part(0, part, pick)) for pick in picks]])
        arrays = self._arrays.taken(order.parts)
        old = formula.motions_of(machine, arrays, order.picks)
        window = self._window(arrays, old, part, places)
        table = machine.table_axis(window.speed, window.factor)
        delays_s = window.delays_s(table, machine.tray_axis(window.speed))
        window_s = self._tacts_s[window.speed] + delays_s
        is_last = places == len(order.parts)
        window_s[is_last, -1] = 0.0

        before = order.picks[np.maximum(places - 1, 0), None]
        after = np.where(is_last[:, None], picks, order.picks[places - is_last, None])
        reel_s = np.zeros((len(places), len(picks)))
        for cycle, ends in enumerate(((before, picks), (picks, after))):
            tray_s = formula.tray_delay_s(machine, window.speed[:, cycle, None], *ends)
            reel_s += np.maximum(0.0, tray_s - delays_s[:, cycle, None])
            if cycle == 0 and places[0] == 0:  # The very first cycle has no index.
                speed = int(window.speed[0, 0])
                window_s[0, 0] = machine.speeds[speed].dwell_s
                reel_s[0] = formula.homing_s(machine, speed, picks)

        slowed = old._replace(factor=np.maximum(old.factor, self._arrays.factors[part]))
        earlier_s = _running_sum(formula.times_of(machine, old, order.picks[0]))
        later_s = _running_sum(formula.times_of(machine, slowed, order.picks[0]))
        others_s = earlier_s[places] + later_s[-1] - later_s[places + lag + ~is_last]
        detour_mm = np.maximum(window.mm[:, lag:], 0).sum(axis=1)
        detour_mm -= np.maximum(np.append(old.mm, 0.0)[places + lag], 0)
        detour_slots = (
            abs(picks - before) + abs(after - picks) - abs(after - before) * ~is_last[:, None]
        )
        any_reel_s = others_s + window_s.sum(axis=1) + _TIE_S_A_MM * detour_mm
        return np.asarray(any_reel_s[:, None] + reel_s + _TIE_S_A_SLOT * detour_slots)

    def _window(
        self, arrays: PartArrays, old: formula.Motions, part: int, places: Ints
    ) -> formula.Motions:
        """For each place, the k + 2 cycles from the part's pick on, without its two tray moves."""
        machine, lag = self._machine, self._machine.lag
        point, speed, factor = (column[part] for column in self._arrays[:3])
        count = len(arrays.speeds)
        # The cycles of the old sequence. One more stands for those beyond its end.
        cycles = np.minimum(places[:, None] + np.arange(lag + 2), count + lag)
        leaving = np.minimum(places + lag, count + lag - 1)

        others = np.concatenate([[0], formula.slowest_of(arrays.speeds, lag - 1), [0]])
        speeds = np.maximum(others[cycles], speed)
        speeds[:, -1] = old.speed[leaving]
        factors = formula.factors_so_far(machine, arrays)[cycles]
        factors[:, -1] = np.maximum(old.factor[leaving], factor)

        home = machine.table.home
        first_mm = NO_MOVE if home is None else machine.table.distance_mm(home, point)
        to_each_mm = np.concatenate(
            [[first_mm], machine.table.distance_mm(arrays.points, point), [NO_MOVE]]
        )
        mm = np.append(old.mm, NO_MOVE)[cycles]
        mm[:, -2] = to_each_mm[places]
        mm[:, -1] = to_each_mm[places + 1]

        # After the two moves of the new part, the tray makes its old moves one cycle later.
        is_old_move = np.arange(lag + 2) >= 2
        slots = old.slots[cycles - 1] * is_old_move
        return formula.Motions(speeds, mm, slots, old.crossings[cycles - 1] * is_old_move, factors)


def _running_sum(times_s: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(times_s)])
