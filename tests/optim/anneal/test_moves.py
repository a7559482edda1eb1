"""Each move's price against a full recomputation. CI runs these with the compiler on and off."""

from collections import Counter
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from numba import njit

from chipshooter import generate_board, read_machine
from chipshooter.optim.anneal import layout, pricing
from chipshooter.optim.anneal.arrays import as_weights
from chipshooter.optim.anneal.chain import Slice, run_slice
from chipshooter.optim.anneal.cycles import NEAR_SLOPE
from chipshooter.optim.anneal.encoding import Encoding, plain_start
from chipshooter.optim.anneal.mix import Mix
from chipshooter.optim.anneal.population import cost_of
from chipshooter.optim.anneal.rearranging import rearrange
from chipshooter.optim.anneal.reel_moves import pick_from, propose_reel_move
from chipshooter.optim.anneal.sequence_moves import draw_style, propose_sequence_move
from chipshooter.optim.anneal.tray_moves import NOTHING, propose_tray_move
from chipshooter.optim.compiled.rng import below, new_rng
from chipshooter.scenarios.board import Job, supplies
from chipshooter.scenarios.packing.fit import NoRoomError, fit_tray
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.revision import scaled
from chipshooter.sim.formula import cycle_times, motions
from chipshooter.sim.random_cases import random_machine
from support.legality import assert_legal
from support.strategies import random_board

compiled = njit(_nrt=False)  # Without reference counts, as in the search, they compile far sooner.


@compiled
def make_sequence_move(parts, timing, chain, mix):
    style, part = draw_style(chain.rng, mix), below(chain.rng, parts.total)
    count = propose_sequence_move(parts, chain, part, style, mix)
    if count == 0:
        return -1, 0.0
    price = pricing.price_splice(parts, timing, chain, count)
    pricing.apply_splice(timing, chain, count)
    return style.action, price * timing.quantity[parts.board[part]]


@compiled
def make_tray_move(parts, timing, rack, chain, mix):
    pricing.find_reach(parts, timing, chain)
    move = propose_tray_move(parts, chain, mix)
    layout.count_feeders(rack, chain.layout)
    layout.copy_layout(chain.trial_layout, chain.layout)
    if move.action == NOTHING or not rearrange(
        rack, chain.layout, chain.trial_layout, chain.rng, move
    ):
        return -1, 0.0
    if not layout.lay_out(rack, timing, chain.layout, chain.trial_layout):
        return -1, 0.0
    added = layout.changeover_cost(rack, chain.trial_layout)
    added -= layout.changeover_cost(rack, chain.layout)
    price = pricing.price_tray(parts, timing, chain, move.pieces)
    layout.adopt_layout(rack, chain.layout, chain.trial_layout)
    pricing.apply_tray(parts, timing, chain, move.pieces)
    return move.action + 10 * (move.pieces > 0), price + added


@compiled
def make_reel_move(parts, timing, rack, chain):
    move = propose_reel_move(parts, rack, chain)
    if move.pieces == 0:
        return -1, 0.0
    board = parts.board[chain.tour.part[move.low]]
    pick_from(parts, chain, move, move.new)
    price = pricing.price_splice(parts, timing, chain, move.pieces)
    pricing.apply_splice(timing, chain, move.pieces)
    return 20 + move.pieces, price * timing.quantity[board]


def cases():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        machine = random_machine(rng)
        boards = [
            random_board(rng, int(rng.integers(1, 30)), 9, most_reels=1 + seed % 4 % 3)
            for _ in range(1 + seed % 2)
        ]
        problem = Problem(machine, tuple(Job(board, int(rng.integers(1, 9))) for board in boards))
        try:
            if seed % 3 == 0:
                current = fit_tray(machine, supplies(random_board(rng, 9, 9).parts))
                problem = replace(problem, current=current, change_s=2.0)
            encoding = Encoding(problem, plain_start(problem))
        except NoRoomError:
            continue
        chain = encoding.new_chain()._replace(rng=new_rng(np.random.SeedSequence(seed)))
        run_slice(
            encoding.parts_of(chain),
            encoding.timing,
            encoding.rack,
            chain,
            Slice(0.0, 0, 0, 0),
            Mix(),
        )
        yield problem, encoding, chain


