"""Tray files, and the sequence file that goes to the machine with them."""

from collections.abc import Iterable, Sequence
from typing import cast

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tables.header import Schema
from chipshooter.scenarios.tables.numbers import NUMBER
from chipshooter.scenarios.tables.reader import read_table
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray import Half, Reel, Tray
from chipshooter.scenarios.tray_rules import check_tray, name_feeders

_SCHEMA = Schema(
    names={"slot": "slot slotno", "half": "half", "feeder": "feeder", "type": "type parttype part"},
    required=("slot", "type"),
    patterns={"slot": NUMBER},
)
_SHORT_HALVES = {"l": "left", "r": "right", "": None}
_PART_COLUMNS = ("ref", "x", "y", "type", "package", "rotation", "side", "speed", "tape_mm", "tape")


def read_tray(path: PathLike) -> Tray:
    """The reels in a table of `slot`, `half`, `feeder` and `type`. A row may leave a slot empty."""
    table = read_table(path, _SCHEMA)
    reels = []
    for row in table.records():
        with table.blame(row):
            slot, half = row.whole("slot"), row.text("half").lower()
            if slot is None or "type" in row.absent:
                raise InputError("a row needs a slot and a type.")
            if row.text("type"):
                side = cast(Half | None, _SHORT_HALVES.get(half, half))
                reels.append(Reel(slot, row.text("type"), side, row.text("feeder") or None))
    try:
        return Tray(tuple(reels))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def as_tray(tray: PathLike | Tray) -> Tray:
    """A tray, or the one in a file."""
    return tray if isinstance(tray, Tray) else read_tray(tray)


def mounted_tray(
    tray: PathLike | Tray, machine: Machine, parts: Iterable[Part], *, whole: bool = False
) -> Tray:
    """A tray, or the one in a file, with its feeders named, once the machine is known to take it.

    It must hold every part only if it is to be `whole`.
    """
    given = as_tray(tray)
    held = [part for part in parts if whole or given.holds(part.type)]
    named = name_feeders(machine, given, held)
    try:
        check_tray(machine, named, held)
    except InputError as error:
        raise error if isinstance(tray, Tray) else InputError(f"{tray}: {error}") from None
    return named


def tray_csv(tray: Tray) -> str:
    """A tray file."""
    rows = [(reel.slot, reel.half, reel.feeder, reel.type) for reel in tray.reels]
    return csv_text(("slot", "half", "feeder", "type"), rows)


def sequence_csv(tray: Tray, sequence: Sequence[Part]) -> str:
    """The parts in the order of placement, with their reels. It reads back as a board."""
    rows = []
    for step, part in enumerate(sequence, start=1):
        reel = tray.reel(part.type)
        values = (getattr(part, column) for column in _PART_COLUMNS)
        rows.append((step, *values, part.stage, reel.slot, reel.half))
    return csv_text(("step", *_PART_COLUMNS, "stage", "slot", "half"), rows)
