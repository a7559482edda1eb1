"""Timed runs, and their programs reduced to the kinds of cycle that they have."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.scenarios.tray import Steps
from chipshooter.sim.formula import NO_MOVE, motions

# Table moves are timed as one, at their mean, if their lengths differ by less than the first share
# and their slopes by less than the second. Beyond the steepest slope only one axis ever counts.
_SAME_LENGTH, _SAME_SLOPE = 0.03, 0.1
_STEEPEST = 2.5


@dataclass(frozen=True)
class TimedRun:
    """Some boards of one plan, built one after another. `time_s` is None if nobody timed them.

    `is_check` marks a run that looks like real work: a design's check run, or a production plan.
    `is_production` marks the latter, which no design has contrived.
    """

    name: str
    steps: Steps
    boards: int = 1
    time_s: float | None = None
    row: int = 0
    is_check: bool = False
    is_production: bool = False

    def __repr__(self) -> str:
        return f"TimedRun({self.name!r}, {self.boards} boards, {self.time_s} s)"

    def __str__(self) -> str:
        return f"row {self.row} ({self.name})" if self.row else self.name


class Cycles(NamedTuple):
    """The kinds of cycle in some programs, program by program, and how many of each there are.

    Each program begins with its first cycle, which has no index. `load` is the place in
    `speeds_by_load` of the heaviest part on the board, counted from 1, or 0 for a bare board. Parts
    with a table factor of their own, and those of earlier stations, count in `type_factor` instead.
    `y_mm` is stretched by the machine's `y_factor`.
    """

    program: Ints
    speed: Ints
    load: Ints
    type_factor: Floats
    x_mm: Floats
    y_mm: Floats
    slots: Floats
    crossings: Ints
    number: Floats

    @classmethod
    def of_programs(cls, machine: Machine, programs: Iterable[Steps]) -> Self:
        """The cycles that one board of each program takes."""
        loads = np.argsort(speeds_by_load(machine)) + 1

        def rows(steps: Steps) -> Floats:
            parts = [step.part for step in steps]
            cycles = motions(machine, steps)
            weights = [
                (0, part.table_factor)
                if part.table_factor
                else (loads[machine.speed_index(part)], 1)
                for part in parts[:-1]
            ]
            arriving = [(0, parts[0].carried_factor)] * (machine.lag + 1)
            on_board = np.maximum.accumulate(arriving + weights)
            spots = [(part.x, part.y) for part in parts]
            points = machine.table.stretched([machine.table.home or spots[0], *spots])
            mm = np.vstack([np.zeros((machine.lag, 2)), np.abs(np.diff(points, axis=0))])
            mm[cycles.mm == NO_MOVE] = NO_MOVE
            tray = cycles.slots, cycles.crossings
            return np.column_stack([cycles.speed, on_board, mm, *tray, np.ones(len(mm))])

        return cls.of_rows(map(rows, programs))

    @classmethod
    def of_rows(cls, programs: Iterable[Floats]) -> Self:
        """From a table for each program, whose columns are the fields from `speed` on."""
        blocks = [_merged(program, rows) for program, rows in enumerate(programs)]
        columns = dict(zip(cls._fields, np.concatenate(blocks).T, strict=True))
        for name in ("program", "speed", "load", "crossings"):
            columns[name] = columns[name].astype(np.int64)
        return cls(**columns)

    @property
    def mm(self) -> Floats:
        """The distance of each table move, or `NO_MOVE`."""
        return np.maximum(self.x_mm, self.y_mm)

    @property
    def firsts(self) -> Ints:
        """The index of each program's first cycle."""
        return np.flatnonzero(np.diff(self.program, prepend=-1))


def _merged(program: int, rows: Floats) -> Floats:
    """A program's rows with its number in front, and with like cycles added up."""
    speed, load, type_factor, x_mm, y_mm, slots, crossings, number = rows.T
    mm = np.maximum(x_mm, y_mm)
    length = np.sign(mm) * np.ceil(np.log1p(abs(mm)) / _SAME_LENGTH)
    slope = np.clip(y_mm / np.where(x_mm == 0, 1e-9, x_mm), 1 / _STEEPEST, _STEEPEST)
    direction = np.floor(np.log(slope) / _SAME_SLOPE)
    keys = np.arange(len(rows)) > 0, speed, load, type_factor, length, direction, slots, crossings
    kinds, kind = np.unique(np.column_stack(keys), axis=0, return_inverse=True)
    total = np.bincount(kind.ravel(), number)
    kinds[:, 0] = program
    kinds[:, 4] = np.bincount(kind.ravel(), x_mm * number) / total
    kinds[:, 5] = np.bincount(kind.ravel(), y_mm * number) / total
    return np.column_stack([kinds, total])


def speeds_by_load(machine: Machine) -> Ints:
    """The speed indices, sorted by how much their parts slow the table, least first."""
    return np.argsort([speed.table_factor for speed in machine.speeds], kind="stable")
