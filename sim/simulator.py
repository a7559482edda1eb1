"""The SimPy machine: the ground truth for every time that chipshooter reports.

Turret, table and tray are processes that set off together and meet before each pick and
placement. The turret's heads carry real parts round to the opposite side, so the lag of k cycles
and the rule that the slowest part sets the speed follow without being computed.
"""

from collections import deque
from collections.abc import Generator
from functools import cache
from typing import Any

import simpy

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Step, Steps
from chipshooter.sim.trace import Cause, Cycle, Lane, Operation, Split, Trace

Process = Generator[simpy.Event, Any, None]

_SAME_TIME_S = 1e-10


class Barrier:
    """Holds each process that arrives until all of them have."""

    def __init__(self, env: simpy.Environment, parties: int) -> None:
        self._env, self._parties = env, parties
        self._missing = parties
        self._opened = env.event()

    def wait(self) -> simpy.Event:
        """Arrive. The event happens when the last process has."""
        opened = self._opened
        self._missing -= 1
        if not self._missing:
            self._missing = self._parties
            self._opened = self._env.event()
            opened.succeed()
        return opened


class Shooter:
    """A machine at work on one board. A subclass may let picks fail, or keep the records.

    It runs in the environment that it is given, so that several machines can share a clock.
    """

    def __init__(self, env: simpy.Environment, machine: Machine, steps: Steps) -> None:
        self.env, self.machine = env, machine
        self.waiting: deque[Step | None] = deque(steps)
        """What each of the next cycles picks, if anything."""
        self.split = Split()
        self._table_axis, self._tray_axis = cache(machine.table_axis), cache(machine.tray_axis)
        # The head at 0 picks and the head at k places. An index moves every head on by one.
        self._heads: deque[Part | None] = deque([None] * machine.heads)
        self._set_off = Barrier(env, 3)
        self._in_position = Barrier(env, 3)
        self._cycle = self._speed = 0
        self._to_pick: Step | None = None
        self._to_place: Part | None = None
        self._move_s: dict[Cause, float] = {}
        self._move_mm = self._move_slots = self._crossing_s = 0.0
        self._factor = steps[0].part.carried_factor if steps else 1.0

    def start(self) -> simpy.Process:
        """Begin the board now. The process ends when the last part is placed."""
        self.env.process(self.table())
        self.env.process(self.tray())
        return self.env.process(self.turret())

    def run(self) -> float:
        """Run the environment until the board is built, and return how long that took."""
        started = self.env.now
        self.env.run(until=self.start())
        return float(self.env.now - started)

    def turret(self) -> Process:
        """Index, wait for table and tray, then pick and place, until no part is left."""
        machine = self.machine
        heads = self._heads
        while self.waiting or any(heads):
            self._cycle += 1
            heads.rotate()
            self._to_pick = self.waiting.popleft() if self.waiting else None
            self._to_place = heads[machine.lag]
            carried = (self._to_pick.part, *heads) if self._to_pick else heads
            self._speed = max((machine.speed_index(part) for part in carried if part), default=0)
            index_s = machine.speeds[self._speed].index_s if self._cycle > 1 else 0.0
            started = self.env.now

            yield self._set_off.wait()
            yield self._move("turret", index_s, None)
            yield self._in_position.wait()
            waited_s = self.env.now - started
            yield from self._pick_and_place()
            self._close_cycle(started, waited_s)

    def table(self) -> Process:
        """Bring the spot of the next part to be placed under the placing head.

        It goes no faster than the most delicate part on the board allows.
        """
        spot, y_factor = self.machine.table.home, self.machine.table.y_factor
        factor = self._factor
        while True:
            yield self._set_off.wait()
            self._factor = factor
            self._move_mm = self._move_s["table"] = 0.0
            if part := self._to_place:
                if spot is not None:
                    self._move_mm = max(abs(part.x - spot[0]), y_factor * abs(part.y - spot[1]))
                    seconds = self._table_axis(self._speed, self._factor).move_s(self._move_mm)
                    yield self._move("table", seconds, part)
                spot = part.x, part.y
                factor = max(factor, self.machine.table_factor([part]))
            yield self._in_position.wait()

    def tray(self) -> Process:
        """Bring the reel of the next step under the picking head."""
        position: float | None = self.machine.tray.home
        while True:
            yield self._set_off.wait()
            self._move_slots = self._move_s["tray"] = 0.0
            if step := self._to_pick:
                goal = step.reel.position
                if position is not None and position != goal:
                    axis = self._tray_axis(self._speed)
                    joints = self.machine.tray.crossings(position, goal)
                    self._move_slots = abs(goal - position)
                    self._crossing_s = joints * axis.crossing_s
                    yield self._move("tray", axis.move_s(self._move_slots, joints), step.part)
                position = goal
            yield self._in_position.wait()

    def grips(self, step: Step) -> bool:
        """Whether a pick succeeds. If it does not, the subclass calls `pick_again`."""
        return True

    def pick_again(self, step: Step) -> None:
        """Put a step in `repick_after` cycles from now. The turret idles until then if it must."""
        others = self.machine.repick_after - 1
        self.waiting.extend([None] * (others - len(self.waiting)))
        self.waiting.insert(others, step)

    def record_operation(self, lane: Lane, seconds: float, part: Part | None) -> None:
        """A hook that is called when an operation starts."""

    def record_cycle(self, cycle: Cycle) -> None:
        """A hook that is called when a cycle has ended."""

    def _move(self, lane: Cause, seconds: float, part: Part | None) -> simpy.Event:
        self._move_s[lane] = seconds
        if seconds:
            self.record_operation(lane, seconds, part)
        return self.env.timeout(seconds)

    def _pick_and_place(self) -> Process:
        dwell_s = self.machine.speeds[self._speed].dwell_s
        if step := self._to_pick:
            self.record_operation("pick", dwell_s, step.part)
            self._heads[0] = step.part if self.grips(step) else None
        if self._to_place:
            self.record_operation("place", dwell_s, self._to_place)
            self._heads[self.machine.lag] = None
        yield self.env.timeout(dwell_s)

    def _close_cycle(self, started: float, waited_s: float) -> None:
        moves = self._move_s
        cause: Cause = "table" if moves["table"] >= moves["tray"] - _SAME_TIME_S else "tray"
        if moves[cause] <= moves["turret"] + _SAME_TIME_S:
            cause = "turret"
        delay_s = 0.0 if cause == "turret" else waited_s - moves["turret"]
        cycle = Cycle(
            cycle=self._cycle,
            start_s=started,
            duration_s=self.env.now - started,
            speed=self._speed + 1,
            tact_s=moves["turret"] + self.machine.speeds[self._speed].dwell_s,
            delay_s=delay_s,
            cause=cause,
            crossing_s=min(delay_s, self._crossing_s) if cause == "tray" else 0.0,
            picked=self._to_pick.part.ref if self._to_pick else None,
            placed=self._to_place.ref if self._to_place else None,
            move_mm=self._move_mm,
            move_slots=self._move_slots,
            table_factor=self._factor,
        )
        self.split = self.split.plus(cycle)
        self.record_cycle(cycle)


class Recorder(Shooter):
    """A machine that keeps a record of every cycle and operation."""

    def __init__(self, env: simpy.Environment, machine: Machine, steps: Steps) -> None:
        super().__init__(env, machine, steps)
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


def simulate_plan(plan: Plan, board: int = 0) -> Trace:
    """Build one board of a plan, and keep the whole timeline."""
    shooter = Recorder(simpy.Environment(), plan.machine, plan.boards[board].steps)
    assembly_s = shooter.run()
    cycles, operations = tuple(shooter.cycles), tuple(shooter.operations)
    return Trace(
        assembly_s, plan.machine.exchange_s, shooter.split, cycles, operations, plan, board
    )


def assembly_time(machine: Machine, steps: Steps) -> float:
    """Build one board in the given order, and keep only the time."""
    return Shooter(simpy.Environment(), machine, steps).run()
