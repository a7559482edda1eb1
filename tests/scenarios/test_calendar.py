from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chipshooter import InputError
from chipshooter.scenarios.calendar import Calendar
from chipshooter.scenarios.files.shifts import as_closed, as_shifts

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = 3600


def calendar(start, *shifts, closed=()):
    begin = datetime.fromisoformat(start).replace(tzinfo=BERLIN)
    return Calendar(begin, as_shifts(shifts), as_closed(closed))


def finish(hours, working):
    return f"{hours.moment(hours.clock_s(working * HOUR)):%a %H:%M}"


def test_work_pauses_when_a_shift_ends_and_over_the_weekend():
    hours = calendar("2031-01-10 20:00", "Mon-Fri 06:00-22:00")
    assert [finish(hours, working) for working in (1, 2, 3)] == [
        "Fri 21:00",
        "Fri 22:00",
        "Mon 07:00",
    ]
    assert hours.clock_s(2 * HOUR, resuming=True) == 58 * HOUR
    assert hours.working_s(30 * HOUR) == 2 * HOUR


@pytest.mark.parametrize(("saturday", "working"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_the_night_on_which_the_clocks_change_is_an_hour_shorter_or_longer(saturday, working):
    hours = calendar(f"{saturday} 12:00", "Sat 22:00-06:00")
    assert finish(hours, working) == "Sun 06:00"
    assert finish(hours, working + 1) == "Sat 23:00"


def test_a_closed_day_has_no_work_even_without_shifts():
    hours = calendar("2031-01-06 12:00", closed=["2031-01-07", date(2031, 1, 8)])
    assert finish(hours, 13) == "Thu 01:00"
    assert hours.clock_s(1e7) == 1e7 + 48 * HOUR


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.integers(0, 23), st.integers(1, 23)), min_size=1, max_size=4
    ),
    st.integers(0, 23),
    st.integers(0, 9),
)
def test_any_shifts_agree_with_counting_hour_by_hour(shifts, first_hour, closed_day):
    names = "Mon Tue Wed Thu Fri Sat Sun".split()  # noqa: SIM905
    texts = [f"{names[day]} {at}:00-{(at + length) % 24}:00" for day, at, length in shifts]
    hours = calendar(
        f"2031-01-06 {first_hour:02}:00", *texts, closed=date(2031, 1, 6) + timedelta(closed_day)
    )
    worked = 0
    for hour in range(first_hour, 400):
        is_shift = any((hour - 24 * day - at) % 168 < length for day, at, length in shifts)
        if is_shift and hour // 24 != closed_day:
            worked += 1
            assert hours.clock_s(worked * HOUR) == (hour + 1 - first_hour) * HOUR
        assert hours.working_s((hour + 1 - first_hour) * HOUR) == worked * HOUR


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("monday to friday 6:00 – 22:00", "Mon-Fri 06:00-22:00"),
        ("Sat, Sun 08.00-12.30", "Sat,Sun 08:00-12:30"),
        ("Sun-Tue 22:00-06:00", "Mon,Tue,Sun 22:00-06:00"),
        ("00:00-24:00", "Mon-Sun 00:00-24:00"),
        ("Fri 14:00-00:00", "Fri 14:00-24:00"),
    ],
)
def test_shifts_are_read_as_people_write_them(text, plain):
    assert [*map(str, as_shifts(text))] == [plain]
    assert as_shifts(plain) == as_shifts(text)


@pytest.mark.parametrize(
    "text",
    [
        "Mon-Fri",
        "Mon-Fri 6-22",
        "Mo-Di 06:00-14:00",
        "Mon 06:00-25:00",
        "Mon 06:00-06:00",
        "T 1:00-2:00",
    ],
)
def test_a_shift_that_cannot_be_read_gets_an_example(text):
    with pytest.raises(InputError, match="Mon-Fri 06:00-22:00"):
        as_shifts(text)


@pytest.mark.parametrize("text", ["Monday", "2031-01-07 12:00", "3/4/2031"])
def test_a_closed_day_that_is_in_doubt_is_refused(text):
    with pytest.raises(InputError, match="`closed=`"):
        as_closed(text)
