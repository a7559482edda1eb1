"""What the operator needs to set the machine up for a plan."""

from collections import Counter
from typing import NamedTuple

from chipshooter.scenarios.board import Supply, supplies
from chipshooter.scenarios.changeover import Step, changeover, changeover_s, changes, spare_types
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Reel


class Line(NamedTuple):
    """A reel, with the parts that each board takes from it and that the whole order does."""

    reel: Reel
    tape: Supply | None
    per_board: list[int]
    needed: int


class SetupSheet(NamedTuple):
    """The reels from left to right. Without a current tray, `steps` is None."""

    plan: Plan
    lines: list[Line]
    steps: list[Step] | None
    changes: int
    changeover_s: float
    spare: list[str]


def setup_sheet(plan: Plan) -> SetupSheet:
    """The sheet of one plan."""
    uses = [Counter(part.type for part in board.sequence) for board in plan.boards]
    tapes = supplies(part for board in plan.boards for part in board.sequence)
    lines = []
    for reel in plan.tray.reels:
        per_board = [used[reel.type] for used in uses]
        needed = sum(n * board.quantity for n, board in zip(per_board, plan.boards, strict=True))
        lines.append(Line(reel, tapes.get(reel.type), per_board, needed))
    if plan.current is None:
        return SetupSheet(plan, lines, None, 0, 0.0, spare_types(plan))
    steps, put_on = changeover(plan.current, plan.tray), changes(plan.current, plan.tray)
    return SetupSheet(plan, lines, steps, put_on, changeover_s(plan), spare_types(plan))
