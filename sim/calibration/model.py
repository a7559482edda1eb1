"""The cycle formula turned round: the runs are fixed, and many machines are timed at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Axis, Floats, Ints
from chipshooter.scenarios.tray import Steps
from chipshooter.sim.calibration.rates import Key, rates_of
from chipshooter.sim.formula import Motions, motions


@dataclass(frozen=True)
class TimedRun:
    """Some boards of one plan, built one after another. `time_s` is None if nobody timed them."""

    name: str
    steps: Steps
    boards: int = 1
    time_s: float | None = None
    row: int = 0

    def __repr__(self) -> str:
        return f"TimedRun({self.name!r}, {self.boards} boards, {self.time_s} s)"

    def __str__(self) -> str:
        return f"row {self.row} ({self.name})" if self.row else self.name


class TimeModel:
    """The time of each run as a function of the machine's rates, in the order of `rates`."""

    def __init__(self, machine: Machine, runs: Sequence[TimedRun]) -> None:
        self.machine, self.rates = machine, rates_of(machine)
        self.start = np.array([rate.start for rate in self.rates])
        self.prior_sigma = np.array([rate.prior_sigma for rate in self.rates])
        self._boards = np.array([run.boards for run in runs], dtype=float)
        cycles = [np.column_stack(motions(machine, run.steps)).round(10) for run in runs]
        self._first = _as_motions(np.array([own[0] for own in cycles]))
        # Most cycles of a run are alike, so each kind is timed once and counted.
        kinds = [np.unique(own[1:], axis=0, return_counts=True) for own in cycles]
        self.cycles = _as_motions(np.concatenate([kind for kind, _ in kinds]))
        self.counts = np.concatenate([counts for _, counts in kinds])
        run = np.repeat(np.arange(len(runs)), [len(counts) for _, counts in kinds])
        # np.unique sorts, so the cycles of one run at one speed stand together.
        self._groups, self._group_starts = np.unique(
            run * len(machine.speeds) + self.cycles.speed, return_index=True
        )
        # A cycle has one speed, so a key can be varied at all speeds at once to find its slopes.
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
        steps = 1e-6 * self.prior_sigma
        nudges = self._nudged * steps
        above, below = np.split(self._times_by_speed(values + np.r_[nudges, -nudges]), 2)
        changes = (above - below)[self._nudged.argmax(axis=0)]
        return np.asarray(np.einsum("rns,rs->nr", changes, self._counts_at) / (2 * steps))

    def _times_by_speed(self, batch: Floats) -> Floats:
        """The time of each run at each speed. The exchange counts with the first cycle."""
        tact_s = self._take(batch, "tact_s")
        dwell_s = self._dwell_s(batch, tact_s)
        index_s = tact_s - dwell_s
        speed = self.cycles.speed
        delays_s = self.cycles.delays_s(
            self._table_axis(batch, index_s, speed), self._tray_axis(batch, index_s, speed)
        )
        cycles_s = (tact_s.take(speed, axis=1) + delays_s) * self.counts
        board_s = np.zeros((len(batch), len(self._boards), len(self.machine.speeds)))
        board_s.reshape(len(batch), -1)[:, self._groups] = np.add.reduceat(
            cycles_s, self._group_starts, axis=1
        )
        first, _, slots, crossings, _ = self._first
        homing_s = self._tray_axis(batch, index_s, first).move_s(slots, crossings)
        board_s[:, np.arange(len(first)), first] += (
            dwell_s[:, first] + homing_s + self._take(batch, "exchange_s")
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

    def _table_axis(self, batch: Floats, index_s: Floats, speed: Ints) -> Axis:
        """The table of each machine, at each cycle's speed."""
        index_s, table = index_s.take(speed, axis=1), self.machine.table
        if not table.curve:
            free = self._take(batch, "free_mm").take(speed, axis=1)
            return Axis(index_s, free, self._take(batch, "mm_per_s"), factor=self.cycles.factor)
        mm, stated_s = np.array(table.curve).T
        points = zip(mm, self._take(batch, "curve", stated_s).T[:, :, None], strict=True)
        curve = (*table.knots[: -len(table.curve)], *points)
        return Axis(index_s, curve=curve, factor=self.cycles.factor)

    def _tray_axis(self, batch: Floats, index_s: Floats, speed: Ints) -> Axis:
        """The tray of each machine, at each cycle's speed."""
        axis = self.machine.tray_axis()._replace(
            index_s=index_s.take(speed, axis=1),
            crossing_s=self._take(batch, "crossing_s", np.zeros(1)),
        )
        if axis.curve:
            return axis
        free = self._take(batch, "free_slots").take(speed, axis=1)
        return axis._replace(free=free, rate=self._take(batch, "slots_per_s"))


def _as_motions(rows: Floats) -> Motions:
    speed, mm, slots, crossings, factor = rows.T
    return Motions(speed.astype(int), mm, slots, crossings.astype(int), factor)
