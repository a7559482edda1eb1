"""The work of turning one tray into another."""

from typing import Literal, NamedTuple

from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.scenarios.tray import Reel, Tray

Action = Literal["take off", "move", "load"]


class Step(NamedTuple):
    """One reel's change: from where it is, to where it goes."""

    action: Action
    type: str
    old: Reel | None
    new: Reel | None


def changeover(current: Tray, new: Tray) -> list[Step]:
    """The steps in working order: take off, move, load. Reels that stay put have none.

    Each move is listed before any that needs its place. Where reels change places in a ring,
    lift the one in the way: its own move follows.
    """
    gone = [reel for reel in current.reels if not new.holds(reel.type)]
    put_on = [reel for reel in new.reels if reel not in set(current.reels)]
    moves = [
        Step("move", reel.type, current.reel(reel.type), reel)
        for reel in put_on
        if current.holds(reel.type)
    ]
    return [
        *(Step("take off", reel.type, reel, None) for reel in gone),
        *_clearing_first(moves),
        *(Step("load", reel.type, None, reel) for reel in put_on if not current.holds(reel.type)),
    ]


def changes(current: Tray, new: Tray) -> int:
    """The reels to put on, moved or new. Taking off what is in their way is part of that."""
    return len(set(new.reels) - set(current.reels))


def changeover_s(plan: Plan) -> float:
    """The time that it takes to set a plan up from its current tray, if it has one."""
    return 0.0 if plan.current is None else changes(plan.current, plan.tray) * plan.change_s


def spare_types(plan: Plan) -> list[str]:
    """The types on the machine before or after the changeover that none of the boards needs."""
    needed = {part.type for board in plan.boards for part in board.sequence}
    loaded = dict.fromkeys((*(plan.current or Tray()).types, *plan.tray.types))
    return [type_ for type_ in loaded if type_ not in needed]


def changeover_csv(steps: list[Step]) -> str:
    """The list for the operator."""

    def place(reel: Reel | None) -> tuple[object, ...]:
        return (reel.slot, reel.half, reel.feeder) if reel else (None, None, None)

    header = ("step", "action", "type", "from_slot", "from_half", "from_feeder")
    rows = [(n, s.action, s.type, *place(s.old), *place(s.new)) for n, s in enumerate(steps, 1)]
    return csv_text((*header, "to_slot", "to_half", "to_feeder"), rows)


def _clearing_first(moves: list[Step]) -> list[Step]:
    ordered: list[Step] = []
    while moves:
        occupied = {move.old.slot for move in moves if move.old}
        ready = [move for move in moves if move.new and move.new.slot not in occupied]
        ordered += ready or moves[:1]
        moves = [move for move in moves if move not in ordered]
    return ordered
