"""What the operator needs to set the machine up for a plan."""

from collections import Counter
from typing import NamedTuple

from chipshooter.scenarios.board import Supply, supplies
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Reel


class ReelUse(NamedTuple):
    """A reel, with the parts that each board takes from it and that the whole order does."""

    reel: Reel
    tape: Supply | None
    per_board: list[int]
    needed: int


class SetupSheet(NamedTuple):
    """A plan, with its reels from left to right."""

    plan: Plan
    reels: list[ReelUse]


def setup_sheet(plan: Plan) -> SetupSheet:
    """The sheet of one plan."""
    picks = [Counter(board.reels) for board in plan.boards]
    tapes = supplies(part for board in plan.boards for part in board.sequence)
    reels = []
    for reel in plan.tray.reels:
        per_board = [own[reel] for own in picks]
        needed = sum(n * board.quantity for n, board in zip(per_board, plan.boards, strict=True))
        reels.append(ReelUse(reel, tapes.get(reel.type), per_board, needed))
    return SetupSheet(plan, reels)
