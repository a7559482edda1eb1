"""The SimPy machine: the ground truth for every time that chipshooter reports.

Turret, table and tray are processes that set off together and meet before each pick and
placement. The turret's heads carry real parts from the pick station to the place station
opposite, so the lag of k cycles and the slowest-part rule are not computed: they happen.
"""

from collections import deque
from collections.abc import Generator, Sequence
from typing import Any

import simpy

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.motion import crossing_s, table_move_s, tray_move_s
from chipshooter.sim.trace import Cause, Cycle, Lane, Operation, Split, Trace

Process = Generator[simpy.Event, Any, None]

_SAME_TIME_S = 1e-10


class Barrier:
    """Holds each process that arrives until all of them have."""

    def __init__(self, env: simpy.Environment, parties: int) -> None:
        self._env, self._parties = env, parties
        self._missing, self._opened = parties, env.event()

    def wait(self) -> simpy.Event:
        """Arrive. The event happens when the last process has."""
        opened = self._opened
        self._missing -= 1
        if not self._missing:
            self._missing, self._opened = self._parties, self._env.event()
            opened.succeed()
        return opened


class Shooter:
    """A machine at work on one board. A subclass may let picks fail, or keep the records."""

    def __init__(self, machine: Machine, tray: Tray, sequence: Sequence[Part]) -> None:
        self.machine = machine
        self.env = simpy.Environment()
        self.waiting = deque(sequence)
        self.split = Split()
        self._positions = {part.type: tray.reel(part.type).position for part in sequence}
        # Station 0 picks and station k places. An index moves every head on by one station.
        self._stations: deque[Part | None] = deque([None] * machine.heads)
        self._set_off = Barrier(self.env, 3)
        self._in_position = Barrier(self.env, 3)
        self._cycle = 0
        self._speed = machine.speeds[0]
        self._to_pick: Part | None = None
        self._to_place: Part | None = None
        self._move_s: dict[Cause, float] = {}
        self._move_mm = self._move_slots = self._crossing_s = 0.0

    def run(self) -> float:
        """Build the board, and return how long that took."""
        self.env.process(self.table())
        self.env.process(self.tray())
        self.env.run(until=self.env.process(self.turret()))
        return float(self.env.now)

    def turret(self) -> Process:
        """Index, wait for table and tray, then pick and place, until no part is left."""
        machine, stations = self.machine, self._stations
        while self.waiting or any(stations):
            self._cycle += 1
            stations.rotate()
            self._to_pick = self.waiting.popleft() if self.waiting else None
            self._to_place = stations[machine.lag]
            speed = max(machine.speed_index(part) for part in (self._to_pick, *stations) if part)
            self._speed = machine.speeds[speed]
            started = self.env.now

            yield self._set_off.wait()
            yield self._move("turret", self._speed.index_s if self._cycle > 1 else 0.0, None)
            yield self._in_position.wait()
            waited_s = self.env.now - started
            yield from self._pick_and_place()
            self._close_cycle(started, waited_s, speed)

    def table(self) -> Process:
        """Bring the spot of the next part to be placed under the place station."""
        at = self.machine.table.home
        while True:
            yield self._set_off.wait()
            self._move_mm = self._move_s["table"] = 0.0
            if part := self._to_place:
                if at is not None:
                    self._move_mm = max(abs(part.x - at[0]), abs(part.y - at[1]))
                    seconds = table_move_s(self.machine, self._speed, self._move_mm)
                    yield self._move("table", seconds, part)
                at = part.x, part.y
            yield self._in_position.wait()

    def tray(self) -> Process:
        """Bring the reel of the next part to be picked under the pick station."""
        at: float | None = self.machine.tray.home
        while True:
            yield self._set_off.wait()
            self._move_slots = self._move_s["tray"] = 0.0
            if part := self._to_pick:
                reel = self._positions[part.type]
                if at is not None and at != reel:
                    self._move_slots = abs(reel - at)
                    self._crossing_s = crossing_s(self.machine, at, reel)
                    yield self._move("tray", tray_move_s(self.machine, self._speed, at, reel), part)
                at = reel
            yield self._in_position.wait()

    def before_pick(self, part: Part) -> Process:
        """Whatever must be waited for before a pick."""
        yield from ()

    def grips(self, part: Part) -> bool:
        """Whether a pick succeeds."""
        return True

    def record_operation(self, lane: Lane, seconds: float, part: Part | None) -> None:
        """Hear of an operation that starts now."""

    def record_cycle(self, cycle: Cycle) -> None:
        """Hear of a cycle that has ended."""

    def _move(self, lane: Cause, seconds: float, part: Part | None) -> simpy.Event:
        self._move_s[lane] = seconds
        if seconds:
            self.record_operation(lane, seconds, part)
        return self.env.timeout(seconds)

    def _pick_and_place(self) -> Process:
        dwell_s = self._speed.dwell_s
        if part := self._to_pick:
            yield from self.before_pick(part)
            self.record_operation("pick", dwell_s, part)
            self._stations[0] = part if self.grips(part) else None
        if self._to_place:
            self.record_operation("place", dwell_s, self._to_place)
            self._stations[self.machine.lag] = None
        yield self.env.timeout(dwell_s)

    def _close_cycle(self, started: float, waited_s: float, speed: int) -> None:
        moves = self._move_s
        cause: Cause = "table" if moves["table"] >= moves["tray"] - _SAME_TIME_S else "tray"
        if moves[cause] <= moves["turret"] + _SAME_TIME_S:
            cause = "turret"
        delay_s = 0.0 if cause == "turret" else waited_s - moves["turret"]
        cycle = Cycle(
            cycle=self._cycle,
            start_s=started,
            duration_s=self.env.now - started,
            speed=speed + 1,
            tact_s=moves["turret"] + self._speed.dwell_s,
            delay_s=delay_s,
            cause=cause,
            crossing_s=min(delay_s, self._crossing_s) if cause == "tray" else 0.0,
            picked=self._to_pick.ref if self._to_pick else None,
            placed=self._to_place.ref if self._to_place else None,
            move_mm=self._move_mm,
            move_slots=self._move_slots,
        )
        self.split = self.split.plus(cycle)
        self.record_cycle(cycle)


class _Recorder(Shooter):
    def __init__(self, machine: Machine, tray: Tray, sequence: Sequence[Part]) -> None:
        super().__init__(machine, tray, sequence)
        self.cycles: list[Cycle] = []
        self.operations: list[Operation] = []

    def record_operation(self, lane: Lane, seconds: float, part: Part | None) -> None:
        picked_in = {"pick": self._cycle, "place": self._cycle - self.machine.lag}.get(lane)
        head = None if picked_in is None else (picked_in - 1) % self.machine.heads + 1
        ref, type_ = (part.ref, part.type) if part else (None, None)
        now = self.env.now
        self.operations.append(Operation(self._cycle, lane, now, now + seconds, ref, type_, head))

    def record_cycle(self, cycle: Cycle) -> None:
        self.cycles.append(cycle)


def simulate_sequence(machine: Machine, tray: Tray, sequence: Sequence[Part]) -> Trace:
    """Build one board in the given order, and keep the whole timeline."""
    shooter = _Recorder(machine, tray, sequence)
    assembly_s = shooter.run()
    cycles, operations = tuple(shooter.cycles), tuple(shooter.operations)
    return Trace(assembly_s, machine.exchange_s, shooter.split, cycles, operations)


def assembly_time(machine: Machine, tray: Tray, sequence: Sequence[Part]) -> float:
    """Build one board in the given order, and keep only the time."""
    return Shooter(machine, tray, sequence).run()
