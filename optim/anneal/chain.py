"""One chain of simulated annealing, a slice at a time."""

import math
from typing import NamedTuple

from chipshooter.optim.anneal.arrays import Chain, Layout, Parts, Rack, TourTiming
from chipshooter.optim.anneal.estimates import optimistic_delta, separation_delta
from chipshooter.optim.anneal.layout import (
    adopt_layout,
    changeover_cost,
    copy_layout,
    count_feeders,
    lay_out,
)
from chipshooter.optim.anneal.mix import Mix
from chipshooter.optim.anneal.partners import choose_partners, list_delayed
from chipshooter.optim.anneal.pricing import (
    apply_splice,
    apply_tray,
    extent,
    find_reach,
    price_splice,
    price_tray,
    retime,
    weighted_cost,
)
from chipshooter.optim.anneal.rearranging import rearrange
from chipshooter.optim.anneal.reel_moves import pick_from, propose_reel_move
from chipshooter.optim.anneal.sequence_moves import draw_style, propose_sequence_move
from chipshooter.optim.anneal.tray_moves import NOTHING, RESTART, SPACE, TrayMove, propose_tray_move
from chipshooter.optim.compiled import inline_ir, lean_kernel
from chipshooter.optim.compiled.rng import acceptance_threshold, below, percent

_BURST = 64


class Slice(NamedTuple):
    """Rounds of sequence moves and then tray moves, at one temperature, which is in ticks."""

    temperature: float
    rounds: int
    sequence_moves: int
    tray_moves: int


@lean_kernel
def run_slice(
    parts: Parts, timing: TourTiming, rack: Rack, chain: Chain, work: Slice, mix: Mix
) -> float:
    """Anneal for a slice, and return the chain's cost: that of its cycles and its changeover."""
    retime(parts, timing, chain)
    if work.rounds:
        choose_partners(parts, timing, chain, mix)
    for _ in range(work.rounds):
        _anneal_sequences(parts, timing, chain, work, mix)
        _anneal_tray(parts, timing, rack, chain, work, mix)
    return weighted_cost(timing, chain.tour) + changeover_cost(rack, chain.layout)


@lean_kernel
def choose_reels(
    parts: Parts, timing: TourTiming, rack: Rack, chain: Chain, work: Slice, mix: Mix
) -> None:
    """Anneal the choice among several reels of a type. Most jobs never have to compile this."""
    retime(parts, timing, chain)
    for _ in range(work.rounds * work.sequence_moves * len(parts.choosers) // (4 * parts.total)):
        move = propose_reel_move(parts, rack, chain)
        if move.pieces == 0:
            continue
        threshold = acceptance_threshold(chain.rng, work.temperature)
        pick_from(parts, chain, move, move.new)
        optimistic = optimistic_delta(
            parts, timing, chain, move.pieces, mix.table_optimism, mix.tray_optimism
        )
        if optimistic <= threshold and price_splice(parts, timing, chain, move.pieces) <= threshold:
            apply_splice(timing, chain, move.pieces)
        else:
            pick_from(parts, chain, move, move.old)


@inline_ir
def _anneal_sequences(
    parts: Parts, timing: TourTiming, chain: Chain, work: Slice, mix: Mix
) -> None:
    """Moves are not weighted by quantity here, or a board of small quantity would stay hot."""
    rng = chain.rng
    delayed = list_delayed(parts, timing, chain)
    for _ in range(work.sequence_moves // _BURST):
        style = draw_style(rng, mix)
        aimed = delayed > 0 and percent(rng, mix.aimed)
        for _ in range(_BURST):
            part = chain.delayed[below(rng, delayed)] if aimed else below(rng, parts.total)
            count = propose_sequence_move(parts, chain, part, style, mix)
            if count == 0:
                continue
            threshold = acceptance_threshold(rng, work.temperature)
            optimistic = optimistic_delta(
                parts, timing, chain, count, mix.table_optimism, mix.tray_optimism
            )
            start, end = extent(chain.pieces, count)
            if optimistic > threshold or (
                optimistic >= 0 and below(rng, end - start) > mix.stretch
            ):
                continue
            if price_splice(parts, timing, chain, count) <= threshold:
                apply_splice(timing, chain, count)


@inline_ir
def _anneal_tray(
    parts: Parts, timing: TourTiming, rack: Rack, chain: Chain, work: Slice, mix: Mix
) -> None:
    find_reach(parts, timing, chain)
    layout, trial = chain.layout, chain.trial_layout
    count_feeders(rack, layout)
    changeover = changeover_cost(rack, layout)
    for _ in range(work.tray_moves):
        move = propose_tray_move(parts, chain, mix)
        if move.action == NOTHING or _moves_a_fixed_reel(rack, layout, move):
            continue
        threshold = acceptance_threshold(chain.rng, work.temperature)
        optimistic = separation_delta(parts, timing, chain, move, mix.separation_discount)
        if move.pieces:
            optimistic += optimistic_delta(
                parts, timing, chain, move.pieces, mix.joint_optimism, 0.0
            )
        if optimistic > threshold:
            continue
        copy_layout(trial, layout)
        if not (
            rearrange(rack, layout, trial, chain.rng, move) and lay_out(rack, timing, layout, trial)
        ):
            continue
        added = changeover_cost(rack, trial) - changeover
        if price_tray(parts, timing, chain, move.pieces) + added <= threshold:
            changeover += added
            adopt_layout(rack, layout, trial)
            apply_tray(parts, timing, chain, move.pieces)


@inline_ir
def _moves_a_fixed_reel(rack: Rack, layout: Layout, move: TrayMove) -> bool:
    """On a tray that is mostly kept, this saves laying out nearly every move in vain."""
    if not rack.has_reels or move.action in (RESTART, SPACE):
        return False
    near, far = layout.order[move.near], layout.order[move.far]
    return bool(max(rack.change_cost[near], rack.change_cost[far]) == math.inf)
