"""The default search on every board and machine, as `chipshooter optimize` runs it.

Each run is a fresh process that reads the board and writes its report, after one run that fills
the compiler's cache. The table is the one in docs/benchmarks.md.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean


def optimize(board: Path, machine: Path, *flags: object) -> tuple[dict, float]:
    """The plan, and the wall time from start to finish."""
    with tempfile.TemporaryDirectory() as out:
        command = ["-m", "chipshooter", "optimize", board, "--machine", machine, "--out", out]
        started = time.monotonic()
        done = subprocess.run(
            [sys.executable, *map(str, (*command, "--json", *flags))],
            capture_output=True,
            check=True,
        )
        return json.loads(done.stdout), time.monotonic() - started


def measure(board: Path, machine: Path, goal_s: float, arguments: argparse.Namespace) -> dict:
    limit = ("--seconds", arguments.seconds) if arguments.seconds else ()
    runs = [optimize(board, machine, "--seed", seed, *limit) for seed in range(arguments.seeds)]
    totals = [plan["total_s"] for plan, _ in runs]
    row = {
        "Bound s": runs[0][0]["lower_bound_s"],
        "Default s": totals[0],
        "Gap %": 100 * runs[0][0]["gap"],
        "To goal %": 100 * (totals[0] / goal_s - 1),
        "Wall s": runs[0][1],
    }
    if arguments.seeds > 1:
        row["Spread %"] = 100 * (max(totals) / min(totals) - 1)
    if arguments.rivals:
        exchange, wall_s = optimize(board, machine, "--method", "pairwise-exchange")
        row["--seconds 1"] = optimize(board, machine, "--seconds", 1)[0]["total_s"]
        row |= {"Pairwise exchange s": exchange["total_s"], "Its wall s": wall_s}
    return row


def print_row(*cells: object) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds boards/")
    parser.add_argument("--machines", nargs="+", default=["fuji", "slow-table", "mvii"])
    parser.add_argument("--boards", nargs="+", metavar="NAME", help="default: all")
    parser.add_argument("--seeds", type=int, default=1, help="more than one adds the spread")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--rivals", action="store_true", help="add the thesis's best method")
    arguments = parser.parse_args()

    with (arguments.shared / "targets.csv").open() as file:
        targets = [
            t for t in csv.DictReader(file) if t["board"] in (arguments.boards or [t["board"]])
        ]
    boards = arguments.shared / "boards"
    for method in ("anneal", "pairwise-exchange")[: 1 + arguments.rivals]:
        optimize(
            boards / f"{targets[0]['board']}.csv", Path("mvii"), "--seconds", 1, "--method", method
        )
    for name in arguments.machines:
        print(f"\n### {name}\n")
        rows = []
        for target in (target for target in targets if target["machine"] == name):
            machine = arguments.shared / "machines" / f"{name}.toml"
            rows.append(
                measure(
                    boards / f"{target['board']}.csv", machine, float(target["goal_s"]), arguments
                )
            )
            if len(rows) == 1:
                print_row("Board", "Parts", *rows[0])
                print_row("---", *["---:"] * (1 + len(rows[0])))
            print_row(target["board"], target["parts"], *rows[-1].values())
        print_row(
            "mean", "", *(fmean(row[key] for row in rows) if "%" in key else "" for key in rows[0])
        )


if __name__ == "__main__":
    main()
