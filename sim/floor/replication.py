"""Independent runs of a line through an executor, and then fresh runs to score its variants.

The first runs choose which variants are worth trying. A variant that they favoured by chance would
look too good on them, so it is scored on others, which it shares with the unchanged line.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

from chipshooter.scenarios.checks.arguments import (
    ArgumentError,
    as_instance,
    as_integer,
    check_field,
)
from chipshooter.scenarios.checks.limits import MAX_BOARDS, MAX_RUNS
from chipshooter.scenarios.errors import InputError, Notice, warn
from chipshooter.sim.floor.chance import Luck
from chipshooter.sim.floor.conditions import Faults, Staffing
from chipshooter.sim.floor.line import Floor
from chipshooter.sim.floor.outcome import Outcome, WhatIf, interval_of
from chipshooter.sim.floor.records import Run
from chipshooter.sim.floor.station import StationSpec
from chipshooter.sim.floor.variants import Variant, variants
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.running.tasks import note_share, run_all

# A reel runs out in a short run or it does not, so it takes many to tell the mean gain.
_BOARDS_TO_SCORE = 6_000
_FEWEST_SCORING_RUNS, _MOST_SCORING_RUNS = 8, 60
_LONGEST_SCORING_RUN = 5_000

Report = Callable[[Phase, float], None]
"""A callback that is told what is being done, and the share of it that is done."""

_Attempts = Sequence[Run | InputError | None]
"""Runs, with None for one that was dropped."""


@dataclass(frozen=True)
class Experiment:
    """How many boards to build, how often, and whether to try changes to the line as well."""

    boards: int
    runs: int = 1
    seed: int = 0
    what_if: bool = True
    executor: Executor | None = None
    progress: Report = lambda stage, done: None

    def __post_init__(self) -> None:
        check_field(self, "boards", as_integer, least=1, most=MAX_BOARDS)
        check_field(self, "runs", as_integer, least=1, most=MAX_RUNS)
        check_field(self, "seed", as_integer)
        as_instance(self.what_if, "`what_if=`", bool)

    def on(self, stations: Sequence[StationSpec], faults: Faults, staffing: Staffing) -> Outcome:
        """The runs of these stations. After a request to stop, it returns the runs so far."""
        floor = Floor(tuple(stations), self.boards, faults, staffing, self.seed)
        coupled = []
        if staffing.alternate:
            as_one = replace(floor, staffing=replace(staffing, alternate=False))
            coupled.append(Variant(as_one, "coupled trays"))
            floor = replace(floor, stations=_with_trays_in_turn(stations, staffing.swap_s))
            if not any(station.sizes for station in stations):
                message = (
                    "No reel runs out, so the trays never swap. Give `reel_size=` or `parts=`."
                )
                warn(Notice("trays-in-turn", message))
        outcome = Outcome(floor, self._base_runs(floor), ())
        if should_stop() or len(outcome.runs) < self.runs:
            return outcome
        bottleneck = [station.name for station in stations].index(outcome.bottleneck)
        others = [*variants(floor, outcome.runs, bottleneck)] if self.what_if else []
        found = [*self._on_the_same_runs(outcome, coupled), *self._scored(outcome, others)]
        if len(found) < len(tried := coupled + others):
            message = f"Only {len(found)} of the {len(tried)} changes to the line were tried."
            warn(Notice("incomplete", message))
        listed = (trial for trial in found if trial.is_clear or trial.change != "second reel")
        return replace(outcome, what_ifs=tuple(listed))

    def _base_runs(self, floor: Floor) -> tuple[Run, ...]:
        outcomes = self._run([floor], self._lucks(floor), Phase.BUILDING)[0]
        done = [run for run in outcomes if isinstance(run, Run)]
        errors = (error for error in outcomes if isinstance(error, InputError))
        failure = next(errors, KeyboardInterrupt())
        if not done:
            raise failure
        # A run that was stopped early counts only if there is no longer one.
        built = max(run.boards for run in done)
        kept = tuple(run for run in done if run.boards == built)
        if (built, len(kept)) != (self.boards, self.runs):
            message = (
                f"This is the result of {len(kept)} of the {self.runs} runs, over {built:,} boards."
            )
            warn(Notice("incomplete", f"{message} {failure}".strip()))
        return kept

    def _lucks(self, floor: Floor) -> list[Luck]:
        """Without random faults, every run is the first."""
        return [floor.luck(number * floor.faults.are_random) for number in range(self.runs)]

    def _on_the_same_runs(self, base: Outcome, others: Sequence[Variant]) -> Iterator[WhatIf]:
        floors = [variant.floor for variant in others]
        outcomes = self._run(floors, self._lucks(base.floor), Phase.TRYING_CHANGES)
        return _what_ifs(base, base.runs, others, outcomes)

    def _scored(self, base: Outcome, others: Sequence[Variant]) -> Iterator[WhatIf]:
        if not (others and (base.faults.are_random or base.runs[0].has_faults)):
            # Where nothing went wrong, no buffer or operator can help.
            return _what_ifs(base, base.runs, others, [base.runs] * len(others))
        if not base.faults.are_random:
            return self._on_the_same_runs(base, others)
        wanted = math.ceil(_BOARDS_TO_SCORE / self.boards)
        count = max(self.runs, _FEWEST_SCORING_RUNS, min(wanted, _MOST_SCORING_RUNS))
        sample = f"{self.seed}/scoring"
        lucks = [Luck(f"{sample}/{number}", sample, number, count) for number in range(count)]
        boards = min(self.boards, _LONGEST_SCORING_RUN)
        floors = (base.floor, *(variant.floor for variant in others))
        shortened = [replace(floor, boards=boards) for floor in floors]
        unchanged, *outcomes = self._run(shortened, lucks, Phase.TRYING_CHANGES)
        before = _whole(unchanged, boards)
        return _what_ifs(base, before, others, outcomes) if before else iter(())

    def _run(self, floors: Sequence[Floor], lucks: Sequence[Luck], stage: Phase) -> list[_Attempts]:
        """Each floor's runs. The same luck is run only once."""
        distinct = {luck: number for number, luck in enumerate(dict.fromkeys(lucks))}
        tasks = [(floor, luck) for floor in floors for luck in distinct]
        tell = partial(self.progress, stage)
        done = dict(
            run_all(_replicate, tasks, self.executor, at_once=True, is_compiled=False, tell=tell)
        )
        return [
            [done.get(first + distinct[luck]) for luck in lucks]
            for first in range(0, len(tasks), len(distinct))
        ]


