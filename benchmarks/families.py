"""What sharing a tray costs two boards, and how good and how quick schedules are.

An instance of tool switching has the numbers of jobs, of tools and of slots, and then a row for
each tool with a 0 or 1 for each job. best-known.csv beside it has `file` and `best_loads`.
"""

import csv
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import harness
import numpy as np
from harness import Options, Row, Table

import chipshooter
from chipshooter import Board, Part, Schedule
from chipshooter.scenarios.files.machine import machine_toml
from chipshooter.scenarios.revision import revised

SIZES = ((100, 30), (130, 45), (160, 35), (200, 50), (240, 40))
QUANTITIES = (900, 100, 200, 300, 50)
LARGE_WEEKS = ((50, "fuji"), (50, "mvii"), (10, "mvii,mvii,mvii"))
SHARINGS = (((900, 100), "anneal"), ((100, 900), "anneal"), ((900, 100), "pairwise-exchange"))


def sharing(pair: list[Board], machine: str, options: Options) -> Iterator[Row]:
    """Both boards on one tray, against the default search for each board alone."""
    keywords = {"machine": harness.machine(machine), "seed": options.seed}
    alone_s = [chipshooter.optimize(board, **keywords).total_s for board in pair]
    for quantities, method in SHARINGS:
        plan = chipshooter.optimize(pair, quantities=quantities, method=method, **keywords)
        first, second = map(harness.percent_over, (b.assembly_s for b in plan.boards), alone_s)
        apart_s = sum(count * s for count, s in zip(quantities, alone_s, strict=True))
        yield {
            "Machine": f"`{machine}`",
            "Method": method,
            "Quantities": "{} and {}".format(*quantities),
            "Loss of the first board, %": first,
            "Loss of the second, %": second,
            "Loss of the order, %": harness.percent_over(plan.total_s, apart_s),
        }


def weeks(boards: list[Board], name: str, options: Options) -> Iterator[Row]:
    """A schedule, and on a machine with a joint also one with its trays in turn."""
    machine, quantities = harness.machine(name), list(islice(cycle(QUANTITIES), len(boards)))
    for alternate in (False, True)[: 1 + bool(machine.tray.joints)]:
        keywords = {"quantities": quantities, "alternate": alternate, "seed": options.seed}
        week, wall_s = harness.timed(chipshooter.schedule, boards, machine, **keywords)
        figures = week.to_dict()
        yield {
            "Machine": f"`{name}`" + ", trays in turn" * alternate,
            "Set-ups": len(week.setups),
            "Reels put on": figures["reels_put_on"],
            "Bound on those": figures["fewest_reels"],
            "Total, h": week.total_s / 3600,
            "With a set-up per board, h": figures["setup_per_board_s"] / 3600,
            "Run time, s": round(wall_s),
        }


def scheduled(
    jobs: list[tuple[Board, int, object]], folder: Path, *arguments: object
) -> tuple[Schedule, harness.Cost]:
    """The whole command, from a jobs file to the reports."""
    rows = (
        f"{harness.board_file(board, folder).name},{count},{due}\n" for board, count, due in jobs
    )
    (folder / "jobs.csv").write_text("board,quantity,due\n" + "".join(rows), "utf-8")
    cost = harness.run_command("schedule", folder / "jobs.csv", *arguments, "--out", folder / "out")
    return chipshooter.read_schedule(folder / "out" / "schedule.json"), cost


def tool_switching(path: Path, best_loads: int, options: Options) -> Row:
    """Each job is one board with a part for each of its tools, on a Fuji with so many slots."""
    jobs, tools, slots, *cells = map(int, path.read_text("utf-8").split())
    boards = [
        Board(f"job{job}", [Part(f"P{tool}", tool, 0, f"T{tool}") for tool in np.flatnonzero(uses)])
        for job, uses in enumerate(np.reshape(cells, (tools, jobs)).T)
    ]
    with tempfile.TemporaryDirectory() as name:
        machine = Path(name, "machine.toml")
        fuji = revised(harness.machine("fuji"), {("tray", "slots"): slots})
        machine.write_text(machine_toml(fuji), "utf-8")
        flags = "--machine", machine, "--seed", options.seed
        week, cost = scheduled([(board, 1, "") for board in boards], Path(name), *flags)
    return {
        "Instance": path.stem,
        "Jobs": jobs,
        "Best known": best_loads,
        "Reels put on": week.reels_put_on,
        "Over the best, %": harness.percent_over(week.reels_put_on, best_loads),
        "Bound": week.fewest_reels,
        "Run time, s": round(cost.wall_s),
    }


def large_week(count: int, machines: str, options: Options) -> Row:
    """Boards of 150 parts, a fifth of whose types are their own, due within 1.25 times the work."""
    rng = np.random.default_rng(options.seed)
    stock = harness.generated(3000, 250, options.seed).parts
    jobs = []
    for number in range(count):
        board = harness.generated(16 if options.quick else 150, 10, number)
        drawn = [stock[index] for index in rng.integers(len(stock), size=60)]
        own = [replace(part, type=f"{part.type} of {number}") for part in drawn[:8]]
        types = rng.choice(np.array(drawn + own), len(board.parts))
        parts = [
            replace(t, ref=p.ref, x=p.x, y=p.y) for t, p in zip(types, board.parts, strict=True)
        ]
        due_h = round(rng.uniform(0.15, 1.25) * count * 2.7 / (1 + machines.count(",") / 2))
        jobs.append((Board(f"job{number}", parts), int(rng.choice([30, 60, 100, 200, 400])), due_h))
    with tempfile.TemporaryDirectory() as name:
        flag = "--machines" if "," in machines else "--machine"
        week, cost = scheduled(jobs, Path(name), flag, machines, "--seed", options.seed)
    return {
        "Machines": f"`{machines}`",
        "Jobs": count,
        "Set-ups": len(week.setups),
        "Late": len(week.late),
        "Reels put on": week.reels_put_on,
        "Bound on those": week.fewest_reels,
        "Total, h": week.total_s / 3600,
        "Run time, s": round(cost.wall_s),
        "Peak memory, MB": round(cost.peak_mb),
    }


def tables(options: Options) -> Iterator[Table]:
    chipshooter.schedule([harness.generated(20, 8)] * 2, line=["mvii", "mvii"])  # This compiles.
    if options.instances:
        with (options.instances / "best-known.csv").open(encoding="utf-8") as file:
            known = {row["file"]: int(row["best_loads"]) for row in csv.DictReader(file)}
        rows = (
            tool_switching(options.instances / name, known[name], options) for name in sorted(known)
        )
        yield Table("tool-switching", harness.with_means(rows))
        return
    if options.large or options.quick:
        sizes = [(2, "mvii,mvii")] if options.quick else LARGE_WEEKS
        yield Table("large-weeks", (large_week(*size, options) for size in sizes))
        if options.large:
            return
    boards = harness.boards(options, SIZES)
    if len(boards) < 2:
        raise chipshooter.InputError("This benchmark needs two boards or more.")
    machines = options.machines[-1:] if options.quick else options.machines
    yield Table("sharing", (row for name in machines for row in sharing(boards[:2], name, options)))
    yield Table("schedule", (row for name in machines for row in weeks(boards, name, options)))


if __name__ == "__main__":
    parser = harness.parser(__doc__, machines=("fuji", "mvii"))
    parser.add_argument("--instances", type=Path, metavar="DIR", help="take tool switching instead")
    parser.add_argument("--large", action="store_true", help="take large weeks instead")
    harness.main(parser, tables)
