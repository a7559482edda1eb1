"""`chipshooter optimize` and `chipshooter demo`."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chipshooter.commands import options

if TYPE_CHECKING:
    from chipshooter.scenarios.plan import Plan

_WRITING_S, _WRITING_S_A_PART = 0.6, 0.0004


@options.reads_boards
def optimize(
    context: typer.Context,
    boards: options.Boards,
    machine: options.MachineName = "fuji",
    method: Annotated[
        str,
        typer.Option(
            help="anneal, exact, inner-state-first, inter-state-first, adjacent-reel, "
            "close-group, pairwise-exchange or pairwise-exchange-direct."
        ),
    ] = "anneal",
    seed: options.Seed = 0,
    seconds: options.Seconds = None,
    quantities: options.Quantities = None,
    keep: Annotated[
        Path | None, typer.Option(help="Reels that stay where they are.", metavar="TRAY")
    ] = None,
    current: options.Current = None,
    change_s: options.ChangeS = 180,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Find a feeder layout and a placement order.

    Several boards share one tray. Writes plan.json, tray.csv, a sequence CSV for each board and
    report.html. Ctrl-C stops the search and keeps the best plan so far.
    """
    started = time.monotonic()
    from chipshooter.commands.terminal import progress_display
    from chipshooter.inputs import make_problem
    from chipshooter.optim.many import solve_family
    from chipshooter.optim.problem import Settings
    from chipshooter.scenarios.files import check_writable
    from chipshooter.sim.batch import open_executor

    Settings(seed, seconds)  # Refuses an impossible limit, before it is adjusted below.
    chosen, loaded = options.load_orders(context)
    problem = make_problem(chosen, loaded.all_jobs(), keep, current, change_s)
    check_writable(out, ("plan.json", "tray.csv", "report.html"))
    if seconds:
        # The limit is for the whole command, but starting up must not eat a short one.
        writing_s = _WRITING_S + _WRITING_S_A_PART * len(problem.parts)
        left_s = started + seconds - time.monotonic() - writing_s
        seconds = max(min(seconds, 1.0), seconds / 2, left_s)
    with open_executor(scheduler) as executor, progress_display() as show:
        plan = solve_family(problem, method, Settings(seed, seconds, show), executor)
    _deliver(plan, out, loaded.guessed, as_json=as_json, parts_file=context.params["parts"])


def demo(
    machine: options.MachineName = "fuji",
    seed: options.Seed = 0,
    seconds: options.Seconds = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
) -> None:
    """Optimize a bundled board and write its report."""
    from chipshooter import api
    from chipshooter.commands.terminal import progress_display
    from chipshooter.scenarios.examples import demo_board
    from chipshooter.scenarios.files import check_writable

    check_writable(out)
    with progress_display() as show:
        plan = api.optimize(demo_board(), machine, seed=seed, seconds=seconds, progress=show)
    _deliver(plan, out, {}, as_json=as_json)


def _deliver(
    plan: "Plan",
    out: Path,
    guessed: Mapping[str, Sequence[str]],
    *,
    as_json: bool,
    parts_file: str | Path | None = None,
) -> None:
    from chipshooter.commands.summary import print_plan
    from chipshooter.commands.terminal import (
        note_estimates,
        note_written,
        print_json,
        warn_of_leftovers,
    )
    from chipshooter.outputs import plan_files
    from chipshooter.scenarios.files import write_files
    from chipshooter.scenarios.plan_file import plan_to_dict

    files = plan_files(plan, guessed)
    if parts_file and Path(parts_file).resolve() == (out / "parts.csv").resolve():
        files.pop("parts.csv", None)  # It holds the user's own corrections.
    write_files(out, files)
    if as_json:
        print_json(plan_to_dict(plan))
    else:
        print_plan(plan)
    note_estimates(plan.machine, as_json=as_json)
    note_written(out, files)
    warn_of_leftovers(out, files, "*-sequence.csv", "changeover.csv")
