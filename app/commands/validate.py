"""`chipshooter validate`."""

from typing import Annotated

import typer

import chipshooter
from chipshooter.commands import options, terminal
from chipshooter.commands.terminal import print_facts


def validate(
    machine: Annotated[
        str | None, typer.Option(help="One machine; else a random one for each case.")
    ] = None,
    cases: Annotated[
        int, typer.Option(help="How many random boards to build, up to 100,000.")
    ] = 500,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Check the simulator against the cycle formula.

    Exits with status 1 if any cycle differs by more than a nanosecond.
    """
    chosen = chipshooter.read_machine(machine) if machine else None
    result = chipshooter.validate(chosen, cases, seed)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        where = chosen.name if chosen else "random machines"
        covered = ", ".join(f"{feature} ({count})" for feature, count in result.covered.items())
        verdict = (
            "they agree" if result.passed else f"THEY DIFFER, most in case {result.worst_case}"
        )
        print_facts(
            [
                ("Compared", "the SimPy machine with the cycle formula, cycle by cycle"),
                ("Cases", f"{result.cases} random boards on {where}, {result.cycles:,} cycles"),
                ("Among them", covered),
                ("Largest error", f"{result.max_error_s:.1e} s: {verdict}"),
            ]
        )
    if not result.passed:
        raise typer.Exit(1)
