"""A whole schedule on the SimPy floor, job after job, with the odds of each due time.

The line runs empty between two jobs, and a changeover takes the time that the schedule gives it.
Runs count working time, which the schedule's calendar then turns into time on the clock.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import fmean, median
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from chipshooter.scenarios.errors import InputError, Notice, warn
from chipshooter.scenarios.frames import frame
from chipshooter.scenarios.schedule import ON_TIME_S, Schedule
from chipshooter.sim.floor.chance import Luck
from chipshooter.sim.floor.conditions import Faults, ReelSize, Staffing
from chipshooter.sim.floor.line import Floor
from chipshooter.sim.floor.reels import Stock
from chipshooter.sim.floor.replication import Experiment
from chipshooter.sim.production import line_specs
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.tasks import note_share, run_all

if TYPE_CHECKING:
    from pandas import DataFrame

CHANGEOVERS = "changeovers"

_SAFE_SHARE = 0.9


class WeekRun(NamedTuple):
    """One run. `ends_s` has the working time until each job is finished.

    `time_s` divides the whole among its causes, at each job's busiest station. `run_outs` counts
    the reels that ran out, by set-up, station and type.
    """

    ends_s: tuple[float, ...]
    time_s: dict[str, float]
    run_outs: Counter[tuple[int, str, str]]


class JobOdds(NamedTuple):
    """When a job is finished, on the clock: by the schedule, in half the runs, and in nine of ten.

    `on_time` is the share of the runs in which it meets its due time, or 1 if it has none.
    """

    name: str
    quantity: int
    setup: int
    due_s: float | None
    planned_end_s: float
    end_s: float
    end_p90_s: float
    on_time: float


class Fetch(NamedTuple):
    """The reels of a type to have ready for a set-up. `size` is the parts on a full one.

    Beside those to `load`, the `spare` ones replace all that run out in nine runs of ten.
    """

    setup: int
    station: str
    type: str
    load: int
    spare: int
    size: int | None
    guessed: bool


@dataclass(frozen=True, repr=False)
class ScheduleProduction:
    """The runs of a whole schedule, and what they say of each job's finish."""

    schedule: Schedule
    faults: Faults
    runs: tuple[WeekRun, ...]

    def __repr__(self) -> str:
        return f"ScheduleProduction({len(self.jobs)} jobs, {self.total_s / 3600:.1f} h)"

    @property
    def total_s(self) -> float:
        """The median working time of the whole schedule."""
        return median(run.ends_s[-1] for run in self.runs)

    @cached_property
    def jobs(self) -> list[JobOdds]:
        """The jobs in the order in which they are built."""
        clock_s = self.schedule.calendar.clock_s
        builds = (row for row in self.schedule.activities if row.board)
        odds = []
        for number, row in enumerate(builds):
            worked_s = [run.ends_s[number] for run in self.runs]
            is_met = (row.due_s is None or clock_s(s) <= row.due_s + ON_TIME_S for s in worked_s)
            ends_s = row.end_s, clock_s(median(worked_s)), clock_s(_safe(worked_s))
            name = row.board or ""
            odds.append(JobOdds(name, row.count, row.setup, row.due_s, *ends_s, fmean(is_met)))
        return odds

    @property
    def time_s(self) -> dict[str, float]:
        """The mean working time by cause, without the causes that took none."""
        causes = dict.fromkeys(cause for run in self.runs for cause in run.time_s)
        means = {cause: fmean(run.time_s.get(cause, 0.0) for run in self.runs) for cause in causes}
        return {cause: seconds for cause, seconds in means.items() if abs(seconds) > 1e-3}

    @cached_property
    def reels_to_fetch(self) -> list[Fetch]:
        """The reels that each set-up needs from the store."""
        loads = Counter(_loads(self.schedule))
        sizes = _sizes(self.schedule, self.faults)
        rows = []
        for key in dict.fromkeys([*loads, *(key for run in self.runs for key in run.run_outs)]):
            spare = round(_safe([run.run_outs[key] for run in self.runs]))
            size = sizes.get(key[2])
            if loads[key] or spare:
                is_guess = bool(size and size.guessed)
                rows.append(Fetch(*key, loads[key], spare, size.full if size else None, is_guess))
        return sorted(rows, key=lambda row: row.setup)

    def to_frame(self) -> "DataFrame":
        """A row for each of the `jobs`."""
        return frame(self.jobs, due_s=float)

    def to_dict(self) -> dict[str, Any]:
        """The runs as a JSON document."""
        start = self.schedule.start
        return {
            "total_s": self.total_s,
            "planned_total_s": self.schedule.total_s,
            "start": start and start.isoformat(),
            "jobs": [job._asdict() for job in self.jobs],
            "time_s": self.time_s,
            "reels": [row._asdict() for row in self.reels_to_fetch],
            "runs": [{"total_s": run.ends_s[-1]} for run in self.runs],
        }


