"""The delay that a plan's bound proves on each board and machine, and the CPU time of the proof."""

import time
from collections.abc import Iterator

import harness
from harness import Options, Row, Table

from chipshooter import Board, Machine
from chipshooter.optim.bounds import plan_bound, tact_bound


def measure(board: Board, machines: list[Machine]) -> Row:
    row, cpu_s = {"Board": board.name, "Parts": len(board.parts)}, 0.0
    for machine in machines:
        started, tact_s = time.process_time(), tact_bound(board, machine)
        row[f"`{machine.name}`"] = f"{tact_s:.2f} + {plan_bound(board, machine) - tact_s:.2f}"
        cpu_s = max(cpu_s, time.process_time() - started)
    return row | {"CPU time of the longest proof, s": cpu_s}


def tables(options: Options) -> Iterator[Table]:
    boards, machines = harness.boards(options), [*map(harness.machine, options.machines)]
    plan_bound(harness.generated(16, 8), harness.machine("slow-table"))  # This loads the kernels.
    yield Table("bounds", (measure(board, machines) for board in boards))


if __name__ == "__main__":
    harness.main(harness.parser(__doc__, machines=harness.MACHINES), tables)
