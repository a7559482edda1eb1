"""`chipshooter batch`."""

from pathlib import Path
from typing import Annotated, cast

import typer

import chipshooter
from chipshooter import MethodName
from chipshooter.commands import options, terminal
from chipshooter.commands.cluster import open_executor
from chipshooter.commands.paths import expanded
from chipshooter.commands.terminal import print_table


@options.reads_boards
def batch(
    context: typer.Context,
    boards: options.Boards,
    machine: options.MachineName = "fuji",
    method: options.Method = "anneal",
    seed: options.Seed = 0,
    seconds: Annotated[float | None, typer.Option(help="Search each board this long.")] = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Optimize a catalogue, each board on a tray of its own.

    Writes a folder for each board as soon as it is done. A board that cannot be built is
    reported, the others go on, and the exit status is 2.
    """
    chosen = chipshooter.read_machine(machine)
    with open_executor(scheduler) as executor, terminal.progress_display() as show:
        result = chipshooter.optimize_each(
            expanded(boards),
            chosen,
            method=cast(MethodName, method),
            seed=seed,
            seconds=seconds,
            folder=out,
            progress=show,
            executor=executor,
            **options.read_options(context),
        )
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        rows = [
            (name, result.folders[name], f"{plan.boards[0].assembly_s:.2f} s", f"{plan.gap:.2%}")
            for name, plan in result.plans.items()
        ]
        print_table(("Board", "Folder", "Time", "Gap"), rows, left=2)
    terminal.note_estimates(chosen, as_json=as_json)
    terminal.refuse(result.refused)
