from datetime import UTC, date, datetime, time, timedelta

import openpyxl
import pytest

from chipshooter.scenarios.errors import InputError, InputWarning
from chipshooter.scenarios.files.due import as_due, as_start
from chipshooter.scenarios.files.jobs import orders

AFTERNOON = datetime(2031, 3, 17, 14, 0)


def hours(count):
    return timedelta(hours=count)


@pytest.fixture
def due(write):
    def read(*cells, header="due"):
        text = f"board;quantity;{header}\n" + "".join(f"a.csv;1;{cell}\n" for cell in cells)
        return [order.due for order in orders([write(text, "jobs.csv")], None, dated=True)]

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[(text, None) for text in ("", "-", "n/a")],
        *[(text, hours(7.5)) for text in ("7.5", "7,5", "7.5 h", "7h 30min", "450 minutes")],
        *[(text, hours(36)) for text in ("36", "36:00", "36:00:00", "1.5 days", "1 d, 12 hrs")],
        ("0", hours(0)),
        *[
            (text, AFTERNOON)
            for text in (
                *("2031-03-17 14:00", "2031-03-17T14:00:00.000", "2031/3/17 14:00"),
                *("17.03.2031 14:00", "17.3.31 14.00", "17/03/2031 14:00", "3/17/31 2:00 PM"),
                *("17-Mar-31 14:00", "17 March 2031 at 2pm", "Mon, Mar 17th, 2031, 2:00 p.m."),
            )
        ],
        ("2031-03-17 15:00+01:00", AFTERNOON.replace(tzinfo=UTC)),
        ("3/17/2031 12:00 AM", datetime(2031, 3, 17)),
        *[(text, datetime(2031, 3, 18)) for text in ("2031-03-17", "17.03.2031 24:00")],
    ],
)
def test_due_times_are_read_as_people_write_them(due, text, expected):
    assert due(text) == [expected]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("14:00", "time of day or the hours"),
        ("3/4/2031", "day or the month"),
        ("26-12-27", "day or the year"),
        ("0800", "time of day"),
        ("1,500", "decimal or may part thousands"),
        ("47924.58", "more than a year"),
        ("20310317", "more than a year"),
        *[(text, "no such date") for text in ("30.02.2031", "2031-03-17 25:00", "1 Mai 2031")],
        *[(text, "no such date") for text in ("1899-12-30 14:00", "13/13/2031", "3/17/31 14 pm")],
        *[(text, "no due time") for text in ("Friday", "-3", "17.03.", "2031-03-17 14", "8h30")],
    ],
)
def test_what_could_be_misread_is_refused_with_its_row(due, text, message):
    with pytest.raises(InputError, match=f'row 3: due is "{text}".*{message}'):
        due("8", text)


def test_other_rows_show_whether_the_day_or_the_month_comes_first(due):
    assert due("3/4/2031 6:00", "17/4/2031")[0] == datetime(2031, 4, 3, 6)
    assert due("3/4/2031 6:00", "3/17/2031")[0] == datetime(2031, 3, 4, 6)
    with pytest.raises(InputError, match="day or the month"):
        due("3/4/2031", "3/17/2031", "17/3/2031")


def test_the_header_may_state_a_unit_and_the_time_may_have_its_own_column(due):
    assert due("2", "3 h", header="Due (days)") == [hours(48), hours(3)]
    assert due("2:30", header="due_h") == [hours(2.5)]
    assert due("17.03.2031;14:00", header="Due date;Due time") == [AFTERNOON]
    assert due("3/4/2031 6:00", header="Due (dd/mm/yyyy)") == [datetime(2031, 4, 3, 6)]
    assert due("2031-03-17 14:00", header="Due (UTC)") == [AFTERNOON.replace(tzinfo=UTC)]
    for header in ("Due (shifts)", "Due (week)"):
        with pytest.raises(InputError, match="unit in doubt"):
            due("2", header=header)


@pytest.mark.parametrize(
    ("header", "text", "day"),
    [
        ("Due (yy-mm-dd)", "26-12-27", date(2026, 12, 27)),
        ("Due (dd-mm-yy)", "26-12-27", date(2027, 12, 26)),
        ("Due (mm.dd.yyyy)", "01.04.2027", date(2027, 1, 4)),
        ("Due (TT.MM.JJJJ)", "01.04.2027", date(2027, 4, 1)),
        ("Due (JJ-MM-TT)", "26-12-27", date(2026, 12, 27)),
        ("Due (jj/mm/aaaa)", "01/04/2027", date(2027, 4, 1)),
        ("Due (yy-mmm-dd)", "26-Dec-27", date(2026, 12, 27)),
        ("Due (mm/dd/yyyy)", "2027-01-04", date(2027, 1, 4)),
    ],
)
def test_the_header_may_state_the_order_of_a_date(due, header, text, day):
    assert due(text, header=header) == [datetime.combine(day + timedelta(1), time())]


def test_a_date_that_contradicts_its_header_is_refused(due):
    with pytest.raises(InputError, match="column has the month first"):
        due("17.03.2031", header="Due (mm.dd.yyyy)")


@pytest.mark.parametrize(
    ("text", "expected", "doubt"),
    [
        ("26.12.27", datetime(2027, 12, 27), "and not 2026-12-27"),
        ("1400", hours(1400), "time of day"),
    ],
)
def test_the_usual_reading_of_a_doubtful_cell_is_reported(due, text, expected, doubt):
    with pytest.warns(InputWarning, match=doubt):
        assert due(text) == [expected]


def test_a_workbooks_dates_and_durations_keep_their_meaning(tmp_path):
    def read(*cells):
        book = openpyxl.Workbook()
        for row in [("Board", "Qty", "Deadline"), *(("a.csv", 1, cell) for cell in cells)]:
            book.active.append(row)
        book.save(tmp_path / "jobs.xlsx")
        return [order.due for order in orders([tmp_path / "jobs.xlsx"], None, dated=True)]

    cells = AFTERNOON, date(2031, 3, 17), hours(2), 7.5, None
    assert read(*cells) == [AFTERNOON, datetime(2031, 3, 18), hours(2), hours(7.5), None]
    midnight = datetime(2031, 3, 20)
    assert read(midnight, date(2031, 3, 17)) == [midnight, datetime(2031, 3, 18)]
    with pytest.raises(InputError, match="time of day"):
        read(time(14))


def test_a_command_that_has_no_use_for_due_times_is_not_stopped_by_one(write):
    (order,) = orders([write("board,quantity,due\na.csv,5,soon\n", "jobs.csv")], None)
    assert (order.quantity, order.due) == (5, None)


def test_a_date_is_due_at_its_end_and_starts_at_its_beginning():
    day = date(2031, 3, 17)
    assert (as_start(day), as_due(day, "due")) == (datetime(2031, 3, 17), datetime(2031, 3, 18))
    with pytest.raises(InputError, match="no date"):
        as_start("8")
