"""When work goes on: shifts, closed days, and the way from working time to the clock and back."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from itertools import count
from threading import Lock
from typing import NamedTuple

from chipshooter.scenarios.errors import InputError

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY_MINUTES = 24 * 60

_MOST_DAYS = 50 * 366
_SAME_TIME_S = 1e-6


class Shift(NamedTuple):
    """Work on some weekdays, where Monday is 0, between two minutes after their midnight.

    It ends on the next day if `end` is beyond 24 hours.
    """

    days: tuple[int, ...]
    start: int
    end: int

    def __str__(self) -> str:
        first, last = self.days[0], self.days[-1]
        is_run = len(self.days) > 2 and self.days == tuple(range(first, last + 1))
        names = [WEEKDAYS[day] for day in self.days]
        end = self.end - DAY_MINUTES * (self.end > DAY_MINUTES)
        hours = "-".join("{:02}:{:02}".format(*divmod(minute, 60)) for minute in (self.start, end))
        return f"{f'{names[0]}-{names[-1]}' if is_run else ','.join(names)} {hours}"


_ROUND_THE_CLOCK = Shift(tuple(range(7)), 0, DAY_MINUTES)


class Pause(NamedTuple):
    """A time without work, in seconds on the clock, which comes after `worked_s` of work."""

    start_s: float
    end_s: float
    worked_s: float


@dataclass(frozen=True)
class Calendar:
    """Working hours from a `start`. Without shifts, work goes on round the clock.

    A closed day has no work from its midnight to the next. Times on the clock are the real seconds
    since the start, so the night on which the clocks change is an hour shorter or longer.
    """

    start: datetime | None = None
    shifts: tuple[Shift, ...] = ()
    closed: tuple[date, ...] = ()

    def __post_init__(self) -> None:
        if (self.shifts or self.closed) and self.start is None:
            raise InputError("Shifts and closed days need a start. Give one with `start=`.")

    def clock_s(self, working_s: float, *, resuming: bool = False) -> float:
        """When so much work is done. With `resuming`, it is when the work after that begins."""
        pauses = self.pauses(working_s)
        limit_s = working_s + (_SAME_TIME_S if resuming else -_SAME_TIME_S)
        before = bisect_left(pauses, limit_s, key=lambda pause: pause.worked_s)
        last = pauses[before - 1] if before else Pause(0.0, 0.0, 0.0)
        return working_s + (last.end_s - last.worked_s)

    def working_s(self, clock_s: float) -> float:
        """How much work can be done until a time on the clock."""
        pauses = self._found.until(clock_s, "start_s")
        if not (begun := bisect_right(pauses, clock_s, key=lambda pause: pause.start_s)):
            return clock_s
        return pauses[begun - 1].worked_s + max(0.0, clock_s - pauses[begun - 1].end_s)

    def pauses(self, working_s: float) -> list[Pause]:
        """The times without work until so much has been done."""
        pauses = self._found.until(working_s + _SAME_TIME_S, "worked_s")
        return pauses[: bisect_right(pauses, working_s + _SAME_TIME_S, key=lambda p: p.worked_s)]

    def moment(self, clock_s: float) -> datetime:
        """The date and time so long after the start."""
        assert self.start is not None
        return datetime.fromtimestamp(self.start.timestamp() + clock_s, self._zone)

    def midnight_s(self, day: date, minutes: int = 0) -> float:
        """When the local clocks show so many minutes after the beginning of a day."""
        assert self.start is not None
        local = datetime.combine(day, time(), self._zone) + timedelta(minutes=minutes)
        return local.timestamp() - self.start.timestamp()

    def __getstate__(self) -> dict[str, object]:
        return {"start": self.start, "shifts": self.shifts, "closed": self.closed}

    @cached_property
    def _zone(self) -> tzinfo | None:
        """None is this computer's zone. A start with its offset is taken to be in that zone."""
        assert self.start is not None
        is_offset = isinstance(self.start.tzinfo, timezone)
        is_ours = is_offset and self.start.utcoffset() == self.start.astimezone().utcoffset()
        return None if is_ours else self.start.tzinfo

    @cached_property
    def _found(self) -> "_Pauses":
        return _Pauses(self._each_pause() if self.shifts or self.closed else iter(()))

    def _each_pause(self) -> Iterator[Pause]:
        worked_s = until_s = 0.0
        for start_s, end_s in self._spells():
            if start_s > until_s:
                yield Pause(until_s, start_s, worked_s)
            worked_s += max(0.0, end_s - max(start_s, until_s))
            until_s = max(until_s, end_s)

    def _spells(self) -> Iterator[tuple[float, float]]:
        """The spells of work, day by day. They end where no further pause can come."""
        first = self.moment(0).date()
        shifts = self.shifts or (_ROUND_THE_CLOCK,)
        covered = {
            (day * DAY_MINUTES + minute) % (7 * DAY_MINUTES)
            for shift in shifts
            for day in shift.days
            for minute in range(shift.start, shift.end)
        }
        last_closed = max(self.closed, default=first)
        for number in count():
            day = first + timedelta(days=number)
            if len(covered) == 7 * DAY_MINUTES and (day - last_closed).days > 1:
                return
            if number > _MOST_DAYS:
                raise InputError("The schedule would take over 50 years. Check the quantities.")
            spells = (
                (
                    max(0, shift.start - ago * DAY_MINUTES),
                    min(DAY_MINUTES, shift.end - ago * DAY_MINUTES),
                )
                for shift in shifts
                for ago in (0, 1)
                if (day.weekday() - ago) % 7 in shift.days and day not in self.closed
            )
            for start, end in sorted(spell for spell in spells if spell[0] < spell[1]):
                yield self.midnight_s(day, start), self.midnight_s(day, end)


class _Pauses:
    """The pauses, which are worked out only as far as anyone asks."""

    def __init__(self, coming: Iterator[Pause]) -> None:
        self._coming = coming
        self._known: list[Pause] = []
        self._lock = Lock()

    def until(self, seconds: float, field: str) -> list[Pause]:
        """At least those pauses whose field is not beyond so many seconds."""
        with self._lock:
            while not self._known or getattr(self._known[-1], field) <= seconds:
                if (pause := next(self._coming, None)) is None:
                    break
                self._known.append(pause)
        return self._known