def _what_ifs(
    base: Outcome, before: Sequence[Run], others: Sequence[Variant], outcomes: Sequence[_Attempts]
) -> Iterator[WhatIf]:
    """What each variant's runs gain on those `before`, added to the figures of the `base`."""
    rate = base.floor.rate
    scale = base.boards / before[0].boards
    for (floor, *what), outcome in zip(others, outcomes, strict=True):
        if runs := _whole(outcome, before[0].boards):
            pairs = list(zip(runs, before, strict=True))
            gains = [round(floor.rate(new) - rate(old), 9) + 0.0 for new, old in pairs]
            before_s, after_s = (fmean(run.total_s for run in of) for of in (before, runs))
            total_s = base.total_s - scale * before_s + scale * after_s
            means = total_s, base.boards_per_hour + fmean(gains), fmean(gains)
            interval = interval_of(gains, are_random=base.faults.are_random)
            yield WhatIf._make((*what, *means, interval))


def _whole(attempts: _Attempts, boards: int) -> list[Run]:
    """The runs, or none of them if any was dropped or stopped early."""
    runs = [run for run in attempts if isinstance(run, Run) and run.boards == boards]
    return runs if len(runs) == len(attempts) else []


def _replicate(task: tuple[Floor, Luck]) -> Run:
    floor, luck = task
    return floor.run(luck, progress=note_share)


def _with_trays_in_turn(stations: Sequence[StationSpec], swap_s: float) -> tuple[StationSpec, ...]:
    """The stations with the set-up on both trays, wherever a machine can run that way."""
    changed = list(stations)
    reasons = {}
    for number, station in enumerate(stations):
        try:
            if work := station.work.on_one_tray(station.name):
                changed[number] = station._replace(work=work, swap_s=swap_s)
        except InputError as error:
            reasons[station.name] = str(error)
    if all(station.swap_s is None for station in changed):
        why = "\n  ".join(dict.fromkeys(reasons.values()))
        raise ArgumentError(
            why or "`alternate=True` needs two trays, but no turret builds this board."
        )
    for name, why in reasons.items():
        warn(Notice("trays-in-turn", f"{name} does not take its trays in turn. {why}"))
    return tuple(changed)
