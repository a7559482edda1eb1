"""`chipshooter optimize` and `chipshooter demo`."""

from pathlib import Path
from typing import Annotated, cast

import typer

import chipshooter
from chipshooter import MethodName
from chipshooter.commands.balance import balance_line, print_line
from chipshooter.commands.parsing import options
from chipshooter.commands.parsing.cluster import open_executor
from chipshooter.commands.printing import terminal
from chipshooter.commands.printing.summary import print_plan
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.defaults import DEFAULT_MACHINE


@options.reads_boards
def optimize(
    context: typer.Context,
    boards: options.BoardFiles,
    machine: options.MachineName = "fuji",
    method: options.MethodOption = "anneal",
    seed: options.Seed = 0,
    seconds: options.SecondsOption = None,
    quantities: options.Quantities = None,
    keep: Annotated[
        Path | None,
        typer.Option(
            help="The reels of a tray, plan or program, which stay in place.", metavar="TRAY"
        ),
    ] = None,
    current: options.Current = None,
    revise: options.Revise = None,
    change_s: options.ChangeS = options.CHANGE_S,
    margin: options.Margin = None,
    origin: options.Origin = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Find a feeder layout and a placement order.

    Several boards share one tray. Given a program, it says what the plan saves on it. Writes
    plan.json, tray.csv, a sequence CSV for each board and report.html, and with --revise
    changes.csv.
    Ctrl-C stops the search and keeps the best plan so far.
    """
    deadline = options.command_deadline(seconds)
    earlier = options.earlier_plan(revise)
    is_machine_given = options.is_given(context, "machine")
    if earlier and isinstance(earlier, chipshooter.LinePlan):
        _refuse_for_a_line(context)
        balance_line(context, earlier.line, revise=earlier, seconds=deadline)
        return
    options.check_out(out, "plan.json", "tray.csv", "report.html")
    with open_executor(scheduler) as executor, terminal.progress_display() as show:
        plan = chipshooter.optimize(
            options.expanded(boards),
            machine if is_machine_given else DEFAULT_MACHINE,
            method=cast(MethodName, method),
            seed=seed,
            seconds=deadline,
            quantities=options.parse_quantities(quantities),
            keep=keep,
            current=current,
            revise=earlier,
            change_s=change_s,
            margin=margin,
            origin=origin,
            progress=show,
            executor=executor,
            **options.read_options(context),
        )
    terminal.deliver(plan, print_plan, [plan.machine], context, out)


def _refuse_for_a_line(context: typer.Context) -> None:
    for name in ("machine", "method", "keep", "current"):
        if options.is_given(context, name):
            raise ArgumentError(
                f"--revise is a balanced line, but --{name} is for one machine. Leave it out, or "
                "use `chipshooter balance --revise`."
            )


def demo(
    context: typer.Context,
    machine: options.MachineName = "fuji",
    line: Annotated[
        bool, typer.Option("--line", help="Balance a line of two machines and a flexible placer.")
    ] = False,
    seed: options.Seed = 0,
    seconds: options.SecondsOption = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
) -> None:
    """Optimize a bundled board, or balance a bundled line, and write its report."""
    options.check_out(out)
    if line:
        chosen = {"machine": machine} if options.is_given(context, "machine") else {}
        with terminal.progress_display() as show:
            balanced = chipshooter.balance(
                *chipshooter.demo_line(**chosen), seed=seed, seconds=seconds, progress=show
            )
        terminal.deliver(balanced, print_line, balanced.line.machines, context, out)
        return
    with terminal.progress_display() as show:
        board = chipshooter.demo_board()
        plan = chipshooter.optimize(board, machine, seed=seed, seconds=seconds, progress=show)
    terminal.deliver(plan, print_plan, [plan.machine], context, out)
