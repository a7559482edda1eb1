"""The command line. Commands parse their arguments, call the API, and present its result."""

import sys
from typing import Annotated

import typer

from chipshooter.commands import calibrate, terminal
from chipshooter.commands.batch import batch
from chipshooter.commands.bounds import bounds
from chipshooter.commands.compare import compare
from chipshooter.commands.inspect import inspect
from chipshooter.commands.machines import machines
from chipshooter.commands.optimize import demo, optimize
from chipshooter.commands.schedule import schedule
from chipshooter.commands.simulate import simulate
from chipshooter.commands.validate import validate
from chipshooter.scenarios.errors import InputError, with_flags

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    demo,
    optimize,
    simulate,
    inspect,
    bounds,
    compare,
    schedule,
    batch,
    validate,
    machines,
):
    app.command()(command)
app.add_typer(calibrate.app, name="calibrate")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"chipshooter {version('chipshooter')}")
        raise typer.Exit


@app.callback()
def chipshooter(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Simulate and optimize turret pick-and-place machines.

    Start with `chipshooter demo`, then try `chipshooter optimize YOUR-PLACEMENT-FILE`.
    """


def main() -> None:
    """Run a command. Bad input ends in its message and exit status 2."""
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        with terminal.printing_warnings():
            app(prog_name="chipshooter")
    except InputError as error:
        terminal.note(f"Error: {with_flags(str(error))}", "red")
        sys.exit(2)
