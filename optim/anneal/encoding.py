"""A problem into the kernels' arrays, and a chain back into a solution."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import groupby
from typing import NamedTuple

import numpy as np

from chipshooter.optim.anneal.arrays import CELLS_PER_SLOT, Chain, Ints, Line, Parts, Timing, whole
from chipshooter.optim.anneal.candidates import CANDIDATES, candidates
from chipshooter.optim.anneal.chance import new_dice
from chipshooter.optim.anneal.rack import decode_layout, encode_layout, encode_rack
from chipshooter.optim.problem import Problem, Solution
from chipshooter.optim.setup import starting_tray
from chipshooter.scenarios.board import Part
from chipshooter.scenarios.tray import Tray
from chipshooter.sim import formula

PARTNERS = 10

# No time or distance is larger, so that the difference of any two fits in 32 bits.
_LARGEST = 1e9
_TICKS_LOST_IN_A_CYCLE = 3


class Start(NamedTuple):
    """A legal tray, and for each job a sequence in order of precedence."""

    tray: Tray
    sequences: Sequence[Sequence[Part]]


def plain_start(problem: Problem) -> Start:
    """The starting tray, and the parts sorted by their reels."""
    tray = starting_tray(problem)

    def order(part: Part) -> tuple[tuple[int, int], float, float]:
        return problem.machine.precedence(part), tray.reel(part.type).position, part.x

    return Start(tray, [sorted(job.board.parts, key=order) for job in problem.jobs])


class Encoding:
    """The arrays of one problem. Parts are numbered as they stand in the starting sequences."""

    def __init__(self, problem: Problem, start: Start) -> None:
        machine = self._machine = problem.machine
        self._tray, sequences = start
        self._reels = {type_: number for number, type_ in enumerate(start.tray.types)}
        self._parts = [part for sequence in sequences for part in sequence]
        self._quantities = np.array([job.quantity for job in problem.jobs], dtype=float)
        self._speeds = [
            formula.cycle_speeds(machine, np.array([machine.speed_index(part) for part in own]))
            for own in sequences
        ]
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
        if machine.table.curve:
            self._units_per_mm = _LARGEST / max(1.0, points.max())
        else:
            self._units_per_mm = 1 / (machine.mm_per_s * self.tick_s)

        self.parts = self._encode_parts(whole(points.T * self._units_per_mm))
        self.timing = self._encode_timing()
        change_s = 0.0 if problem.current is None else problem.change_s
        self.rack = encode_rack(problem, start.tray, self._cost_of_s(change_s))

    def cost(self, total_s: float) -> float:
        """A total time as a chain's cost."""
        return self._cost_of_s(total_s - self._tact_s)

    def total_s(self, chain: Chain) -> float:
        """A chain's Σ quantity × assembly time."""
        delays = np.add.reduceat(chain.line.delay.astype(np.int64), self._starts)
        return float(self._tact_s + self._quantities @ delays * self.tick_s)

    def new_chain(self, seed: np.random.SeedSequence) -> Chain:
        """A chain at the start."""
        total, boards = self.parts.total, len(self._starts)
        order = np.full(self._length, total + 1, np.int32)
        order[self._starts - 1] = total
        order[self._places] = np.arange(total)
        line = Line(order, *np.zeros((3, self._length), np.int32))
        layout = encode_layout(self._machine, self.rack, self._tray)
        return Chain(
            line=line,
            layout=layout,
            place=self._places.copy(),
            trial_line=deepcopy(line),
            trial_layout=deepcopy(layout),
            pieces=np.zeros((3, 2), np.int64),
            partners=self.parts.candidates[:, :PARTNERS].copy(),
            partner_costs=np.zeros(PARTNERS),
            reach=np.zeros((boards, 2, len(self._reels)), np.int32),
            touched=np.zeros((boards, 2), np.int64),
            delayed=np.zeros(2 * total, np.int32),
            dice=new_dice(seed),
        )

    def solution(self, chain: Chain) -> Solution:
        """The tray and the sequences of a chain."""
        sequences = tuple(
            tuple(self._parts[part] for part in chain.line.part[start:end])
            for start, end in zip(self._starts, self._ends, strict=True)
        )
        cycles = float(self._quantities @ (self._ends - self._starts + 1))
        return Solution(
            decode_layout(self._machine, self._tray, chain.layout),
            sequences,
            self.total_s(chain),
            rounding_s=_TICKS_LOST_IN_A_CYCLE * self.tick_s * cycles,
        )

    def _cost_of_s(self, seconds: float) -> float:
        return float(seconds / self.tick_s / self._quantities.max())

    def _longest_move_s(self, mm: float) -> float:
        machine = self._machine
        table_s = (
            mm / machine.mm_per_s
            if not machine.table.curve
            else formula.table_delay_s(machine, 0, mm)
        )
        crossings_s = len(machine.tray.joints) * machine.tray.crossing_s
        tray_s = self._positions[-1] / machine.slots_per_s + crossings_s
        return float(max(table_s, tray_s)) + machine.speeds[-1].tact_s

    def _encode_parts(self, coordinates: Ints) -> Parts:
        total, (x, y) = len(self._parts), coordinates
        reel = whole([self._reels[part.type] for part in self._parts])
        group_start, group_end = np.zeros((2, total), np.int32)
        near = np.zeros((total, CANDIDATES), np.int32)
        keys = list(zip(self._board, map(self._machine.precedence, self._parts), strict=True))
        for _, members in groupby(range(total), key=keys.__getitem__):
            group = list(members)
            group_start[group] = self._places[group[0]]
            group_end[group] = self._places[group[-1]] + 1
            own = np.array(sorted(group, key=reel.__getitem__))
            near[own] = own[candidates(x[own], y[own], reel[own])]
        by_reel = whole(np.argsort(reel, kind="stable"))
        reel_start = whole(np.searchsorted(reel[by_reel], np.arange(len(self._reels) + 1)))
        board = whole(self._board)
        return Parts(total, x, y, reel, board, group_start, group_end, near, by_reel, reel_start)

    def _encode_timing(self) -> Timing:
        machine, positions = self._machine, self._positions
        curve = np.zeros((0, 3))
        if machine.table.curve:
            knots = np.array(machine.table.knots) * (self._units_per_mm, 1 / self.tick_s)
            curve = np.column_stack([knots[:-1], np.diff(knots[:, 1]) / np.diff(knots[:, 0])])
            table_free_s = [speed.index_s for speed in machine.speeds]
        else:
            table_free_s = [(speed.free_mm or 0) / machine.mm_per_s for speed in machine.speeds]
        tray_free = self._by_cycle([s.free_slots / machine.slots_per_s for s in machine.speeds])
        tray_free[self._starts] = 0  # No index hides the move from home.
        crossings = np.array([machine.tray.section(position) for position in positions])
        travel_s = positions / machine.slots_per_s + crossings * machine.tray.crossing_s
        homing_s = np.array([formula.homing_s(machine, s[0], positions) for s in self._speeds])
        return Timing(
            lag=machine.lag,
            table_has_home=machine.table.home is not None,
            curve=np.ascontiguousarray(curve),
            table_free=self._by_cycle(table_free_s),
            tray_free=tray_free,
            travel=whole(travel_s / self.tick_s),
            homing=whole(homing_s / self.tick_s),
            board_start=whole(self._starts),
            board_end=whole(self._ends),
            weight=self._quantities / self._quantities.max(),
        )

    def _by_cycle(self, seconds_by_speed: list[float]) -> Ints:
        ticks = np.full(self._length, _LARGEST)
        for start, speeds in zip(self._starts, self._speeds, strict=True):
            ticks[start : start + len(speeds)] = np.take(seconds_by_speed, speeds) / self.tick_s
        return whole(np.minimum(ticks, _LARGEST))
