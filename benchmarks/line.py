"""`balance` on like machines, against the plain split and against its own bound.

The plain split deals the types out by their sum of tacts, largest first, and optimizes each share.
The boards are generated from fixed seeds, unless `--boards` names a folder of placement files.
The table is the one in docs/lines.md.
"""

import argparse
import csv
import time
import warnings
from pathlib import Path

import harness

import chipshooter
from chipshooter import Board, Machine


def plain_split_s(board: Board, machine: Machine, machines: int) -> float:
    """The line's cycle with the types dealt out by tact."""
    tacts_s = dict.fromkeys(board.types, 0.0)
    for part in board.parts:
        tacts_s[part.type] += machine.speeds[machine.speed_index(part)].tact_s
    hands: list[list[str]] = [[] for _ in range(machines)]
    for type_ in sorted(tacts_s, key=lambda own: -tacts_s[own]):
        min(hands, key=lambda hand: sum(tacts_s[own] for own in hand)).append(type_)
    shares = (Board(board.name, [p for p in board.parts if p.type in hand]) for hand in hands)
    return machine.exchange_s + max(chipshooter.optimize(own, machine).total_s for own in shares)


def measure(board: Board, machine: Machine, split_s: float | None, count: int, seed: int) -> dict:
    wall_s, cpu_s = time.monotonic(), time.process_time()
    line = chipshooter.balance(board, [machine] * count, seed=seed)
    wall_s, cpu_s = time.monotonic() - wall_s, time.process_time() - cpu_s
    split_s = split_s or plain_split_s(board, machine, count)
    return {
        "Board": board.name,
        "Parts": len(board.parts),
        "Cycle s": line.cycle_s,
        "Bound s": line.lower_bound_s,
        "Gap %": 100 * line.gap,
        "Plain split s": split_s,
        "Saving %": 100 * (1 - line.cycle_s / split_s),
        "Extra reels": line.extra_reels,
        "CPU s": round(cpu_s),
        "Wall s": round(wall_s),
    }


def known_splits_s(path: Path | None) -> dict[tuple[str, str], float]:
    if path is None:
        return {}
    with path.open() as file:
        rows = [row for row in csv.DictReader(file) if row["split_cycle_s"]]
    return {(row["machine"], row["board"]): float(row["split_cycle_s"]) for row in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_board_options(parser)
    parser.add_argument("--machines", nargs="+", default=["fuji", "mvii"])
    parser.add_argument("--stations", type=int, default=2, help="how many of each machine")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--targets",
        type=Path,
        metavar="CSV",
        help="the plain splits of two machines as machine, board and split_cycle_s; "
        "only those boards are run",
    )
    arguments = parser.parse_args()
    if arguments.targets and arguments.stations != 2:
        parser.error("--targets is for two stations")
    warnings.simplefilter("ignore", chipshooter.InputWarning)

    boards, splits_s = harness.boards(arguments), known_splits_s(arguments.targets)
    # This fills the compiler's cache.
    chipshooter.balance(chipshooter.generate_board(30, 9), ["mvii", "mvii"], seconds=1)
    for machine in map(chipshooter.read_machine, arguments.machines):
        pairs = ((board, splits_s.get((machine.name, board.name))) for board in boards)
        rows = (
            measure(board, machine, split_s, arguments.stations, arguments.seed)
            for board, split_s in pairs
            if split_s or not arguments.targets
        )
        harness.print_table(f"{arguments.stations} × {machine.name}", rows)


if __name__ == "__main__":
    main()
