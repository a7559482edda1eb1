"""A production run in the SimPy machine, with missed picks and reels that run out."""

import math
import random
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any, NamedTuple

import simpy

from chipshooter.scenarios.arguments import as_integer, as_number
from chipshooter.scenarios.errors import InputError, warn
from chipshooter.scenarios.limits import MAX_BOARDS, MAX_RUNS
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import DEFAULT_CHANGE_S, Plan
from chipshooter.scenarios.tray import Reel, Step, Steps
from chipshooter.sim.batch import run_all
from chipshooter.sim.simulator import Process, Shooter
from chipshooter.sim.stopping import should_stop
from chipshooter.sim.trace import Trace

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Faults:
    """What goes wrong: the share of picks that miss, and the parts on a reel, which starts full."""

    mispick_rate: float = 0.0
    reel_size: int | None = None
    reel_change_s: float = DEFAULT_CHANGE_S

    def __post_init__(self) -> None:
        if not 0 <= as_number(self.mispick_rate, "`mispick_rate=`") <= 0.9:
            raise InputError(
                f"`mispick_rate=` is {self.mispick_rate}, but must be a share from 0 to 0.9."
            )
        if self.reel_size is not None:
            size = as_integer(self.reel_size, "`reel_size=`", least=1)
            object.__setattr__(self, "reel_size", size)
        change_s = as_number(self.reel_change_s, "`reel_change_s=`", least=0)
        object.__setattr__(self, "reel_change_s", change_s)


class RunOut(NamedTuple):
    """How often a reel ran out in a run, and when it first and last did."""

    changes: int
    first_board: int
    first_s: float
    last_s: float


class Run(NamedTuple):
    """One replication. The time lost to mispicks is all that the other causes do not explain."""

    total_s: float
    picks: int
    mispicks: int
    run_outs: Mapping[str, RunOut]

    @property
    def reel_changes(self) -> int:
        """The number of stops for an empty reel."""
        return sum(run_out.changes for run_out in self.run_outs.values())


@dataclass(frozen=True, repr=False)
class Production:
    """The replications of a run of `boards` boards, and what they say together.

    `trace` is the timeline of one board on which no fault falls.
    """

    trace: Trace
    boards: int
    faults: Faults
    runs: tuple[Run, ...]

    def __repr__(self) -> str:
        return f"Production({self.boards} boards, {self.boards_per_hour:.1f} an hour)"

    @property
    def plan(self) -> Plan:
        """The plan that was run."""
        return self.trace.plan

    @property
    def clean_s(self) -> dict[str, float]:
        """One faultless board's time, by cause."""
        return self.trace.split.by_cause | {"exchange": self.trace.exchange_s}

    @property
    def total_s(self) -> float:
        """The mean time of a run."""
        return fmean(run.total_s for run in self.runs)

    @property
    def boards_per_hour(self) -> float:
        """The mean rate."""
        return fmean(self.rates)

    @property
    def rates(self) -> list[float]:
        """Each run's boards per hour."""
        return [3600 * self.boards / run.total_s for run in self.runs]

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of the mean rate. One run with random faults gives none."""
        from scipy.special import stdtrit  # Slow to import.

        count, mean = len(self.runs), self.boards_per_hour
        if count == 1:
            return None if self.faults.mispick_rate else (mean, mean)
        margin = float(stdtrit(count - 1, 0.975)) * stdev(self.rates) / math.sqrt(count)
        return mean - margin, mean + margin

    @property
    def time_s(self) -> dict[str, float]:
        """The mean time of a run, by cause."""
        times = {cause: self.boards * seconds for cause, seconds in self.clean_s.items()}
        changes = fmean(run.reel_changes for run in self.runs)
        times["reel changes"] = changes * self.faults.reel_change_s
        return times | {"mispicks": round(self.total_s - sum(times.values()), 6) + 0.0}

    @property
    def reels(self) -> "pd.DataFrame":
        """The reels that run out, the earliest first, with the means of `RunOut` over the runs."""
        import pandas as pd  # Slow to import.

        rows = [(type_, *out) for run in self.runs for type_, out in run.run_outs.items()]
        by_type = pd.DataFrame(rows, columns=["type", *RunOut._fields]).groupby("type")
        means = by_type.mean().assign(changes=by_type["changes"].sum() / len(self.runs))
        return means.sort_values("first_s").reset_index()

    def to_dict(self) -> dict[str, Any]:
        """The run as a JSON document, together with the faultless board's trace."""
        counts = ("total_s", "picks", "mispicks", "reel_changes")
        return self.trace.to_dict() | {
            "boards": self.boards,
            "total_s": self.total_s,
            "boards_per_hour": self.boards_per_hour,
            "boards_per_hour_interval": self.interval,
            "time_s": self.time_s,
            "reels": self.reels.to_dict("records"),
            "runs": [{key: getattr(run, key) for key in counts} for run in self.runs],
        }


