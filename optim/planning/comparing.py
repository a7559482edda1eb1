"""Every method side by side, on one board or several."""

import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from numba.core import event

from chipshooter.optim.bounds import plan_bound
from chipshooter.optim.compare import Comparison, Trial
from chipshooter.optim.methods import METHODS, MethodName, find_method
from chipshooter.optim.problem import Progress, Settings, Solution
from chipshooter.optim.solve import judged, with_file_orders
from chipshooter.scenarios.board import Board, Job
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.problem import NotApplicableError, Problem
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.running.tasks import run_all

_NEGLIGIBLE = 0.05  # of a run's time


class _TrialTask(NamedTuple):
    problem: Problem
    method: MethodName
    bound: float | InputError


def compare(
    boards: Sequence[Board],
    machine: Machine,
    methods: Sequence[MethodName] | None = None,
    settings: Settings | None = None,
    executor: Executor | None = None,
) -> Comparison:
    """Run each method on each board. `settings.seconds` holds for each run."""
    for method in methods or ():
        find_method(method)
    settings = settings or Settings()
    methods = list(dict.fromkeys(methods or METHODS))
    _check_names(boards)
    problems = [Problem(machine, (Job(board),)) for board in boards]
    settings.progress(Progress(Phase.BOUNDING))
    run_each = partial(run_all, executor=executor, at_once=not settings.limit_s)
    bounds = dict(run_each(partial(_bound_s, seconds=settings.limit_s), problems))
    tasks = [
        _TrialTask(problem, method, bounds.get(number, 0.0))
        for number, problem in enumerate(problems)
        for method in methods
    ]
    portable = Settings(settings.seed, settings.limit_s, effort=settings.effort)
    settings.progress(Progress(Phase.COMPARING, 0))
    done: dict[int, Trial] = {}
    for number, trial in run_each(partial(_trial, settings=portable), tasks, is_compiled=False):
        name, method = tasks[number].problem.jobs[0].board.name, tasks[number].method
        if isinstance(trial, InputError):
            trial = Trial(name, method, "failed", note=str(trial))
        elif should_stop() and executor is None:
            trial = replace(trial, note=f"{method} was interrupted on {name}.")
        done[number] = trial
        settings.progress(Progress(Phase.COMPARING, len(done) / len(tasks)))
    if not done:
        raise KeyboardInterrupt
    trials = [done[number] for number in sorted(done)]
    failed = {trial.board: trial.note for trial in trials if trial.status == "failed"}
    return Comparison(machine, tuple(trials), settings.seed, failed)


def _check_names(boards: Sequence[Board]) -> None:
    if not boards:
        raise InputError("There is no board to compare the methods on.")
    name, count = Counter(board.name for board in boards).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} boards are called {name}. Give each its own name.")


def _bound_s(problem: Problem, seconds: float | None) -> float:
    problem.check_fits()
    return plan_bound(problem.jobs[0].board, problem.machine, seconds)


def _trial(task: _TrialTask, settings: Settings) -> Trial:
    problem, method, bound = task
    name = problem.jobs[0].board.name
    if isinstance(bound, InputError):
        return Trial(name, method, "failed", note=str(bound))
    try:
        solution, run_s = _timed(problem, method, replace(settings, bound_s=bound))
    except NotApplicableError as error:
        return Trial(name, method, "not applicable", note=str(error))
    plan = with_file_orders(judged(problem, solution, [bound], method, settings.seed), problem)
    return Trial(name, method, plan.status, plan, run_s)


def _timed(problem: Problem, method: MethodName, settings: Settings) -> tuple[Solution, float]:
    """A method's solution and run time. A run that had to wait for its kernels is done again."""
    run = find_method(method)
    loading = event.TimingListener()
    with event.install_listener("numba:compiler_lock", loading):
        started = time.perf_counter()
        solution = run(problem, settings)
    waited = loading.done and loading.duration > _NEGLIGIBLE * (time.perf_counter() - started)
    if waited and not should_stop():
        started = time.perf_counter()
        solution = run(problem, settings)
    return solution, time.perf_counter() - started
