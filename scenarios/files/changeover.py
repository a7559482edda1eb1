"""The changeover list, for the operator."""

from collections.abc import Iterable

from chipshooter.scenarios.changeover import Change
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray import Reel


def changeover_csv(changes: Iterable[Change]) -> str:
    """A row for each reel that is taken off, moved or loaded, in working order."""

    def place(reel: Reel | None) -> tuple[object, ...]:
        return (reel.slot, reel.half, reel.feeder) if reel else (None, None, None)

    header = ("step", "action", "type", "from_slot", "from_half", "from_feeder")
    rows = [
        (number, action, type_, *place(old), *place(new))
        for number, (action, type_, old, new) in enumerate(changes, start=1)
    ]
    return csv_text((*header, "to_slot", "to_half", "to_feeder"), rows)
