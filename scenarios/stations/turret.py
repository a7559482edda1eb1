"""A turret machine as a station of a line."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chipshooter.scenarios.board import Job, Mount, Part, Supply
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.packing.fit import (
    NoRoomError,
    Tapes,
    fit_tray,
    most_slots,
    slots_by_tape,
)
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.setups.rules import feeders_for
from chipshooter.scenarios.stations.equipment import Equipment, Pace, Room
from chipshooter.scenarios.tray import Tray

# Beyond this share of a tray with feeders, dead space leaves little choice in the order of reels.
_EASY_SHARE = 0.92


@dataclass(frozen=True)
class Turret(Equipment):
    """A machine, with the reels that must stay where they are and those that are on it now."""

    machine: Machine
    keep: Tray | None = None
    current: Tray | None = None

    is_precise = False

    @property
    def usual_name(self) -> str:
        return self.machine.name

    @property
    def description(self) -> str:
        return self.machine.name

    @property
    def usual_mounts(self) -> tuple[Mount, ...]:
        return "smd", "unknown"

    def objection(self, part: Part) -> str | None:
        if self.machine.feeders and not feeders_for(self.machine, part.supply):
            return f"has no feeder for {part.supply} tape"
        return None

    def has_room(self, type_: str, tape: Supply | None, reels: int) -> bool:
        try:
            fit_tray(self.machine, {type_: tape}, self.keep, Counter({type_: reels}))
        except NoRoomError:
            return False
        return True

    def room(self, tapes: Tapes, counts: Counter[str]) -> Room:
        """The slots are a lower bound, so parts that they allow may still not fit the tray."""
        machine = self.machine
        keep = self.keep or Tray()
        kept = Counter(machine.supply_of(reel.feeder) for reel in keep.reels)
        wanted: Counter[Supply | None] = Counter()
        for type_, tape in tapes.items():
            wanted[tape] += counts[type_]
        taken = sum(self._slots(tape, 0, count)[-1] for tape, count in kept.items())
        ends = 0, *machine.tray.joints, machine.tray.slots
        return Room(
            reels={type_: max(0, counts[type_] - len(keep.reels_of(type_))) for type_ in tapes},
            slots={tape: self._slots(tape, kept[tape], most) for tape, most in wanted.items()},
            most=most_slots(machine) - taken,
            easy=machine.tray.slots * (_EASY_SHARE if machine.feeders else 1) - taken,
            section=max(end - start for start, end in pairwise(ends)) - taken,
            crossing_s=machine.tray.crossing_s if machine.tray.joints else 0.0,
        )

    def _slots(self, tape: Supply | None, kept: int, most: int) -> Floats:
        """The slots for 0 to `most` more reels of a tape. A reel beyond the stock never fits."""
        machine = self.machine
        counts = np.arange(most + 1)
        if not machine.feeders:
            return counts.astype(float)
        held = sum(
            np.inf if kind.stock is None else kind.stock * (1 + kind.double)
            for kind in feeders_for(machine, tape)
        )
        fitting = int(min(most, max(0, held - kept), 2 * machine.tray.slots))
        loads = ([("", tape)] * (kept + count) for count in range(fitting + 1))
        slots = np.array([slots_by_tape(machine, reels).get(tape, 0.0) for reels in loads])
        beyond = np.maximum(0, counts - fitting) * (most_slots(machine) + 1)
        return np.asarray(slots[np.minimum(counts, fitting)] - slots[0] + beyond)

    @property
    def paces(self) -> tuple[Pace, ...]:
        return tuple(Pace(speed.tact_s, speed.index_s) for speed in self.machine.speeds)

    @property
    def fill_cycles(self) -> int:
        return self.machine.lag

    def speed_index(self, part: Part) -> int:
        return self.machine.speed_index(part)

    @property
    def y_factor(self) -> float:
        return self.machine.table.y_factor

    def table_factor(self, part: Part) -> float:
        return self.machine.own_factor(part)

    def travel_delay_s(self, speed: int, mm: Floats, factor: float) -> Floats:
        return self.machine.table_axis(speed, factor).delay_s(mm)

    def problem(self, jobs: tuple[Job, ...], change_s: float, must_load: bool) -> Problem:
        current = (self.current or Tray()) if must_load else None
        return Problem(self.machine, jobs, self.keep, current, change_s)
