"""The command that shows what was understood of a placement file."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chipshooter.commands import options
from chipshooter.commands.terminal import print_facts, print_json, print_table, say, warn

if TYPE_CHECKING:
    from chipshooter.scenarios.placements.reader import Placements

_PART_KEYS = ("ref", "x", "y", "side", "type", "package", "rotation")


def inspect(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A placement file from any PCB tool.")],
    as_json: options.Json = False,
    units: options.Units = None,
    bom: options.Bom = None,
    columns: options.Columns = None,
    include: options.Include = None,
    exclude: options.Exclude = None,
) -> None:
    """Show what was read from a placement file: columns, units, parts, and what was skipped."""
    from chipshooter.scenarios.placements.reader import read_placements

    placements = read_placements(
        file,
        units=units and units.value,
        bom=bom,
        columns=options.read_options(context).get("columns"),
        include=include or (),
        exclude=exclude or (),
    )
    if as_json:
        print_json(_document(placements))
    else:
        _print_summary(placements)
        _print_types(placements)
        _print_skipped(placements)
    warn(placements.warnings)


def _document(placements: "Placements") -> dict[str, object]:
    return {
        "dialect": placements.dialect,
        "units": placements.units,
        "columns": dict(placements.columns),
        "parts": [{key: getattr(part, key) for key in _PART_KEYS} for part in placements.parts],
        "skipped": [row._asdict() for row in placements.skipped],
        "warnings": placements.warnings,
    }


def _print_summary(placements: "Placements") -> None:
    columns = ", ".join(f"{field}={header}" for field, header in placements.columns.items())
    print_facts(
        [
            ("File", placements.source),
            ("Dialect", placements.dialect),
            ("Units", placements.units),
            ("Columns", columns),
            *((side.capitalize(), _side_summary(placements, side)) for side in ("top", "bottom")),
            ("Skipped", str(len(placements.skipped))),
        ]
    )


def _side_summary(placements: "Placements", side: str) -> str:
    parts = [part for part in placements.parts if part.side == side]
    if not parts:
        return "no parts"
    xs, ys = [part.x for part in parts], [part.y for part in parts]
    types = len({part.type for part in parts})
    return (
        f"{len(parts):,} part{'s' * (len(parts) > 1)}"
        + (f" of {types:,} type{'s' * (types > 1)}" if placements.has_values else "")
        + f", over {max(xs) - min(xs):.1f} × {max(ys) - min(ys):.1f} mm"
    )


def _print_types(placements: "Placements") -> None:
    if placements.parts and placements.has_values:
        counts = Counter((part.type, part.side) for part in placements.parts)
        types = Counter(part.type for part in placements.parts).most_common()
        rows = [(type_, counts[type_, "top"], counts[type_, "bottom"]) for type_, _ in types]
        say()
        print_table(("Type", "Top", "Bottom"), rows)


def _print_skipped(placements: "Placements") -> None:
    refs: dict[tuple[str, str], list[str]] = {}
    for row in placements.skipped:
        refs.setdefault((row.reason, row.side), []).append(row.ref)
    if refs:
        say()
        rows = [(*why, ", ".join(names)) for why, names in refs.items()]
        print_table(("Skipped as", "Side", "References"), rows, left=3)
