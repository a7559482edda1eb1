"""Shifts and closed days as people write them."""

import re
from collections.abc import Iterator
from datetime import date, datetime

from chipshooter.scenarios.calendar import DAY_MINUTES, Shift
from chipshooter.scenarios.checks.arguments import ArgumentError, as_tuple
from chipshooter.scenarios.files.dates import read_moment, tidy

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EVERY_DAY = ("", "daily", "every day")
_TO = r" ?(?:[-–—]|\bto\b) ?"
_TIME = r"(\d\d?)[:.](\d\d)"
_SHIFT = re.compile(rf"(\D*?)[ ,:]*{_TIME}{_TO}{_TIME}")
_EXAMPLE = (
    'Write one shift as in "Mon-Fri 06:00-22:00", "Sat,Sun 08:00-12:00" or "Mon 22:00-06:00".'
)


def as_shifts(given: object) -> tuple[Shift, ...]:
    """One shift or several, from their texts."""
    texts = [given] if isinstance(given, str | Shift) else as_tuple(given or (), "`shifts=`")
    return tuple(_shift(str(text)) for text in texts)


def as_closed(given: object) -> tuple[date, ...]:
    """One day or several, from dates or their texts."""
    days = [given] if isinstance(given, str | date) else as_tuple(given or (), "`closed=`")
    return tuple(sorted({*map(_day, days)}))


def _day(given: object) -> date:
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    said = f'`closed=` is "{given!s:.40}"'
    found = read_moment(str(given), said)
    if found is None or found.has_time:
        raise ArgumentError(f"{said}, which is no day. Give each day alone, as in 2031-12-25.")
    return found.moment.date()


def _shift(text: str) -> Shift:
    said = f'`shifts=` is "{text[:60]}"'
    if not (match := _SHIFT.fullmatch(tidy(text))):
        raise ArgumentError(f"{said}, which is no shift. {_EXAMPLE}")
    start_hour, start_minute, end_hour, end_minute = map(int, match.groups()[1:])
    start = 60 * start_hour + start_minute
    end = 60 * end_hour + end_minute
    if max(start_minute, end_minute) > 59 or start >= DAY_MINUTES or end > DAY_MINUTES:
        raise ArgumentError(f"{said}, but there is no such time of day. {_EXAMPLE}")
    if start == end and start:
        raise ArgumentError(
            f"{said}, which may be no time or a whole day. Write 00:00-24:00 for that, or give "
            f"two shifts. {_EXAMPLE}"
        )
    days = range(7) if match[1] in _EVERY_DAY else _days(match[1], said)
    return Shift(tuple(sorted({*days})), start, end + DAY_MINUTES * (end <= start))


def _days(text: str, said: str) -> Iterator[int]:
    for item in re.split(r" ?[,+&/] ?| ", re.sub(_TO, "-", text)):
        first, *others = (_weekday(name, said) for name in item.split("-", 1))
        last = others[0] if others else first
        yield from ((first + step) % 7 for step in range((last - first) % 7 + 1))


def _weekday(name: str, said: str) -> int:
    word = name.rstrip(".")
    for number, full in enumerate(_DAY_NAMES):
        if len(word) > 1 and full.startswith(word):
            return number
    raise ArgumentError(f'{said}, in which "{name}" is no day of the week. {_EXAMPLE}')
