"""What is to be scheduled, and what makes one schedule better than another."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.calendar import Calendar
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.setups.two_trays import TrayName

Group = tuple[int, ...]
Grouping = tuple[Group, ...]
"""The set-ups in their order, each with the numbers of its jobs in theirs."""


class Score(NamedTuple):
    """Compared in order, and lower is better: the late jobs, their total lateness, the time."""

    late: int
    lateness_s: float
    total_s: float

    @classmethod
    def of(cls, schedule: Schedule) -> Self:
        """A schedule's score, rounded so that noise breaks no tie."""
        late = schedule.late
        return cls(len(late), round(sum(late.values()), 3), round(schedule.total_s, 6))


@dataclass(frozen=True)
class Week:
    """Jobs for a line. One machine is a line of one, but its set-ups are plans, unless `is_line`.

    `due_s` has due times on the clock, by the boards' names.
    """

    problem: LineProblem
    is_line: bool = False
    alternate: bool = False
    due_s: Mapping[str, float] = field(default_factory=dict)
    calendar: Calendar = field(default_factory=Calendar)
    operators: int = 1

    @property
    def jobs(self) -> tuple[Job, ...]:
        """All that is to be built."""
        return self.problem.jobs

    @property
    def lone_turret(self) -> Station | None:
        """The line's only station, if that is a turret machine, so that nothing is shared out."""
        first, *others = self.problem.line.stations
        return first if first.machine and not others else None

    @property
    def reel_s(self) -> float:
        """About how long the line stands still for each reel, with all operators at work."""
        placing = sum(bool(station.takes) for station in self.problem.line.stations)
        return self.problem.change_s / min(self.operators, placing)

    @cached_property
    def follows(self) -> list[int]:
        """For each second side of a product, the number of its first side, and else −1."""
        firsts: dict[object, int] = {
            job.board.product: number
            for number, job in enumerate(self.jobs)
            if job.board.product and job.board.parts[0].side == job.board.product.first
        }
        return [
            firsts[job.board.product] if firsts.get(job.board.product, n) != n else -1
            for n, job in enumerate(self.jobs)
        ]

    @cached_property
    def deadlines_s(self) -> list[float]:
        """Each job's due time, or infinity. A product is finished with its second side."""
        return [
            math.inf if number in self.follows else self.due_s.get(job.board.name, math.inf)
            for number, job in enumerate(self.jobs)
        ]

    def of_only(self, numbers: Sequence[int]) -> "Week":
        """The week with some of its jobs."""
        jobs = tuple(self.jobs[number] for number in numbers)
        return replace(self, problem=replace(self.problem, jobs=jobs))

    def schedule(self, setups: Sequence[LinePlan], trays: Sequence[TrayName]) -> Schedule:
        """The schedule that these set-ups make."""
        names = (job.board.name for job in self.jobs)
        deadlines = zip(names, self.deadlines_s, strict=True)
        return Schedule(
            tuple(line if self.is_line else next(iter(line.plans.values())) for line in setups),
            alternatives={},
            refused={},
            alternate=self.alternate,
            trays=tuple(trays),
            due_s={name: due_s for name, due_s in deadlines if due_s < math.inf},
            start=self.calendar.start,
            shifts=self.calendar.shifts,
            closed=self.calendar.closed,
            operators=self.operators,
        )