def produce(
    trace: Trace,
    boards: int,
    faults: Faults,
    runs: int = 1,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> Production:
    """Build a trace's board `boards` times over, in each of `runs` independent runs."""
    boards = as_integer(boards, "`boards=`", least=1, most=MAX_BOARDS)
    runs, seed = as_integer(runs, "`runs=`", least=1, most=MAX_RUNS), as_integer(seed, "`seed=`")
    machine, steps = trace.plan.machine, trace.plan.boards[trace.board].steps
    done: dict[int, tuple[int, Run]] = {}
    replicate = partial(_run, machine, steps, boards, faults, trace.assembly_s, seed)
    if executor is None:
        replicate = partial(replicate, progress=lambda share: progress((len(done) + share) / runs))
    failure: BaseException = KeyboardInterrupt()
    for run, outcome in run_all(replicate, range(runs), executor):
        if isinstance(outcome, InputError):
            failure = outcome
        else:
            done[run] = outcome
            progress(len(done) / runs)
    if not done:
        raise failure
    # A run that was stopped early counts only if there is no longer one.
    built = max(count for count, _ in done.values())
    kept = tuple(run for _, (count, run) in sorted(done.items()) if count == built)
    if (built, len(kept)) != (boards, runs):
        message = f"This is the result of {len(kept)} of the {runs} runs, over {built:,} boards."
        warn([f"{message} {failure}".strip()])
    return Production(trace, built, faults, kept)


class _Shift:
    """What lasts from one board to the next: the clock, the reels, and the random numbers."""

    def __init__(self, faults: Faults, seed: str) -> None:
        self.faults, self.rng = faults, random.Random(seed)
        self.board = self.mispicks = 0
        self.clock_s = 0.0
        self.picked: Counter[Reel] = Counter()
        self.run_outs: dict[Reel, RunOut] = {}
        self.good_picks = self.draw_good_picks()

    def draw_good_picks(self) -> float:
        """The number of picks before the next miss, which is geometric."""
        if not self.faults.mispick_rate:
            return math.inf
        return math.log(1 - self.rng.random()) // math.log1p(-self.faults.mispick_rate)

    def left_on(self, reel: Reel) -> float:
        if self.faults.reel_size is None:
            return math.inf
        changes = self.run_outs[reel].changes if reel in self.run_outs else 0
        return (1 + changes) * self.faults.reel_size - self.picked[reel]


class _FaultyShooter(Shooter):
    def __init__(self, machine: Machine, steps: Steps, shift: _Shift) -> None:
        super().__init__(simpy.Environment(), machine, steps)
        self._shift = shift

    def before_pick(self, step: Step) -> Process:
        shift = self._shift
        if shift.left_on(step.reel) == 0:
            now = shift.clock_s + self.env.now
            earlier = shift.run_outs.get(step.reel, RunOut(0, shift.board, now, now))
            shift.run_outs[step.reel] = earlier._replace(changes=earlier.changes + 1, last_s=now)
            yield self.env.timeout(shift.faults.reel_change_s)

    def grips(self, step: Step) -> bool:
        shift = self._shift
        shift.picked[step.reel] += 1
        if shift.good_picks:
            shift.good_picks -= 1
            return True
        shift.mispicks += 1
        shift.good_picks = shift.draw_good_picks()
        self.waiting.appendleft(step)
        return False


def _run(
    machine: Machine,
    steps: Steps,
    boards: int,
    faults: Faults,
    clean_s: float,
    seed: int,
    run: int,
    progress: Callable[[float], None] = lambda done: None,
) -> tuple[int, Run]:
    """How many boards were built, which is all of them unless the run is stopped, and the run."""
    shift = _Shift(faults, f"{seed}/{run}")
    uses = Counter(step.reel for step in steps)
    for shift.board in range(1, boards + 1):
        enough = all(shift.left_on(reel) >= count for reel, count in uses.items())
        if enough and shift.good_picks >= uses.total():
            # No fault falls on this board, so it would repeat the clean one event for event.
            shift.good_picks -= uses.total()
            shift.picked.update(uses)
            shift.clock_s += clean_s
        else:
            shift.clock_s += _FaultyShooter(machine, steps, shift).run()
        shift.clock_s += machine.exchange_s
        progress(shift.board / boards)
        if should_stop():
            break
    return shift.board, Run(
        shift.clock_s, shift.picked.total(), shift.mispicks, _by_type(shift.run_outs)
    )


def _by_type(run_outs: Mapping[Reel, RunOut]) -> dict[str, RunOut]:
    """The stops for each type's reels together. They come in the order of their first stop."""
    merged: dict[str, RunOut] = {}
    for reel, own in run_outs.items():
        first = merged.get(reel.type, own._replace(changes=0))
        merged[reel.type] = first._replace(
            changes=first.changes + own.changes, last_s=max(first.last_s, own.last_s)
        )
    return merged
