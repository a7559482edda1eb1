"""Which boards fit a tray together, and which tray each set-up takes when two take turns."""

from collections import Counter
from functools import cache
from typing import NamedTuple, Protocol

from chipshooter.optim.planning.lines.assigning import Assigner
from chipshooter.optim.planning.schedules.week import Group, Grouping, Week
from chipshooter.scenarios.board import Supply, reel_counts
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packing.fit import NoRoomError, fit_tray
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.setups.two_trays import OneTray, beyond_stock, feeders_in_use, two_trays
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.stopping import should_stop

_EFFORT_TO_FIT = 0.2
_SHARES_LEFT_TO_THE_OTHER = (0.0, 0.25, 0.5, 0.75, 1.0)


class Turn(NamedTuple):
    """Where a set-up goes: on one tray, or on both, coupled, if `tray` is None.

    `feeders` are those that the set-up cannot do without, so its neighbours on the other tray must
    not use them.
    """

    tray: OneTray | None
    feeders: Counter[str]


class Turns(Protocol):
    """Which of a week's jobs can share a set-up, and the trays for the set-ups."""

    def fits(self, group: Group) -> bool:
        """Whether the jobs can share a set-up."""

    def of(self, grouping: Grouping) -> list[Turn]:
        """A turn for each set-up of a grouping that fits."""


def turns_for(week: Week) -> Turns:
    """Only a machine that stands alone can take its trays in turn."""
    return _TurretTurns(week.lone_turret, week) if week.lone_turret else _LineTurns(week)


class _LineTurns:
    def __init__(self, week: Week) -> None:
        self._week = week
        self._has_a_balance = cache(self._finds_a_balance)

    def fits(self, group: Group) -> bool:
        return len(group) == 1 or self._has_a_balance(frozenset(group))

    def of(self, grouping: Grouping) -> list[Turn]:
        return [Turn(None, Counter()) for _ in grouping]

    def _finds_a_balance(self, jobs: frozenset[int]) -> bool:
        try:
            Assigner(self._week.of_only(sorted(jobs)).problem, 0, effort=_EFFORT_TO_FIT).first()
        except InputError:
            return False
        return True


class _TurretTurns:
    def __init__(self, station: Station, week: Week) -> None:
        assert station.machine is not None
        self._problem = problem = Problem(station.machine, week.jobs, station.keep, station.current)
        self._trays = two_trays(problem.machine) if week.alternate else ()
        self._counts = [reel_counts(job.board.parts) for job in problem.jobs]
        self._turn, self._machine = cache(self._turn_for), cache(self._machine_for)
        self._packed = cache(self._packed_for)
        self._after, self._first = cache(self._turn_after), cache(self._first_turn)

    def fits(self, group: Group) -> bool:
        return len(group) == 1 or self._turn(group, None) is not None

    def of(self, grouping: Grouping) -> list[Turn]:
        """A set-up couples the trays unless it fits the idle one with the feeders that are left."""
        turns: list[Turn] = []
        for number, group in enumerate(grouping):
            if turns and (running := turns[-1].tray):
                turn = self._after(grouping[number - 1], running, group)
            else:
                turn = self._first(group, grouping[number + 1 : number + 2])
            turn = turn or self._turn(group, None)
            assert turn, "The grouping does not fit."
            turns.append(turn)
        return turns

    def _turn_after(self, before: Group, running: OneTray | None, group: Group) -> Turn | None:
        previous = self._turn(before, running)
        turn = self._turn(group, next(tray for tray in self._trays if tray != running))
        machine = self._problem.machine
        if previous and turn and not beyond_stock(machine, previous.feeders + turn.feeders):
            return turn
        return None

    def _first_turn(self, group: Group, following: Grouping) -> Turn | None:
        """Pick a free tray so that the next set-up fits the other. Loaded reels break a tie."""
        current = self._problem.current or Tray()

        def merit(turn: Turn) -> tuple[bool, int]:
            loaded = sum(
                (reel.type in self._counts[job]) == bool(turn.tray and turn.tray.holds(reel))
                for reel in current.reels
                for job in group
            )
            next_fits = all(self._after(group, turn.tray, next_group) for next_group in following)
            return next_fits, loaded

        possible = (self._turn(group, tray) for tray in self._trays)
        return max(filter(None, possible), key=merit, default=None)

    def _turn_for(self, group: Group, tray: OneTray | None) -> Turn | None:
        counts: Counter[str] = Counter()
        for job in group:
            counts |= self._counts[job]
        counts -= Counter(reel.type for reel in (self._problem.keep or Tray()).reels)
        by_tape = Counter(self._problem.tapes[type_] for type_ in counts.elements())
        # A board alone must be found to fit, however long that takes.
        quickly = len(group) > 1 and (bool(tray) or should_stop())
        return self._packed(frozenset(by_tape.items()), tray, quickly)

    def _packed_for(
        self, reels: frozenset[tuple[Supply | None, int]], tray: OneTray | None, quickly: bool
    ) -> Turn | None:
        """Only the number of reels on each tape matters, and many groups have the same numbers."""
        by_size = sorted(reels, key=lambda item: item[0] or ())
        tapes = {str(tape): tape for tape, _ in by_size}
        counts = {str(tape): count for tape, count in by_size}
        turn = None
        for share in _SHARES_LEFT_TO_THE_OTHER if tray else (0.0,):
            machine = self._machine(tray, share)
            try:
                packed = fit_tray(
                    machine, tapes, self._problem.keep, counts, quickly=quickly or bool(share)
                )
            except NoRoomError:
                break
            turn = Turn(tray, feeders_in_use(packed))
        return turn

    def _machine_for(self, tray: OneTray | None, share: float) -> Machine:
        machine = self._problem.machine
        taken = {kind.name: int(share * (kind.stock or 0)) for kind in machine.feeders}
        return tray.as_machine(machine, taken) if tray else machine
