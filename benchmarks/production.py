"""Whether the intervals of the what-ifs hold, and how exact the sustained rate is.

The true gain of each change is the mean of many independent runs with it and without it, on random
numbers that no result has used. The true sustained rate is that of a very long run from full reels.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any

import harness
from harness import Options, Row, Table

import chipshooter
from chipshooter import Board, LinePlan, Plan
from chipshooter.sim.floor.chance import Luck
from chipshooter.sim.floor.line import Floor
from chipshooter.sim.floor.variants import variants

FAULTS: dict[str, Any] = {"mispick_rate": 0.00034, "stop_rate": 0.00018, "reel_size": "usual"}


def rates(floor: Floor, runs: int) -> list[float]:
    return [floor.rate(floor.run(Luck(f"truth/{number}"))) for number in range(runs)]


def coverage(plan: Plan | LinePlan, name: str, options: Options) -> Row:
    """Each of many seeds makes one result, as a user would."""
    seeds, runs, boards = (2, 10, 20) if options.quick else (options.seeds, 1500, 200)
    stated = defaultdict(list)
    floors = {}
    for seed in range(options.seed, options.seed + seeds):
        result = chipshooter.simulate_production(
            plan, boards, **FAULTS, part_used=True, runs=3, seed=seed
        )
        bottleneck = [station.name for station in result.floor.stations].index(result.bottleneck)
        floors |= {v[1:4]: v.floor for v in variants(result.floor, result.runs, bottleneck)}
        for what_if in result.what_ifs:
            if what_if.is_clear:
                stated[what_if[:3]].append(what_if)
    before = fmean(rates(result.floor, runs))
    true = {change: fmean(rates(floors[change], runs)) - before for change in stated}
    pairs = [(what_if, true[change]) for change in stated for what_if in stated[change]]
    covered = [what_if.interval[0] <= gain <= what_if.interval[1] for what_if, gain in pairs]
    return {
        "Run": name,
        "Gains listed": len(pairs),
        "Mean gain as stated": fmean([what_if.gain for what_if, _ in pairs] or [0]),
        "True mean gain": fmean([gain for _, gain in pairs] or [0]),
        "Intervals that hold, %": 100 * fmean(covered or [1]),
    }


def sustained(plan: Plan | LinePlan, name: str, options: Options) -> Row:
    boards = 200 if options.quick else 100_000
    results = [
        chipshooter.simulate_production(plan, 200, **FAULTS, what_if=False, seed=seed)
        for seed in range(2 if options.quick else 10)
    ]
    long_run = replace(results[0].floor, boards=boards)
    true = long_run.rate(long_run.run(Luck("truth")))
    errors = [harness.percent_over(result.sustained_boards_per_hour, true) for result in results]
    return {
        "Run": name,
        "200 boards from full reels": fmean(result.boards_per_hour for result in results),
        "100,000 boards": true,
        "Sustained rate": fmean(result.sustained_boards_per_hour for result in results),
        "Its worst error, %": max(map(abs, errors)),
    }


def plans(board: Board) -> dict[str, Plan | LinePlan]:
    return {
        f"{board.name} on `mvii`": chipshooter.optimize(board, "mvii", seconds=1),
        f"{board.name} on 2 × `mvii`": chipshooter.balance(board, ["mvii", "mvii"], seconds=2),
    }


def tables(options: Options) -> Iterator[Table]:
    made = plans(harness.boards(options)[0])
    yield Table("sustained", (sustained(plan, name, options) for name, plan in made.items()))
    yield Table("what-ifs", (coverage(plan, name, options) for name, plan in made.items()))


if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="how many results to check")
    harness.main(parser, tables)
