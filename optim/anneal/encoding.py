"""Encodes a problem as the kernels' arrays, and decodes a chain into a solution."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chipshooter.optim.anneal.arrays import (
    CELLS_PER_SLOT,
    Chain,
    Int32s,
    Parts,
    Tour,
    TourTiming,
    as_int32,
    as_weights,
)
from chipshooter.optim.anneal.candidates import CANDIDATES, candidates
from chipshooter.optim.anneal.cycles import BEND, BEND_DELAY, FAR_SLOPE, NEAR_SLOPE
from chipshooter.optim.anneal.rack import decode_layout, encode_layout, encode_rack, without_spares
from chipshooter.optim.compiled.rng import new_rng
from chipshooter.optim.problem import Solution
from chipshooter.scenarios.motion import Axis, Floats
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.tray import Step, Tray
from chipshooter.sim import formula

PARTNERS = 10

# No time or distance is larger, so that the difference of any two fits in 32 bits.
_LARGEST = 1e9
_TICKS_LOST_IN_A_CYCLE = 3
_USUAL_MARGIN = 0.1


class Start(NamedTuple):
    """A legal tray, and for each job a sequence in order of precedence."""

    tray: Tray
    steps: Sequence[Sequence[Step]]


def plain_start(problem: Problem) -> Start:
    """The starting tray, and the parts of each speed, stage and table factor sorted by reel."""
    tray = problem.starting_tray

    def order(step: Step) -> tuple[tuple[int, int, float], float, float]:
        return problem.machine.slowing_last(step.part), step.reel.position, step.part.x

    return Start(tray, [sorted(tray.steps(job.board.parts), key=order) for job in problem.jobs])


class Encoding:
    """The arrays of one problem. Parts are numbered as they stand in the starting sequences."""

    def __init__(self, problem: Problem, start: Start) -> None:
        self.problem = problem
        machine = self._machine = problem.machine
        self._tray, self._spare_partners = without_spares(problem, start.tray)
        sequences = [[step.part for step in steps] for steps in start.steps]
        self._numbers = numbers = {reel: number for number, reel in enumerate(self._tray.reels)}
        self._reel_numbers = [numbers[step.reel] for steps in start.steps for step in steps]
        self._parts = [part for sequence in sequences for part in sequence]
        self._quantities = np.array([job.quantity for job in problem.jobs], dtype=float)
        self._speeds = [formula.cycle_speeds(machine, sequence) for sequence in sequences]
        self._factors = [formula.table_factors(machine, sequence) for sequence in sequences]
        self._tact_s = sum(
            quantity * formula.tact_times(machine, speeds).sum()
            for quantity, speeds in zip(self._quantities, self._speeds, strict=True)
        )

        sizes = np.array([len(sequence) for sequence in sequences])
        marks = machine.lag + 2
        self._ends = np.cumsum(sizes + marks)
        self._starts = self._ends - sizes
        self._length = int(self._ends[-1]) + marks
        self._board = np.repeat(np.arange(len(sizes)), sizes)
        self._places = np.arange(len(self._parts), dtype=np.int64) + (self._board + 1) * marks

        spots = [(part.x, part.y) for part in self._parts]
        points = machine.table.stretched([*spots, machine.table.home or spots[0], spots[0]])
        points -= points.min(axis=0)
        self._positions = np.arange((machine.tray.slots + 1) * CELLS_PER_SLOT) / CELLS_PER_SLOT
        self.tick_s = max(1e-6, 2 * self._longest_move_s(points.max()) / _LARGEST)
        if (table := machine.table_axis()).curve:
            self._units_per_mm = _LARGEST / max(1.0, points.max())
        else:  # The coordinates are then ticks, so that a distance is its own time.
            self._units_per_mm = 1 / (table.rate * self.tick_s)

        self.parts = self._encode_parts(as_int32(points.T * self._units_per_mm))
        self.timing = self._encode_timing()
        change = self._cost_of_s(0.0 if problem.current is None else problem.change_s)
        self.rack = encode_rack(problem, self._tray, self._spare_partners, change)

    def cost(self, total_s: float) -> float:
        """A total time as a chain's cost."""
        return self._cost_of_s(total_s - self._tact_s)

    def total_s(self, chain: Chain) -> float:
        """A chain's Σ quantity × assembly time, if it was last priced without any weights."""
        delays = np.add.reduceat(chain.tour.cost.astype(np.int64), self._starts)
        return float(self._tact_s + self._quantities @ delays * self.tick_s)

    def new_chain(self) -> Chain:
        """A chain at the start."""
        total, boards = self.parts.total, len(self._starts)
        order = np.full(self._length, total + 1, np.uint32)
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
            reel=self.parts.reel.copy(),
            rng=new_rng(np.random.SeedSequence(0)),
        )

    def parts_of(self, chain: Chain) -> Parts:
        """The parts with the reels that a chain has chosen for them, which its moves change."""
        return self.parts._replace(reel=chain.reel)

    def solution(self, chain: Chain) -> Solution:
        """The tray and the sequences of a chain."""
        reels = decode_layout(self._machine, self._tray, chain.layout)
        steps = [Step(part, reels[n]) for part, n in zip(self._parts, chain.reel, strict=True)]
        sequences = tuple(
            tuple(steps[part] for part in chain.tour.part[start:end])
            for start, end in zip(self._starts, self._ends, strict=True)
        )
        steepest = self.timing.slowing[[NEAR_SLOPE, FAR_SLOPE]].max(initial=1)
        cycles = float(self._quantities @ (self._ends - self._starts + 1))
        return Solution(
            Tray((*reels, *self._spares_beside(reels))),
            sequences,
            self.total_s(chain),
            rounding_s=_TICKS_LOST_IN_A_CYCLE * steepest * self.tick_s * cycles,
        )

    def _spares_beside(self, reels: Sequence[Reel]) -> Iterator[Reel]:
        """The spare reels whose partner has not moved, and whose half no other reel has taken."""
        taken = {reel.position for reel in reels}
        for before, after in zip(self._tray.reels, reels, strict=True):
            spare = self._spare_partners.get(before)
            if spare and after == before and spare.position not in taken:
                yield spare

    def _cost_of_s(self, seconds: float) -> float:
        return float(seconds / self.tick_s / self._quantities.max())

    def _longest_move_s(self, mm: float) -> float:
        machine = self._machine
        table = machine.table_axis()
        table_s = table.delay_s(mm) if table.curve else table.travel_s(mm)
        tray_s = machine.tray_axis().travel_s(self._positions[-1], len(machine.tray.joints))
        factor = machine.table_factor(self._parts)
        return factor * (float(max(table_s, tray_s)) + machine.speeds[-1].tact_s)

    def _encode_parts(self, coordinates: Int32s) -> Parts:
        total = len(self._parts)
        (x, y) = coordinates
        # A type is identified by the number of its first reel.
        reels = self._tray.reels
        reel_of = np.array(self._reel_numbers, np.uint32)
        type_of_reel = as_int32([self._numbers[self._tray.reel(reel.type)] for reel in reels])
        type_ = type_of_reel[reel_of]
        group_start, group_end = np.zeros((2, total), np.int32)
        near = np.zeros((total, CANDIDATES), np.uint32)
        keys = list(self._group_keys())
        for _, members in groupby(range(total), key=keys.__getitem__):
            group = list(members)
            group_start[group] = self._places[group[0]]
            group_end[group] = self._places[group[-1]] + 1
            ids = np.array(sorted(group, key=type_.__getitem__))
            near[ids] = ids[candidates(x[ids], y[ids], type_[ids])]
        by_type = as_int32(np.argsort(type_, kind="stable"))
        return Parts(
            *(total, x, y, reel_of, as_int32(self._board), group_start, group_end, near),
            by_type=by_type,
            of_reel=as_int32(np.searchsorted(type_[by_type], type_of_reel[:, None] + np.arange(2))),
            choosers=as_int32(np.flatnonzero(np.bincount(type_of_reel)[type_] > 1)),
        )

    def _group_keys(self) -> Iterator[tuple[int, tuple[int, int], float]]:
        """Neighbours with equal keys can swap places without changing a cycle's speed or factor."""
        machine = self._machine
        for board, (start, end) in enumerate(pairwise([0, *np.cumsum(self._ends - self._starts)])):
            on_board = 1.0
            for rank, members in groupby(self._parts[start:end], key=machine.precedence):
                factors = [max(on_board, machine.table_factor([part])) for part in members]
                yield from ((board, rank, factor) for factor in factors)
                on_board = max(factors)

    def _encode_timing(self) -> TourTiming:
        machine, positions = self._machine, self._positions
        speeds, factors = self._by_cycle(self._speeds, 0), self._by_cycle(self._factors, 1.0)
        table, tray = machine.table_axis(speeds), machine.tray_axis(speeds)
        tray_free = self._free_ticks(tray.hidden_s)
        tray_free[self._starts] = 0  # No index hides the move from home.
        travel, tray_curve = self._tray_tables()
        homing_s = np.array([formula.homing_s(machine, s[0], positions) for s in self._speeds])
        curve = table.pieces(self._units_per_mm, self.tick_s) if table.curve else np.zeros((0, 3))
        return TourTiming(
            lag=machine.lag,
            table_has_home=machine.table.home is not None,
            curve=curve,
            table_free=self._free_ticks(table.hidden_s / factors),
            tray_free=tray_free,
            table_margin=self._margin(self._free_ticks(table.hidden_s)),
            tray_margin=self._margin(tray_free),
            weights=as_weights(),
            travel=travel,
            tray_curve=tray_curve,
            slowing=self._slowing(table, factors),
            homing=as_int32(homing_s / self.tick_s),
            board_start=as_int32(self._starts),
            board_end=as_int32(self._ends),
            quantity=self._quantities / self._quantities.max(),
        )

    def _tray_tables(self) -> tuple[Int32s, Int32s]:
        """A curve's times do not add up, so with one, `travel` counts cells and joints."""
        positions, tray = self._positions, self._machine.tray_axis()
        sections = np.zeros(len(positions), int) + self._machine.tray.section(positions)
        if not tray.curve:
            return as_int32(tray.travel_s(positions, sections) / self.tick_s), as_int32([])
        by_crossings_s = tray.travel_s(positions, np.arange(sections[-1] + 1)[:, None])
        travel = np.arange(len(positions)) + len(positions) * sections
        return as_int32(travel), as_int32(by_crossings_s.ravel() / self.tick_s)

    def _slowing(self, table: Axis, factors: Floats) -> Floats:
        if (factors == 1).all():
            return np.zeros((4, 0))
        slowing = np.zeros((4, self._length))
        slowing[BEND] = self._free_ticks(table.hidden_s)
        slowing[BEND_DELAY] = (factors - 1) * table.index_s / self.tick_s
        slowing[NEAR_SLOPE] = np.where(
            factors > 1, factors * table.index_s / np.maximum(table.hidden_s, self.tick_s), 1
        )
        slowing[FAR_SLOPE] = factors
        return slowing

    def _by_cycle(self, by_board: Sequence[NDArray[Any]], between_boards: float) -> NDArray[Any]:
        values = np.full(self._length, between_boards)
        for start, board_values in zip(self._starts, by_board, strict=True):
            values[start : start + len(board_values)] = board_values
        return values

    def _free_ticks(self, seconds: Floats) -> Int32s:
        """Each cycle's free travel. A place between two boards is no cycle, and never delays."""
        is_cycle = self._by_cycle([np.ones(len(speeds)) for speeds in self._speeds], 0)
        return as_int32(np.minimum(np.where(is_cycle, seconds / self.tick_s, _LARGEST), _LARGEST))

    def _margin(self, free: Int32s) -> Int32s:
        margin = _USUAL_MARGIN if self._machine.margin is None else self._machine.margin
        return as_int32(np.where(free < _LARGEST, margin * free, 0))
