"""What is kept of a run. None of it grows with the number of boards."""

from collections.abc import Mapping
from typing import NamedTuple

RECORDED_BOARDS = 48
"""For how many boards the stays are kept, in the first run only."""

MISPICKS, REEL_CHANGES, OPERATOR = "mispicks", "reel changes", "operator"
SECOND_REELS, TRAY_SWAPS, STOPS = "second reels", "tray swaps", "stops"
BLOCKED, STARVED = "blocked", "starved"


class RunOut(NamedTuple):
    """How often a type's reels ran out in a run, and when they first and last did."""

    changes: int
    first_board: int
    first_s: float
    last_s: float

    def then(self, other: "RunOut") -> "RunOut":
        """The two records combined into one."""
        first = min(self, other, key=lambda run_out: run_out.first_s)
        last_s = max(self.last_s, other.last_s)
        return first._replace(changes=self.changes + other.changes, last_s=last_s)


class Stay(NamedTuple):
    """A board's time at a station. Boards count from 1.

    The work and the exchange last from `start_s` to `end_s`, with `stopped_s` of standing still for
    reels and operators. The board then blocks the station until it can go on, at `left_s`.
    """

    board: int
    station: str
    start_s: float
    end_s: float
    left_s: float
    stopped_s: float


class StationRun(NamedTuple):
    """One station in one run. `time_s` divides the whole run among its causes."""

    time_s: Mapping[str, float]
    picks: int
    mispicks: int
    run_outs: Mapping[str, RunOut]
    stops: int = 0

    @property
    def idle_s(self) -> float:
        """How long it waited for other stations."""
        return self.time_s.get(BLOCKED, 0.0) + self.time_s[STARVED]


class Run(NamedTuple):
    """One replication, with the sums over its `stations`. `operator_s` is the operators' work."""

    total_s: float
    picks: int
    mispicks: int
    run_outs: Mapping[str, RunOut]
    boards: int
    stations: tuple[StationRun, ...]
    operator_s: float
    stays: tuple[Stay, ...]

    @property
    def stops(self) -> int:
        """How often a station stopped for an operator, other than for a reel."""
        return sum(station.stops for station in self.stations)

    @property
    def has_faults(self) -> bool:
        """Whether anything went wrong."""
        return bool(self.mispicks or self.run_outs or self.stops)

    @property
    def reel_changes(self) -> int:
        """The number of reels that ran out."""
        return sum(run_out.changes for run_out in self.run_outs.values())
