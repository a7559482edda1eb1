"""What the benchmarks share: their options, boards and machines, their clocks, and their tables.

A benchmark makes its parser with `parser`, and hands it to `main` with a function that yields its
tables. The manual marks where each table stands, so `--write` can bring it up to date.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple, get_args

import chipshooter
from chipshooter import Board, Machine, MethodName, Plan
from chipshooter.scenarios.files.program import placements_csv

# The benchmarks share their browser and their brute force with the tests.
sys.path.append(str(Path(__file__).parents[1] / "tests"))

Options = argparse.Namespace
Row = Mapping[str, object]

MACHINES = ("fuji", "mvii", "fast", "slow-table")
THESIS_METHODS = [name for name in get_args(MethodName) if name not in ("anneal", "exact")]
SIZES = ((120, 40), (250, 60), (400, 80))
"""The parts and types of the generated boards."""

_QUICK_SIZES = ((16, 7), (24, 9))
_MANUAL = Path(__file__).parents[1] / "docs"


class Table(NamedTuple):
    """Rows with the same keys, which are the column heads. `name` is its mark in the manual."""

    name: str
    rows: Iterable[Row]


def parser(
    description: str | None, *, boards: bool = True, machines: Sequence[str] = ()
) -> argparse.ArgumentParser:
    """A parser with the options of every benchmark, and those for its boards and machines."""
    made = argparse.ArgumentParser(description=description)
    made.set_defaults(boards=None, only=None)
    if boards:
        made.add_argument("--boards", type=Path, metavar="DIR", help="take these placement files")
        made.add_argument("--only", nargs="+", metavar="NAME", help="take only these boards")
    if machines:
        made.add_argument("--machines", nargs="+", default=machines, metavar="NAME")
    made.add_argument("--seed", type=int, default=0)
    purpose = made.add_mutually_exclusive_group()
    purpose.add_argument("--quick", action="store_true", help="only check that it still runs")
    purpose.add_argument("--write", action="store_true", help="put the tables into the manual")
    return made


def main(made: argparse.ArgumentParser, tables: Callable[[Options], Iterable[Table]]) -> None:
    """Print each table as it is finished. Those of real boards have names of their own."""
    options = made.parse_args()
    warnings.simplefilter("ignore", chipshooter.InputWarning)
    try:
        for name, rows in tables(options):
            mark, text = name + "-real" * bool(options.boards), markdown(list(rows))
            print(f"\n### {mark}\n\n{text}", flush=True)
            if options.write:
                _put_into_manual(mark, text)
    except chipshooter.InputError as error:
        made.error(str(error))


def boards(options: Options, sizes: Sequence[tuple[int, int]] = SIZES) -> list[Board]:
    """The placement files in a folder, or else seeded boards, the smallest first."""
    if not options.boards:
        sizes = _QUICK_SIZES if options.quick else sizes
        found = [generated(*size, seed=seed) for seed, size in enumerate(sizes, start=1)]
    elif not (found := [_fuller_side(path) for path in sorted(options.boards.glob("[!.]*"))]):
        raise chipshooter.InputError(f"There are no boards in {options.boards}.")
    names = [board.name for board in found]
    if unknown := set(options.only or ()) - set(names):
        raise chipshooter.InputError(f"{min(unknown)} is none of the boards: {', '.join(names)}.")
    chosen = (board for board in found if board.name in (options.only or names))
    return sorted(chosen, key=lambda board: len(board.parts))


def generated(parts: int, types: int, seed: int = 1) -> Board:
    """A seeded board that is named after its size."""
    return chipshooter.generate_board(parts, types, seed, f"generated-{parts}")


def _fuller_side(path: Path) -> Board:
    sides = Counter(part.side for part in chipshooter.inspect_board(path).parts)
    return chipshooter.read_board(path, side=max(sides, key=sides.__getitem__, default=None))


def machine_source(name: str) -> str:
    """A machine that is shipped with the benchmarks, is built in, or is in a file."""
    shipped = Path(__file__).with_name("machines") / f"{name}.toml"
    return str(shipped) if shipped.exists() else name


def machine(name: str) -> Machine:
    """The machine of that name."""
    return chipshooter.read_machine(machine_source(name))


def percent_over(value: float, reference: float) -> float:
    """By how many percent a value exceeds another."""
    return 100 * (value / reference - 1)


def timed(
    function: Callable[..., Any], *arguments: object, **keywords: object
) -> tuple[Any, float]:
    """What a call returns, and its wall time."""
    started = time.monotonic()
    return function(*arguments, **keywords), time.monotonic() - started


class Cost(NamedTuple):
    """What a command took from start to finish. The peak memory is right on Linux."""

    wall_s: float
    cpu_s: float
    peak_mb: float


def run_command(*arguments: object, python: str = sys.executable, **keys: Any) -> Cost:
    """Run chipshooter in a process of its own. `keys` go to `subprocess.Popen`."""
    with tempfile.TemporaryFile("w+") as log:
        command = list(map(str, [python, "-m", "chipshooter", *arguments]))
        started = time.monotonic()
        process = subprocess.Popen(command, stdout=log, stderr=log, **keys)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s, process.returncode = time.monotonic() - started, status
        if status:
            log.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{log.read()}")
        return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def board_file(board: Board, folder: Path) -> Path:
    """Write a board in the plain form."""
    file = folder / f"{board.name}.csv"
    file.write_text(placements_csv(board.parts), "utf-8")
    return file


class Run(NamedTuple):
    """A run of `chipshooter optimize` from start to finish, report included."""

    plan: Plan
    wall_s: float
    peak_mb: float


def run_optimize(board: Board, *arguments: object, python: str = sys.executable) -> Run:
    """Optimize a board in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        file, out = board_file(replace(board, name="board"), Path(folder)), Path(folder, "out")
        cost = run_command("optimize", file, *arguments, "--out", out, python=python)
        return Run(chipshooter.read_plan(out / "plan.json"), cost.wall_s, cost.peak_mb)


