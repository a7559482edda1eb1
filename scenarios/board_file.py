"""From a placement file to the board that the machine builds."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypedDict, Unpack

from chipshooter.scenarios.board import Board, Side, supplies
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.part_data import complete, read_rules
from chipshooter.scenarios.placements.notices import listed
from chipshooter.scenarios.placements.reader import Placements, read_placements
from chipshooter.scenarios.placements.rows import MAX_PLACEMENTS


class ReadOptions(TypedDict, total=False):
    """How to read a board. Each key has a flag of the same name on the command line."""

    side: Side | None
    units: str | None
    bom: PathLike | None
    columns: Mapping[str, str] | None
    include: Iterable[str]
    exclude: Iterable[str]
    parts: PathLike | None
    panel: tuple[int, int] | None
    pitch: tuple[float, float] | None


class Reading(NamedTuple):
    """A board, what its reader wants known, and for each type the fields that were guessed."""

    board: Board
    warnings: tuple[str, ...]
    guessed: Mapping[str, list[str]]

    def warnings_on(self, machine: Machine) -> list[str]:
        """The warnings, with the guesses if they make a difference on this machine."""
        matter = {
            "speed": len(machine.speeds) > 1,
            "tape_mm": machine.feeders,
            "tape": machine.feeders,
        }
        types = [type_ for type_, fields in self.guessed.items() if any(map(matter.get, fields))]
        guesses = (
            f"{self.board.name}: the speed or tape of {len(types)} types was guessed from the "
            f"package: {listed(types)}. Correct parts.csv, and pass it back with --parts."
        )
        return [*self.warnings, guesses] if types else [*self.warnings]


def load_board(path: PathLike, **options: Unpack[ReadOptions]) -> Reading:
    """One side of a placement file, with every part's speed and tape filled in."""
    if unknown := options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f"There is no option {min(unknown)!r} for reading a board.")
    placements = read_placements(
        path,
        units=options.get("units"),
        bom=options.get("bom"),
        columns=options.get("columns"),
        include=options.get("include", ()),
        exclude=options.get("exclude", ()),
    )
    side, notes = _choose_side(placements, options.get("side"))
    parts = [part for part in placements.parts if part.side == side]
    if all(part.type in placements.unvalued for part in parts):
        raise InputError(
            f"{path} has no values or part numbers on the {side}, so it does not say which parts "
            "share a reel. Give its bill of materials with --bom."
        )
    rules = read_rules(parts_file) if (parts_file := options.get("parts")) else []
    parts, guessed = complete(parts, rules)
    try:
        supplies(parts)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    board = Board(Path(path).stem, tuple(parts))
    counts, pitch = options.get("panel"), options.get("pitch")
    if counts and pitch:
        notes += _overlap(board, counts, pitch)
        board = panel(board, counts, pitch)
    elif counts or pitch:
        raise InputError("A panel needs both --panel and --pitch, as in --panel 2x3 --pitch 60,45.")
    return Reading(board, (*placements.warnings, *notes), guessed)


def panel(board: Board, counts: tuple[int, int], pitch: tuple[float, float]) -> Board:
    """Copies of a board, `counts` along x and y and `pitch` mm apart. C1 of the third is C1/3."""
    if min(counts) < 1 or math.prod(counts) * len(board.parts) > MAX_PLACEMENTS:
        raise InputError(
            f"A {counts[0]}x{counts[1]} panel of {len(board.parts)} parts is impossible: "
            "it needs a board or more each way, and may have 20,000 placements."
        )
    if any(count > 1 and step == 0 for count, step in zip(counts, pitch, strict=True)):
        raise InputError("A pitch of 0 would put the boards of the panel on top of each other.")
    offsets = [(i * pitch[0], j * pitch[1]) for j in range(counts[1]) for i in range(counts[0])]
    parts = (
        replace(part, ref=f"{part.ref}/{copy}", x=round(part.x + dx, 9), y=round(part.y + dy, 9))
        for copy, (dx, dy) in enumerate(offsets, start=1)
        for part in board.parts
    )
    return Board(board.name, tuple(parts))


def _overlap(board: Board, counts: tuple[int, int], pitch: tuple[float, float]) -> list[str]:
    warnings = []
    for axis, count, step in zip("xy", counts, pitch, strict=True):
        places = [getattr(part, axis) for part in board.parts]
        if count > 1 and abs(step) < (span := max(places) - min(places)):
            warnings.append(
                f"The parts of {board.name} span {span:g} mm in {axis}, "
                f"so its copies overlap at a pitch of {step:g} mm."
            )
    return warnings


def _choose_side(placements: Placements, asked: Side | None) -> tuple[Side, list[str]]:
    if asked not in (None, "top", "bottom"):
        raise InputError(f'The side is "{asked}", but must be top or bottom.')
    source, counts = placements.source, Counter(part.side for part in placements.parts)
    side = asked or ("bottom" if counts["bottom"] and not counts["top"] else "top")
    reasons = Counter(row.reason for row in placements.skipped if row.side == side)
    skipped = ", ".join(f"{count} {reason}" for reason, count in reasons.items())
    if not counts[side]:
        others = "".join(f" The {other} has {count}." for other, count in counts.items())
        raise InputError(
            f"{source} has no parts to place on the {side}.{others}"
            + (f" Skipped: {skipped}; --include brings a part back." if skipped else "")
        )
    notes = [f"{source}: skipped {skipped}. `chipshooter inspect` lists them."] if skipped else []
    if asked is None and len(counts) > 1:
        notes.append(
            f"{source} also has {counts['bottom']} parts on the bottom. "
            "This is the top; use --side bottom for those."
        )
    return side, notes
