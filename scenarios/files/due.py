"""Due times as people and spreadsheets write them. What could mean two things is refused."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, timedelta

from chipshooter.scenarios.board import Due
from chipshooter.scenarios.checks.arguments import ArgumentError, as_number
from chipshooter.scenarios.errors import InputError, Notice, warn
from chipshooter.scenarios.files.dates import DateOrder, column_order, read_moment, tidy
from chipshooter.scenarios.tables.numbers import is_either_way, parse_number

_SECONDS_IN = {
    "w|wks?|weeks?": 7 * 86_400,
    "d|days?": 86_400,
    "h|hrs?|hours?": 3600,
    "m|mins?|minutes?": 60,
    "s|secs?|seconds?": 1,
}
_UNIT = "|".join(_SECONDS_IN)
_AMOUNT = re.compile(rf"(\d[\d.,]*) ?({_UNIT})(?![a-z])[ ,]*")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?")
_TIME_OF_DAY = re.compile(r"(?:[01]\d|2[0-3]|[5-9])[0-5]\d")
_NONE = re.compile(r"[-–—]*|n/?a|none")
_UNKNOWN_UNIT = 0
_LONGEST = timedelta(days=366)


def as_due(value: object, name: str) -> Due | None:
    """A caller's due time: hours from the start, a timedelta, a datetime, a date, or a text."""
    if value is None or isinstance(value, timedelta | datetime):
        return value
    if isinstance(value, date | str):
        return read_due(str(value), name)
    hours = as_number(value, name, least=0)
    return _within_a_year(3600 * hours, f"{name} is {hours:g}")


def as_start(value: object) -> datetime:
    """When a schedule starts: a datetime or a text for one. A date alone is that day's start."""
    if isinstance(value, datetime):
        return value
    said = f'`start=` is "{value!s:.40}"'
    if found := read_moment(str(value), said):
        return found.moment
    raise ArgumentError(f"{said}, which is no date. Write it like 2031-03-17 06:00.")


def read_due(
    text: str, name: str = "due", unit_s: int | None = None, order: DateOrder | None = None
) -> Due | None:
    """A cell's time from the start, or its date and time. A date alone means that day's end.

    `unit_s` is the unit that the column's header states for plain numbers, in place of hours.
    """
    said = f'{name} is "{text[:40]}"'
    text = tidy(text)
    if _NONE.fullmatch(text):
        return None
    if found := read_moment(text, said, order):
        moment, has_time = found
        return moment if has_time else moment + timedelta(days=1)
    if (seconds := _span_s(text, said, unit_s)) is not None:
        return _within_a_year(seconds, said)
    raise InputError(
        f"{said}, which is no due time. Write the hours from the start, such as 36 or 7.5, or a "
        "date and time, such as 2031-03-17 14:00, or leave it empty."
    )


def column_reader(header: str, texts: Iterable[str]) -> Callable[[str], Due | None]:
    """A reader for a column's cells, which goes by what its header and its other cells show."""
    unit_s = _header_unit_s(header)
    order = column_order(header, texts)
    in_utc = re.search(r"\b(utc|gmt)\b(?! ?[-+])", tidy(header))

    def read(text: str) -> Due | None:
        due = read_due(text, unit_s=unit_s, order=order)
        if in_utc and isinstance(due, datetime) and due.tzinfo is None:
            return due.replace(tzinfo=UTC)
        return due

    return read


def _header_unit_s(header: str) -> int | None:
    """The seconds in the unit that a header such as "Due (days)" or "due_h" ends with."""
    if match := re.search(rf"(?:[\W_]|due|in)(?!week\b)({_UNIT})\W*$", tidy(header)):
        return _unit_s(match[1])
    # Any other remark may be a unit too, such as shifts, or the week's number.
    return _UNKNOWN_UNIT if re.search(r"[(\[]", header) else None


def _unit_s(word: str) -> int:
    return next(seconds for names, seconds in _SECONDS_IN.items() if re.fullmatch(names, word))


def _within_a_year(seconds: float, said: str) -> timedelta:
    if seconds > _LONGEST.total_seconds():
        raise InputError(
            f"{said}, which is more than a year from the start. If it stands for a date, write it "
            "like 2031-03-17 14:00."
        )
    return timedelta(seconds=seconds)


def _doubt_time_of_day(text: str, said: str, unit_s: int | None) -> None:
    """0800 is never a number of hours. 800 may be, or a spreadsheet has dropped its zero."""
    advice = f"put the date before it, as in 2031-03-17 {text[:-2]}:{text[-2:]}"
    if text.startswith("0"):
        raise InputError(f"{said}, which looks like a time of day. If so, {advice}.")
    if unit_s is None:
        message = f"{said}, which was taken as hours from the start. For a time of day, {advice}."
        warn(Notice("dates", message))


def _span_s(text: str, said: str, unit_s: int | None) -> float | None:
    if clock := _HOURS_AND_MINUTES.fullmatch(text):
        hours, minutes, seconds = (int(field or 0) for field in clock.groups())
        if hours < 24 and unit_s != 3600:
            raise InputError(
                f"{said}, which may be a time of day or the hours from the start. Put the date "
                f"before it, or write {hours} h {minutes} min."
            )
        return 3600 * hours + 60 * minutes + seconds
    if _TIME_OF_DAY.fullmatch(text):
        _doubt_time_of_day(text, said, unit_s)
    if text and not _AMOUNT.sub("", text):
        amounts = [(number, _unit_s(unit)) for number, unit in _AMOUNT.findall(text)]
    elif unit_s == _UNKNOWN_UNIT and parse_number(text) is not None:
        raise InputError(f"{said}, but the header leaves its unit in doubt. Write one, as in 36 h.")
    else:
        amounts = [(text, unit_s or 3600)]
    total_s = 0.0
    for number, seconds in amounts:
        if is_either_way(number):
            raise InputError(
                f"{said}, in which the mark may be decimal or may part thousands. Write it without "
                "the mark, or with fewer decimals."
            )
        if (value := parse_number(number)) is None or value < 0:
            return None
        total_s += value * seconds
    return total_s
