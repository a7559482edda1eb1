"""A week's boards grouped into set-ups and ordered, for the least changeover plus build time."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from chipshooter.optim.grouping import Grouper, Grouping
from chipshooter.optim.many import solve_each
from chipshooter.optim.problem import Problem, Progress, Settings
from chipshooter.optim.setup import starting_tray, with_those_that_fit
from chipshooter.optim.solve import solve
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.changeover import changeover_s, changes
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.scenarios.tray_fit import NoRoomError
from chipshooter.sim.batch import run_all

if TYPE_CHECKING:
    import pandas as pd

GROUPED, PER_BOARD, ONE_FOR_ALL = "grouped", "a set-up per board", "one for all"

_EFFORT_TO_ESTIMATE = 0.02
_EFFORT_FOR_A_SETUP = 0.3


@dataclass(frozen=True, repr=False)
class Schedule:
    """Set-ups in their order, each a plan whose `current` tray is the one before it.

    `alternatives` has the total of each way that was tried; "one for all" is None if it does not
    fit. `refused` says why a board is left out.
    """

    setups: tuple[Plan, ...]
    alternatives: Mapping[str, float | None]
    refused: Mapping[str, str]

    def __repr__(self) -> str:
        return f"Schedule({len(self.setups)} set-ups, {self.total_s / 3600:.1f} h)"

    @property
    def changeover_s(self) -> float:
        """The time spent on changing reels."""
        return sum(map(changeover_s, self.setups))

    @property
    def build_s(self) -> float:
        """The time spent on boards, with their exchange."""
        return sum(map(build_s, self.setups))

    @property
    def total_s(self) -> float:
        """The time from the first changeover to the last board."""
        return self.changeover_s + self.build_s

    @property
    def timeline(self) -> "pd.DataFrame":
        """A row for each changeover and board: setup, activity, board, count, start_s and end_s."""
        import pandas as pd  # Slow to import.

        rows: list[tuple[int, str, str | None, int, float]] = []
        for number, plan in enumerate(self.setups, start=1):
            reels = changes(plan.current or Tray(), plan.tray)
            rows.append((number, "changeover", None, reels, changeover_s(plan)))
            for board in plan.boards:
                seconds = board.quantity * (board.assembly_s + plan.machine.exchange_s)
                rows.append((number, "build", board.name, board.quantity, seconds))
        frame = pd.DataFrame(rows, columns=["setup", "activity", "board", "count", "seconds"])
        end_s = frame["seconds"].cumsum()
        return frame.assign(start_s=end_s - frame["seconds"], end_s=end_s).drop(columns="seconds")


def build_s(plan: Plan) -> float:
    """The time that all of a plan's boards take, with their exchange."""
    return plan.total_s + plan.machine.exchange_s * sum(board.quantity for board in plan.boards)


def schedule(problem: Problem, settings: Settings, executor: Executor | None = None) -> Schedule:
    """Try the best grouping, a set-up per board and one for all, and keep the shortest.

    `settings.seconds` holds for each set-up. A board that fits no tray is left out.
    """
    settings.progress(Progress("Estimating each board"))
    singles = [Problem(problem.machine, (job,)) for job in problem.jobs]
    quick = Settings(settings.seed, effort=_EFFORT_TO_ESTIMATE)
    alone = list(zip(problem.jobs, solve_each(singles, "anneal", quick, executor), strict=True))
    refused = {job.board.name: str(plan) for job, plan in alone if not isinstance(plan, Plan)}
    possible = {job: plan.total_s for job, plan in alone if isinstance(plan, Plan)}
    if not possible:
        raise InputError("\n".join(f"{name}: {why}" for name, why in refused.items()))
    problem = replace(problem, jobs=tuple(possible), current=problem.current or Tray())

    grouper = Grouper(problem, list(possible.values()))
    everything = tuple(range(len(possible)))
    ways = {
        GROUPED: grouper.best(settings.seed, share=True),
        PER_BOARD: grouper.best(settings.seed, share=False),
    } | ({ONE_FOR_ALL: (everything,)} if grouper.fits(everything) else {})
    groupings = list(dict.fromkeys(ways.values()))
    each = Settings(settings.seed, settings.seconds, effort=_EFFORT_FOR_A_SETUP)
    tried: dict[Grouping, Schedule] = {}
    settings.progress(Progress("Solving the set-ups", 0))
    for setups in run_all(partial(_solve_in_turn, problem, each), groupings, executor):
        tried[groupings[len(tried)]] = Schedule(setups, {}, refused)
        settings.progress(Progress("Solving the set-ups", len(tried) / len(groupings)))
    totals = {ONE_FOR_ALL: None} | {way: tried[grouping].total_s for way, grouping in ways.items()}
    best = min(tried.values(), key=lambda option: option.total_s)
    return replace(best, alternatives={way: totals[way] for way in (PER_BOARD, ONE_FOR_ALL)})


def _solve_in_turn(problem: Problem, settings: Settings, grouping: Grouping) -> tuple[Plan, ...]:
    groups = [tuple(problem.jobs[job] for job in group) for group in grouping]
    plans: list[Plan] = []
    for number, jobs in enumerate(groups):
        setup = replace(problem, jobs=jobs, current=plans[-1].tray if plans else problem.current)
        later = [job for group in groups[number + 1 :] for job in group]
        plans.append(solve(replace(setup, keep=_worth_keeping(setup, later)), "anneal", settings))
    return tuple(plans)


def _worth_keeping(setup: Problem, later: Sequence[Job]) -> Tray | None:
    """Spare reels that later boards need, the soonest first, as far as they cause no change now."""
    current = setup.current or Tray()
    wanted = dict.fromkeys(type_ for job in later for type_ in job.board.types)
    spare = [current.reel(t) for t in wanted if current.holds(t) and t not in setup.tapes]
    fewest = changes(current, starting_tray(setup))
    while spare:
        slots = {reel.slot for reel in spare}
        keep = with_those_that_fit(setup, Tray(), (r for r in current.reels if r.slot in slots))
        try:
            if changes(current, starting_tray(replace(setup, keep=keep))) <= fewest:
                return keep
        except NoRoomError:
            pass
        spare = spare[: len(spare) * 7 // 8]
    return None
