"""Jobs grouped into set-ups and ordered, to meet their due times and finish soonest.

A search on estimates proposes a few groupings. Short solves choose among them, and only the best
one or two are solved in full.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from chipshooter.optim.anneal.search import default_moves
from chipshooter.optim.planning.schedules.fewest_changes import fewest_changes
from chipshooter.optim.planning.schedules.grouping import Grouper
from chipshooter.optim.planning.schedules.polishing import polished
from chipshooter.optim.planning.schedules.setups import (
    Attempt,
    is_too_much_to_finish,
    solve_in_turn,
)
from chipshooter.optim.planning.schedules.turns import Turn, turns_for
from chipshooter.optim.planning.schedules.week import Grouping, Score, Week
from chipshooter.optim.problem import Progress, Settings
from chipshooter.scenarios.errors import InputError, Notice, warn
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.schedule import COUPLED, ONE_FOR_ALL, PER_BOARD, Schedule
from chipshooter.scenarios.setups.two_trays import two_trays
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.running.tasks import run_all

# Shares of the default search's moves, and the most moves for all the set-ups of one schedule.
_EFFORT_TO_ESTIMATE, _MOST_MOVES_TO_ESTIMATE = 0.02, 3e6
_EFFORT_TO_CHOOSE, _MOST_MOVES_TO_CHOOSE = 0.04, 4e6
_EFFORT_FOR_A_SETUP, _MOST_MOVES = 0.3, 22e6
# Beyond this, the plans get quick bounds, and only the best grouping is solved more than once.
_MOST_PARTS_FOR_DETAIL = 1000
# In a large week, changes that take less of the total are seldom worth reels in worse places.
_WORTH_SOLVING_AGAIN = 0.02
# A short solve may misjudge a total by this share.
_TOO_CLOSE_TO_CALL = 0.005
# Factors on the estimated times, since the estimate may misjudge whether a due time can be met.
_CAUTIONS = (1.0, 0.95, 1.05, 0.85)
_MOST_JOBS_FOR_NEW_TRAYS, _SHARE_FOR_SEQUENCES = 12, 0.5
_PARTS_IN_RETRIES = 9000


def schedule(week: Week, settings: Settings, executor: Executor | None = None) -> Schedule:
    """The best of a good grouping, a set-up per board and one for all.

    `settings.seconds` holds for each set-up. A board that cannot be built is left out.
    """
    if week.alternate:
        two_trays(*week.problem.line.machines)
    outcomes = _each_alone(week, settings, executor)
    named = zip(week.jobs, outcomes, strict=True)
    refused = {job.board.name: str(why) for job, why in named if isinstance(why, InputError)}
    alone = {n: plan for n, plan in enumerate(outcomes) if isinstance(plan, LinePlan)}
    if not alone:
        raise InputError("\n".join(f"{name}: {why}" for name, why in refused.items()))
    week = week.of_only(list(alone))
    fewest = fewest_changes(week.problem)

    planner = partial(_Planner, [*alone.values()], fewest.order, settings, executor)
    best, rivals = planner(week).best()
    if week.alternate and not should_stop():
        coupled, _ = planner(replace(week, alternate=False)).best(in_full=False)
        # An interrupted coupled schedule would make trays in turn look better than they are.
        rivals |= {} if should_stop() else {COUPLED: coupled}
    return replace(
        best,
        alternatives={way: rival.total_s if rival else None for way, rival in rivals.items()},
        late_otherwise={way: tuple(rival.late) for way, rival in rivals.items() if rival},
        refused=refused,
        fewest_reels=fewest.reels,
    )


def _each_alone(
    week: Week, settings: Settings, executor: Executor | None
) -> list[LinePlan | InputError]:
    """Each job's plan on empty trays, from a short search, or the reason that it has none."""
    moves = sum(default_moves(len(job.board.parts)) for job in week.jobs)
    effort = settings.effort * min(_EFFORT_TO_ESTIMATE, _MOST_MOVES_TO_ESTIMATE / moves)
    solve = partial(_alone, Settings(settings.seed, effort=effort))
    singles = [week.of_only([number]) for number in range(len(week.jobs))]
    tell = partial(settings.tell, Phase.ESTIMATING)
    alone = dict(run_all(solve, singles, executor, at_once=True, tell=tell))
    if should_stop() and is_too_much_to_finish(week.jobs):
        raise KeyboardInterrupt
    # After a request to stop, what is left is solved at once, without any search.
    return [alone.get(n) or dict(run_all(solve, [singles[n]]))[0] for n in range(len(singles))]


