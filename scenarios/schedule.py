"""The result of scheduling some jobs. `optim/planning/schedules/` makes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from chipshooter.scenarios.calendar import Calendar, Shift
from chipshooter.scenarios.frames import frame
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.setups.two_trays import TrayName

if TYPE_CHECKING:
    import pandas as pd

PER_BOARD, ONE_FOR_ALL, COUPLED = "a set-up per board", "one for all", "coupled trays"

ON_TIME_S = 1e-6
"""A job that ends no later than this after its due time is on time."""

Setup = Plan | LinePlan


class Activity(NamedTuple):
    """A changeover of `count` reels, or the building of `count` of one board.

    Its times are on the clock, and `working_s` is its length without the pauses in it.
    """

    setup: int
    activity: str
    board: str | None
    count: int  # type: ignore[assignment]  # The column's name hides a method of tuples.
    start_s: float
    end_s: float
    tray: TrayName
    due_s: float | None = None
    working_s: float = 0.0


@dataclass(frozen=True, repr=False)
class Schedule:
    """Set-ups in their order, each a plan whose `current` has the reels that it finds on its tray.

    On a line, each set-up is a `LinePlan`, and `operators` stations are changed over at once.
    `alternatives` has the total of each other way that was tried; "one for all" is None if it does
    not fit. `late_otherwise` names the jobs that each of those would make late. `refused` says why
    a board is left out. No schedule of these boards puts on fewer reels than `fewest_reels`.

    With `alternate`, `trays` says for each set-up whether it is on the "left" or the "right" tray,
    or couples "both". `due_s` has the due times by the boards' names. They count on the clock
    from `start`, as the times of the `activities` do. Totals are working time, which pauses outside
    the `shifts` and on `closed` days.
    """

    __module__ = "chipshooter.optim.schedule"  # Released pickles name it by this path.

    setups: tuple[Setup, ...]
    alternatives: Mapping[str, float | None]
    refused: Mapping[str, str]
    fewest_reels: int = 0
    alternate: bool = False
    trays: tuple[TrayName, ...] = ()
    due_s: Mapping[str, float] = field(default_factory=dict)
    late_otherwise: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    start: datetime | None = None
    shifts: tuple[Shift, ...] = ()
    closed: tuple[date, ...] = ()
    operators: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "trays", self.trays or ("both",) * len(self.setups))

    def __repr__(self) -> str:
        return f"Schedule({len(self.setups)} set-ups, {self.total_s / 3600:.1f} h)"

    @cached_property
    def calendar(self) -> Calendar:
        """When work goes on."""
        return Calendar(self.start, self.shifts, self.closed)

    @cached_property
    def lines(self) -> tuple[LinePlan, ...]:
        """The set-ups as balanced lines. One machine is a line of one."""
        return tuple(LinePlan.of(s) if isinstance(s, Plan) else s for s in self.setups)

    @property
    def is_on_a_line(self) -> bool:
        """Whether its set-ups are balanced lines, and not one machine's plans."""
        return isinstance(self.setups[0], LinePlan)

    @property
    def plans(self) -> list[Plan]:
        """Every machine's plan in every set-up."""
        return [plan for line in self.lines for plan in line.plans.values()]

    @property
    def lone_plans(self) -> list[Plan]:
        """The set-ups of a machine that stands alone. A line has none."""
        return [setup for setup in self.setups if isinstance(setup, Plan)]

    @property
    def reels_put_on(self) -> int:
        """How many reels all the changeovers move or load."""
        return sum(plan.reels_put_on or 0 for plan in self.setups)

    @cached_property
    def changing_s(self) -> list[float]:
        """How long each changeover lasts. Each free operator takes the longest station left."""
        lengths_s = []
        for line in self.lines:
            busy_s = [0.0] * min(self.operators, len(line.stations))
            for work_s in sorted((share.changeover_s for share in line.stations), reverse=True):
                busy_s[busy_s.index(min(busy_s))] += work_s
            lengths_s.append(max(busy_s))
        return lengths_s

    @property
    def changeover_s(self) -> float:
        """The time spent on changing reels, whether or not the machine runs meanwhile."""
        return sum(plan.changeover_s for plan in self.setups)

    @property
    def waiting_s(self) -> list[float]:
        """For each set-up, how long the machine stands still for its changeover."""
        return [
            max(0.0, changing_s - self.overlaps(number) * self.setups[number - 1].build_s)
            for number, changing_s in enumerate(self.changing_s)
        ]

    @property
    def hidden_s(self) -> float:
        """How much of the changeovers is done while the other tray runs, or side by side."""
        return self.changeover_s - sum(self.waiting_s)

    @property
    def assembly_s(self) -> float:
        """The time spent on boards, without their exchange."""
        return sum(plan.assembly_s for plan in self.setups)

    @property
    def build_s(self) -> float:
        """The time spent on boards, with their exchange."""
        return sum(plan.build_s for plan in self.setups)

    @property
    def total_s(self) -> float:
        """The working time from the first changeover to the last board."""
        return sum(self.waiting_s) + self.build_s

    @property
    def starts_s(self) -> list[tuple[float, float]]:
        """For each set-up, the working time until its changeover, and until its first board."""
        starts: list[tuple[float, float]] = []
        end_s = 0.0
        for number, plan in enumerate(self.setups):
            changeover_s = starts[-1][1] if self.overlaps(number) else end_s
            starts.append((changeover_s, max(end_s, changeover_s + self.changing_s[number])))
            end_s = starts[-1][1] + plan.build_s
        return starts

    @property
    def activities(self) -> list[Activity]:
        """Each set-up's changeover, and then its boards."""
        return list(self._activities)

    @cached_property
    def _activities(self) -> list[Activity]:
        clock_s = self.calendar.clock_s
        starts_s = self.starts_s
        rows = []
        for index, line in enumerate(self.lines):
            begun_s, worked_s = starts_s[index]
            spans: list[tuple[str, str | None, int, float, float]] = [
                ("changeover", None, line.reels_put_on or 0, begun_s, self.changing_s[index])
            ]
            for board in line.boards:
                build_s = board.quantity * line.cycle_of(board.name)
                spans.append(("build", board.name, board.quantity, worked_s, build_s))
                worked_s += build_s
            for activity, name, count, from_s, working_s in spans:
                start_s = clock_s(from_s, resuming=True)
                end_s = max(start_s, clock_s(from_s + working_s))
                row = Activity(index + 1, activity, name, count, start_s, end_s, self.trays[index])
                rows.append(row._replace(due_s=self.due_s.get(name or ""), working_s=working_s))
        return rows

    @property
    def late(self) -> dict[str, float]:
        """The jobs that miss their due times, each with the seconds that it is late by."""
        return {
            row.board: row.end_s - row.due_s
            for row in self.activities
            if row.board and row.due_s is not None and row.end_s > row.due_s + ON_TIME_S
        }

    @property
    def timeline(self) -> "pd.DataFrame":
        """A row for each changeover and board.

        Its columns are setup, activity, board, count, start_s, end_s, tray, due_s and working_s.
        """
        return frame(self.activities, due_s=float)

    def to_frame(self) -> "pd.DataFrame":
        """The same table as `timeline`."""
        return self.timeline

    def to_dict(self) -> dict[str, Any]:
        """The schedule as schedule.json has it."""
        late = self.late
        return {
            "total_s": self.total_s,
            "changeover_s": self.changeover_s,
            "hidden_s": self.hidden_s,
            "assembly_s": self.assembly_s,
            "build_s": self.build_s,
            "reels_put_on": self.reels_put_on,
            "fewest_reels": self.fewest_reels,
            "setup_per_board_s": self.alternatives.get(PER_BOARD),
            "one_for_all_s": self.alternatives.get(ONE_FOR_ALL),
            "alternate": self.alternate,
            "coupled_s": self.alternatives.get(COUPLED),
            "trays": list(self.trays),
            "start": self.start and self.start.isoformat(),
            "zone": getattr(self.start and self.start.tzinfo, "key", None),
            "shifts": [*map(str, self.shifts)],
            "closed": [*map(str, self.closed)],
            "operators": self.operators,
            "late": list(late),
            "late_otherwise": {way: list(names) for way, names in self.late_otherwise.items()},
            "jobs": [
                {
                    "name": row.board,
                    "quantity": row.count,
                    "setup": row.setup,
                    "start_s": row.start_s,
                    "end_s": row.end_s,
                    "due_s": row.due_s,
                    "late_s": late.get(row.board, 0.0),
                }
                for row in self.activities
                if row.board
            ],
            "refused": dict(self.refused),
            "setups": [plan.to_dict() for plan in self.setups],
        }

    def overlaps(self, number: int) -> bool:
        """Whether a set-up is made ready while the one before it runs."""
        return number > 0 and {*self.trays[number - 1 : number + 1]} == {"left", "right"}
