"""Tiny random cases, and their optimum over every tray and sequence."""

from dataclasses import replace
from itertools import groupby, permutations, product

import numpy as np

from chipshooter.scenarios.board import Board, carrying, reel_counts, supplies
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.tray import Step, Tray
from chipshooter.sim import formula
from chipshooter.sim.random_cases import random_machine
from support.legality import is_legal
from support.strategies import random_board


def small_case(rng):
    """A board of up to 7 parts, on a tray so short that its joints and dead space matter."""
    data = random_machine(rng, slots=int(rng.integers(3, 7))).to_dict()
    for speed in data["speeds"]:
        speed["free_slots"] = float(rng.choice([0.3, 0.5, 1, 1, 1.5, 2]))
    if rng.random() < 0.3:
        data["tray"] |= {"joints": [2], "slots": 4, "crossing_s": rng.uniform(0, 2), "home": None}
        for feeder in data.get("feeders", ()):
            feeder["blocked_slots"] = []
    machine = Machine.model_validate(data)

    types = 4 if machine.feeders else 5
    parts = random_board(rng, int(rng.choice([1, 2, 4, 5, 6, 6, 7])), types).parts
    shape = rng.integers(4)
    if shape == 0:
        parts = [
            replace(part, x=part.x / 10 + 300 * int(rng.integers(2)), y=part.y / 10)
            for part in parts
        ]
    elif shape == 1:
        parts = [replace(part, x=part.x // 30 * 30, y=0.0) for part in parts]
    if rng.random() < 0.3:
        factors = {part.type: rng.choice([1.0, 1.1, 2.5]) for part in parts}
        parts = [replace(part, table_factor=factors[part.type]) for part in parts]
    if rng.spawn(1)[0].random() < 0.2:
        parts = carrying(parts, 1.7)
    if rng.random() < 0.3:
        parts = [replace(part, reels=1 + (part.type == parts[0].type)) for part in parts[:6]]
    return Board("small", tuple(parts)), machine


def all_trays(board, machine):
    """The positions of the types on every legal tray, gaps included, and one such tray each."""
    slots = range(1, machine.tray.slots + 1)
    choices = []
    for type_, tape in supplies(board.parts).items():
        mounts = [
            (half, feeder.name)
            for feeder in machine.feeders
            if feeder.supply == tape
            for half in (("left", "right") if feeder.double else (None,))
        ]
        places = [Reel(slot, type_, *mount) for slot in slots for mount in mounts or [()]]
        choices += [places] * reel_counts(board.parts)[type_]
    distinct = (
        reels for reels in product(*choices) if len({reel.position for reel in reels}) == len(reels)
    )
    trays = dict.fromkeys(map(Tray, distinct))
    return [tray for tray in trays if is_legal(machine, tray, board.parts)]


def optimum_s(board, machine, trays):
    """The cycle formula for every sequence at once, on each tray and choice of reels in turn."""
    parts = sorted(board.parts, key=machine.precedence)
    lag = machine.lag
    groups = groupby(range(len(parts)), key=lambda index: machine.precedence(parts[index]))
    orders = np.array(
        [sum(runs, ()) for runs in product(*(permutations(group) for _, group in groups))]
    )
    speeds = formula.cycle_speeds(machine, parts)
    points = np.array([(part.x, part.y) for part in parts])[orders] * (1, machine.table.y_factor)
    factors = np.array([machine.table_factor([part]) for part in parts])[orders]
    table, tray = np.zeros((2, len(orders), len(speeds)))
    axis = machine.table_axis(speeds[lag + 1 :], np.maximum.accumulate(factors, axis=1)[:, :-1])
    table[:, lag + 1 :] = axis.delay_s(abs(np.diff(points, axis=1)).max(axis=2))
    if machine.table.home:
        mm = abs(points[:, 0] - np.multiply(machine.table.home, (1, machine.table.y_factor))).max(
            axis=1
        )
        table[:, lag] = formula.table_delay_s(machine, speeds[lag], mm, parts[0].carried_factor)

    best = []
    for reels in (
        choice
        for legal in trays
        for choice in product(*(legal.reels_of(part.type) for part in parts))
    ):
        positions = np.array([reel.position for reel in reels])[orders]
        tray[:, 0] = formula.homing_s(machine, speeds[0], positions[:, 0])
        tray[:, 1 : len(parts)] = formula.tray_delay_s(
            machine, speeds[1 : len(parts)], positions[:, :-1], positions[:, 1:]
        )
        delays = np.maximum(table, tray).sum(axis=1)
        best.append((delays.min(), reels, orders[delays.argmin()]))
    _, chosen, order = min(best, key=lambda found: found[0])
    return formula.cycle_times(
        machine, [Step(parts[index], chosen[index]) for index in order]
    ).sum()


def tiny_cases(count, seed=0):
    """Boards on machines with feeders, each with its optimum.

    No type has a table factor of its own, since the search tries such a type only last.
    """
    rng = np.random.default_rng(seed)
    while count:
        board, machine = small_case(rng)
        board = replace(
            board,
            parts=[replace(part, table_factor=None, carried_factor=1.0) for part in board.parts],
        )
        if machine.feeders and len(board.types) > 1 and (trays := all_trays(board, machine)):
            count -= 1
            yield board, machine, optimum_s(board, machine, trays)
