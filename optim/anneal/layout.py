"""From an order of reels to a legal tray: pair them into double feeders, and pack from the left."""

from chipshooter.optim.anneal.arrays import CELLS_PER_SLOT, NONE, Ints, Layout, Rack, Timing
from chipshooter.optim.anneal.pricing import copy
from chipshooter.optim.compiled import inline


@inline
def lay_out(rack: Rack, timing: Timing, layout: Layout) -> bool:
    """Give each reel its feeder and cell. False if the order breaks a rule of the tray."""
    if rack.plain:
        return _lay_out_plain(rack, timing, layout)
    layout.in_use[:] = 0
    count = len(layout.order)
    rank, slot, previous = 0, 0, 0
    while rank < count:
        reel = last = layout.order[rank]
        kind = layout.preferred_feeder[reel]
        if rack.double[kind] and rank + 1 < count and _may_pair(rack.home_cell, layout, rank):
            last = layout.order[rank + 1]
        if not _in_stock(rack.stock, layout.in_use, kind, reel == last):
            kind, last = rack.choices[reel, 0], reel
            if not _in_stock(rack.stock, layout.in_use, kind, True):
                return False

        slot = rack.next_slot[previous, slot, kind] + layout.gap[rank]
        if layout.stays[reel] or layout.stays[last]:
            home = rack.home_cell[reel if layout.stays[reel] else last]
            slot = max(slot - layout.gap[rank], (home + 1) // CELLS_PER_SLOT)
        slot = rack.first_fit[kind, min(slot, rack.slots + 1)]
        if slot > rack.slots:
            return False

        layout.in_use[kind, 0] += 1
        cell = slot * CELLS_PER_SLOT
        if last != reel:
            _mount(timing.travel, layout, rank, kind, cell - 1)
            rank, cell = rank + 1, cell + 1
        elif rack.double[kind]:
            layout.in_use[kind, 1] += 1
            cell += 1 if rack.home_cell[reel] == cell + 1 else -1
        _mount(timing.travel, layout, rank, kind, cell)
        rank, previous = rank + 1, kind
    return True


@inline
def _lay_out_plain(rack: Rack, timing: Timing, layout: Layout) -> bool:
    slot = 0
    for rank in range(len(layout.order)):
        slot += 1 + layout.gap[rank]
        if slot > rack.slots:
            return False
        _mount(timing.travel, layout, rank, 0, slot * CELLS_PER_SLOT)
    return True


@inline
def changeover_cost(rack: Rack, layout: Layout) -> float:
    """What the reels that are not at home cost. Two of one type may stand in for each other."""
    cost = 0.0
    if not rack.plain:
        for reel in range(len(rack.change_cost)):
            stand_in = rack.twin[reel]
            while stand_in != reel and not at_home(rack, layout, stand_in, reel):
                stand_in = rack.twin[stand_in]
            if not at_home(rack, layout, stand_in, reel):
                cost += rack.change_cost[reel]
    return cost


@inline
def at_home(rack: Rack, layout: Layout, reel: int, home_of: int) -> bool:
    """Whether a reel stands where one, perhaps itself, does on the machine now."""
    in_place = layout.cell[reel] == rack.home_cell[home_of]
    return bool(in_place and layout.kind[reel] == rack.home_kind[home_of])


@inline
def copy_preferences(target: Layout, source: Layout) -> None:
    """Copy the arrays that a tray move changes. `lay_out` works out the others from them."""
    copy(target.order, source.order)
    copy(target.gap, source.gap)
    copy(target.preferred_feeder, source.preferred_feeder)
    copy(target.stays, source.stays)


@inline
def adopt_layout(rack: Rack, layout: Layout, trial: Layout) -> None:
    """Take over a trial layout."""
    for reel in range(len(layout.order)):
        layout.order[reel], layout.gap[reel] = trial.order[reel], trial.gap[reel]
        layout.rank[reel], layout.cell[reel] = trial.rank[reel], trial.cell[reel]
        layout.kind[reel] = layout.preferred_feeder[reel] = trial.kind[reel]
        layout.travel[reel] = trial.travel[reel]
        layout.stays[reel] = at_home(rack, trial, reel, reel)


@inline
def _may_pair(home_cell: Ints, layout: Layout, rank: int) -> bool:
    left, right = layout.order[rank], layout.order[rank + 1]
    if layout.preferred_feeder[left] != layout.preferred_feeder[right] or layout.gap[rank + 1]:
        return False
    left_home = home_cell[left] if layout.stays[left] else NONE
    right_home = home_cell[right] if layout.stays[right] else NONE
    if left_home != NONE and right_home != NONE:
        return bool(right_home - left_home == 2 and right_home % CELLS_PER_SLOT == 1)
    if left_home != NONE:
        return bool(left_home % CELLS_PER_SLOT == CELLS_PER_SLOT - 1)
    return bool(right_home == NONE or right_home % CELLS_PER_SLOT == 1)


@inline
def _in_stock(stock: Ints, in_use: Ints, kind: int, alone: bool) -> bool:
    return bool(in_use[kind, 0] < stock[kind] and not (alone and in_use[kind, 1]))


@inline
def _mount(travel: Ints, layout: Layout, rank: int, kind: int, cell: int) -> None:
    reel = layout.order[rank]
    layout.rank[reel], layout.kind[reel], layout.cell[reel] = rank, kind, cell
    layout.travel[reel] = travel[cell]