def warm_up(python: str = sys.executable) -> None:
    """Have the search compiled, so that no measured run pays for that."""
    run_optimize(generated(20, 8), "--machine", machine_source("slow-table"), python=python)


def with_means(rows: Iterable[Row], marks: Sequence[str] = ("%", "ratio")) -> list[Row]:
    """The rows and one more, with the mean of each column whose head has one of the marks."""
    rows = list(rows)
    first, *heads = rows[0]
    means: dict[str, object] = {first: "Mean"}
    for head in heads:
        values = [value for row in rows if isinstance(value := row[head], float)]
        means[head] = fmean(values) if values and any(mark in head for mark in marks) else ""
    return [*rows, means]


def markdown(rows: Sequence[Row]) -> str:
    """The table, with words on the left and numbers on the right."""
    is_text = [isinstance(cell, str) and not cell[:1].isdigit() for cell in rows[0].values()]
    lines = [list(rows[0]), ["---" if has_text else "---:" for has_text in is_text]]
    lines += [list(map(_cell, row.values())) for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:z,.2f}"
    return "–" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def _row_labels(table: str) -> Counter[str]:
    return Counter(re.findall(r"^\| (.*?) \|", table, re.MULTILINE)[2:])


def _put_into_manual(mark: str, text: str) -> None:
    between = re.compile(rf"(<!-- table {re.escape(mark)} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in _MANUAL.glob("*.md"):
        old = page.read_text("utf-8")
        if present := between.search(old):
            if lost := _row_labels(present[0]) - _row_labels(text):
                raise chipshooter.InputError(
                    f"This run lacks rows of the manual's table {mark}: {', '.join(lost)}. Run "
                    "the whole benchmark, or delete the rows there if they are to go."
                )
            page.write_text(
                between.sub(lambda found: f"{found[1]}\n{text}\n\n{found[2]}", old), "utf-8"
            )
            return
    print(f"The manual does not show the table {mark}.", file=sys.stderr)
