"""One board of a plan with its trace: what every figure of a board is drawn from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.plan import BoardPlan, Plan
from chipshooter.scenarios.tray import Reel
from chipshooter.sim.simulator import simulate_sequence
from chipshooter.sim.trace import Cycle, Trace


@dataclass(frozen=True)
class Build:
    """A board as the simulator builds it."""

    plan: Plan
    board: BoardPlan

    @classmethod
    def named(cls, plan: Plan, name: str | None) -> Self:
        """The plan's board of that name, or without a name its first."""
        return cls(plan, plan.boards[chosen([board.name for board in plan.boards], name)])

    @cached_property
    def trace(self) -> Trace:
        """The simulator's record."""
        return simulate_sequence(self.plan.machine, self.plan.tray, self.board.sequence)

    @cached_property
    def order(self) -> dict[str, int]:
        """Where each reference stands in the sequence, from 0."""
        return {part.ref: index for index, part in enumerate(self.board.sequence)}

    @cached_property
    def delayed(self) -> list[Cycle]:
        """The cycles in which the turret waits."""
        return [cycle for cycle in self.trace.cycle_records if cycle.cause != "turret"]

    def part(self, ref: str) -> Part:
        """The part with a reference."""
        return self.board.sequence[self.order[ref]]

    def reel(self, ref: str) -> Reel:
        """The reel that a part comes from."""
        return self.plan.tray.reel(self.part(ref).type)


def chosen(boards: list[str], name: str | None) -> int:
    """Where a name stands among the boards'. No name means the first."""
    if name is not None and name not in boards:
        raise InputError(f'There is no board called "{name}". Choose one of {", ".join(boards)}.')
    return 0 if name is None else boards.index(name)


def waits(cycle: Cycle) -> list[tuple[str, float]]:
    """A cycle's delay by cause, in the order in which it is drawn."""
    shares = ((cycle.cause, cycle.delay_s - cycle.crossing_s), ("crossing", cycle.crossing_s))
    return [(cause, seconds) for cause, seconds in shares if seconds > 1e-9]


def main_cause(cycle: Cycle) -> str:
    """The cause whose colour stands for a delayed cycle as a whole."""
    return "crossing" if cycle.crossing_s else cycle.cause


def why(cycle: Cycle) -> str:
    """What held the turret up in a delayed cycle."""
    if cycle.cause == "table":
        return f"the table moves {cycle.move_mm:.1f} mm"
    slots = f"{cycle.move_slots:g} slot{'s' * (cycle.move_slots != 1)}"
    return f"the tray moves {slots}{' over the joint' * (cycle.crossing_s > 0)}"
