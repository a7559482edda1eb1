"""Timing a line's machines with the heavy parts that earlier stations have put on the board."""

from dataclasses import replace

from chipshooter.scenarios.board import Part, carrying
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import BoardPlan
from chipshooter.sim.simulator import assembly_time


def with_carried_factors(line: LinePlan) -> LinePlan:
    """The line on which each machine starts with the table factor of the parts before it.

    It is the same object if that is so already.
    """
    placed: dict[str, list[Part]] = {board.name: [] for board in line.boards}
    stations = list(line.stations)
    is_changed = False
    for number, share in enumerate(line.stations):
        if plan := share.plan:
            boards = [_arriving(board, plan.machine, placed[board.name]) for board in plan.boards]
            if any(new is not old for new, old in zip(boards, plan.boards, strict=True)):
                is_changed = True
                retimed = replace(plan, boards=tuple(boards), status="feasible")
                stations[number] = replace(share, plan=retimed)
        for name, parts in placed.items():
            parts += share.parts(name)
    return replace(line, stations=tuple(stations)) if is_changed else line


def _arriving(board: BoardPlan, machine: Machine, on_board: list[Part]) -> BoardPlan:
    """A bound still holds on a slower table, but no longer on a faster one."""
    factor = max(map(machine.own_factor, on_board), default=1.0)
    if factor == board.carried_factor:
        return board
    bound_s = board.lower_bound_s if factor > board.carried_factor else 0.0
    sequence = carrying(board.sequence, factor)
    board = replace(board, sequence=sequence, lower_bound_s=bound_s, file_order_s=None)
    return replace(board, assembly_s=assembly_time(machine, board.steps))
