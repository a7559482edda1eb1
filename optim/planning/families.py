"""Many independent solves through one executor: a catalogue, or each board of a family alone."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from chipshooter.optim.methods import MethodName
from chipshooter.optim.problem import Progress, Settings
from chipshooter.optim.solve import solve
from chipshooter.scenarios.errors import InputError, Notice, warn
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.problem import Problem
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.running.tasks import run_all

_EFFORT_ALONE = 0.2
_SHARE_OF_TIME_ALONE = 0.3


def solve_each(
    problems: Sequence[Problem],
    method: MethodName,
    settings: Settings,
    executor: Executor | None = None,
) -> Iterator[tuple[int, Plan | InputError]]:
    """Each problem's index with its plan, or with what is wrong. The settings hold for each one."""
    portable = Settings(settings.seed, settings.limit_s, effort=settings.effort)
    return run_all(
        partial(solve, method=method, settings=portable),
        problems,
        executor,
        at_once=not settings.limit_s,  # A search that has a time limit uses all the cores itself.
        is_compiled=method == "anneal",
    )


def solve_family(
    problem: Problem, method: MethodName, settings: Settings, executor: Executor | None = None
) -> Plan:
    """The plan for one tray. Each board of several also gets its time on a tray of its own."""
    if len(problem.jobs) == 1:
        return solve(problem, method, settings)
    shared = settings.deadline().share(1 - _SHARE_OF_TIME_ALONE)
    plan = solve(problem, method, replace(settings, seconds=shared))
    if should_stop():
        return plan

    alone_s = settings.limit_s and settings.limit_s * _SHARE_OF_TIME_ALONE / len(problem.jobs)
    quick = replace(settings, seconds=alone_s, effort=_EFFORT_ALONE)
    singles = [Problem(problem.machine, (job,)) for job in problem.jobs]
    boards = list(plan.boards)
    settings.progress(Progress(Phase.SOLVING_ALONE, 0))
    for done, (number, alone) in enumerate(solve_each(singles, method, quick, executor), start=1):
        if isinstance(alone, InputError):
            message = f"{boards[number].name} has no time on a tray of its own. {alone}"
            warn(Notice("incomplete", message))
        elif not should_stop():
            # The common tray is also a tray for this board alone.
            best_s = min(alone.boards[0].assembly_s, boards[number].assembly_s)
            boards[number] = replace(boards[number], alone_s=best_s)
        settings.progress(Progress(Phase.SOLVING_ALONE, done / len(singles)))
    return replace(plan, boards=tuple(boards))
