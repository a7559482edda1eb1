"""The midnights in an xlsx workbook, which its reader gives as dates without a time."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

_BUILT_IN_WITH_A_TIME = {18, 19, 20, 21, 22}
_NO_CODES = re.compile(rb"&quot;.*?&quot;|\[.*?]|\\.")
_WHOLE_NUMBER = re.compile(
    rb'<(?:\w+:)?c [^<>]*?\bs="(\d{1,6})"[^<>]*>'
    rb"(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?<(?:\w+:)?v>(\d{5})(?:\.0*)?<"
)


def shown_midnights(members: Sequence[bytes]) -> set[date]:
    """The days on which a cell has 00:00 and a format that shows it. `members` are the files."""
    styles = next((member for member in members if b"cellXfs" in member), b"")
    with_a_time = set(_BUILT_IN_WITH_A_TIME)
    for tag in re.findall(rb"<(?:\w+:)?numFmt [^<>]*>", styles):
        code = re.search(rb'formatCode="([^"]{0,255})"', tag)
        if code and b"h" in _NO_CODES.sub(b"", code[1]).lower():
            with_a_time.add(_format_of(tag))
    cell_styles = styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
    formats = map(_format_of, re.findall(rb"<(?:\w+:)?xf\b[^<>]*>", cell_styles))
    timed = {style for style, number in enumerate(formats) if number in with_a_time}
    is_from_1904 = any(re.search(rb'date1904="(?:1|true)"', member) for member in members)
    day_zero = date(1904, 1, 1) if is_from_1904 else date(1899, 12, 30)
    cells = (cell for member in members if timed for cell in _WHOLE_NUMBER.finditer(member))
    return {day_zero + timedelta(int(cell[2])) for cell in cells if int(cell[1]) in timed}


def _format_of(tag: bytes) -> int:
    number = re.search(rb'numFmtId="(\d{1,6})"', tag)
    return int(number[1]) if number else 0
