"""Times that no plan can beat."""

import numpy as np

from chipshooter.scenarios.board import Board
from chipshooter.scenarios.machine import Machine
from chipshooter.sim.formula import cycle_speeds, tact_times


def tact_bound(board: Board, machine: Machine) -> float:
    """The time without any delay: LB1, or LB5 on a machine with several speeds."""
    speeds = np.sort([machine.speed_index(part) for part in board.parts])
    return float(tact_times(machine, cycle_speeds(machine, speeds)).sum())


def plan_bound(board: Board, machine: Machine, seconds: float | None = None) -> float:
    """The best bound that is cheap next to a search of `seconds`."""
    return tact_bound(board, machine)


def lower_bounds(board: Board, machine: Machine) -> dict[str, float]:
    """Each bound that applies."""
    return {"best": tact_bound(board, machine)}
