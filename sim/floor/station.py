"""One station at work on board after board, with misses, stops and reels that run out."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from functools import partial
from itertools import count
from typing import NamedTuple

import simpy

from chipshooter.sim.floor import records
from chipshooter.sim.floor.chance import Luck, Mishaps
from chipshooter.sim.floor.conditions import Faults, ReelSize
from chipshooter.sim.floor.operators import Operators
from chipshooter.sim.floor.records import RunOut, StationRun
from chipshooter.sim.floor.reels import Reels
from chipshooter.sim.floor.work import Deviations, Work
from chipshooter.sim.simulator import Process


class StationSpec(NamedTuple):
    """A station as a run needs it: its work, its reels' sizes, and the buffer before it.

    `swap_s` is the time to change trays, and None unless two trays hold the set-up in turn.
    """

    name: str
    work: Work
    sizes: Mapping[str, ReelSize]
    buffer: int = 0
    swap_s: float | None = None


class StationProcess:
    """The state of one station in one run.

    Its misses, its stops and the amounts on its reels each come from random numbers of their own.
    """

    def __init__(
        self,
        env: simpy.Environment,
        number: int,
        station: StationSpec,
        faults: Faults,
        operators: Operators,
        luck: Luck,
    ) -> None:
        self._env, self._number, self._operators = env, number, operators
        self._station = station
        self._work = station.work
        self._faults = faults
        luck = luck.of(number) if number else luck
        self._misses = Mishaps(faults.mispick_rate, luck.seed)
        self._stops = Mishaps(faults.stop_rate, luck.of("stops").seed)
        # The first tray is the one that runs.
        self._trays = [Reels(station.work, station.sizes)]
        if station.swap_s is not None:
            self._trays.append(Reels(station.work, station.sizes))
        if faults.part_used:
            for side, tray in enumerate(self._trays):
                tray.start_part_used(luck.of(side))
        self._trays[0].start_as_stated()
        self._run_outs: dict[str, RunOut] = {}
        self._worked_s = 0.0
        self.boards = 0
        self.stopped_s = 0.0
        self.lost_s: defaultdict[str, float] = defaultdict(float)

    @property
    def reels(self) -> Reels:
        """The reels that it picks from now."""
        return self._trays[0]

    def build(self) -> Process:
        """Place the next board's parts, and exchange it."""
        work = self._work
        reels = self.reels
        misses = self._misses.among(len(work.planned), repeats=True)
        stops = self._stops.among(len(work.planned) + sum(misses.values()), repeats=False)
        self.boards += 1
        self._worked_s = 0.0
        deviations: dict[int, tuple[int, ...]] = {}
        if reels.standing_in:
            reels.go_back(self._faults.reel_change_s / work.cycle_s)
        if not stops and reels.take_board(misses):
            steps: Iterable[int] = range(len(work.planned)) if reels.standing_in else misses
            for step in steps:
                picks = (reels.source[work.planned[step]],) * (1 + misses.get(step, 0))
                if picks != (work.planned[step],):
                    deviations[step] = picks
        else:
            yield from self._pick_by_pick(misses, stops, deviations)
        yield from self._work_until(work.cycle_s + (self._extra_s(deviations) if deviations else 0))

    def result(self, total_s: float) -> StationRun:
        """The station's share of a run. Whenever it had no board, it was starved."""
        time_s = {cause: self.boards * seconds for cause, seconds in self._work.clean_s.items()}
        time_s |= self.lost_s
        time_s[records.STARVED] = total_s - sum(time_s.values())
        picks = self.boards * len(self._work.planned) + self._misses.count
        return StationRun(time_s, picks, self._misses.count, self._run_outs, self._stops.count)

    def _extra_s(self, deviations: Deviations) -> float:
        """What the deviations cost. The time is split into travel to second reels and mispicks."""
        work = self._work
        moved = {
            step: picks[-1:]
            for step, picks in deviations.items()
            if picks[-1] != work.planned[step]
        }
        extra_s, moved_s = work.extra_s(deviations), work.extra_s(moved)
        self.lost_s[records.SECOND_REELS] += moved_s
        self.lost_s[records.MISPICKS] += extra_s - moved_s
        return extra_s

    def _work_until(self, worked_s: float) -> Process:
        seconds = max(0.0, worked_s - self._worked_s)
        self._worked_s = max(worked_s, self._worked_s)
        yield self._env.timeout(seconds)

    def _pick_by_pick(
        self,
        misses: Mapping[int, int],
        stops: Container[int],
        deviations: dict[int, tuple[int, ...]],
    ) -> Process:
        """Go through a board on which a reel runs out or the machine stops, and note deviations."""
        tries = count()
        for step, planned in enumerate(self._work.planned):
            picks: tuple[int, ...] = ()
            for _ in range(1 + misses.get(step, 0)):
                reels = self.reels
                if not reels.left[reels.source[planned]]:
                    yield from self._work_until(self._found_empty_s(deviations, step, picks))
                    yield from self._get_parts(planned)
                    reels = self.reels
                reels.left[reels.source[planned]] -= 1
                picks += (reels.source[planned],)
                if picks != (planned,):
                    deviations[step] = picks
                if next(tries) in stops:
                    yield from self._work_until(self._work.pick_s(deviations, step))
                    yield from self._stop()

    def _found_empty_s(self, deviations: Deviations, step: int, picks: tuple[int, ...]) -> float:
        """When a reel is found empty: at its pick, or one pick earlier if it has a second reel."""
        work = self._work
        planned = work.planned[step]
        if len(self.reels.of_type(planned)) == 1:
            so_far = {**deviations, step: (*picks, planned)} if picks else deviations
            return work.pick_s(so_far, step)
        if picks or step:
            return work.pick_s(deviations, step if picks else step - 1)
        return 0.0

    def _get_parts(self, planned: int) -> Process:
        """Have the empty reel changed, and go on from another reel or tray, or else wait."""
        while not (reels := self.reels).left[empty := reels.source[planned]]:
            if empty not in reels.changing:
                self._call_operator(reels, empty)
            if reels.carry_on(planned):
                return
            other = self._trays[-1]
            if self._station.swap_s is not None and not other.changing:
                self._trays.reverse()
                self.lost_s[records.TRAY_SWAPS] += self._station.swap_s
                self.stopped_s += self._station.swap_s
                yield self._env.timeout(self._station.swap_s)
            else:
                for reel in reels.of_type(planned):
                    if reel not in reels.changing:
                        self._call_operator(reels, reel)
                changes = [*reels.changing.values(), *other.changing.values()]
                yield from self._stand_still(changes, records.REEL_CHANGES)

    def _stop(self) -> Process:
        attended = self._operators.call(self._number, self._faults.stop_s)
        yield from self._stand_still([attended], records.STOPS)

    def _call_operator(self, reels: Reels, reel: int) -> None:
        change_s, refill = self._faults.reel_change_s, partial(reels.refill, reel)
        reels.changing[reel] = self._operators.call(self._number, change_s, refill)
        type_ = self._work.reels[reel].type
        now = self._env.now
        run_out = RunOut(1, self.boards, now, now)
        earlier = self._run_outs.get(type_)
        self._run_outs[type_] = earlier.then(run_out) if earlier else run_out

    def _stand_still(self, calls: list[simpy.Event], cause: str) -> Process:
        """Wait until one of these calls is done. Time with no operator here counts as OPERATOR."""
        operators = self._operators
        since_s = self._env.now
        attended_s = operators.attended_s(self._number)
        operators.stopped.add(self._number)
        yield self._env.any_of(dict.fromkeys(calls))
        operators.stopped.remove(self._number)
        stopped_s = self._env.now - since_s
        working_s = operators.attended_s(self._number) - attended_s
        self.lost_s[cause] += working_s
        self.lost_s[records.OPERATOR] += stopped_s - working_s
        self.stopped_s += stopped_s
