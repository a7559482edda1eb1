"""How long the commands take from start to finish, beside those of another install.

The two take turns, so that a machine whose speed drifts slows both alike. It needs Linux.
"""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import harness
import reading
from harness import Options, Row, Table

from chipshooter import Board

QUANTITIES = "900,100,200,300,50,900,100,200"
READ = """import sys, time, chipshooter
read, started = chipshooter.read_board, time.monotonic()
read(sys.argv[1])
open(sys.argv[2], "w").write(str(time.monotonic() - started))"""


class Work(NamedTuple):
    """A command line, and the file and key of the time that its plan takes."""

    name: str
    arguments: tuple[object, ...]
    result: tuple[str, str] = ("plan.json", "total_s")
    is_first_run: bool = False


class Timing(NamedTuple):
    """How long some work took, and the time of its plan."""

    wall_s: float
    result_s: float | None = None


def works(boards: list[Board], folder: Path) -> Iterator[Work]:
    """The boards are in order of size."""
    medium, of_400 = (min(boards, key=lambda b: abs(len(b.parts) - size)) for size in (330, 400))
    file = partial(harness.board_file, folder=folder)
    on_mvii = "--machine", "mvii"
    for board in medium, boards[-1]:
        yield Work(f"`optimize`, {len(board.parts):,} parts", ("optimize", file(board), *on_mvii))
    balance = "balance", file(medium), "--machines", "mvii,mvii"
    yield Work("`balance` on two machines", balance, ("line.json", "cycle_s"))
    week = [*map(file, boards[:8])]
    quantities = ",".join(QUANTITIES.split(",")[: len(week)])
    schedule = "schedule", *week, "--quantities", quantities, *on_mvii
    yield Work(f"`schedule`, {len(week)} boards", schedule, ("schedule.json", "total_s"))
    hurried = "optimize", file(of_400), *on_mvii, "--seconds", 1
    yield Work(f"`--seconds 1`, {len(of_400.parts)} parts", hurried)
    yield Work("The first run", ("optimize", file(medium), *on_mvii), is_first_run=True)


def run(work: Work, python: str, seed: int, cores: set[int] | None = None) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        cost = harness.run_command(
            *(*work.arguments, "--seed", seed, "--out", Path(folder, "out")),
            python=python,
            cwd=folder,
            env=os.environ | ({"NUMBA_CACHE_DIR": folder} if work.is_first_run else {}),
            preexec_fn=cores and partial(os.sched_setaffinity, 0, cores),
        )
        file, key = work.result
        return Timing(cost.wall_s, json.loads(Path(folder, "out", file).read_bytes())[key])


def read(path: Path, python: str) -> Timing:
    """The time of `read_board` alone."""
    answer = path.with_name("seconds")
    os.spawnv(os.P_WAIT, python, [python, "-W", "ignore", "-c", READ, path, answer])
    return Timing(float(answer.read_text("utf-8")))


def row(name: str, pairs: list[tuple[Timing, Timing]], alone: Timing | None) -> Row:
    """`pairs` has the other install's timing and this one's."""
    before_s, now_s = (fmean(pair[side].wall_s for pair in pairs) for side in (0, 1))
    results = [(now.result_s, old.result_s) for old, now in pairs if old.result_s and now.result_s]
    return {
        "Work": name,
        "The other, s": before_s,
        "This, s": now_s,
        "Ratio": now_s / before_s,
        "This on one core, s": alone and alone.wall_s,
        "Plan over the other's, %": fmean(harness.percent_over(*both) for both in results)
        if results
        else None,
    }


def rows(options: Options, folder: Path) -> Iterator[Row]:
    pythons = options.against, sys.executable
    seeds = range(options.seed, options.seed + options.seeds)
    one_core = {min(os.sched_getaffinity(0))}
    listed = [
        *works(harness.boards(options, ((120, 40), (330, 70), (400, 80), (1236, 90))), folder)
    ]
    for work in listed[:1] if options.quick else listed:
        if not (work.is_first_run or options.quick):
            for python in pythons:  # This compiles what is not yet in the cache.
                harness.run_command(*warming(work, folder), python=python, cwd=folder)
        its_seeds = seeds[:1] if work.is_first_run or options.quick else seeds
        pairs = [(run(work, pythons[0], seed), run(work, pythons[1], seed)) for seed in its_seeds]
        alone = None if options.quick else run(work, sys.executable, options.seed, one_core)
        yield row(work.name, pairs, alone)
    lines = reading.random_rows(200 if options.quick else 20_000, options.seed)
    files = [reading.write(form, lines, folder) for form in reading.FORMS]
    pairs = [(read(file, pythons[0]), read(file, pythons[1])) for file in files]
    yield row(f"Reading {len(lines):,} rows, mean of {len(files)} forms", pairs, None)


def warming(work: Work, folder: Path) -> list[object]:
    """The same command on a small board."""
    command, *_ = work.arguments
    small = [harness.board_file(harness.generated(size, 8), folder) for size in (20, 21)]
    line = ["--machines", "mvii,mvii"] * (command == "balance")
    return [command, *small[: 1 + (command == "schedule")], *line, "--seconds", 0.2]


def tables(options: Options) -> Iterator[Table]:
    with tempfile.TemporaryDirectory() as folder:
        yield Table("speed", rows(options, Path(folder)))


if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument("--against", default=sys.executable, metavar="PYTHON", help="the other one")
    parser.add_argument("--seeds", type=int, default=3, help="how many seeds to take the mean of")
    harness.main(parser, tables)
