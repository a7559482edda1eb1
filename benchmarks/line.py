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
from statistics import fmean

import chipshooter
from chipshooter import Board, Machine

GENERATED = ((120, 40), (250, 60), (400, 80))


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


def print_row(*cells: object) -> None:
    texts = (f"{cell:z.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boards", type=Path, metavar="DIR", help="a folder of placement files")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="some of those boards")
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

    if arguments.boards:
        boards = [chipshooter.read_board(path) for path in sorted(arguments.boards.iterdir())]
    else:
        boards = [chipshooter.generate_board(*own, seed=1, name="generated") for own in GENERATED]
    boards = [board for board in boards if board.name in (arguments.only or [board.name])]
    splits_s = known_splits_s(arguments.targets)
    # This fills the compiler's cache.
    chipshooter.balance(chipshooter.generate_board(30, 9), ["mvii", "mvii"], seconds=1)
    for machine in map(chipshooter.read_machine, arguments.machines):
        print(f"\n### {arguments.stations} × {machine.name}\n")
        rows = []
        for board in sorted(boards, key=lambda own: len(own.parts)):
            split_s = splits_s.get((machine.name, board.name))
            if split_s or not arguments.targets:
                rows.append(measure(board, machine, split_s, arguments.stations, arguments.seed))
                if len(rows) == 1:
                    print_row("Board", "Parts", *rows[0])
                    print_row("---", *["---:"] * (1 + len(rows[0])))
                print_row(board.name, len(board.parts), *rows[-1].values())
        if rows:
            means = (fmean(row[key] for row in rows) if "%" in key else "" for key in rows[0])
            print_row("mean", "", *means)


if __name__ == "__main__":
    main()