def recomputed_s(problem, encoding, chain):
    solution = encoding.solution(chain)
    assert_legal(problem.machine, solution.tray, problem.parts)
    total_s = 0.0
    for job, steps in zip(problem.jobs, solution.steps, strict=True):
        sequence = [part for part, reel in steps if part.type == reel.type]
        assert Counter(sequence) == Counter(job.board.parts)
        assert list(sequence) == sorted(sequence, key=problem.machine.precedence)
        total_s += job.quantity * cycle_times(problem.machine, steps).sum()
    assert solution.total_s == pytest.approx(total_s, abs=solution.rounding_s)
    if problem.current:
        spare_slots = {r.slot for r in problem.current.reels if r.type not in problem.tapes}
        needed = [reel for reel in solution.tray.reels if reel.type in problem.tapes]
        for reel in needed:
            changes = (reel not in problem.current.reels) + 0.005 * (reel.slot in spare_slots)
            total_s += problem.change_s * changes
    return total_s


def test_each_move_is_priced_at_what_it_changes():
    seen = set()
    for problem, encoding, chain in cases():
        parts, timing, rack = encoding.parts_of(chain), encoding.timing, encoding.rack
        before_s = recomputed_s(problem, encoding, chain)
        rounding = 3 * parts.total * timing.slowing[NEAR_SLOPE:].max(initial=1)
        for number in range(240):
            if number % 3 == 0:
                action, price = make_sequence_move(parts, timing, chain, Mix())
            elif number % 6 == 1 and len(parts.choosers):
                action, price = make_reel_move(parts, timing, rack, chain)
            else:
                action, price = make_tray_move(parts, timing, rack, chain, Mix(joint=50.0))
            if action >= 0:
                after_s = recomputed_s(problem, encoding, chain)
                change = encoding.cost(after_s) - encoding.cost(before_s)
                assert price == pytest.approx(change, abs=rounding), (number, action)
                seen.add((number % 3 == 0, action))
                before_s = after_s
    assert len(seen) == 5 + 7 + 3 + 2  # Moves on the sequence, the tray, both, and the reels.


def test_a_cold_slice_never_makes_a_chain_worse():
    gained = 0
    for problem, encoding, chain in cases():
        arrays = encoding.parts_of(chain), encoding.timing, encoding.rack, chain
        before = run_slice(*arrays, Slice(0.0, 0, 0, 0), Mix())
        after = run_slice(*arrays, Slice(0.0, 2, 64, 32), Mix())
        recomputed_s(problem, encoding, chain)
        assert after <= before + 1e-6 < inf
        gained += after < before
    assert gained > 20


def test_slack_and_travel_cost_what_a_slower_machine_and_the_distances_say():
    machine = read_machine("fuji")
    problem = Problem(machine, (Job(generate_board(60, 20)),))
    encoding = Encoding(problem, plain_start(problem))
    chain = encoding.new_chain()
    (steps,) = plain_start(problem).steps
    timing = encoding.timing._replace(weights=as_weights(slack=0.3, table=0.02, tray=0.05))
    tact_s = 0.1 + 60 * 0.25
    moves = motions(machine, steps)
    delay_s = cycle_times(machine, steps).sum() - tact_s
    slower_s = cycle_times(scaled(machine, table=1 / 0.9, tray=1 / 0.9), steps).sum() - tact_s
    table_s, tray_s = moves.mm.clip(0).sum() / machine.mm_per_s, moves.slots.sum() * 0.15
    expected_s = 0.7 * delay_s + 0.3 * 0.9 * slower_s + 0.02 * table_s + 0.05 * tray_s
    assert cost_of(encoding, chain, timing) * encoding.tick_s == pytest.approx(expected_s, abs=1e-3)


def test_running_costs_and_reaches_equal_fresh_ones():
    for _, encoding, chain in cases():
        parts, timing = encoding.parts_of(chain), encoding.timing
        timing = timing._replace(weights=as_weights(slack=0.3, table=0.02, tray=0.05))
        running = run_slice(parts, timing, encoding.rack, chain, Slice(1e5, 2, 64, 64), Mix())
        assert running == cost_of(encoding, chain, timing)
        for board, reel in {(parts.board[n], parts.reel[n]) for n in range(parts.total)}:
            places = chain.place[(parts.board == board) & (parts.reel == reel)]
            assert list(chain.reach[board, :, reel]) == [places.min(), places.max() + 1]
