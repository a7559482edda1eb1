"""Which boards share a set-up, and in what order the set-ups run, from a quick estimate.

The estimate counts the reels to put on, given that spare reels stay while there is room. It also
makes a board slower if it shares its tray, or if its reels stay where another set-up had them.
"""

import math
import random
from collections.abc import Iterator, Sequence
from functools import cache

from chipshooter.optim.planning.lateness import Score, in_due_order
from chipshooter.optim.planning.turns import Group, Grouping, Turn, Turns
from chipshooter.optim.problem import Problem
from chipshooter.scenarios.tray import Tray
from chipshooter.scenarios.two_trays import OneTray
from chipshooter.sim.stopping import should_stop

# A board loses about 1% when it shares its tray with as many reels again. These figures only rank
# groupings: the schedule's times come from the simulator.
_SHARING_LOSS = 0.01
# It loses about 15% if all its reels stay where an earlier set-up left them.
_INHERITING_LOSS = 0.15
_RESTARTS = 8

Types = frozenset[str]


class Grouper:
    """Searches the ordered groupings of a problem's jobs.

    `alone_s` has each job's assembly time on a tray of its own, and `due_s` its due time, which is
    infinity where it has none.
    """

    def __init__(
        self, problem: Problem, turns: Turns, alone_s: Sequence[float], due_s: Sequence[float]
    ) -> None:
        self._problem, self._turns, self._alone_s, self._due_s = problem, turns, alone_s, due_s
        self._types = [frozenset(job.board.types) for job in problem.jobs]
        self._is_dated = min(due_s) < math.inf
        self._needs = cache(self._needs_of)

    def best(
        self, seed: int, *, share: bool, start: Sequence[int] | None = None, caution: float = 1.0
    ) -> Grouping:
        """The best grouping that descent finds; without `share`, a set-up for each board.

        `start` is a promising order of the jobs. Against the due times, everything is taken to last
        `caution` times as long as estimated.
        """
        rng, jobs = random.Random(seed), range(len(self._types))
        starts = [sorted(jobs, key=self._due_s.__getitem__), *filter(None, [start])]
        restarts = min(_RESTARTS, 1000 // len(jobs) ** 2)
        starts += [rng.sample(jobs, len(jobs)) for _ in range(restarts - 1)]
        found = []
        for order in starts:
            grouping: Grouping = tuple((job,) for job in order)
            while better := self._improved(grouping, share, caution):
                grouping = better
            found.append(grouping)
        return min(found, key=lambda grouping: self._estimate(grouping, caution))

    def _improved(self, grouping: Grouping, share: bool, caution: float) -> Grouping | None:
        to_beat = self._estimate(grouping, caution)
        for other in _neighbours(grouping, share):
            if should_stop():
                break
            if all(map(self._turns.fits, other)) and self._estimate(other, caution) < to_beat:
                return other
        return None

    def _needs_of(self, group: Group) -> Types:
        return frozenset().union(*(self._types[job] for job in group))

    def _estimate(self, grouping: Grouping, caution: float) -> Score:
        turns, change_s = self._turns.of(grouping), self._problem.change_s
        start_s = end_s = 0.0
        overdue_s: list[float] = []
        for number, staying in enumerate(self._staying(grouping, turns)):
            group, needed = grouping[number], len(self._needs(grouping[number]))
            overlaps = number and turns[number].tray and turns[number - 1].tray
            ready_s = (start_s if overlaps else end_s) + change_s * (needed - staying)
            # A reel that stays is moved if that pays, or if there is time for it anyway.
            loss_s = _INHERITING_LOSS * sum(self._alone_s[job] for job in group) / needed
            mending_s = min(change_s, loss_s) * staying
            start_s = max(end_s, ready_s + mending_s)
            times_s = [self._build_s(job, needed) for job in group]
            end_s = start_s + sum(times_s)
            if self._is_dated:
                due_s, clock_s = [self._due_s[job] / caution for job in group], start_s
                for at in in_due_order(start_s, times_s, due_s):
                    clock_s += times_s[at]
                    overdue_s.append(clock_s - due_s[at])
        return Score.of(overdue_s, end_s)

    def _build_s(self, job: int, types_on_the_tray: int) -> float:
        extra_sets = types_on_the_tray / len(self._types[job]) - 1
        exchange_s = self._problem.jobs[job].quantity * self._problem.machine.exchange_s
        return self._alone_s[job] * (1 + _SHARING_LOSS * extra_sets) + exchange_s

    def _staying(self, grouping: Grouping, turns: Sequence[Turn]) -> Iterator[int]:
        """For each set-up, how many of its types are on its tray already."""
        needs, current = list(map(self._needs, grouping)), self._problem.current or Tray()
        loaded: dict[OneTray | None, Types] = {None: frozenset(current.types)}
        loaded |= {tray: frozenset(tray.part_of(current).types) for tray, *_ in turns if tray}
        for number, (needed, (tray, room, _)) in enumerate(zip(needs, turns, strict=True)):
            there = loaded[tray] if tray else frozenset().union(*loaded.values())
            yield len(needed & there)
            spare, staying = there - needed, set(needed)
            for later, turn in zip(needs[number + 1 :], turns[number + 1 :], strict=True):
                if spare and room and (tray is None or turn.tray in (tray, None)):
                    kept = sorted(later & spare)[:room]
                    staying.update(kept)
                    spare, room = spare - later, room - len(kept)
            # Which tray a reel of a coupled set-up will stand on is not known yet.
            loaded = loaded | {None: frozenset()} if tray else dict.fromkeys(loaded, frozenset())
            loaded[tray] = frozenset(staying)


def _neighbours(grouping: Grouping, share: bool) -> Iterator[Grouping]:
    """Move a set-up, or reverse a run of them; with `share`, also merge two or move one board."""
    for at, group in enumerate(grouping):
        rest = grouping[:at] + grouping[at + 1 :]
        yield from _placed(group, rest, share)
        for end in range(at + 3, len(grouping) + 1):
            yield grouping[:at] + grouping[at:end][::-1] + grouping[end:]
        if share and len(group) > 1:
            for job in group:
                others = tuple(other for other in group if other != job)
                yield from _placed((job,), (*grouping[:at], others, *grouping[at + 1 :]), share)


def _placed(group: Group, among: Grouping, share: bool) -> Iterator[Grouping]:
    for at in range(len(among) + 1):
        if share and at < len(among):
            yield (*among[:at], tuple(sorted(among[at] + group)), *among[at + 1 :])
        yield (*among[:at], group, *among[at:])