def produce_schedule(
    schedule: Schedule,
    experiment: Experiment,
    faults: Faults,
    staffing: Staffing,
    buffers: Sequence[int] | None = None,
) -> ScheduleProduction:
    """Build the whole schedule, once for each of the experiment's runs."""
    sizes = _sizes(schedule, faults)
    floors = [
        [
            Floor(line_specs(line, number, sizes, buffers), board.quantity, faults, staffing, 0)
            for number, board in enumerate(line.boards)
        ]
        for line in schedule.lines
    ]
    overlaps = [*map(schedule.overlaps, range(len(floors)))]
    setups = [*map(_SetupWork, floors, schedule.changing_s, overlaps)]
    distinct = experiment.runs if faults.are_random else 1
    lucks = [Luck(f"{experiment.seed}/week/{number}") for number in range(distinct)]
    done: dict[int, WeekRun] = {}
    tell = partial(experiment.progress, Phase.BUILDING)
    failure: BaseException = KeyboardInterrupt()
    for number, outcome in run_all(
        partial(_run, setups),
        lucks,
        experiment.executor,
        at_once=True,
        is_compiled=False,
        tell=tell,
    ):
        if isinstance(outcome, InputError):
            failure = outcome
        elif outcome:
            done[number] = outcome
    if not done:
        raise failure
    if len(done) < distinct:
        message = f"This is the result of {len(done)} of the {distinct} runs. {failure}"
        warn(Notice("incomplete", message.strip()))
    runs = tuple(done[number] for number in sorted(done))
    return ScheduleProduction(schedule, faults, runs * (experiment.runs // distinct))


class _SetupWork(NamedTuple):
    """A set-up's jobs, its changeover, and whether that is done while the set-up before it runs."""

    floors: list[Floor]
    changing_s: float
    overlaps: bool


def _run(setups: Sequence[_SetupWork], luck: Luck) -> WeekRun | None:
    """None if a request to stop cut it short."""
    stock: Stock = {}
    time_s = {CHANGEOVERS: 0.0}
    run_outs: Counter[tuple[int, str, str]] = Counter()
    ends_s: list[float] = []
    start_s = end_s = 0.0
    for number, setup in enumerate(setups, start=1):
        start_s = max(end_s, (start_s if setup.overlaps else end_s) + setup.changing_s)
        time_s[CHANGEOVERS] += start_s - end_s
        end_s = start_s
        for floor in setup.floors:
            run = floor.run(luck.of(f"job {len(ends_s)}"), stock=stock)
            if run.boards < floor.boards:
                return None
            end_s += run.total_s
            ends_s.append(end_s)
            for cause, seconds in min(run.stations, key=lambda s: s.idle_s).time_s.items():
                time_s[cause] = time_s.get(cause, 0.0) + seconds
            for station, result in zip(floor.stations, run.stations, strict=True):
                for type_, run_out in result.run_outs.items():
                    run_outs[number, station.name, type_] += run_out.changes
        note_share(number / len(setups))
    return WeekRun(tuple(ends_s), time_s, run_outs)


def _safe(values: Sequence[float]) -> float:
    """The least of the values that nine in ten of them do not exceed."""
    return float(np.quantile(values, _SAFE_SHARE, method="inverted_cdf"))


def _sizes(schedule: Schedule, faults: Faults) -> dict[str, ReelSize]:
    boards = (line.board(board.name) for line in schedule.lines for board in line.boards)
    return faults.reel_sizes(part for board in boards for part in board.parts)


def _loads(schedule: Schedule) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(schedule.lines, start=1):
        for share in line.stations:
            changes = share.plan.changeover if share.plan else ()
            types = share.loads or [change.type for change in changes if change.action == "load"]
            yield from ((number, share.name, type_) for type_ in types)
