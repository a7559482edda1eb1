"""The work of turning one tray into another."""

from dataclasses import asdict
from typing import Any, Literal, NamedTuple

from chipshooter.scenarios.tray import Reel, Tray

Action = Literal["take off", "move", "load"]


class Change(NamedTuple):
    """One reel's change: from where it is, to where it goes."""

    action: Action
    type: str
    old: Reel | None
    new: Reel | None

    def to_dict(self) -> dict[str, Any]:
        """The change as a JSON document."""
        old, new = (reel and asdict(reel) for reel in (self.old, self.new))
        return {"action": self.action, "type": self.type, "from": old, "to": new}


def changeover(current: Tray, new: Tray) -> list[Change]:
    """The changes in working order: take off, move, load. Reels that stay put have none.

    Each move is listed before any that needs its place. Where reels change places in a ring,
    lift the one in the way: its own move follows.
    """
    gone = [reel for reel in current.reels if not new.holds(reel.type)]
    put_on = [reel for reel in new.reels if reel not in set(current.reels)]
    moves = [
        Change("move", reel.type, current.reel(reel.type), reel)
        for reel in put_on
        if current.holds(reel.type)
    ]
    return [
        *(Change("take off", reel.type, reel, None) for reel in gone),
        *_clearing_first(moves),
        *(Change("load", reel.type, None, reel) for reel in put_on if not current.holds(reel.type)),
    ]


def reels_to_put_on(current: Tray, new: Tray) -> int:
    """The reels to put on, moved or new. Taking off what is in their way is part of that."""
    return len(set(new.reels) - set(current.reels))


def _clearing_first(moves: list[Change]) -> list[Change]:
    ordered: list[Change] = []
    while moves:
        occupied = {move.old.slot for move in moves if move.old}
        ready = [move for move in moves if move.new and move.new.slot not in occupied]
        ordered += ready or moves[:1]
        moves = [move for move in moves if move not in ordered]
    return ordered
