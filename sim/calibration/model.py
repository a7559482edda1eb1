"""The cycle formula turned round: the runs are fixed, and many machines are timed at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.calibration.rates import Key, rates_of
from chipshooter.sim.formula import Floats, Ints, cycle_speeds

_NO_MOVE = -1.0


@dataclass(frozen=True)
class Run:
    """Some boards of one plan, built one after another. `time_s` is None if nobody timed them."""

    name: str
    tray: Tray
    sequence: tuple[Part, ...]
    boards: int = 1
    time_s: float | None = None
    row: int = 0

    def __repr__(self) -> str:
        return f"Run({self.name!r}, {self.boards} boards, {self.time_s} s)"

    def __str__(self) -> str:
        return f"row {self.row} ({self.name})" if self.row else self.name


class TimeModel:
    """The time of each run as a function of the machine's rates, in the order of `rates`."""

    def __init__(self, machine: Machine, runs: Sequence[Run]) -> None:
        self.machine, self.rates = machine, rates_of(machine)
        self.start = np.array([rate.start for rate in self.rates])
        self.doubt = np.array([rate.doubt for rate in self.rates])
        self._boards = np.array([run.boards for run in runs], dtype=float)
        cycles = [_cycles(machine, run) for run in runs]
        self._first = np.array([own[0] for own in cycles]).T
        # Most cycles of a run are alike, so each kind is timed once and counted.
        kinds = [np.unique(own[1:], axis=0, return_counts=True) for own in cycles]
        speed, self.mm, self._slots, self._joints = np.concatenate([kind for kind, _ in kinds]).T
        self._speed = speed.astype(int)
        self.counts = np.concatenate([counts for _, counts in kinds])
        run = np.repeat(np.arange(len(runs)), [len(counts) for _, counts in kinds])
        # np.unique sorts, so the cycles of one run at one speed stand together.
        self._groups, self._group_starts = np.unique(
            run * len(machine.speeds) + self._speed, return_index=True
        )
        self._knot_shares = _knot_shares(machine, self.mm)
        # A cycle has one speed, so one nudge of a key at all speeds gives all of its slopes.
        nudges = [rate.key if rate.is_per_speed else rate.name for rate in self.rates]
        self._nudged = np.unique(nudges)[:, None] == np.array(nudges)
        speeds = np.eye(len(machine.speeds))
        self._counts_at = np.array(
            [speeds[rate.entry] if rate.is_per_speed else speeds.sum(0) for rate in self.rates]
        )
        self._places = {
            key: np.array(
                [(i, rate.entry) for i, rate in enumerate(self.rates) if rate.key == key]
            ).T
            for key in {rate.key for rate in self.rates}
        }

    def times(self, values: Floats) -> Floats:
        """The runs' times: a row of them for each row of values."""
        run_s = self._times_by_speed(np.atleast_2d(values)).sum(axis=2)
        return np.asarray(run_s if values.ndim == 2 else run_s[0])

    def slopes(self, values: Floats) -> Floats:
        """How each run's time changes with each rate. On the corner of a max(), half of that."""
        steps = 1e-6 * self.doubt
        nudges = self._nudged * steps
        above, below = np.split(self._times_by_speed(values + np.r_[nudges, -nudges]), 2)
        changes = (above - below)[self._nudged.argmax(axis=0)]
        return np.asarray(np.einsum("rns,rs->nr", changes, self._counts_at) / (2 * steps))

    def _times_by_speed(self, batch: Floats) -> Floats:
        """The time of each run at each speed. The exchange counts with the first cycle."""
        tact_s = self._take(batch, "tact_s")
        dwell_s = self._dwell_s(batch, tact_s)
        index_s = tact_s - dwell_s
        late_s = np.maximum(
            self._table_late_s(batch, index_s),
            self._tray_late_s(batch, self._speed, self._slots, self._joints),
        )
        cycles_s = (tact_s.take(self._speed, axis=1) + np.maximum(0.0, late_s)) * self.counts
        board_s = np.zeros((len(batch), len(self._boards), len(self.machine.speeds)))
        board_s.reshape(len(batch), -1)[:, self._groups] = np.add.reduceat(
            cycles_s, self._group_starts, axis=1
        )
        first = self._first[0].astype(int)
        board_s[:, np.arange(len(first)), first] += (
            dwell_s[:, first] + self._homing_s(batch, index_s) + self._take(batch, "exchange_s")
        )
        return np.asarray(board_s * self._boards[:, None])

    def _take(self, batch: Floats, key: Key, given: Floats | None = None) -> Floats:
        """The values of one key, with `given` for the entries that are not fitted."""
        columns, entries = self._places.get(key, ([], []))
        if given is None:
            return batch[:, columns]
        taken = np.zeros((len(batch), 1)) + given
        taken[:, entries] = batch[:, columns]
        return np.asarray(taken)

    def _dwell_s(self, batch: Floats, tact_s: Floats) -> Floats:
        speeds = self.machine.speeds
        follows = [speed.pick_place_s is None for speed in speeds]
        given = np.where(follows, tact_s / 2, [speed.dwell_s for speed in speeds])
        stated_s = self._take(batch, "pick_place_s", given)
        shares = np.array([speed.dwell_s / speed.tact_s for speed in speeds])
        return np.where(stated_s < tact_s, stated_s, tact_s * shares)

    def _table_late_s(self, batch: Floats, index_s: Floats) -> Floats:
        if curve := self.machine.table.curve:
            move_s = self._take(batch, "curve", np.array(curve)[:, 1]) @ self._knot_shares
            return np.where(self.mm == _NO_MOVE, 0.0, move_s - index_s.take(self._speed, axis=1))
        beyond_mm = self.mm - self._take(batch, "free_mm").take(self._speed, axis=1)
        return np.asarray(beyond_mm / self._take(batch, "mm_per_s"))

    def _tray_late_s(self, batch: Floats, speed: Ints, slots: Floats, joints: Floats) -> Floats:
        beyond = slots - self._take(batch, "free_slots").take(speed, axis=1)
        crossing_s = self._take(batch, "crossing_s", np.zeros(1)) * joints
        return np.asarray(beyond / self._take(batch, "slots_per_s") + crossing_s)

    def _homing_s(self, batch: Floats, index_s: Floats) -> Floats | float:
        if self.machine.tray.home is None:
            return 0.0
        speed, (slots, joints) = self._first[0].astype(int), self._first[2:]
        index_s = index_s[:, speed]
        free = self._take(batch, "free_slots")[:, speed]
        far_s = np.maximum(0.0, index_s + self._tray_late_s(batch, speed, slots, joints))
        near_s = index_s * slots / np.maximum(free, 1e-12)
        return np.where((slots <= np.maximum(free, 0)) & (joints == 0), near_s, far_s)


