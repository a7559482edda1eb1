"""Print the delay that a plan's bound proves on each board and machine, and its CPU time."""

import argparse
import time

import harness

from chipshooter import Board, Machine, generate_board
from chipshooter.optim.bounds import plan_bound, tact_bound

MACHINES = ("fuji", "mvii", "fast", "slow-table")


def measure(board: Board, machines: list[Machine]) -> dict:
    row, cpu_s = {"Board": board.name, "Parts": len(board.parts)}, 0.0
    for machine in machines:
        started, tact_s = time.process_time(), tact_bound(board, machine)
        row[f"`{machine.name}`"] = f"{tact_s:.2f} + {plan_bound(board, machine) - tact_s:.2f}"
        cpu_s = max(cpu_s, time.process_time() - started)
    return row | {"Most CPU s": cpu_s}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_board_options(parser)
    boards, machines = harness.boards(parser.parse_args()), [*map(harness.machine, MACHINES)]
    plan_bound(generate_board(16, 8), harness.machine("slow-table"))  # Loads the compiled kernels.
    harness.print_table("Bounds", (measure(board, machines) for board in boards))


if __name__ == "__main__":
    main()
