"""The command that says how fast a board could be built at best."""

from pathlib import Path
from typing import Annotated

import typer

from chipshooter.commands import options
from chipshooter.commands.terminal import note, note_estimates, print_json, print_table, say


def bounds(
    context: typer.Context,
    board: Annotated[Path, typer.Argument(help="A placement file.", metavar="BOARD")],
    machine: options.MachineName = "fuji",
    as_json: options.Json = False,
    side: options.Side = None,
    units: options.Units = None,
    bom: options.Bom = None,
    columns: options.Columns = None,
    include: options.Include = None,
    exclude: options.Exclude = None,
    parts: options.Parts = None,
    panel: options.Panel = None,
    pitch: options.Pitch = None,
) -> None:
    """Show the build times that no plan can beat: the thesis's bounds, and one with the tray."""
    from chipshooter.optim.bounds.catalogue import MEANINGS, lower_bounds
    from chipshooter.optim.compiled import on_first_compile
    from chipshooter.scenarios.board import supplies
    from chipshooter.scenarios.machine_file import read_machine
    from chipshooter.scenarios.tray_fit import fit_tray

    chosen = read_machine(machine)
    read = options.load(board, chosen, options.read_options(context)).board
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
