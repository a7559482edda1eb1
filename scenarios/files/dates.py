"""Dates and times as people and spreadsheets write them. What could be two dates is refused."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple, cast, get_args

from chipshooter.scenarios.errors import InputError, Notice, warn
from chipshooter.scenarios.tables.text import narrow

DateOrder = Literal["dmy", "mdy", "ymd"]

# Two digits below this are a day, and never a year: no due date lies that far back.
_FIRST_LIKELY_YEAR = 2020
_ORDER_NAMES = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}
# The letters for day and year in English, German, French, Spanish and Italian headers.
_FORM = re.compile(r"(?<![a-z])([dtjgmya]{1,4})[-/. ]([dtjgm]{1,4})[-/. ]([dtjgmya]{1,4})(?![a-z])")

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_CLOCK = (
    r"(?:(?:t|,? |,? at )(?P<hour>\d\d?)(?=[:.]\d\d| ?[ap]\.?m)"
    r"(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:\.\d+)?)?)?(?: ?(?P<noon>[ap])\.?m\.?)?"
    r"(?: ?(?P<zone>z|utc|[-+]\d\d:?\d\d))?)?"
)
_DATES = [
    re.compile(_WEEKDAY + form + _CLOCK)
    for form in (
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<then>\d\d?)[-/.] ?(?P<last>\d{4}|\d\d)",
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"{_DAY}\.?[- /](?P<name>[a-z]{{3,9}})\.?,?[- /]{_YEAR}",
        rf"(?P<name>[a-z]{{3,9}})\.? {_DAY},? (?P<year>\d{{4}})",
    )
]


class Moment(NamedTuple):
    """A date and time. One that was written without a time is at its day's beginning."""

    moment: datetime
    has_time: bool


def tidy(text: str) -> str:
    """A cell in lower case, with single spaces and plain digits."""
    return " ".join(narrow(text[:200]).lower().split())


def read_moment(text: str, said: str, order: DateOrder | None = None) -> Moment | None:
    """The date and time in a text, if it is one. An error begins with what is `said` of it."""
    text = tidy(text)
    if (match := next(filter(None, (form.fullmatch(text) for form in _DATES)), None)) is None:
        return None
    fields = match.groupdict()
    day = _chosen(fields, said, order) if "first" in fields else _named(fields, order)
    if day is not None:
        with suppress(ValueError):
            return Moment(_at_time(day, fields), bool(fields["hour"]))
    raise InputError(f"{said}, but there is no such date and time in these years. Correct it.")


def column_order(header: str, texts: Iterable[str]) -> DateOrder | None:
    """The order in dates such as 3/4/31, if the header states it or the cells leave only one."""
    if form := _FORM.search(tidy(header)):
        month = [letters[0] for letters in form.groups()].index("m") if "m" in form[0] else None
        is_year_first = len(form[1]) == 4 or form[1][0] in "ya" or form[1][0] + form[3][0] == "jt"
        if month in (0, 1):
            return "mdy" if month == 0 else "ymd" if is_year_first else "dmy"
    orders = set(get_args(DateOrder))
    for match in filter(None, (_DATES[0].fullmatch(tidy(text)) for text in texts)):
        orders &= _readings(match.groupdict()).keys() or orders
    return cast(DateOrder, orders.pop()) if len(orders) == 1 else None


def _readings(fields: dict[str, str]) -> dict[DateOrder, date]:
    first, then, last = fields["first"], fields["then"], fields["last"]
    found: dict[DateOrder, date | None] = {
        "dmy": _date(last, then, first),
        "mdy": _date(last, first, then),
        "ymd": _date(first, then, last) if 2000 + int(first) >= _FIRST_LIKELY_YEAR else None,
    }
    return {order: day for order, day in found.items() if day}


def _chosen(fields: dict[str, str], said: str, order: DateOrder | None) -> date | None:
    """With dots the day comes before the month, and only with hyphens is a year often first."""
    readings = _readings(fields)
    if order and readings and order not in readings:
        raise InputError(f"{said}, but its column has {_ORDER_NAMES[order]} first. Correct it.")
    if order or len({*readings.values()}) < 2:
        return readings[order] if order and readings else next(iter(readings.values()), None)
    if "ymd" in readings and fields["mark"] != "-":
        message = f"{said}, which was taken as {readings['dmy']}, and not {readings['ymd']}."
        warn(Notice("dates", f"{message} A year of four digits leaves no doubt."))
        return readings["dmy"]
    if fields["mark"] == ".":
        return readings["dmy"]
    raise InputError(
        f"{said}, in which {' or '.join(map(_ORDER_NAMES.__getitem__, readings))} may come first. "
        "Write the year first and in full, as in 2031-03-17."
    )


def _named(fields: dict[str, str], order: DateOrder | None) -> date | None:
    if not (name := fields.get("name")):
        return _date(fields["year"], fields["month"], fields["day"])
    months = (number for number, full in enumerate(_MONTHS, start=1) if full.startswith(name))
    if order == "ymd" and len(fields["year"]) == 2:
        return _date(fields["day"], str(next(months, 0)), fields["year"])
    return _date(fields["year"], str(next(months, 0)), fields["day"])


def _date(year: str, month: str, day: str) -> date | None:
    """A spreadsheet writes a time without a date as one on its day zero, in 1899 or 1904."""
    with suppress(ValueError):
        found = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
        return found if 2000 <= found.year < 2200 else None
    return None


def _at_time(day: date, fields: dict[str, str]) -> datetime:
    hour, minute, second = (int(fields[name] or 0) for name in ("hour", "minute", "second"))
    if fields["noon"]:
        if hour > 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (fields["noon"] == "p")
    if (hour, minute, second) == (24, 0, 0):
        day, hour = day + timedelta(days=1), 0
    zone = (fields["zone"] or "").replace("utc", "z").upper()
    return datetime.combine(day, time.fromisoformat(f"{hour:02}:{minute:02}:{second:02}{zone}"))