def _cycles(machine: Machine, run: Run) -> Floats:
    """A row for each cycle of a board: its speed, millimetres, slots and joints."""
    parts, lag = run.sequence, machine.lag
    points = np.array([(part.x, part.y) for part in parts])
    positions = [run.tray.reel(part.type).position for part in parts]
    positions.insert(0, machine.tray.home or positions[0])
    cycles = np.zeros((len(parts) + lag, 4))
    cycles[:, 0] = cycle_speeds(machine, np.array([machine.speed_index(part) for part in parts]))
    cycles[:, 1] = _NO_MOVE
    cycles[lag + 1 :, 1] = np.abs(np.diff(points, axis=0)).max(axis=1)
    if machine.table.home is not None:
        cycles[lag, 1] = np.abs(points[0] - machine.table.home).max()
    cycles[: len(parts), 2] = np.abs(np.diff(positions))
    cycles[: len(parts), 3] = np.abs(np.diff([machine.tray.section(at) for at in positions]))
    return cycles.round(10)


def _knot_shares(machine: Machine, mm: Floats) -> Floats:
    """How much each point of the curve counts in the time of each move."""
    if not machine.table.curve:
        return np.empty((0, len(mm)))
    knots = np.array(machine.table.knots)[:, 0]
    far = np.clip(np.searchsorted(knots, mm, side="right"), 1, len(knots) - 1)
    along = (mm - knots[far - 1]) / (knots[far] - knots[far - 1])
    shares = np.zeros((len(knots), len(mm)))
    shares[far, np.arange(len(mm))] = along
    shares[far - 1, np.arange(len(mm))] = 1 - along
    return shares[-len(machine.table.curve) :]
