"""What each tray move does to the order of the reels, their feeders and the gaps between them."""

from chipshooter.optim.anneal.arrays import NONE, Ints, Layout, Rack
from chipshooter.optim.anneal.chance import Dice, below, mostly_low, percent
from chipshooter.optim.anneal.tray_moves import MOVE, REFIT, REVERSE, SPACE, SWAP, TrayMove
from chipshooter.optim.compiled import step


@step
def rearrange(rack: Rack, layout: Layout, trial: Layout, dice: Dice, move: TrayMove) -> bool:
    """Make a move on the trial layout's wishes. False if it would change nothing."""
    low, high = min(move.near, move.far), max(move.near, move.far)
    reel = layout.order[move.near]
    if move.action == REVERSE:
        for rank in range(low, high + 1):
            _put(trial, rank, layout.order[low + high - rank])
        return low < high
    if move.action == SWAP:
        _swap_reels(rack, trial, low, high)
        return low < high
    if move.action == MOVE:
        if low <= move.target <= high:
            return False
        _move_reels(layout.order, trial, move)
        if low == high and percent(dice, 50):
            _take_feeder(rack.choices, trial, reel, layout.wish[layout.order[move.target]])
        return True
    if move.action == REFIT:
        return _refit(rack, layout, trial, dice, move)
    if move.action == SPACE:
        return _respace(dice, trial, move)
    return _go_home(rack, layout, trial, reel)


@step
def _put(trial: Layout, rank: int, reel: int) -> None:
    trial.order[rank], trial.stays[reel] = reel, False


@step
def _take_feeder(choices: Ints, trial: Layout, reel: int, kind: int) -> None:
    for choice in choices[reel]:
        if choice == kind:
            trial.wish[reel], trial.stays[reel] = kind, False


@step
def _swap_reels(rack: Rack, trial: Layout, rank: int, other_rank: int) -> None:
    reel, other = trial.order[rank], trial.order[other_rank]
    kind, other_kind = trial.wish[reel], trial.wish[other]
    _put(trial, rank, other)
    _put(trial, other_rank, reel)
    _take_feeder(rack.choices, trial, reel, other_kind)
    _take_feeder(rack.choices, trial, other, kind)


@step
def _move_reels(order: Ints, trial: Layout, move: TrayMove) -> None:
    low, high = min(move.near, move.far), max(move.near, move.far)
    size, edge = high - low + 1, move.target + (move.side > 0)
    for rank in range(edge, low):
        trial.order[rank + size] = order[rank]
    for rank in range(high + 1, edge):
        trial.order[rank - size] = order[rank]
    start = edge if edge <= low else edge - size
    forwards = (move.near == low) == (move.side > 0)
    for offset in range(size):
        _put(trial, start + offset, order[low + offset if forwards else high - offset])


@step
def _refit(rack: Rack, layout: Layout, trial: Layout, dice: Dice, move: TrayMove) -> bool:
    """Give two neighbours another kind of feeder, and at times give theirs to two others."""
    reel = layout.order[move.near]
    kind = rack.choices[reel, below(dice, rack.choices.shape[1])]
    if kind == NONE or kind == layout.wish[reel]:
        return False
    exchange = percent(dice, 50)
    for offset in range(2):
        last = len(layout.order) - 1
        _take_feeder(rack.choices, trial, layout.order[min(move.near + offset, last)], kind)
        if exchange:
            other = layout.order[min(move.target + offset, last)]
            _take_feeder(rack.choices, trial, other, layout.wish[reel])
    return True


@step
def _respace(dice: Dice, trial: Layout, move: TrayMove) -> bool:
    """Widen or close the gap before a rank, or hand it to another."""
    rank = move.near if percent(dice, 75) else 0
    gap = trial.gap[rank]
    if gap and percent(dice, 50):
        trial.gap[rank] = 0
        trial.gap[move.target] += gap * below(dice, 2)
    else:
        trial.gap[rank] = max(0, gap + move.side * (1 + mostly_low(dice, 16)))
    return bool(trial.gap[rank] != gap)


@step
def _go_home(rack: Rack, layout: Layout, trial: Layout, reel: int) -> bool:
    """Send a reel back to where it stands on the machine, in exchange for any reel there."""
    home = rack.home_cell[reel]
    if home == NONE or layout.stays[reel]:
        return False
    rank = 0
    while rank + 1 < len(layout.order) and layout.cell[layout.order[rank]] < home:
        rank += 1
    other = layout.order[rank]
    if layout.cell[other] == home:
        _swap_reels(rack, trial, layout.rank[reel], rank)
        if rack.home_cell[other] == layout.cell[reel]:
            trial.wish[other], trial.stays[other] = rack.home_kind[other], True
    elif other != reel:
        side = 1 if layout.cell[other] < home else -1
        at = int(layout.rank[reel])
        _move_reels(layout.order, trial, TrayMove(MOVE, at, at, rank, side, 0))
    trial.wish[reel], trial.stays[reel] = rack.home_kind[reel], True
    return True
