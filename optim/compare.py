"""Every method side by side, on one board or several."""

import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import pandas as pd
from numba.core import event

from chipshooter.optim.bounds import plan_bound
from chipshooter.optim.problem import NotApplicableError, Problem, Progress, Settings, Solution
from chipshooter.optim.setup import starting_tray
from chipshooter.optim.solve import METHODS, find_method, judged
from chipshooter.scenarios.board import Board, Job
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.sim.batch import run_all, try_all

_NO_GAP = 1e-9
_NEGLIGIBLE = 0.05  # of a run's time


@dataclass(frozen=True)
class Trial:
    """One method on one board. Without a plan, `note` says why there is none.

    `status` is the plan's, or "not applicable", or "failed" where the board itself is at fault.
    `run_s` is the method's own time, without the bound, the simulator and the compiler.
    """

    board: str
    method: str
    status: str
    plan: Plan | None = None
    run_s: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Comparison:
    """The trials on one machine, board by board."""

    machine: Machine
    trials: tuple[Trial, ...]

    @property
    def table(self) -> pd.DataFrame:
        """A row per trial: board, method, assembly_s, lower_bound_s, gap, run_s, status, note.

        A board's rows share the best bound that any method proved. Figures are NaN without a plan.
        """
        table = pd.DataFrame(
            {
                "board": trial.board,
                "method": trial.method,
                "assembly_s": trial.plan and trial.plan.total_s,
                "lower_bound_s": trial.plan and trial.plan.lower_bound_s,
                "gap": None,
                "run_s": trial.run_s,
                "status": trial.status,
                "note": trial.note,
            }
            for trial in self.trials
        ).astype(dict.fromkeys(("assembly_s", "lower_bound_s", "run_s"), float))
        bounds = table.groupby("board")["lower_bound_s"].transform("max")
        table["lower_bound_s"] = bounds.where(table["assembly_s"].notna())
        table["gap"] = (1 - table["lower_bound_s"] / table["assembly_s"]).clip(lower=0)
        table.loc[table["gap"] < _NO_GAP, "status"] = "optimal"
        return table


class _Task(NamedTuple):
    problem: Problem
    method: str
    bound: float | InputError


def compare(
    boards: Sequence[Board],
    machine: Machine,
    methods: Sequence[str] | None = None,
    settings: Settings | None = None,
    executor: Executor | None = None,
) -> Comparison:
    """Run each method on each board. `settings.seconds` holds for each run."""
    settings, methods = settings or Settings(), list(dict.fromkeys(methods or METHODS))
    for method in methods:
        find_method(method)
    _check_names(boards)
    problems = [Problem(machine, (Job(board),)) for board in boards]
    settings.progress(Progress("Bounding"))
    bounds = try_all(partial(_bound_s, seconds=settings.seconds), problems, executor)
    tasks = [
        _Task(problem, method, bound)
        for problem, bound in zip(problems, bounds, strict=True)
        for method in methods
    ]
    portable = Settings(settings.seed, settings.seconds, effort=settings.effort)
    settings.progress(Progress("Comparing", 0))
    trials: list[Trial] = []
    for trial in run_all(partial(_trial, settings=portable), tasks, executor):
        trials.append(trial)
        settings.progress(Progress("Comparing", len(trials) / len(tasks)))
    return Comparison(machine, tuple(trials))


def _check_names(boards: Sequence[Board]) -> None:
    if not boards:
        raise InputError("There is no board to compare the methods on.")
    name, count = Counter(board.name for board in boards).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} boards are called {name}. Give each its own name.")


def _bound_s(problem: Problem, seconds: float | None) -> float:
    starting_tray(problem)  # refuses a board that does not fit
    return plan_bound(problem.jobs[0].board, problem.machine, seconds)


def _trial(task: _Task, settings: Settings) -> Trial:
    problem, method, bound = task
    name = problem.jobs[0].board.name
    if isinstance(bound, InputError):
        return Trial(name, method, "failed", note=str(bound))
    try:
        solution, run_s = _timed(problem, method, replace(settings, bound_s=bound))
    except NotApplicableError as error:
        return Trial(name, method, "not applicable", note=str(error))
    plan = judged(problem, solution, [bound], method, settings.seed)
    return Trial(name, method, plan.status, plan, run_s)


def _timed(problem: Problem, method: str, settings: Settings) -> tuple[Solution, float]:
    """A method's solution and run time. A run that had to wait for its kernels is done again."""
    run, loading = find_method(method), event.TimingListener()
    with event.install_listener("numba:compiler_lock", loading):
        started = time.perf_counter()
        solution = run(problem, settings)
    if loading.done and loading.duration > _NEGLIGIBLE * (time.perf_counter() - started):
        started = time.perf_counter()
        solution = run(problem, settings)
    return solution, time.perf_counter() - started
