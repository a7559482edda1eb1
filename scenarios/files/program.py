"""Programs: a board's parts in the order of placement, each with its place on the tray."""

from chipshooter.scenarios.board import PART_FIELDS
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray import Steps


def sequence_csv(steps: Steps) -> str:
    """The program in our own form, which reads back as a board."""
    rows = [
        (number, *(getattr(part, name) for name in PART_FIELDS), reel.slot, reel.half)
        for number, (part, reel) in enumerate(steps, start=1)
    ]
    return csv_text(("step", *PART_FIELDS, "slot", "half"), rows)
