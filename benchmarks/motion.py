"""What it is worth to know how the machine moves.

Each board is planned for `fast`, which has no curves, and for `fast-curved`, whose tray accelerates
and whose table slows. Both plans then run on `fast-curved`.
"""

from collections.abc import Iterator

import harness
from harness import Options, Row, Table

import chipshooter
from chipshooter import Board


def measure(board: Board, seed: int) -> Row:
    plain, curved = harness.machine("fast"), harness.machine("fast-curved")
    plans = (chipshooter.optimize(board, machine, seed=seed) for machine in (plain, curved))
    unaware_s, aware_s = (chipshooter.simulate(plan, curved).assembly_s for plan in plans)
    return {
        "Board": board.name,
        "Planned for `fast`, s": unaware_s,
        "Planned for `fast-curved`, s": aware_s,
        "Saving, %": -harness.percent_over(aware_s, unaware_s),
    }


def tables(options: Options) -> Iterator[Table]:
    rows = (measure(board, options.seed) for board in harness.boards(options))
    yield Table("motion", harness.with_means(rows))


if __name__ == "__main__":
    harness.main(harness.parser(__doc__), tables)
