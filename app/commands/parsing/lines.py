"""The flags that describe a line and its trays."""

from pathlib import Path
from typing import Annotated

import typer

from chipshooter.scenarios.checks.arguments import ArgumentError

LineFile = Annotated[
    Path | None, typer.Option("--line", help="The line file.", metavar="LINE.toml")
]
Machines = Annotated[
    str | None,
    typer.Option(help="The line's machines in order, in place of a file.", metavar="mvii,mvii"),
]


def line_of(line: Path | None, machines: str | None) -> Path | list[str]:
    """The line of --line or of --machines."""
    if line is not None and machines is None:
        return line
    if machines is None or line is not None:
        raise ArgumentError(
            "Give either --line LINE.toml, or --machines, as in --machines mvii,mvii."
        )
    if not all(names := [name.strip() for name in machines.split(",")]):
        raise ArgumentError(f'--machines is "{machines}", but must look like mvii,mvii.')
    return names


def trays_by_station(given: list[str] | None, flag: str) -> dict[str, str] | str | None:
    """One file for the whole line, or a file for each station."""
    if not given:
        return None
    if len(given) == 1 and ("=" not in given[0] or Path(given[0]).is_file()):
        return given[0]
    trays = {name: path for name, _, path in (text.partition("=") for text in given)}
    if len(trays) < len(given) or not all(trays.values()):
        raise ArgumentError(f"Give {flag} once for each machine, as in {flag} mvii-1=tray.csv.")
    return trays
