"""All that a user's program can rely on, as one fact to a line.

Run this file at a release, with `tests` on the path, to print the facts to freeze. Those leave out
the module that a class lives in, which only the first release promised.
"""

import contextlib
import csv
import dataclasses
import inspect
import re
import tempfile
import warnings
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import pandas as pd
import typer

import chipshooter
from chipshooter.cli import app
from support.cli import run

MODULES = ("chipshooter", "chipshooter.viz", "chipshooter.optim.exact")
EXAMPLES = ("demo_board", "pairwise_exchange_example", "place_by_type_example")
BOARD = "ref,x,y,type,package\nC1,0,0,A,0402\nC2,50,0,B,0603\nC3,10,0,A,0402\nU1,60,5,C,SOIC-8\n"
EXPORT = "Ref,Val,Package,PosX,PosY,Side\nR1,1k,0402,9,9,top\nFID1,,Fiducial,70,40,top\n"
MIXED = "ref,x,y,type,mount\nC1,0,0,A,smd\nC2,50,0,B,smd\nU1,60,5,D,tray\n"
PROGRAM = "ref,x,y,type,slot\nC1,0,0,A,1\nC2,50,0,B,30\nC3,10,0,A,1\n"
JOBS = "board,quantity,due\nboard.csv,20,2031-03-17 09:00\n"
LINE = """\
[[stations]]
machine = "mvii"

[[stations]]
name = "placer"
seconds_per_part = 0.3
mounts = ["tray"]
buffer = 1
"""
FAULTS = "--boards 9 --reel-size 4 --mispick-rate 0.1 --runs 2"
COMMANDS = (
    "demo --seconds 0.1 --out demo",
    "optimize board.csv other.csv --machine mvii --out family",
    "optimize other.csv --machine mvii --current family/tray.csv --out next",
    "simulate family/plan.json",
    f"simulate next/plan.json {FAULTS} --out run",
    "optimize program.csv --out better",
    "balance mixed.csv other.csv --line line.toml --out shared",
    "balance mixed.csv --line line.toml --current shared/line.json --out again",
    f"simulate again/line.json {FAULTS} --out shift",
    "inspect other.csv --units mm",
    "bounds board.csv",
    "bounds board.csv --machine mvii",
    "compare board.csv --method anneal --out compared",
    "schedule board.csv --out week",
    "schedule jobs.csv --machine mvii --alternate --start 2031-03-17 --out dated",
    "batch board.csv --out each",
    "validate --cases 3 --out checked",
    "machines",
    "machines mvii",
    "calibrate design --minutes 10 --out timing",
    "calibrate fit times.csv --out fit/fitted.toml",
    "calibrate scale",
)
# These map names that come from the input, and not keys of a format.
_BY_NAME = ("refused", "covered", "columns", "failures", "shared_types")
_NAMED = (
    *("Board", "BoardPlan", "Line", "LinePlan", "Machine"),
    *("Part", "Plan", "Reel", "Station", "Tray"),
)
# The manual does not teach what these hold. They are the simulator's own working parts.
_OPAQUE = ("floor",)
_NAMES_A_MODULE = re.compile(r" (lives in|is a) chipshooter\.")


def functions():
    """The public names, and how each can be called."""
    named = [(module, name) for module in MODULES for name in import_module(module).__all__]
    for module, name in [*named, *(("chipshooter.scenarios.examples", n) for n in EXAMPLES)]:
        found = getattr(import_module(module), name)
        yield f"{module} has {name}"
        if isinstance(found, type) and issubclass(found, Exception):
            yield from (f"{name} is a {_path(base)}" for base in found.__mro__)
        elif inspect.isclass(found) or inspect.isfunction(found):
            yield from _signature(name, found)


def flags(command=None, name="chipshooter"):
    """Each command's arguments and options, with their defaults."""
    command = command or typer.main.get_command(app)
    required = [parameter.name for parameter in command.params if parameter.required]
    yield f"{name} requires {len(required)} arguments"
    for parameter in command.params:
        if parameter.opts[0].startswith("-"):
            yield from (f"{name} {flag} = {parameter.default}" for flag in parameter.opts)
            if parameter.multiple:
                yield f"{name} {parameter.opts[0]} may be repeated"
    for subname, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{name} {subname}")


