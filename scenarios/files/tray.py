"""Tray files: a row for each reel."""

from typing import cast

from chipshooter.scenarios.errors import InputError, blame
from chipshooter.scenarios.files.reading import PathLike, read_table, warn_of_table
from chipshooter.scenarios.tables.header import Schema
from chipshooter.scenarios.tables.numbers import NUMBER
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray import Half, Reel, Tray

_SCHEMA = Schema(
    names={"slot": "slot slotno", "half": "half", "feeder": "feeder", "type": "type parttype part"},
    required=("slot", "type"),
    patterns={"slot": NUMBER},
)
_SHORT_HALVES = {"l": "left", "r": "right", "": None}


def read_tray(path: PathLike, *, encoding: str | None = None) -> Tray:
    """The reels in a table of `slot`, `half`, `feeder` and `type`. A row may leave a slot empty.

    Args:
        path: A CSV file or a workbook. Only `slot` and `type` are required.
        encoding: The code page, such as "cp1250", of a file that is not Unicode.

    Returns:
        The tray. Whether a machine can take it is checked when it is used.

    Raises:
        InputError: If the file cannot be read, or a row is faulty.
    """
    table = read_table(path, _SCHEMA, encoding)
    warn_of_table(table, _SCHEMA.names)
    reels = []
    for row in table.records():
        with table.blame(row):
            slot, half = row.integer("slot", thousands=None), row.text("half").lower()
            if slot is None or "type" in row.absent:
                raise InputError("a row needs a slot and a type.")
            if row.text("type"):
                side = cast(Half | None, _SHORT_HALVES.get(half, half))
                reels.append(Reel(slot, row.text("type"), side, row.text("feeder") or None))
    with blame(path):
        return Tray(tuple(reels))


def tray_csv(tray: Tray) -> str:
    """A tray file."""
    rows = [(reel.slot, reel.half, reel.feeder, reel.type) for reel in tray.reels]
    return csv_text(("slot", "half", "feeder", "type"), rows)
