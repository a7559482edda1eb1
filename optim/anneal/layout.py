"""From an order of reels to a legal tray: pair them into double feeders, and pack from the left."""

import numpy as np

from chipshooter.optim.anneal.arrays import CELLS_PER_SLOT, NONE, Int32s, Layout, Rack, TourTiming
from chipshooter.optim.anneal.pricing import copy
from chipshooter.optim.compiled import inline, no_inline


@inline
def lay_out(rack: Rack, timing: TourTiming, old: Layout, layout: Layout) -> bool:
    """Give each reel its feeder and cell. False if the order breaks a rule of the tray.

    `layout` is a copy of `old` with some preferences changed. The work begins at the first of
    those, and ends where the feeders stand as they did, beyond the last.
    """
    rank, last_changed = _changed_ranks(old, layout)
    if rack.plain:
        return _lay_out_plain(rack, timing, old, layout, rank, last_changed)
    count = len(layout.order)
    rank = max(0, rank - 1)  # The reel before may now share a feeder, or no longer.
    rank -= _shares_with_the_last(old, rank)
    slot, previous = _feeder_before(old, rank)
    freed = rank  # The old feeders from this rank on still count as in use.
    while rank < count:
        if freed == rank > last_changed and (slot, previous) == _feeder_before(old, rank):
            break
        reel = last = np.uint32(layout.order[rank])
        kind = layout.preferred_feeder[reel]
        if rack.double[kind] and rank + 1 < count and _may_pair(rack.home_cell, layout, rank):
            last = np.uint32(layout.order[rank + 1])
        until = max(last_changed, rank + (last != reel)) + 1
        freed = _count_feeders(rack, old, layout.in_use, freed, until, -1)
        is_lone = reel == last and not (layout.stays[reel] and rack.has_spare_partner[reel])
        if not _in_stock(rack.stock, layout.in_use, kind, is_lone):
            if freed < count:  # A reel comes before those to its right, so try again without them.
                last_changed = count - 1
                continue
            kind, last = rack.choices[reel, 0], reel
            if not _in_stock(rack.stock, layout.in_use, kind, True):
                return False

        slot = rack.next_slot[np.uint32(previous), np.uint32(slot), np.uint32(kind)]
        slot += layout.gap[rank]
        if layout.stays[reel] or layout.stays[last]:
            home = rack.home_cell[reel if layout.stays[reel] else last]
            slot = max(slot - layout.gap[rank], (home + 1) // CELLS_PER_SLOT)
        slot = rack.first_fit[np.uint32(kind), np.uint32(min(slot, rack.slots + 1))]
        if slot > rack.slots:
            return False

        layout.in_use[kind, 0] += 1
        cell = slot * CELLS_PER_SLOT
        if last != reel:
            _mount(timing.travel, layout, rank, kind, cell - 1)
            rank, cell = rank + 1, cell + 1
        elif rack.double[kind]:
            half = layout.lone_half[reel] or -1
            if layout.stays[reel] and abs(rack.home_cell[reel] - cell) == 1:
                half = rack.home_cell[reel] - cell
            cell += half
            if not (rack.has_spare_partner[reel] and _is_home(rack, int(reel), kind, cell)):
                layout.in_use[kind, 1] += 1
                if layout.in_use[kind, 1] > 1:
                    return False
        _mount(timing.travel, layout, rank, kind, cell)
        rank, previous = rank + 1, kind
    return True


@inline
def _lay_out_plain(
    rack: Rack, timing: TourTiming, old: Layout, layout: Layout, first: int, last_changed: int
) -> bool:
    slot, _ = _feeder_before(old, first)
    for rank in range(first, len(layout.order)):
        slot += 1 + layout.gap[rank]
        if slot > rack.slots:
            return False
        if rank > last_changed and slot == _slot_at(old, rank):
            break
        _mount(timing.travel, layout, rank, 0, slot * CELLS_PER_SLOT)
    return True


@inline
def _changed_ranks(old: Layout, new: Layout) -> tuple[int, int]:
    """The first and the last of the old ranks whose reel, gap or feeder is to change."""
    count = len(old.order)
    first, last = count, NONE
    for index in range(count):  # An index is a rank in two arrays, and a reel in the others.
        is_moved = (old.order[index] != new.order[index]) | (old.gap[index] != new.gap[index])
        is_refitted = (
            (old.preferred_feeder[index] != new.preferred_feeder[index])
            | (old.stays[index] != new.stays[index])
            | (old.lone_half[index] != new.lone_half[index])
        )
        rank = int(old.rank[index])
        first = min(first, index if is_moved else count, rank if is_refitted else count)
        last = max(last, index if is_moved else NONE, rank if is_refitted else NONE)
    return first, last


@inline
def _slot_at(layout: Layout, rank: int) -> int:
    return int(layout.cell[np.uint32(layout.order[rank])] + 1) // CELLS_PER_SLOT


@inline
def _shares_with_the_last(layout: Layout, rank: int) -> bool:
    """Whether a rank has the right half of a double feeder whose left half is filled."""
    return 0 < rank < len(layout.order) and _slot_at(layout, rank) == _slot_at(layout, rank - 1)


@inline
def _feeder_before(layout: Layout, rank: int) -> tuple[int, int]:
    """The slot and the kind of the feeder to the left of a rank."""
    if rank == 0:
        return 0, 0
    return _slot_at(layout, rank - 1), int(layout.kind[layout.order[rank - 1]])


@inline
def _count_feeders(
    rack: Rack, layout: Layout, in_use: Int32s, rank: int, until: int, sign: int
) -> int:
    """Add some ranks' feeders to those in use, or take them off. It gives the rank after them."""
    while rank < until:
        reel = np.uint32(layout.order[rank])
        kind = np.uint32(layout.kind[reel])
        in_use[kind, 0] += sign
        rank += 1
        if not rack.double[kind]:
            continue
        if _shares_with_the_last(layout, rank):
            rank += 1
        elif not (
            rack.has_spare_partner[reel] and _is_home(rack, int(reel), int(kind), layout.cell[reel])
        ):
            in_use[kind, 1] += sign
    return rank


@inline
def count_feeders(rack: Rack, layout: Layout) -> None:
    """Work out `in_use` afresh."""
    layout.in_use[:] = 0
    _count_feeders(rack, layout, layout.in_use, 0, len(layout.order), 1)


@inline
def changeover_cost(rack: Rack, layout: Layout) -> float:
    """The cost of the reels that are not where they stand now. Reels of a type are equivalent."""
    cost = 0.0
    if rack.has_reels:
        for reel in range(len(rack.change_cost)):
            cost += rack.spare_cost[(layout.cell[reel] + 1) // CELLS_PER_SLOT]
            stand_in = rack.twin[reel]
            while not _is_home(rack, reel, layout.kind[stand_in], layout.cell[stand_in]):
                if stand_in == reel:
                    cost += rack.change_cost[reel]
                    break
                stand_in = rack.twin[stand_in]
    return cost


@inline
def _is_home(rack: Rack, reel: int, kind: int, cell: int) -> bool:
    """Whether this is where and how a reel stands on the machine now."""
    return bool(cell == rack.home_cell[reel] and kind == rack.home_kind[reel])


@no_inline
def copy_layout(target: Layout, source: Layout) -> None:
    """Copy every array."""
    copy(target.order, source.order)
    copy(target.gap, source.gap)
    copy(target.preferred_feeder, source.preferred_feeder)
    copy(target.stays, source.stays)
    copy(target.lone_half, source.lone_half)
    copy(target.rank, source.rank)
    copy(target.kind, source.kind)
    copy(target.cell, source.cell)
    copy(target.travel, source.travel)
    for kind in range(len(target.in_use)):
        target.in_use[kind, 0] = source.in_use[kind, 0]
        target.in_use[kind, 1] = source.in_use[kind, 1]


@inline
def adopt_layout(rack: Rack, layout: Layout, trial: Layout) -> None:
    """Take over a trial layout."""
    copy_layout(layout, trial)
    copy(layout.preferred_feeder, layout.kind)
    if rack.has_reels:
        for reel in range(len(layout.order)):
            layout.stays[reel] = _is_home(rack, reel, layout.kind[reel], layout.cell[reel])


@inline
def _may_pair(home_cell: Int32s, layout: Layout, rank: int) -> bool:
    left, right = layout.order[rank], layout.order[rank + 1]
    if layout.preferred_feeder[left] != layout.preferred_feeder[right] or layout.gap[rank + 1]:
        return False
    if layout.lone_half[left] or layout.lone_half[right]:
        return False
    left_home = home_cell[left] if layout.stays[left] else NONE
    right_home = home_cell[right] if layout.stays[right] else NONE
    if left_home != NONE and right_home != NONE:
        return bool(right_home - left_home == 2 and right_home % CELLS_PER_SLOT == 1)
    if left_home != NONE:
        return bool(left_home % CELLS_PER_SLOT == CELLS_PER_SLOT - 1)
    return bool(right_home == NONE or right_home % CELLS_PER_SLOT == 1)


@inline
def _in_stock(stock: Int32s, in_use: Int32s, kind: int, alone: bool) -> bool:
    return bool(in_use[kind, 0] < stock[kind] and not (alone and in_use[kind, 1]))


@inline
def _mount(travel: Int32s, layout: Layout, rank: int, kind: int, cell: int) -> None:
    reel = np.uint32(layout.order[rank])
    layout.rank[reel], layout.kind[reel], layout.cell[reel] = rank, kind, cell
    layout.travel[reel] = travel[np.uint32(cell)]
