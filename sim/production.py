"""A production run of one machine or of a line, with missed picks and reels that run out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from chipshooter.scenarios.checks.arguments import ArgumentError, as_integer, as_tuple
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.sim.floor import records
from chipshooter.sim.floor.conditions import Faults, ReelSize, Staffing
from chipshooter.sim.floor.outcome import Outcome
from chipshooter.sim.floor.replication import Experiment
from chipshooter.sim.floor.station import StationSpec
from chipshooter.sim.floor.work import TimedWork, TurretWork, Work
from chipshooter.sim.trace import Trace


@dataclass(frozen=True, repr=False)
class Production(Outcome):
    """The replications of one machine's run of `boards` boards, and what they say together.

    `trace` is the timeline of one board on which no fault falls.
    """

    trace: Trace

    @property
    def plan(self) -> Plan:
        """The plan that was run."""
        return self.trace.plan

    @property
    def clean_s(self) -> dict[str, float]:
        """One faultless board's time, by cause."""
        return dict(self.floor.stations[0].work.clean_s)

    @property
    def time_s(self) -> dict[str, float]:
        """The mean time of a run, by cause. Unusual causes are left out if they took no time."""
        (times,) = self.station_time_s.values()
        usual = (*self.clean_s, records.REEL_CHANGES, records.MISPICKS)
        return {cause: s for cause, s in times.items() if cause in usual or abs(s) > 1e-3}

    def to_dict(self) -> dict[str, Any]:
        """The run as a JSON document, together with the faultless board's trace."""
        return self.trace.to_dict() | super().to_dict() | {"time_s": self.time_s}


@dataclass(frozen=True, repr=False)
class LineProduction(Outcome):
    """The replications of a balanced line's run, in which it builds its board number `board`."""

    plan: LinePlan
    board: int

    @property
    def machines(self) -> list[Machine]:
        """The line's turret machines. Those with the same name are listed once."""
        return list(self.plan.line.machines)

    @property
    def cycle_s(self) -> float:
        """The time from one board to the next while nothing goes wrong."""
        return self.floor.cycle_s

    @property
    def fill_s(self) -> float:
        """How much longer than a cycle the first board takes. The rates leave that out."""
        return self.floor.fill_s

    def to_dict(self) -> dict[str, Any]:
        """The run as a JSON document."""
        entries = [
            {
                "name": station.name,
                "buffer": station.buffer,
                "alternate": station.swap_s is not None,
                "cycle_s": station.work.cycle_s,
                "mispicks": fmean(run.stations[index].mispicks for run in self.runs),
                "stops": fmean(run.stations[index].stops for run in self.runs),
                "time_s": self.station_time_s[station.name],
            }
            for index, station in enumerate(self.floor.stations)
        ]
        return {
            "line": self.plan.name,
            "board": self.plan.boards[self.board].name,
            "cycle_s": self.cycle_s,
            "assembly_s": self.assembly_s,
            "build_s": self.build_s,
            "fill_s": self.fill_s,
            "bottleneck": self.bottleneck,
            "stations": entries,
            **super().to_dict(),
            "stays": [stay._asdict() for stay in self.stays],
        }


def produce(trace: Trace, experiment: Experiment, faults: Faults, staffing: Staffing) -> Production:
    """Build a trace's board over and over."""
    plan = trace.plan
    planned = plan.boards[trace.board]
    work = TurretWork(plan.machine, plan.tray, planned.steps)
    station = StationSpec(plan.machine.name, work, faults.reel_sizes(planned.sequence))
    outcome = experiment.on([station], faults, staffing)
    return Production(outcome.floor, outcome.runs, outcome.what_ifs, trace)


def produce_on_line(
    plan: LinePlan,
    experiment: Experiment,
    faults: Faults,
    staffing: Staffing,
    board: int = 0,
    buffers: Sequence[int] | None = None,
) -> LineProduction:
    """Build one of a balanced line's boards over and over. `buffers` replace the line's own."""
    stations = line_specs(plan, board, faults.reel_sizes(plan.board(board).parts), buffers)
    outcome = experiment.on(stations, faults, staffing)
    return LineProduction(outcome.floor, outcome.runs, outcome.what_ifs, plan, board)


def line_specs(
    plan: LinePlan, board: int, sizes: Mapping[str, ReelSize], buffers: Sequence[int] | None
) -> tuple[StationSpec, ...]:
    """The stations of a balanced line. A part-used reel is at the first one that needs it."""
    name = plan.boards[board].name
    stations = []
    for share, buffer in zip(plan.stations, _buffers(plan, buffers), strict=True):
        station = share.station
        parts = share.parts(name)
        work: Work
        if share.plan and (planned := share.board_plan(name)):
            work = TurretWork(share.plan.machine, share.plan.tray, planned.steps)
        else:
            work = TimedWork(station, parts)
        stations.append(StationSpec(station.name, work, sizes, buffer))
        sizes = {**sizes, **{p.type: sizes[p.type]._replace(left=None) for p in parts if sizes}}
    return tuple(stations)


def _buffers(plan: LinePlan, given: Sequence[int] | None) -> list[int]:
    if given is None:
        return [share.station.buffer for share in plan.stations]
    sizes = [as_integer(size, "`buffers=`", least=0) for size in as_tuple(given, "`buffers=`")]
    if len(sizes) != len(plan.stations) - 1:
        raise ArgumentError(
            f"`buffers=` must have a size for each station but the first, which makes "
            f"{len(plan.stations) - 1} for {plan.name}, but it has {len(sizes)}."
        )
    return [0, *sizes]
