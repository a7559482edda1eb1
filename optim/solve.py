"""From a problem to a plan: bound it, run a method, and let the simulator judge the answer."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from typing import Literal

from chipshooter.optim.bounds import plan_bound, quick_bound, tact_bound
from chipshooter.optim.compiling_ahead import await_kernels
from chipshooter.optim.methods import MethodName, find_method
from chipshooter.optim.problem import Progress, Settings, Solution, ignore_progress
from chipshooter.scenarios.board import Job, supplies
from chipshooter.scenarios.packing.fit import fit_tray
from chipshooter.scenarios.packing.reuse import with_spare_reels
from chipshooter.scenarios.plan import SAME_TIME_S, BoardPlan, Plan, Status
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.setups.changeover import reels_to_put_on
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.simulator import assembly_time

# The search can use a bound, but a large board's takes long enough to be worth a thread of its own.
_MOST_PARTS_TO_BOUND_FIRST = 100

Proof = Literal["tact", "quick", "usual"]
"""How much work goes into a plan's bound. For a short search, a good one takes longer than that."""


class DisagreementError(RuntimeError):
    """The simulator contradicts a method or a bound. That is a fault in chipshooter."""


def solve(
    problem: Problem,
    method: MethodName = "anneal",
    settings: Settings | None = None,
    proof: Proof = "usual",
) -> Plan:
    """The plan that a method finds. `settings.seconds` covers the bound and the method."""
    settings, run = settings or Settings(), find_method(method)
    settings = replace(settings, seconds=settings.deadline())
    problem.check_fits()
    with settings.stoppable(), settings.announcing_compilation():
        if method == "anneal":
            await_kernels(lambda: settings.progress(Progress(Phase.COMPILING)))
        if method != "anneal":  # The others should refuse a problem without delay.
            solution, bounds = run(problem, settings), _bounds(problem, settings, proof)
        elif (
            proof == "tact" or settings.limit_s or len(problem.parts) <= _MOST_PARTS_TO_BOUND_FIRST
        ):
            bounds = _bounds(problem, settings, proof)
            solution = run(problem, replace(settings, bound_s=problem.total_s(bounds)))
        else:
            with ThreadPoolExecutor(1) as beside:
                quiet = replace(settings, progress=ignore_progress)
                bounding = beside.submit(copy_context().run, _bounds, problem, quiet, proof)
                solution, bounds = run(problem, settings), bounding.result()
    settings.progress(Progress(Phase.SIMULATING))
    plan = judged(problem, solution, bounds, method, settings.seed)
    return plan if proof == "tact" else with_file_orders(plan, problem)


def _bounds(problem: Problem, settings: Settings, proof: Proof) -> list[float]:
    if proof == "tact":
        return [tact_bound(job.board, problem.machine) for job in problem.jobs]
    if proof == "quick":
        return [quick_bound(job.board, problem.machine, problem.most_reels) for job in problem.jobs]
    settings.progress(Progress(Phase.BOUNDING))
    share_s = settings.limit_s and settings.limit_s / len(problem.jobs)
    return [
        plan_bound(job.board, problem.machine, share_s, problem.most_reels) for job in problem.jobs
    ]


def judged(
    problem: Problem, solution: Solution, bounds: list[float], method: str, seed: int
) -> Plan:
    """A solution as a plan, with the simulator's times. `bounds` has one for each board."""
    machine, current = problem.machine, problem.current or Tray()
    tray = with_spare_reels(
        machine, problem.tapes, solution.tray, _needed(problem, solution), current
    )
    if len(bounds) == 1:
        bounds = [max(bounds[0], solution.bound_s / problem.jobs[0].quantity)]
    boards, proved = [], True
    for job, steps, bound_s in zip(problem.jobs, solution.steps, bounds, strict=True):
        name, assembly_s = job.board.name, assembly_time(machine, steps)
        sequence, reels = zip(*steps, strict=True)
        if len(sequence) != len(job.board.parts) or set(sequence) != set(job.board.parts):
            raise DisagreementError(f"{method} did not place each part of {name} once.")
        if bound_s > assembly_s + SAME_TIME_S:
            raise DisagreementError(f"{name} takes {assembly_s} s, below its bound of {bound_s} s.")
        is_met = assembly_s <= bound_s + SAME_TIME_S
        proved &= is_met
        bound_s = assembly_s if is_met else bound_s
        boards.append(
            BoardPlan(
                name,
                job.quantity,
                sequence,
                assembly_s,
                bound_s,
                reels=reels,
                left_out=job.board.left_out,
                stencil=job.board.stencil,
                product=job.board.product,
                landmarks=job.board.landmarks,
            )
        )

    status: Status = "optimal" if proved and _changes_least(problem, tray) else "feasible"
    kept = problem.keep if problem.current is None else None
    plan = Plan(
        machine,
        tray,
        tuple(boards),
        method,
        seed,
        status,
        problem.current,
        problem.change_s,
        kept=kept,
    )
    if abs(plan.total_s - solution.total_s) > solution.rounding_s + 1e-9 * plan.total_s:
        raise DisagreementError(
            f"{method} reckons {solution.total_s} s, but the simulator takes {plan.total_s} s."
        )
    return plan


def _needed(problem: Problem, solution: Solution) -> set[Reel]:
    """The reels that are picked from or kept, and as many more of each type as were asked for."""
    needed = {step.reel for steps in solution.steps for step in steps}
    needed.update(problem.keep.reels if problem.keep else ())
    in_place = set(problem.current.reels if problem.current else ())
    for type_, count in problem.reel_counts.items():
        reels = solution.tray.reels_of(type_)
        needed.update(sorted(reels, key=lambda r: (r not in needed, r not in in_place))[:count])
    return needed


def with_file_orders(plan: Plan, problem: Problem) -> Plan:
    """The plan with each board's time without any optimizing."""
    pairs = zip(plan.boards, problem.jobs, strict=True)
    boards = (replace(board, file_order_s=_file_order_s(problem, job)) for board, job in pairs)
    return replace(plan, boards=tuple(boards))


def _file_order_s(problem: Problem, job: Job) -> float:
    tray = fit_tray(problem.machine, supplies(job.board.parts))
    return assembly_time(problem.machine, tray.steps(job.board.parts))


def _changes_least(problem: Problem, tray: Tray) -> bool:
    """Whether only the reels that are missing are put on, which no plan can do without."""
    current = problem.current
    if current is None or not problem.change_s:
        return True
    missing = (len(tray.reels_of(type_)) - len(current.reels_of(type_)) for type_ in tray.types)
    return reels_to_put_on(current, tray) == sum(max(0, count) for count in missing)
