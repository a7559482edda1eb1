"""Better sequences for a schedule whose trays all stay as they are.

Searching a set-up's tray for longer can leave a worse tray for the set-ups after it. Searching only
its sequences cannot, and no set-up then has to wait for another.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from chipshooter.optim.problem import Settings
from chipshooter.optim.solve import Proof, solve
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.line_plan import LinePlan, StationPlan
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.problem import Problem
from chipshooter.sim.running.tasks import run_all

_Task = tuple[Plan, Settings, Proof]


def polished(
    setups: Sequence[LinePlan],
    settings: Sequence[Settings],
    proof: Proof,
    executor: Executor | None,
    tell: Callable[[float], None],
) -> list[LinePlan]:
    """The set-ups, in which each board has the better of its old sequence and a new one."""
    tasks = [
        (plan, of_setup, proof)
        for setup, of_setup in zip(setups, settings, strict=True)
        for plan in setup.plans.values()
    ]
    at_once = not settings[0].limit_s
    found = dict(run_all(_with_new_sequences, tasks, executor, at_once=at_once, tell=tell))
    outcomes = (found.get(number) for number in range(len(tasks)))

    def renewed(share: StationPlan) -> StationPlan:
        new = next(outcomes) if share.plan else None
        return replace(share, plan=new) if isinstance(new, Plan) else share

    return [replace(setup, stations=tuple(map(renewed, setup.stations))) for setup in setups]


def _with_new_sequences(task: _Task) -> Plan:
    plan, settings, proof = task
    jobs = tuple(Job(board.board, board.quantity) for board in plan.boards)
    found = solve(Problem(plan.machine, jobs, keep=plan.tray), "anneal", settings, proof)
    boards = []
    for old, new in zip(plan.boards, found.boards, strict=True):
        better = min(old, new, key=lambda board: board.assembly_s)
        boards.append(replace(better, lower_bound_s=min(better.assembly_s, new.lower_bound_s)))
    return replace(plan, boards=tuple(boards))
