"""A problem into the kernels' arrays, and a chain back into a solution."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import groupby
from typing import NamedTuple

import numpy as np

from chipshooter.optim.anneal.arrays import (
    CELLS_PER_SLOT,
    Chain,
    Ints,
    Parts,
    Timing,
    Tour,
    as_int32,
)
from chipshooter.optim.anneal.candidates import CANDIDATES, candidates
from chipshooter.optim.anneal.rack import decode_layout, encode_layout, encode_rack
from chipshooter.optim.anneal.rng import new_rng
from chipshooter.optim.problem import Problem, Solution
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.tray import Step, Tray
from chipshooter.sim import formula

PARTNERS = 10

# No time or distance is larger, so that the difference of any two fits in 32 bits.
_LARGEST = 1e9
_TICKS_LOST_IN_A_CYCLE = 3


class Start(NamedTuple):
    """A legal tray, and for each job a sequence in order of precedence."""

    tray: Tray
    steps: Sequence[Sequence[Step]]


def plain_start(problem: Problem) -> Start:
    """The starting tray, and the parts sorted by their reels."""
    tray = problem.starting_tray

    def order(step: Step) -> tuple[tuple[int, int], float, float]:
        return problem.machine.precedence(step.part), step.reel.position, step.part.x

    return Start(tray, [sorted(tray.steps(job.board.parts), key=order) for job in problem.jobs])


class Encoding:
    """The arrays of one problem. Parts are numbered as they stand in the starting sequences."""

    def __init__(self, problem: Problem, start: Start) -> None:
        machine = self._machine = problem.machine
        self._tray, sequences = start.tray, [[step.part for step in own] for own in start.steps]
        numbers = {reel: number for number, reel in enumerate(start.tray.reels)}
        self._reel_numbers = [numbers[step.reel] for own in start.steps for step in own]
        self._parts = [part for sequence in sequences for part in sequence]
        self._quantities = np.array([job.quantity for job in problem.jobs], dtype=float)
        self._speeds = [formula.cycle_speeds(machine, own) for own in sequences]
        self._tact_s = sum(
            quantity * formula.tact_times(machine, speeds).sum()
            for quantity, speeds in zip(self._quantities, self._speeds, strict=True)
        )

        sizes, marks = np.array([len(sequence) for sequence in sequences]), machine.lag + 2
        self._ends = np.cumsum(sizes + marks)
        self._starts = self._ends - sizes
        self._length = int(self._ends[-1]) + marks
        self._board = np.repeat(np.arange(len(sizes)), sizes)
        self._places = np.arange(len(self._parts), dtype=np.int64) + (self._board + 1) * marks

        spots = [(part.x, part.y) for part in self._parts]
        points = np.array([*spots, machine.table.home or spots[0], spots[0]])
        points -= points.min(axis=0)
        self._positions = np.arange((machine.tray.slots + 1) * CELLS_PER_SLOT) / CELLS_PER_SLOT
        self.tick_s = max(1e-6, 2 * self._longest_move_s(points.max()) / _LARGEST)
        if (table := machine.table_axis()).curve:
            self._units_per_mm = _LARGEST / max(1.0, points.max())
        else:  # The coordinates are then ticks, so that a distance is its own time.
            self._units_per_mm = 1 / (table.rate * self.tick_s)

        self.parts = self._encode_parts(as_int32(points.T * self._units_per_mm))
        self.timing = self._encode_timing()
        change_s = 0.0 if problem.current is None else problem.change_s
        self.rack = encode_rack(problem, start.tray, self._cost_of_s(change_s))

    def cost(self, total_s: float) -> float:
        """A total time as a chain's cost."""
        return self._cost_of_s(total_s - self._tact_s)

    def total_s(self, chain: Chain) -> float:
        """A chain's Σ quantity × assembly time."""
        delays = np.add.reduceat(chain.tour.delay.astype(np.int64), self._starts)
        return float(self._tact_s + self._quantities @ delays * self.tick_s)

    def new_chain(self, seed: np.random.SeedSequence) -> Chain:
        """A chain at the start."""
        total, boards = self.parts.total, len(self._starts)
        order = np.full(self._length, total + 1, np.int32)
        order[self._starts - 1] = total
        order[self._places] = np.arange(total)
        tour = Tour(order, *np.zeros((3, self._length), np.int32))
        layout = encode_layout(self._machine, self.rack, self._tray)
        return Chain(
            tour=tour,
            layout=layout,
            place=self._places.copy(),
            trial_tour=deepcopy(tour),
            trial_layout=deepcopy(layout),
            pieces=np.zeros((3, 2), np.int64),
            partners=self.parts.candidates[:, :PARTNERS].copy(),
            partner_costs=np.zeros(PARTNERS),
            reach=np.zeros((boards, 2, len(self._tray.reels)), np.int32),
            touched=np.zeros((boards, 2), np.int64),
            delayed=np.zeros(2 * total, np.int32),
            rng=new_rng(seed),
        )

    def solution(self, chain: Chain) -> Solution:
        """The tray and the sequences of a chain."""
        reels = decode_layout(self._machine, self._tray, chain.layout)
        steps = [
            Step(part, reels[n]) for part, n in zip(self._parts, self._reel_numbers, strict=True)
        ]
        sequences = tuple(
            tuple(steps[part] for part in chain.tour.part[start:end])
            for start, end in zip(self._starts, self._ends, strict=True)
        )
        cycles = float(self._quantities @ (self._ends - self._starts + 1))
        return Solution(
            Tray(tuple(reels)),
            sequences,
            self.total_s(chain),
            rounding_s=_TICKS_LOST_IN_A_CYCLE * self.tick_s * cycles,
        )

    def _cost_of_s(self, seconds: float) -> float:
        return float(seconds / self.tick_s / self._quantities.max())

    def _longest_move_s(self, mm: float) -> float:
        machine = self._machine
        table = machine.table_axis()
        table_s = table.delay_s(mm) if table.curve else table.travel_s(mm)
        tray_s = machine.tray_axis().travel_s(self._positions[-1], len(machine.tray.joints))
        return float(max(table_s, tray_s)) + machine.speeds[-1].tact_s

    def _encode_parts(self, coordinates: Ints) -> Parts:
        total, (x, y) = len(self._parts), coordinates
        reel = as_int32(self._reel_numbers)
        group_start, group_end = np.zeros((2, total), np.int32)
        near = np.zeros((total, CANDIDATES), np.int32)
        keys = list(zip(self._board, map(self._machine.precedence, self._parts), strict=True))
        for _, members in groupby(range(total), key=keys.__getitem__):
            group = list(members)
            group_start[group] = self._places[group[0]]
            group_end[group] = self._places[group[-1]] + 1
            own = np.array(sorted(group, key=reel.__getitem__))
            near[own] = own[candidates(x[own], y[own], reel[own])]
        by_reel = as_int32(np.argsort(reel, kind="stable"))
        reel_start = as_int32(np.searchsorted(reel[by_reel], np.arange(len(self._tray.reels) + 1)))
        board = as_int32(self._board)
        return Parts(total, x, y, reel, board, group_start, group_end, near, by_reel, reel_start)

    def _encode_timing(self) -> Timing:
        machine, positions = self._machine, self._positions
        speeds = np.arange(len(machine.speeds))
        table, tray = machine.table_axis(speeds), machine.tray_axis(speeds)
        tray_free = self._by_cycle(tray.hidden_s)
        tray_free[self._starts] = 0  # No index hides the move from home.
        travel_s = tray.travel_s(positions, machine.tray.section(positions))
        homing_s = np.array([formula.homing_s(machine, s[0], positions) for s in self._speeds])
        return Timing(
            lag=machine.lag,
            table_has_home=machine.table.home is not None,
            curve=table.pieces(self._units_per_mm, self.tick_s)
            if table.curve
            else np.zeros((0, 3)),
            table_free=self._by_cycle(table.hidden_s),
            tray_free=tray_free,
            travel=as_int32(travel_s / self.tick_s),
            homing=as_int32(homing_s / self.tick_s),
            board_start=as_int32(self._starts),
            board_end=as_int32(self._ends),
            weight=self._quantities / self._quantities.max(),
        )

    def _by_cycle(self, seconds_by_speed: Floats) -> Ints:
        ticks = np.full(self._length, _LARGEST)
        for start, speeds in zip(self._starts, self._speeds, strict=True):
            ticks[start : start + len(speeds)] = np.take(seconds_by_speed, speeds) / self.tick_s
        return as_int32(np.minimum(ticks, _LARGEST))
