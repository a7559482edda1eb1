"""Moves on a sequence. Each writes its pieces and returns their number, or 0 if it has none."""

from typing import NamedTuple

from chipshooter.optim.anneal.arrays import Chain, Ids, Longs, Parts
from chipshooter.optim.anneal.mix import Mix
from chipshooter.optim.compiled import inline
from chipshooter.optim.compiled.rng import Rng, below, direction, mostly_low, percent

REVERSAL, SWAP, SHORT_SHIFT, LONG_SHIFT, SHIFT_TO_END = range(5)
LISTED, NEXT_REELS, ANYWHERE = range(3)


class Style(NamedTuple):
    """The choices that a burst of moves has in common, which helps branch prediction."""

    action: int
    source: int
    side: int
    moves_itself: bool


@inline
def draw_style(rng: Rng, mix: Mix) -> Style:
    """The kind of move, where its partners come from, and on which side of a part it cuts."""
    draw = below(rng, 100)
    action = SHIFT_TO_END if draw == 99 else LONG_SHIFT
    if draw < mix.reversals:
        action = REVERSAL
    elif draw < mix.reversals + mix.swaps:
        action = SWAP
    elif draw < mix.reversals + mix.swaps + mix.short_shifts:
        action = SHORT_SHIFT
    draw = below(rng, 100)
    source = ANYWHERE if draw >= 98 else (LISTED if draw < mix.listed else NEXT_REELS)
    return Style(action, source, direction(rng), percent(rng, 50))


@inline
def propose_sequence_move(parts: Parts, chain: Chain, part: int, style: Style, mix: Mix) -> int:
    """Try to put a good partner beside a part."""
    rng, pieces, side = chain.rng, chain.pieces, style.side
    start, end = parts.group_start[part], parts.group_end[part]
    here, there = chain.place[part], _partner_place(parts, chain, part, style.source)
    if not start <= there < end or there == here or there == here + side:
        return 0
    has_neighbour = start <= here + side < end

    if style.action == REVERSAL:
        return reverse_to_meet(pieces, here, there, side)
    if style.action == SWAP:
        return swap(pieces, here + side, here + side, there, there) if has_neighbour else 0
    if style.action == SHORT_SHIFT:
        if style.moves_itself:
            here, there = there, here
        far = there + direction(rng) * mostly_low(rng, int(mix.longest_short_shift))
    elif style.action == LONG_SHIFT and has_neighbour:
        far = _listed_place(chain.partners, chain.place, rng, chain.tour.part[here + side])
    else:
        far = start if percent(rng, 50) else end - 1
    return move_beside(pieces, there, far, here, side) if start <= far < end else 0


@inline
def _partner_place(parts: Parts, chain: Chain, part: int, source: int) -> int:
    rng, layout = chain.rng, chain.layout
    if source == LISTED:
        return _listed_place(chain.partners, chain.place, rng, part)
    if source == NEXT_REELS:
        rank = layout.rank[parts.reel[part]] + below(rng, 5) - 2
        if 0 <= rank < len(layout.order):
            return any_place_of(parts, chain.place, rng, layout.order[rank])
    start = parts.group_start[part]
    return int(start + below(rng, parts.group_end[part] - start))


@inline
def _listed_place(partners: Ids, place: Longs, rng: Rng, part: int) -> int:
    return int(place[partners[part, mostly_low(rng, partners.shape[1])]])


@inline
def any_place_of(parts: Parts, place: Longs, rng: Rng, reel: int) -> int:
    """The place of a part of a reel's type, or 0, which is in no group, if there is none."""
    first, count = parts.of_reel[reel, 0], parts.of_reel[reel, 1] - parts.of_reel[reel, 0]
    return int(place[parts.by_type[first + below(rng, count)]]) if count else 0


@inline
def reverse_to_meet(pieces: Longs, here: int, there: int, side: int) -> int:
    """Reverse what lies between two places, so that they meet. `side` says which edges are cut."""
    low, high = min(here, there), max(here, there)
    pieces[0, 0], pieces[0, 1] = (high, low + 1) if side > 0 else (high - 1, low)
    return 1


@inline
def move_beside(pieces: Longs, near: int, far: int, here: int, side: int) -> int:
    """Move the stretch from `near` to `far` to one side of `here`, with `near` next to it."""
    low, high = min(near, far), max(near, far)
    first, last = (near, far) if side > 0 else (far, near)
    edge = here + (side > 0)
    if edge < low:
        pieces[0, 0], pieces[0, 1], pieces[1, 0], pieces[1, 1] = first, last, edge, low - 1
    elif edge > high + 1:
        pieces[0, 0], pieces[0, 1], pieces[1, 0], pieces[1, 1] = high + 1, edge - 1, first, last
    else:
        return 0
    return 2


@inline
def swap(pieces: Longs, first: int, last: int, other_first: int, other_last: int) -> int:
    """Let two stretches change places. Each goes in the order in which its ends are given."""
    if first > other_first:
        first, last, other_first, other_last = other_first, other_last, first, last
    between, until = max(first, last) + 1, min(other_first, other_last)
    if between > until:
        return 0
    pieces[0, 0], pieces[0, 1] = other_first, other_last
    pieces[1, 0], pieces[1, 1] = between, until - 1
    count = 2 + (between < until)
    pieces[count - 1, 0], pieces[count - 1, 1] = first, last
    return count
