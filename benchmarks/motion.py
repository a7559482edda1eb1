"""What it is worth to know how the machine moves.

Each board is planned for `fast`, which has no curves, and for `fast-curved`, whose tray accelerates
and whose table slows. Both plans then run on `fast-curved`.
"""

import argparse
import warnings

import harness

import chipshooter
from chipshooter import Board
from chipshooter.optim.anneal.method import anneal
from chipshooter.optim.problem import Problem, Settings
from chipshooter.scenarios.board import Job
from chipshooter.sim.simulator import assembly_time


def measure(board: Board, effort: float) -> dict:
    machines = harness.machine("fast"), harness.machine("fast-curved")
    plans = (anneal(Problem(own, (Job(board),)), Settings(effort=effort)) for own in machines)
    unaware_s, aware_s = (assembly_time(machines[1], plan.steps[0]) for plan in plans)
    return {
        "Board": board.name,
        "Planned for fast s": unaware_s,
        "Planned for fast-curved s": aware_s,
        "Saving %": 100 * (1 - aware_s / unaware_s),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_board_options(parser)
    parser.add_argument("--effort", type=float, default=1.0, help="a share of the default search")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", chipshooter.InputWarning)
    rows = (measure(board, arguments.effort) for board in harness.boards(arguments))
    harness.print_table("fast-curved", rows)


if __name__ == "__main__":
    main()
