"""What the benchmarks share: their boards and machines, timing a command, and printing a table."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import fmean

import chipshooter
from chipshooter import Board, Machine

GENERATED = ((120, 40), (250, 60), (400, 80))


def add_board_options(parser: argparse.ArgumentParser) -> None:
    """The options that `boards` reads."""
    parser.add_argument("--boards", type=Path, metavar="DIR", help="else they are generated")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="some of those boards")


def boards(arguments: argparse.Namespace) -> list[Board]:
    """The placement files in a folder, or else seeded boards, the smallest first."""
    if arguments.boards:
        found = [chipshooter.read_board(path) for path in sorted(arguments.boards.iterdir())]
    else:
        found = [
            chipshooter.generate_board(parts, types, seed=1, name=f"generated-{parts}")
            for parts, types in GENERATED
        ]
    chosen = (board for board in found if board.name in (arguments.only or [board.name]))
    return sorted(chosen, key=lambda board: len(board.parts))


def machine_source(name: str) -> str:
    """A machine that is shipped with the benchmarks, is built in, or is in a file."""
    shipped = Path(__file__).with_name("machines") / f"{name}.toml"
    return str(shipped) if shipped.exists() else name


def machine(name: str) -> Machine:
    """The machine of that name."""
    return chipshooter.read_machine(machine_source(name))


def timed_optimize(*arguments: object, python: str = sys.executable) -> tuple[dict, float]:
    """The plan of `chipshooter optimize` in a fresh process, and the wall time, report included."""
    with tempfile.TemporaryDirectory() as out:
        command = [python, "-m", "chipshooter", "optimize", *arguments, "--out", out, "--json"]
        started = time.monotonic()
        done = subprocess.run(list(map(str, command)), capture_output=True, check=True)
        return json.loads(done.stdout), time.monotonic() - started


def print_table(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    """A Markdown table, a row at a time as they come. Shares and ratios get their mean."""
    printed: list[Mapping[str, object]] = []
    for row in rows:
        if not printed:
            print(f"\n### {title}\n")
            _print_row(row)
            _print_row("---" if isinstance(cell, str) else "---:" for cell in row.values())
        printed.append(row)
        _print_row(row.values())
    if printed[1:]:
        _print_row(["mean", *(_mean(printed, key) for key in list(printed[0])[1:])])


def _mean(rows: list[Mapping[str, object]], key: str) -> float | None:
    values = [row[key] for row in rows if isinstance(row[key], float)]
    return fmean(values) if values and ("%" in key or "ratio" in key) else None


def _print_row(cells: Iterable[object]) -> None:
    texts = (f"{c:z.2f}" if isinstance(c, float) else "" if c is None else str(c) for c in cells)
    print(f"| {' | '.join(texts)} |", flush=True)