def _alone(settings: Settings, week: Week) -> LinePlan:
    if week.is_line:
        week.problem.check_possible()
    line = week.problem.line
    empty = replace(line, stations=tuple(replace(s, current=None) for s in line.stations))
    week = replace(week, problem=replace(week.problem, line=empty, change_s=0.0), is_line=True)
    if (
        found := solve_in_turn(week, Attempt(((0,),), [Turn(None, Counter())], [settings]))
    ) is None:
        raise KeyboardInterrupt
    return found.lines[0]


class _Planner:
    """Solves promising groupings, for the trays either coupled or in turn."""

    def __init__(
        self,
        alone: Sequence[LinePlan],
        promising: Sequence[int] | None,
        settings: Settings,
        executor: Executor | None,
        week: Week,
    ) -> None:
        self._week, self._settings, self._executor = week, settings, executor
        self._alone, self._promising = alone, promising
        self._is_small = len(week.problem.parts) <= _MOST_PARTS_FOR_DETAIL
        self._turns = turns_for(week)
        self._grouper = Grouper(week, self._turns, alone, settings)
        self._tried: dict[Grouping, tuple[Schedule, Attempt]] = {}

    def best(self, *, in_full: bool = True) -> tuple[Schedule, dict[str, Schedule | None]]:
        """The best schedule, and that of each baseline, or None if the baseline does not fit."""
        self._settings.progress(Progress(Phase.GROUPING, 0))
        plain = {PER_BOARD: self._grouper.one_for_each(self._promising)}
        grouped = self._grouper.shared(plain[PER_BOARD])
        fits_at_once = self._turns.fits(tuple(range(len(self._week.jobs))))
        if fits_at_once:
            plain[ONE_FOR_ALL] = self._grouper.one_for_all()
        self._try([grouped, *plain.values()])
        if not self._tried:  # A cluster was lost, or dropped the work on a request to stop.
            self._note([self._attempt(grouped)], None, Phase.CHOOSING_SETUPS)
        if not self._tried:
            raise KeyboardInterrupt
        self._try_against_lateness()
        if in_full and not should_stop():
            self._solve_the_best()
        rivals: dict[str, Schedule | None] = {
            way: self._tried[grouping][0]
            for way, grouping in plain.items()
            if grouping in self._tried
        }
        return self._ranked()[0][0], rivals | ({} if fits_at_once else {ONE_FOR_ALL: None})

    def _ranked(self) -> list[tuple[Schedule, Attempt]]:
        return sorted(self._tried.values(), key=lambda tried: Score.of(tried[0]))

    def _solve_the_best(self) -> None:
        """In a long chain of set-ups, or if new trays lose, only the sequences are searched."""
        phase = Phase.SOLVING_SETUPS_IN_TURN if self._week.alternate else Phase.SOLVING_SETUPS
        if len(self._week.jobs) <= _MOST_JOBS_FOR_NEW_TRAYS:
            self._note([*map(self._in_full, self._finalists())], self._executor, phase)
        leader, attempt = self._ranked()[0]
        if attempt.proof == "tact" and not should_stop():
            attempt = self._in_full(attempt, _SHARE_FOR_SEQUENCES)
            tell = partial(self._settings.tell, phase)
            setups = polished(leader.lines, attempt.settings, attempt.proof, self._executor, tell)
            self._tried[attempt.grouping] = self._week.schedule(setups, leader.trays), attempt

    def _finalists(self) -> Iterator[Attempt]:
        """The best, and the next if it is close and both are soon solved."""
        (best, attempt), *others = self._ranked()
        yield attempt
        if others and self._is_small and not self._settings.limit_s:
            other, its_attempt = others[0]
            is_close = other.total_s < best.total_s + _TOO_CLOSE_TO_CALL * best.assembly_s
            if is_close and other.total_s != best.total_s and len(other.late) == len(best.late):
                yield its_attempt

    def _try_against_lateness(self) -> None:
        """Search again, for the times that the leader has shown and for some round those."""
        retries = max(1, _PARTS_IN_RETRIES // len(self._week.problem.parts))
        for caution in _CAUTIONS:
            leader, attempt = self._ranked()[0]
            if should_stop() or not (leader.late and retries):
                return
            shown = leader.total_s / self._grouper.total_s(attempt.grouping)
            found = self._grouper.with_caution(attempt.grouping, caution * (shown or 1.0))
            is_promising = found.score.late < len(leader.late) + (caution == 1 and retries > 1)
            if is_promising and found.grouping not in self._tried:
                retries -= 1
                self._try([found.grouping])

    def _try(self, groupings: Iterable[Grouping]) -> None:
        attempts = [*map(self._attempt, dict.fromkeys(groupings))]
        self._note(attempts, self._executor, Phase.CHOOSING_SETUPS)
        again = [a._replace(keep_in_place=True) for a in attempts if self._could_change_less(a)]
        self._note(again, self._executor, Phase.SAVING_CHANGES)

    def _could_change_less(self, attempt: Attempt) -> bool:
        """Whether a set-up that the machine waits for moves a reel, and the grouping might win."""
        if should_stop() or attempt.grouping not in self._tried or not self._week.lone_turret:
            return False
        schedule, _ = self._tried[attempt.grouping]
        avoidable = schedule.reels_put_on - self._grouper.reels_put_on(attempt.grouping)
        least_share = 0.0 if self._is_small else _WORTH_SOLVING_AGAIN
        if avoidable * self._week.reel_s <= least_share * schedule.total_s:
            return False
        if not self._is_small and schedule is not self._ranked()[0][0]:
            return False
        seen = set[tuple[str, str]]()
        setups = zip(schedule.plans, schedule.trays, schedule.waiting_s, strict=True)
        for plan, tray, waiting_s in setups:
            seen.update((tray, type_) for type_ in (plan.current or Tray()).types)
            if waiting_s and any(c.new and (tray, c.type) in seen for c in plan.changeover):
                return True
        return False

    def _moves(self, grouping: Grouping) -> Floats:
        sizes = (sum(len(self._week.jobs[job].board.parts) for job in group) for group in grouping)
        return np.array([*map(default_moves, sizes)])

    def _efforts(self, grouping: Grouping, effort: float, most_moves: float) -> list[float]:
        """A set-up gets more of the moves the longer it runs, since a gain there is worth more."""
        moves = self._moves(grouping)
        build_s = np.array([sum(self._alone[job].build_s for job in group) for group in grouping])
        shares = np.sqrt(build_s * moves)
        budget = self._settings.effort * min(effort * moves.sum(), most_moves)
        return [*map(float, np.minimum(1.0, budget * shares / shares.sum() / moves))]

    def _attempt(self, grouping: Grouping) -> Attempt:
        efforts = self._efforts(grouping, _EFFORT_TO_CHOOSE, _MOST_MOVES_TO_CHOOSE)
        settings = [Settings(self._settings.seed, effort=effort) for effort in efforts]
        return Attempt(grouping, self._turns.of(grouping), settings)

    def _in_full(self, attempt: Attempt, share: float = 1.0) -> Attempt:
        seed, limit_s = self._settings.seed, self._settings.limit_s
        efforts = self._efforts(attempt.grouping, share * _EFFORT_FOR_A_SETUP, share * _MOST_MOVES)
        return attempt._replace(
            settings=[Settings(seed, limit_s, effort=effort) for effort in efforts],
            proof="usual" if self._is_small else "quick",
        )

    def _note(self, attempts: Sequence[Attempt], executor: Executor | None, phase: Phase) -> None:
        """Solve some attempts, and keep the best schedule of each grouping."""
        attempts = [a._replace(is_spare=bool(self._tried or n)) for n, a in enumerate(attempts)]
        solved: dict[int, Schedule | None] = {}
        solve = partial(solve_in_turn, self._week)
        tell = partial(self._settings.tell, phase)
        at_once = not (self._settings.limit_s and attempts and attempts[0].proof != "tact")
        for number, found in run_all(solve, attempts, executor, at_once=at_once, tell=tell):
            if isinstance(found, InputError):
                message = f"One way to group the boards could not be tried. {found}"
                warn(Notice("incomplete", message))
            solved[number] = found if isinstance(found, Schedule) else None
        # In the attempts' own order, so that a tie does not depend on which one finished first.
        for number, found in sorted(solved.items()):
            attempt = attempts[number]
            known = self._tried.get(attempt.grouping)
            if found and not (known and _is_to_stay(known[0], found, attempt)):
                self._tried[attempt.grouping] = found, attempt


def _is_to_stay(known: Schedule, new: Schedule, attempt: Attempt) -> bool:
    """A schedule that is solved in full has better bounds, so it wins a tie."""
    return Score.of(known) < Score.of(new) or (
        Score.of(known) == Score.of(new) and attempt.proof == "tact"
    )
