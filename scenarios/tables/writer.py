"""CSV that a spreadsheet opens correctly, and that reads back unchanged once saved from it."""

import csv
import io
import re
from collections import UserString
from collections.abc import Iterable, Sequence

_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sept?|(?:sept|nov|dec)ember|oct(?:ober)?|nov|dec"
)
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value,
# and what would be read back as a comment.
_AT_RISK = re.compile(
    rf"(?:[-=+@#'\t\r]|//|[%*;]\s).*|[\d\s.,:/%$€()-]+(?:e[-+]?\d+|\s[ap]m?)?|true|false"
    rf"|\d*[-/ ]?(?:{_MONTH})[-/ ]?\d*",
    re.IGNORECASE | re.DOTALL,
)
# A spreadsheet that splits at another separator ignores our quotes, and starts a cell here.
_BREAK = r"(?<=[;\t\r\n])"
_FORMULA = r"""(?='*+[ "]*+[-=+@])"""
_INNER_FORMULA = re.compile(_BREAK + _FORMULA)
_INNER_APOSTROPHE = re.compile(f"{_BREAK}'{_FORMULA}")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A CSV file. Text that a spreadsheet would change gets an apostrophe before it."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(without_formula, header))
    writer.writerows([protected(value) for value in row] for row in rows)
    text = buffer.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else f"\ufeff{text}"


def without_formula(text: str) -> str:
    """Text for another program to read. Only what a spreadsheet would run gets an apostrophe."""
    return "'" * text.startswith(tuple("-=+@'\t\r")) + _INNER_FORMULA.sub("'", text)


def unprotect(cell: str) -> str:
    """A cell without the apostrophes that `csv_text` put into it."""
    cell = _INNER_APOSTROPHE.sub("", cell)
    return cell[1:] if cell.startswith("'") and _AT_RISK.fullmatch(cell[1:]) else cell


def protected(value: object) -> object:
    """A value as a cell that a spreadsheet leaves as it is."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str):
        return "'" * bool(_AT_RISK.fullmatch(value)) + _INNER_FORMULA.sub("'", value)
    return value


def for_a_spreadsheet(text: str) -> object:
    """A typed count or date in a form that is written as it is, without a text's apostrophe."""
    return UserString(text) if re.fullmatch(r"[1-9][\d .,:/-]*", text) else text
