"""A week's boards grouped into set-ups and ordered, for the least changeover plus build time."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from chipshooter.optim.planning.families import solve_each
from chipshooter.optim.planning.grouping import Grouper, Grouping
from chipshooter.optim.problem import Problem, Progress, Settings
from chipshooter.optim.schedule import GROUPED, ONE_FOR_ALL, PER_BOARD, Schedule
from chipshooter.optim.solve import solve
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.changeover import reels_to_put_on
from chipshooter.scenarios.errors import InputError, warn
from chipshooter.scenarios.packing.fit import NoRoomError
from chipshooter.scenarios.packing.reuse import with_those_that_fit
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.batch import run_all
from chipshooter.sim.stopping import should_stop

_EFFORT_TO_ESTIMATE = 0.02
_EFFORT_FOR_A_SETUP = 0.3


def schedule(problem: Problem, settings: Settings, executor: Executor | None = None) -> Schedule:
    """Try the best grouping, a set-up per board and one for all, and keep the shortest.

    `settings.seconds` holds for each set-up. A board that fits no tray is left out.
    """
    settings.progress(Progress("Estimating each board"))
    singles = [Problem(problem.machine, (job,)) for job in problem.jobs]
    quick = Settings(settings.seed, effort=_EFFORT_TO_ESTIMATE)
    alone = dict(solve_each(singles, "anneal", quick, executor))
    if should_stop():  # What is left is solved at once, without any search.
        for number in set(range(len(singles))) - alone.keys():
            alone[number] = dict(solve_each([singles[number]], "anneal", quick))[0]
    outcomes = [(job, alone[number]) for number, job in enumerate(problem.jobs)]
    refused = {job.board.name: str(plan) for job, plan in outcomes if not isinstance(plan, Plan)}
    possible = {job: plan.total_s for job, plan in outcomes if isinstance(plan, Plan)}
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
    for number, setups in run_all(partial(_solve_in_turn, problem, each), groupings, executor):
        if isinstance(setups, InputError):
            warn([f"One way to group the boards could not be tried. {setups}"])
        else:
            tried[groupings[number]] = Schedule(setups, {}, refused)
        settings.progress(Progress("Solving the set-ups", len(tried) / len(groupings)))
    if not tried:
        tried[groupings[0]] = Schedule(_solve_in_turn(problem, each, groupings[0]), {}, refused)
    alternatives = {
        way: tried[ways[way]].total_s if way in ways else None
        for way in (PER_BOARD, ONE_FOR_ALL)
        if way not in ways or ways[way] in tried
    }
    best = min((tried[own] for own in groupings if own in tried), key=lambda own: own.total_s)
    return replace(best, alternatives=alternatives)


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
    spare = [r for t in wanted if t not in setup.tapes for r in current.reels if r.type == t]
    fewest = reels_to_put_on(current, setup.starting_tray)
    while spare and not should_stop():
        slots = {reel.slot for reel in spare}
        feeders = (reel for reel in current.reels if reel.slot in slots)
        keep = with_those_that_fit(setup.machine, setup.tapes, Tray(), feeders)
        try:
            if reels_to_put_on(current, replace(setup, keep=keep).starting_tray) <= fewest:
                return keep
        except NoRoomError:
            pass
        spare = spare[: len(spare) * 7 // 8]
    return None
