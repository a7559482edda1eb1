"""Programs: a board's parts in the order of placement, each with its place on the tray."""

from chipshooter.scenarios.board import PART_FIELDS
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray import Steps

# All that a program lists is placed, so it has no mount that could leave a part out.
_COLUMNS = tuple(name for name in PART_FIELDS if name not in ("mount", "value", "reels"))


def sequence_csv(steps: Steps) -> str:
    """The program in our own form, which reads back as a board."""
    rows = [
        (number, *(getattr(part, name) for name in _COLUMNS), reel.slot, reel.half)
        for number, (part, reel) in enumerate(steps, start=1)
    ]
    return csv_text(("step", *_COLUMNS, "slot", "half"), rows)
