"""What several runs of a line say together."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from operator import attrgetter
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any, NamedTuple

from chipshooter.scenarios.frames import frame
from chipshooter.sim.floor import records
from chipshooter.sim.floor.conditions import Faults, Staffing
from chipshooter.sim.floor.line import Floor
from chipshooter.sim.floor.records import Run, RunOut, Stay
from chipshooter.sim.floor.sustained import sustained_rate
from chipshooter.sim.floor.variants import ChangeKind

if TYPE_CHECKING:
    import pandas as pd

Interval = tuple[float, float] | None

_CAUSES_IN_ORDER = (
    *(records.REEL_CHANGES, records.OPERATOR, records.TRAY_SWAPS, records.SECOND_REELS),
    *(records.MISPICKS, records.STOPS, records.BLOCKED, records.STARVED),
)
_REEL_COLUMNS = ("type", *RunOut._fields, "station", "size", "guessed")


class WhatIf(NamedTuple):
    """The runs with one `change`, and the boards an hour that they `gain` by it.

    `interval` is the gain's 95% interval. A buffer place is before its `station`. A second reel is
    of a `type`, and stands at `place` on the tray.
    """

    change: ChangeKind
    station: str | None
    type: str | None
    place: str | None
    total_s: float
    boards_per_hour: float
    gain: float
    interval: Interval

    @property
    def is_clear(self) -> bool:
        """Whether its gain, or its loss, can be told from none."""
        return self.interval is not None and not self.interval[0] <= 0 <= self.interval[1]


def interval_of(values: Sequence[float], *, are_random: bool) -> Interval:
    """Student's 95% interval of a mean. One value gives none, unless chance plays no part."""
    from scipy.special import stdtrit  # Slow to import.

    count, mean = len(values), fmean(values)
    if count == 1:
        return None if are_random else (mean, mean)
    margin = float(stdtrit(count - 1, 0.975)) * stdev(values) / math.sqrt(count)
    return mean - margin, mean + margin


@dataclass(frozen=True, repr=False)
class Outcome:
    """The replications of a production run, and the `what_ifs` that were tried on them."""

    floor: Floor
    runs: tuple[Run, ...]
    what_ifs: tuple[WhatIf, ...]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.boards} boards, {self.boards_per_hour:.1f} an hour)"

    @property
    def boards(self) -> int:
        """How many boards each run built."""
        return self.runs[0].boards

    @property
    def faults(self) -> Faults:
        """What went wrong."""
        return self.floor.faults

    @property
    def staffing(self) -> Staffing:
        """The operators, and whether the trays took turns."""
        return self.floor.staffing

    @property
    def total_s(self) -> float:
        """The mean time of a run."""
        return fmean(run.total_s for run in self.runs)

    @property
    def build_s(self) -> float:
        """One faultless board's time at the slowest station, with its exchange."""
        return self.floor.cycle_s

    @property
    def assembly_s(self) -> float:
        """The same without the exchange."""
        slowest = max((station.work for station in self.floor.stations), key=attrgetter("cycle_s"))
        return sum(seconds for cause, seconds in slowest.clean_s.items() if cause != "exchange")

    @property
    def rates(self) -> list[float]:
        """Each run's boards per hour, without the time that a line takes to fill."""
        return list(map(self.floor.rate, self.runs))

    @property
    def boards_per_hour(self) -> float:
        """The mean rate of this order, which depends on what its reels start with."""
        return fmean(self.rates)

    @cached_property
    def sustained_boards_per_hour(self) -> float:
        """The rate of a long run, in which reels run out at their average pace."""
        return sustained_rate(self.floor)

    @property
    def interval(self) -> Interval:
        """The 95% interval of the mean rate. One run with random faults gives none."""
        return interval_of(self.rates, are_random=self.faults.are_random)

    @cached_property
    def station_time_s(self) -> dict[str, dict[str, float]]:
        """Each station's mean time by cause, which adds up to `total_s`."""
        times = {}
        for index, station in enumerate(self.floor.stations):
            by_run = [run.stations[index].time_s for run in self.runs]
            times[station.name] = {
                cause: round(fmean(time_s.get(cause, 0.0) for time_s in by_run), 6) + 0.0
                for cause in (*station.work.clean_s, *_CAUSES_IN_ORDER)
            }
        return times

    @property
    def causes(self) -> list[str]:
        """The causes that took time at any station."""
        times = self.station_time_s.values()
        in_order = dict.fromkeys(cause for row in sorted(times, key=len)[::-1] for cause in row)
        return [cause for cause in in_order if any(abs(row.get(cause, 0)) > 1e-3 for row in times)]

    @property
    def bottleneck(self) -> str:
        """The station that waits least for the others."""
        times = self.station_time_s
        idle_s = {name: row[records.BLOCKED] + row[records.STARVED] for name, row in times.items()}
        return min(idle_s, key=idle_s.__getitem__)

    @property
    def operator_load(self) -> float:
        """The share of their time that the operators spend on walking, reels and stops."""
        return fmean(run.operator_s / run.total_s for run in self.runs) / self.staffing.operators

    @property
    def stays(self) -> tuple[Stay, ...]:
        """The first 48 boards of the first run, at each station."""
        return self.runs[0].stays

    @property
    def coupled(self) -> WhatIf | None:
        """The same runs with the trays coupled, if the trays took turns in these runs."""
        return next((trial for trial in self.what_ifs if trial.change == "coupled trays"), None)

    @property
    def second_reels(self) -> list[WhatIf]:
        """The second reels that make a clear difference, those that pay most first."""
        tried = (trial for trial in self.what_ifs if trial.change == "second reel")
        return sorted(tried, key=lambda trial: -trial.gain)

    @property
    def reel_records(self) -> list[dict[str, Any]]:
        """The rows of `reels`."""
        rows = []
        for index, station in enumerate(self.floor.stations):
            run_outs = [run.stations[index].run_outs for run in self.runs]
            for type_ in dict.fromkeys(type_ for by_type in run_outs for type_ in by_type):
                found = (by_type[type_] for by_type in run_outs if type_ in by_type)
                changes, *others = zip(*found, strict=True)
                size = station.sizes[type_]
                means = sum(changes) / len(self.runs), *map(fmean, others)
                row = type_, *means, station.name, size.full, size.guessed
                rows.append(dict(zip(_REEL_COLUMNS, row, strict=True)))
        return sorted(rows, key=lambda row: row["first_s"])

    @property
    def reels(self) -> "pd.DataFrame":
        """The types that run out, the earliest first, with the means of `RunOut` over the runs.

        `size` is the parts on a full reel, and `guessed` says that it was guessed from the tape.
        """
        return frame(self.reel_records, _REEL_COLUMNS)

    def to_dict(self) -> dict[str, Any]:
        """The runs as a JSON document."""
        counts = ("total_s", "picks", "mispicks", "reel_changes", "stops")
        return {
            "boards": self.boards,
            "total_s": self.total_s,
            "boards_per_hour": self.boards_per_hour,
            "boards_per_hour_interval": self.interval,
            "sustained_boards_per_hour": self.sustained_boards_per_hour,
            **asdict(self.staffing),
            "operator_load": self.operator_load,
            "coupled_s": self.coupled and self.coupled.total_s,
            "what_ifs": [trial._asdict() | {"clear": trial.is_clear} for trial in self.what_ifs],
            "reels": self.reel_records,
            "runs": [{key: getattr(run, key) for key in counts} for run in self.runs],
        }
