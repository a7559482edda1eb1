"""Plans that no method made: a board in its file's order, or an old plan timed again."""

import math
from dataclasses import replace

from chipshooter.optim.bounds import tact_bound
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import BoardPlan, Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.scenarios.tray_rules import check_tray, name_feeders
from chipshooter.sim.simulator import assembly_time


def as_given(board: Board, machine: Machine, tray: Tray) -> Plan:
    """The plan that places a board's parts in the order of its file."""
    check_tray(machine, tray, board.parts)
    return Plan(machine, tray, (_timed(board, 1, machine, tray),), "given")


def retimed(plan: Plan, machine: Machine) -> Plan:
    """A plan with the simulator's times. If those are not its own, its bounds are dropped too."""
    tray, parts = plan.tray, [part for board in plan.boards for part in board.sequence]
    if not machine.feeders:
        tray = Tray(tuple(replace(reel, feeder=None) for reel in tray.reels))
    tray = name_feeders(machine, tray, parts)
    check_tray(machine, tray, parts)
    boards = tuple(_timed(old.board, old.quantity, machine, tray) for old in plan.boards)
    pairs = zip(plan.boards, boards, strict=True)
    if machine == plan.machine and all(math.isclose(a.assembly_s, b.assembly_s) for a, b in pairs):
        return plan
    return replace(plan, machine=machine, tray=tray, boards=boards, status="feasible")


def _timed(board: Board, quantity: int, machine: Machine, tray: Tray) -> BoardPlan:
    assembly_s = assembly_time(machine, tray.steps(board.parts))
    bound_s = min(assembly_s, tact_bound(board, machine))
    return BoardPlan(
        board.name, quantity, board.parts, assembly_s, bound_s, left_out=board.left_out
    )
