"""`balance` on like machines against the plain split and its bound, and on tiny lines.

The plain split deals the types out by their sum of tacts, largest first, and optimizes each share.
The tiny lines have every key of a station, and their optimum is found by brute force.
"""

from collections.abc import Iterator

import harness
from harness import Options, Row, Table

import chipshooter
from chipshooter import Board, Machine
from support.tiny_lines import tiny_lines


def plain_split_s(board: Board, machine: Machine, machines: int) -> float:
    """The line's cycle with the types dealt out by tact."""
    tacts_s = dict.fromkeys(board.types, 0.0)
    for part in board.parts:
        tacts_s[part.type] += machine.speeds[machine.speed_index(part)].tact_s
    hands: list[list[str]] = [[] for _ in range(machines)]
    for type_ in sorted(tacts_s, key=lambda name: -tacts_s[name]):
        min(hands, key=lambda hand: sum(tacts_s[dealt] for dealt in hand)).append(type_)
    shares = (Board(board.name, [p for p in board.parts if p.type in hand]) for hand in hands)
    return machine.exchange_s + max(
        chipshooter.optimize(share, machine).total_s for share in shares
    )


def measure(board: Board, machine: Machine, options: Options) -> Row:
    machines = [machine] * options.stations
    line, wall_s = harness.timed(chipshooter.balance, board, machines, seed=options.seed)
    split_s = plain_split_s(board, machine, options.stations)
    return {
        "Line": f"{options.stations} × `{machine.name}`",
        "Board": board.name,
        "Line cycle, s": line.cycle_s,
        "Gap to the bound, %": 100 * line.gap,
        "Saving on the plain split, %": -harness.percent_over(line.cycle_s, split_s),
        "Extra reels": line.extra_reels,
        "Run time, s": round(wall_s),
    }


def against_brute_force(count: int, seed: int) -> Row:
    over, bounds_above = [], 0
    for board, line, best_s in tiny_lines(count, seed):
        plan = chipshooter.balance(board, line)
        assert plan.cycle_s > best_s - 1e-6, "The brute force has missed a balance."
        over.append(harness.percent_over(plan.cycle_s, best_s))
        bounds_above += plan.lower_bound_s > best_s + 1e-6
    return {
        "Tiny lines": count,
        "At the optimum": sum(percent < 1e-4 for percent in over),
        "Within 1% of it": sum(percent <= 1 for percent in over),
        "Worst, % over it": max(over),
        "Bounds above it": bounds_above,
    }


def tables(options: Options) -> Iterator[Table]:
    boards = harness.boards(options)[: 1 if options.quick else None]
    chipshooter.balance(harness.generated(30, 9), ["mvii", "mvii"], seconds=1)  # This compiles.
    if options.tiny:
        yield Table("line-tiny", [against_brute_force(options.tiny, options.seed)])
        return
    machines = map(harness.machine, options.machines)
    yield Table(
        "line", (measure(board, machine, options) for machine in machines for board in boards)
    )


if __name__ == "__main__":
    parser = harness.parser(__doc__, machines=("fuji", "mvii"))
    parser.add_argument("--stations", type=int, default=2, help="how many of each machine")
    parser.add_argument("--tiny", type=int, metavar="N", help="take so many tiny lines instead")
    harness.main(parser, tables)
