"""Stations on one SimPy clock. A board that has nowhere to go blocks the station that built it."""

from collections.abc import Callable
from dataclasses import dataclass

import simpy

from chipshooter.sim.floor import records
from chipshooter.sim.floor.chance import Luck
from chipshooter.sim.floor.conditions import Faults, Staffing
from chipshooter.sim.floor.operators import Operators
from chipshooter.sim.floor.records import Run, RunOut, Stay
from chipshooter.sim.floor.reels import Stock
from chipshooter.sim.floor.station import StationProcess, StationSpec
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.simulator import Process


@dataclass(frozen=True)
class Floor:
    """Everything that determines a run, except its luck."""

    stations: tuple[StationSpec, ...]
    boards: int
    faults: Faults
    staffing: Staffing
    seed: int

    @property
    def cycle_s(self) -> float:
        """The slowest station's cycle without faults."""
        return max(station.work.cycle_s for station in self.stations)

    @property
    def fill_s(self) -> float:
        """How much longer than a cycle the first board takes through the empty line."""
        return sum(station.work.cycle_s for station in self.stations) - self.cycle_s

    def rate(self, run: Run) -> float:
        """A run's boards per hour. Filling the line is left out, as it happens only once."""
        return 3600 * run.boards / (run.total_s - self.fill_s)

    def luck(self, number: int) -> Luck:
        """The random numbers of one of its independent runs."""
        return Luck(f"{self.seed}/{number}")

    def run(
        self,
        luck: Luck,
        stock: Stock | None = None,
        progress: Callable[[float], None] = lambda done: None,
    ) -> Run:
        """One replication. After a request to stop, only the boards on the line are finished.

        It goes on with the reels in `stock`, and leaves its own there.
        """
        return _Line(self, luck, progress).run({} if stock is None else stock)


class _Line:
    """The boards are alike and keep their order, so counters stand for them."""

    def __init__(self, floor: Floor, luck: Luck, progress: Callable[[float], None]) -> None:
        self._env = env = simpy.Environment()
        self._floor = floor
        self._boards = floor.boards
        self._progress = progress
        self._recorded = records.RECORDED_BOARDS if luck == floor.luck(0) else 0
        self._stays: list[Stay] = []
        staffing, faults = floor.staffing, floor.faults
        self._operators = Operators(env, staffing.operators, staffing.walk_s)
        self._processes = [
            StationProcess(env, index, station, faults, self._operators, luck)
            for index, station in enumerate(floor.stations)
        ]
        # A station has room for the board that it works on, and for those in its buffer.
        self._room = [simpy.Container(env, init=station.buffer + 1) for station in floor.stations]
        self._waiting = [simpy.Container(env) for _ in floor.stations]

    def run(self, stock: Stock) -> Run:
        for process in self._processes:
            process.reels.take_from(stock)
        running = [self._env.process(self._station(index)) for index in range(len(self._processes))]
        self._env.run(until=self._env.all_of(running))
        for process in reversed(self._processes):
            process.reels.return_to(stock)
        total_s = float(self._env.now)
        results = tuple(process.result(total_s) for process in self._processes)
        run_outs: dict[str, RunOut] = {}
        for type_, run_out in (item for result in results for item in result.run_outs.items()):
            run_outs[type_] = run_outs[type_].then(run_out) if type_ in run_outs else run_out
        return Run(
            total_s=total_s,
            picks=sum(result.picks for result in results),
            mispicks=sum(result.mispicks for result in results),
            run_outs=run_outs,
            boards=self._boards,
            stations=results,
            operator_s=self._operators.busy_s,
            stays=tuple(sorted(self._stays, key=lambda stay: (stay.board, stay.start_s))),
        )

    def _station(self, index: int) -> Process:
        env = self._env
        process = self._processes[index]
        name = self._floor.stations[index].name
        while process.boards < self._boards:
            if index:
                yield self._waiting[index].get(1)
            start_s = env.now
            stopped_s = process.stopped_s
            yield from process.build()
            end_s = env.now
            if not index and should_stop():
                self._boards = process.boards
            if index + 1 < len(self._processes):
                yield self._room[index + 1].get(1)
                self._waiting[index + 1].put(1)
                process.lost_s[records.BLOCKED] += env.now - end_s
            else:
                self._progress(process.boards / self._floor.boards)
            if index:
                self._room[index].put(1)
            if process.boards <= self._recorded:
                times_s = start_s, end_s, env.now, process.stopped_s - stopped_s
                self._stays.append(Stay(process.boards, name, *map(float, times_s)))
