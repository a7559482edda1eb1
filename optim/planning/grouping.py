"""Which boards share a set-up, and in what order the set-ups run, from a quick estimate.

The estimate counts the reels to put on, given that spare reels stay while there is room. It also
makes a board slower if it shares its tray, or if its reels stay where another set-up had them.
"""

import random
from collections.abc import Iterator, Sequence
from functools import cache

from chipshooter.optim.problem import Problem
from chipshooter.scenarios.packing.fit import NoRoomError, fit_tray
from chipshooter.sim.stopping import should_stop

Grouping = tuple[tuple[int, ...], ...]

# A board loses about 1% when it shares its tray with as many reels again. These figures only rank
# groupings: the schedule's times come from the simulator.
_SHARING_LOSS = 0.01
# It loses about 15% if all its reels stay where an earlier set-up left them.
_INHERITING_LOSS = 0.15
_RESTARTS = 8


class Grouper:
    """Searches the ordered groupings of a problem's jobs, whose times alone are known."""

    def __init__(self, problem: Problem, alone_s: Sequence[float]) -> None:
        self._problem, self._alone_s = problem, alone_s
        self._types = [frozenset(job.board.types) for job in problem.jobs]
        self._room = cache(self._room_for)

    def fits(self, group: Sequence[int]) -> bool:
        """Whether the jobs can share one tray."""
        return self._room(frozenset(group)) is not None

    def best(self, seed: int, *, share: bool) -> Grouping:
        """The cheapest grouping that descent finds; without `share`, a set-up for each board."""
        rng, jobs = random.Random(seed), list(range(len(self._types)))
        found = []
        for _ in range(max(1, min(_RESTARTS, 1000 // len(jobs) ** 2))):
            grouping: Grouping = tuple((job,) for job in jobs)
            while better := self._improved(grouping, share):
                grouping = better
            found.append(grouping)
            rng.shuffle(jobs)
        return min(found, key=self._estimate_s)

    def _improved(self, grouping: Grouping, share: bool) -> Grouping | None:
        to_beat = self._estimate_s(grouping) - 1e-6
        for other in _neighbours(grouping, share):
            if should_stop():
                break
            if all(map(self.fits, other)) and self._estimate_s(other) < to_beat:
                return other
        return None

    def _estimate_s(self, grouping: Grouping) -> float:
        problem = self._problem
        needs = [frozenset().union(*(self._types[job] for job in group)) for group in grouping]
        loaded = frozenset(problem.current.types if problem.current else ())
        total_s = 0.0
        for number, (group, needed) in enumerate(zip(grouping, needs, strict=True)):
            total_s += problem.change_s * len(needed - loaded)
            loss_s = _INHERITING_LOSS * sum(self._alone_s[job] for job in group) / len(needed)
            total_s += min(problem.change_s, loss_s) * len(needed & loaded)
            for job in group:
                extra_sets = len(needed) / len(self._types[job]) - 1
                total_s += self._alone_s[job] * (1 + _SHARING_LOSS * extra_sets)
            soonest = dict.fromkeys(
                t for later in needs[number + 1 :] for t in sorted(later & loaded - needed)
            )
            loaded = needed.union(list(soonest)[: self._room(frozenset(group))])
        return total_s

    def _room_for(self, group: frozenset[int]) -> int | None:
        """About how many more reels fit beside the group's, or None if those do not fit."""
        machine, needed = self._problem.machine, frozenset().union(*(self._types[j] for j in group))
        tapes = {type_: tape for type_, tape in self._problem.tapes.items() if type_ in needed}
        try:
            tray = fit_tray(
                machine,
                dict(sorted(tapes.items(), key=lambda item: item[1] or ())),
                counts=self._problem.reel_counts,
            )
        except NoRoomError:
            return None
        return machine.tray.slots - tray.reels[-1].slot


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


def _placed(group: tuple[int, ...], among: Grouping, share: bool) -> Iterator[Grouping]:
    for at in range(len(among) + 1):
        if share and at < len(among):
            yield (*among[:at], tuple(sorted(among[at] + group)), *among[at + 1 :])
        yield (*among[:at], group, *among[at:])
