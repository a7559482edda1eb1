"""The default search on each board and machine, as `chipshooter optimize` runs it.

The tables are those of docs/benchmarks.md, which says what each column means.
"""

import argparse
import csv
import json
import tempfile
import warnings
from pathlib import Path
from typing import get_args

import harness

import chipshooter
from chipshooter import Board, Machine, MethodName
from chipshooter.scenarios.files.program import placements_csv
from chipshooter.sim.what_if import if_slower

THESIS = [name for name in get_args(MethodName) if name not in ("anneal", "exact")]


def measure(board: Board, name: str, target: dict | None, arguments: argparse.Namespace) -> dict:
    machine = harness.machine(name)
    with tempfile.TemporaryDirectory() as folder:
        file, plan_file = Path(folder, "board.csv"), Path(folder, "plan.json")
        file.write_text(placements_csv(board.parts), "utf-8")
        command = file, "--machine", harness.machine_source(name), "--seed", arguments.seed
        document, wall_s = harness.timed_optimize(*command)
        plan_file.write_text(json.dumps(document))
        (planned,) = chipshooter.read_plan(plan_file).boards
        old_s = arguments.release and harness.timed_optimize(*command, python=arguments.release)[1]
    slower_s = if_slower(machine, planned.steps)[0.1]
    row = {
        "Board": board.name,
        "Parts": len(board.parts),
        "Time s": planned.assembly_s,
        "Gap %": 100 * document["gap"],
        "If slower s": slower_s,
        "Wall s": wall_s,
    }
    if old_s:
        row["Wall ratio"] = wall_s / old_s
    if target:
        pairs = {
            "Time": (planned.assembly_s, target["released_s"]),
            "Slower": (slower_s, target["best_slower_s"]),
            "Table": (planned.table_mm, target["released_table_mm"]),
            "Tray": (planned.tray_slots, target["released_tray_slots"]),
        }
        row |= {
            f"{key} change %": 100 * (new / float(old) - 1) if old else None
            for key, (new, old) in pairs.items()
        }
    return row | (rival(board, machine, planned.assembly_s) if arguments.rivals else {})


def rival(board: Board, machine: Machine, default_s: float) -> dict:
    """The best of the thesis's methods that apply."""
    trials = chipshooter.compare(board, machine, methods=THESIS).trials
    best = min((trial.plan for trial in trials if trial.plan), key=lambda plan: plan.total_s)
    return {"Thesis's best": best.method, "Saving on it %": 100 * (1 - default_s / best.total_s)}


def read_targets(path: Path | None) -> dict[tuple[str, str], dict]:
    rows = csv.DictReader(path.read_text().splitlines()) if path else ()
    return {(row["machine"], row["board"]): row for row in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_board_options(parser)
    parser.add_argument("--machines", nargs="+", default=["fuji", "mvii", "fast", "slow-table"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rivals", action="store_true", help="add the thesis's best method")
    parser.add_argument("--release", metavar="PYTHON", help="time the version in this Python too")
    parser.add_argument("--targets", type=Path, metavar="CSV", help="earlier plans to compare with")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", chipshooter.InputWarning)

    chipshooter.optimize(chipshooter.demo_board(), seconds=1)  # This fills the compiler's cache.
    boards, targets = harness.boards(arguments), read_targets(arguments.targets)
    for name in arguments.machines:
        rows = (measure(own, name, targets.get((name, own.name)), arguments) for own in boards)
        harness.print_table(name, rows)


if __name__ == "__main__":
    main()
