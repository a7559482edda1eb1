"""From a placement file to the board that the machine builds."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple, Unpack, cast

from chipshooter.scenarios.board import Board, Side, supplies
from chipshooter.scenarios.checks.arguments import ArgumentError, as_pair
from chipshooter.scenarios.errors import InputError, Notice, blame, listed
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.left_out import LeftOut, in_one_line
from chipshooter.scenarios.packages import guess
from chipshooter.scenarios.panel import as_counts, make_panel, overlap_warnings
from chipshooter.scenarios.placements.formats.dialects import PLAIN
from chipshooter.scenarios.placements.programs import as_program
from chipshooter.scenarios.placements.reader import (
    FileOptions,
    Placements,
    check_options,
    placements_in,
    read_written,
)
from chipshooter.scenarios.program_form import ProgramForm
from chipshooter.scenarios.tables.table import without_collecting

_WITHOUT_A_MOUNT = {
    "unknown": "Such parts are placed, at a cautious speed.",
    "through-hole": "As connectors or by their description, they are guessed to be through-hole, "
    "and left for the next station.",
}


class ReadOptions(FileOptions, total=False):
    """How to read a placement file, and how to make a board of it."""

    side: Side | Literal["both"] | None
    panel: tuple[int, int] | str | None
    pitch: tuple[float, float] | str | None


class LoadedBoard(NamedTuple):
    """A board, and what its reader had to assume or leave out."""

    board: Board
    warnings: tuple[Notice, ...]


@without_collecting()
def load_board(
    path: PathLike,
    form: ProgramForm | None = None,
    must_be_program: bool = False,
    /,
    **options: Unpack[ReadOptions],
) -> LoadedBoard:
    """One side of a placement file, with every part's speed, tape and mount filled in."""
    check_options(options, ReadOptions)
    placements = placements_in(read_written(path, form, options), options)
    return board_of(placements, options, form, must_be_program=must_be_program)


def board_of(
    placements: Placements,
    options: ReadOptions,
    form: ProgramForm | None = None,
    *,
    must_be_program: bool = False,
) -> LoadedBoard:
    """The chosen side of a file, or a panel of it.

    A file whose slots or steps are faulty is still a board, unless it `must_be_program`.
    """
    path = placements.source
    side, notes = _choose_side(placements, check_one_side(options.get("side")))
    parts = [part for part in placements.parts if part.side == side]
    if all(part.type in placements.unvalued for part in parts):
        raise InputError(
            f"{path} has no values or part numbers on the {side}, so it does not say which parts "
            "share a reel. Give its bill of materials with `bom=`.",
            kind="file-content",
        )
    with blame(path):
        supplies(parts)
    if stencil := placements.stencil_of(side):  # A plan must not depend on where its files lay.
        stencil = replace(stencil, file=Path(stencil.file).name)
    landmarks = placements.landmarks[side]
    board = Board(
        Path(path).stem,
        tuple(parts),
        _skipped_on(side, placements),
        stencil=stencil,
        landmarks=landmarks,
    )
    if placements.paste and stencil is None:
        message = f"No paste layer was given for the {side}, so the mounts there are still guesses."
        notes.append(Notice("paste-unused", message))
    try:
        board = as_program(board, placements.picks, path)
    except InputError as error:
        if must_be_program:
            raise
        message = f"{error} Until then, the file is read as a board and not as a program."
        notes.append(Notice("faulty-program", message, error.refs))
    if placements.dialect != PLAIN:
        notes += _unknown_mounts(board)
    counts, pitch = options.get("panel"), options.get("pitch")
    if counts is not None and pitch is not None:
        dx, dy = as_pair(pitch, "`pitch=`")
        # For a machine that mirrors, the pitch is as seen from the top, like its origin.
        is_reversed = landmarks.x_negated and form is not None and form.mirrors(side)
        grid = as_counts(counts), (-dx if is_reversed else dx, dy)
        panel = make_panel(board, *grid)
        notes += overlap_warnings(board, *grid)
        board = panel
    elif counts is not None or pitch is not None:
        raise ArgumentError(
            "A panel needs both `panel=` and `pitch=`: how many boards it has along x and y, "
            "and how far apart they are."
        )
    return LoadedBoard(board, (*placements.warnings, *notes))


def check_one_side(asked: str | None) -> Side | None:
    """The side that is asked for, where only one can be."""
    if asked == "both":
        raise ArgumentError(
            'A board is one side, so give `side="top"` or `side="bottom"` here. '
            "Both sides are planned together by optimize, balance, batch and schedule."
        )
    if asked not in (None, "top", "bottom"):
        raise ArgumentError(f'The side is "{asked}", but must be top or bottom, or else both.')
    return cast("Side | None", asked)


def _choose_side(placements: Placements, asked: Side | None) -> tuple[Side, list[Notice]]:
    source = placements.source
    counts = Counter(part.side for part in placements.parts)
    side = asked or ("bottom" if counts["bottom"] and not counts["top"] else "top")
    rows = _skipped_on(side, placements)
    skipped = in_one_line(rows)
    if not counts[side]:
        others = "".join(f" The {other} has {count}." for other, count in counts.items())
        raise InputError(
            f"{source} has no parts to place on the {side}.{others}"
            + (f" Skipped: {skipped}. `include=` brings a part back." if skipped else ""),
            kind="empty-side",
        )
    refs = [row.ref for row in rows]
    notes = [Notice("skipped", f"{source}: skipped {skipped}.", refs)] if rows else []
    if asked is None and len(counts) > 1:
        message = (
            f"{source} also has {counts['bottom']} parts on the bottom. "
            'This is the top; use `side="bottom"` for those, or `side="both"`.'
        )
        notes.append(Notice("other-side", message))
    return side, notes


def _skipped_on(side: Side, placements: Placements) -> tuple[LeftOut, ...]:
    rows = (row for row in placements.skipped if row.side == side)
    return tuple(LeftOut(row.ref, row.reason, row.type, row.package) for row in rows)


def _unknown_mounts(board: Board) -> Iterator[Notice]:
    """Warnings about the parts whose mount neither the file nor the package's name gives."""
    unsaid = [
        part
        for part in board.parts
        if part.mount in _WITHOUT_A_MOUNT
        and "mount" in part.guessed
        and guess(part.package, part.type).mount == "unknown"
    ]
    for mount, outcome in _WITHOUT_A_MOUNT.items():
        if parts := [part for part in unsaid if part.mount == mount]:
            names = listed([f"{part.ref} ({part.package or part.type})" for part in parts])
            message = (
                f"{board.name}: the package does not say how {names} should be mounted. {outcome} "
                "Give a paste layer that fits with `paste=`, or their mount in a parts file."
            )
            yield Notice("unknown-mount", message, (part.ref for part in parts))
