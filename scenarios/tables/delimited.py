"""Lines whose cells are parted by a separator, with quotes that may be stray."""

import csv
import re
from collections.abc import Iterator
from functools import cache

SEPARATORS = "\t;,|!"

_MOST_LINES_IN_A_CELL = 30


def split_line(line: str, separator: str, width: int | None = None) -> list[str]:
    """The cells of one line. Of several ways to read its quotes, one with `width` cells wins."""
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    readings = [_well_formed(line, separator)]
    if readings[0] is None or width not in (None, len(readings[0])):
        readings.append(_lenient(line, separator))
    cells = [reading for reading in readings if reading is not None]
    return next((reading for reading in cells if len(reading) == width), cells[0])


def split_lines(
    lines: list[str], start: int, separator: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Each row from line `start` on, with its index. A quoted cell may run over several lines."""
    index = start
    while index < len(lines):
        cells, end = split_line(lines[index], separator, width), index + 1
        # A line that is a whole row by itself has a stray quote, and must not swallow the next.
        if lines[index].count('"') % 2 and len(cells) != width:
            for until in range(index + 2, index + _MOST_LINES_IN_A_CELL):
                joined = _well_formed(" ".join(lines[index:until]), separator)
                if joined is not None and len(joined) == width:
                    cells, end = joined, until
                    break
        yield index, cells
        index = end


def _well_formed(line: str, separator: str) -> list[str] | None:
    try:
        cells = next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error:
        return None
    return [cell.strip() for cell in cells]


def _lenient(line: str, separator: str) -> list[str]:
    """A quote closes a cell only before a separator; any other is part of the text."""
    found = _lenient_cell(separator).findall(line + separator)
    return [(quoted.replace('""', '"') or bare.lstrip('"')).strip() for quoted, bare in found]


@cache
def _lenient_cell(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf' *+(?:"((?:(?!{mark}").){{0,2000}}?)" *+|([^{mark}]*+)){mark}')
