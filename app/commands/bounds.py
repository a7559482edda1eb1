"""The command that says how fast a board could be built at best."""

from pathlib import Path
from typing import Annotated

import typer

from chipshooter.commands import options
from chipshooter.commands.terminal import note, note_estimates, print_json, print_table, say


@options.reads_boards
def bounds(
    context: typer.Context,
    board: Annotated[Path, typer.Argument(help="A placement file.", metavar="BOARD")],
    machine: options.MachineName = "fuji",
    as_json: options.Json = False,
) -> None:
    """Show the build times that no plan can beat."""
    from chipshooter.optim.bounds.catalogue import MEANINGS, lower_bounds
    from chipshooter.optim.compiled import on_first_compile
    from chipshooter.scenarios.board import supplies
    from chipshooter.scenarios.tray_fit import fit_tray

    chosen, loaded = options.load_orders(context)
    read = loaded.all_jobs()[0].board
    fit_tray(chosen, supplies(read.parts))  # A board that has no plan is refused.
    with on_first_compile(lambda: note("Compiling the bounds. This happens only once")):
        found = lower_bounds(read, chosen)

    if as_json:
        print_json(dict(found))
    else:
        say(f"{read.name} on {chosen.name}\n")
        rows = [(name, MEANINGS[name], f"{seconds:,.3f}") for name, seconds in found.items()]
        print_table(("Bound", "Counts", "Seconds"), rows, left=2)
    note_estimates(chosen, as_json=as_json)
