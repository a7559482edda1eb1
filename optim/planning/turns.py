"""Which boards fit a tray together, and which tray each set-up takes when two take turns."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from chipshooter.optim.problem import Problem
from chipshooter.scenarios.board import reel_counts
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packing.fit import NoRoomError, fit_tray
from chipshooter.scenarios.tray import Tray
from chipshooter.scenarios.two_trays import OneTray, beyond_stock, feeders_in_use, two_trays
from chipshooter.sim.stopping import should_stop

Group = tuple[int, ...]
Grouping = tuple[Group, ...]
"""The set-ups in their order, each with the numbers of its jobs."""

_SHARES_LEFT_TO_THE_OTHER = (1.0, 0.75, 0.5, 0.25, 0.0)


class Turn(NamedTuple):
    """Where a set-up goes: on one tray, or on both, coupled, if `tray` is None.

    `room` says about how many more reels fit beside its own. `feeders` are those that it cannot do
    without, which the set-ups before and after it on the other tray have to leave it.
    """

    tray: OneTray | None
    room: int
    feeders: Counter[str]


class Turns:
    """The trays for the set-ups of a problem's jobs. Without `alternate`, they are coupled."""

    def __init__(self, problem: Problem, *, alternate: bool) -> None:
        self._problem = problem
        self._trays = two_trays(problem.machine) if alternate else ()
        self._counts = [reel_counts(job.board.parts) for job in problem.jobs]
        self._turn, self._machine = cache(self._turn_for), cache(self._machine_for)

    def fits(self, group: Group) -> bool:
        """Whether the jobs can share a set-up."""
        return self._turn(group, None) is not None

    def of(self, grouping: Grouping) -> list[Turn]:
        """A turn for each set-up of a grouping that fits.

        One couples the trays if it does not fit the tray that is free, with the feeders that are.
        """
        turns: list[Turn] = []
        for number, group in enumerate(grouping):
            if turns and turns[-1].tray:
                turn = self._after(turns[-1], group)
            else:
                turn = self._first(group, grouping[number + 1 : number + 2])
            turn = turn or self._turn(group, None)
            assert turn, "The grouping does not fit."
            turns.append(turn)
        return turns

    def _after(self, running: Turn, group: Group) -> Turn | None:
        turn = self._turn(group, next(tray for tray in self._trays if tray != running.tray))
        if turn and not beyond_stock(self._problem.machine, running.feeders + turn.feeders):
            return turn
        return None

    def _first(self, group: Group, following: Sequence[Group]) -> Turn | None:
        """Both trays are free. Leave the next set-up one that it fits, and use what is loaded."""
        current = self._problem.current or Tray()

        def merit(turn: Turn) -> tuple[bool, int]:
            loaded = sum(
                (reel.type in self._counts[job]) == bool(turn.tray and turn.tray.holds(reel))
                for reel in current.reels
                for job in group
            )
            return all(self._after(turn, other) for other in following), loaded

        possible = (self._turn(group, tray) for tray in self._trays)
        return max(filter(None, possible), key=merit, default=None)

    def _turn_for(self, group: Group, tray: OneTray | None) -> Turn | None:
        counts: Counter[str] = Counter()
        for job in group:
            counts |= self._counts[job]
        needed = (item for item in self._problem.tapes.items() if item[0] in counts)
        tapes = dict(sorted(needed, key=lambda item: item[1] or ()))
        for share in _SHARES_LEFT_TO_THE_OTHER if tray else (0.0,):
            machine = self._machine(tray, share)
            # A board alone must be found to fit, however long that takes.
            quickly = bool(share) or (should_stop() and len(group) > 1)
            try:
                packed = fit_tray(machine, tapes, counts=counts, quickly=quickly)
            except NoRoomError:
                continue
            return Turn(tray, _room(machine, packed), feeders_in_use(packed))
        return None

    def _machine_for(self, tray: OneTray | None, share: float) -> Machine:
        machine = self._problem.machine
        taken = {kind.name: int(share * (kind.stock or 0)) for kind in machine.feeders}
        return tray.as_machine(machine, taken) if tray else machine


def _room(machine: Machine, packed: Tray) -> int:
    """The slots that are left, and a second reel for each double feeder that is."""
    free, in_use = machine.tray.slots - packed.reels[-1].slot, feeders_in_use(packed)
    doubles = sum(
        free if kind.stock is None else kind.stock - in_use[kind.name]
        for kind in machine.feeders
        if kind.double and in_use[kind.name]
    )
    return free + min(free + 1, doubles)
