"""Print the delay that a plan's bound proves on each board and machine, and its CPU time."""

import argparse
import time
from pathlib import Path

from chipshooter import read_board, read_machine
from chipshooter.optim.bounds import plan_bound, tact_bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds boards/")
    shared = parser.parse_args().shared
    machines = [read_machine(m) for m in ("fuji", "mvii", shared / "machines/slow-table.toml")]
    boards = sorted(map(read_board, shared.glob("boards/*.csv")), key=lambda b: len(b.parts))
    plan_bound(boards[0], machines[0])  # Loads the compiled kernels.

    print("| Board | Parts |", *(f"`{machine.name}` |" for machine in machines), "Most CPU |")
    print("| --- |" + " ---: |" * (len(machines) + 2))
    for board in boards:
        cells, cpu_s = [], 0.0
        for machine in machines:
            started, tact_s = time.process_time(), tact_bound(board, machine)
            cells.append(f"{tact_s:.2f} + {plan_bound(board, machine) - tact_s:.2f} |")
            cpu_s = max(cpu_s, time.process_time() - started)
        print(f"| {board.name} | {len(board.parts):,} |", *cells, f"{cpu_s:.1f} |", flush=True)


if __name__ == "__main__":
    main()