def results():
    """The JSON keys, files and columns of each command, and the attributes of each result."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("board.csv").write_text(BOARD)
        Path("other.csv").write_text(EXPORT.replace("PosX,PosY", "PosX (mm),PosY (mm)"))
        Path("mixed.csv").write_text(MIXED)
        Path("program.csv").write_text(PROGRAM)
        Path("jobs.csv").write_text(JOBS)
        Path("line.toml").write_text(LINE)
        for line in COMMANDS:
            if line.startswith("calibrate fit"):
                _fill_in_times()
            name = " ".join(word for word in line.split()[:2] if word.isalpha())
            document = run(*line.split(), "--json").json
            yield from (f"{name} --json has {key}" for key in _keys(document))
            if out := re.search(r"--out (\w+)", line):
                yield from _files(name, Path(out[1]))
        with warnings.catch_warnings(action="ignore"):
            for results in (_results(), _results_with_rows_left_out()):
                seen = set()
                for result in results:
                    yield from _attributes(result, seen)


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    required = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_KEYWORD]
    yield f"{name} requires ({', '.join(required)})"
    # A call that gives what was once required still works if that is now optional.
    for more in range(len(required) + 1, len(parameters) + 1):
        yield f"{name} requires ({', '.join([p.name for p in parameters][:more])})"
    for number, parameter in enumerate(parameters, start=1):
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} in position {number}"
        if parameter.kind == parameter.VAR_KEYWORD:
            options = getattr(parameter.annotation, "__args__", ())
            keys = (key for typed in options for key in typed.__annotations__)
            yield from (f"{name} takes the option {key}" for key in keys)
        elif parameter.default is not parameter.empty:
            is_plain = isinstance(parameter.default, str | float | int | tuple | None)
            yield f"{name} takes {parameter.name}" + f" = {parameter.default!r}" * is_plain


def _keys(document, path=""):
    if isinstance(document, dict) and path not in _BY_NAME:
        for key, value in document.items():
            yield (dotted := f"{path}.{key}".lstrip("."))
            yield from _keys(value, dotted)
    elif isinstance(document, list):
        for entry in document:
            yield from _keys(entry, f"{path}[]")


def _files(name, folder):
    for path in filter(Path.is_file, folder.rglob("[!.]*.*")):
        shown = re.sub(r"^\d\d-.*/(.*(?=-sequence))?", "NN/", path.relative_to(folder).as_posix())
        yield f"{name} writes {shown}"
        if path.suffix == ".csv":
            header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
            yield from (
                f"{name} writes {shown} with {c} in column {n}" for n, c in enumerate(header, 1)
            )


def _fill_in_times():
    with Path("timing/times.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    lines = ["plan,boards,time"]
    for row in rows:
        board_s = chipshooter.read_plan(f"timing/{row['plan']}").boards[0].assembly_s + 4
        lines.append(f"timing/{row['plan']},{row['boards']},{int(row['boards']) * board_s:.2f}")
    Path("times.csv").write_text("\n".join(lines))


def _results():
    from chipshooter.optim.exact import best_tray

    heard = []
    plan = chipshooter.optimize("board.csv", "mvii", progress=heard.append)
    board = chipshooter.read_board("board.csv")
    yield from (plan, board, heard[0], chipshooter.simulate(plan))
    yield chipshooter.simulate_production(plan, 9, reel_size=4)
    yield chipshooter.schedule([board])
    yield chipshooter.compare(board, methods=["anneal"])
    yield chipshooter.lower_bounds(board)
    yield chipshooter.calibrate("times.csv")
    yield chipshooter.validate(cases=3)
    line = chipshooter.balance("mixed.csv", "line.toml")
    yield from (line, chipshooter.simulate_production(line, 9, reel_size=4, runs=2))
    yield chipshooter.inspect_board("other.csv")
    yield chipshooter.optimize_each([board])
    yield chipshooter.design_calibration(minutes=10)
    yield chipshooter.calibrate_scale()
    yield best_tray(chipshooter.read_machine("fuji"), board.parts)


def _results_with_rows_left_out():
    """A class is described by the first of its kind, in which some lists are empty."""
    yield chipshooter.optimize("other.csv", current=chipshooter.Tray.in_order("A"))


def _attributes(value, seen, owner=""):
    """The attributes of a class that is not exported go by the way to it: Trace.split.tact_s."""
    kind = type(value)
    if isinstance(value, pd.DataFrame):
        yield from (f"{owner} has the column {column}" for column in value.columns)
    elif kind.__module__.startswith("chipshooter") and not isinstance(value, str):
        if kind in seen:
            return
        seen.update({kind} if kind.__name__ in _NAMED else ())
        if not owner or kind.__name__ in _NAMED:
            owner = kind.__name__
            yield f"{owner} lives in {kind.__module__}"
        fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
        ours = [base for base in kind.__mro__ if base.__module__.startswith("chipshooter")]
        names = {name for base in ours for name in vars(base)}
        names |= {*getattr(kind, "model_fields", ()), *(f.name for f in fields)}
        for name in sorted(name for name in names if not name.startswith(("_", "model_"))):
            yield f"{owner}.{name}"
            if name not in _OPAQUE:
                yield from _attributes(getattr(value, name), seen, f"{owner}.{name}")
    elif isinstance(value, tuple | list | Mapping):
        for entry in list(value.values() if isinstance(value, Mapping) else value)[:1]:
            yield from _attributes(entry, seen, f"{owner}[]")


def _path(kind):
    return f"{kind.__module__}.{kind.__name__}"


if __name__ == "__main__":
    facts = {*functions(), *flags(), *results()}
    print(*sorted(fact for fact in facts if not _NAMES_A_MODULE.search(fact)), sep="\n")
