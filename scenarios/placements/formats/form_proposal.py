"""Proposing the `[program]` of a machine file from a program that the machine has exported."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple, get_args

from chipshooter.scenarios.errors import InputError, listed
from chipshooter.scenarios.placements.formats.dialects import SCHEMA
from chipshooter.scenarios.program_form import ProgramField
from chipshooter.scenarios.tables.numbers import UNIT, parse_number, unit_name
from chipshooter.scenarios.tables.text import decode

_SEPARATORS = ("\t", ";", "|", ",", " ")
_MOST_LINES, _FEWEST_COLUMNS, _MOST_COLUMNS = 2000, 3, 60
_UNIT_IN_A_HEADER = re.compile(rf"(?<![a-z])({UNIT})(?![a-z])", re.IGNORECASE)
_REFERENCE = re.compile(r"[A-Za-z]{1,4}\d+")
# The largest coordinate that each unit is taken for.
_LARGEST = {"mm": 700, "mil": 20_000}
_MOST_SLOTS = 999

_Column = Sequence[str]


class Proposal(NamedTuple):
    """The keys of a `[program]`, and a sentence on each thing that had to be guessed."""

    keys: dict[str, Any]
    doubts: list[str]


def propose_form(data: bytes, source: str) -> Proposal:
    """The columns go by their headers where those are known, and otherwise by what they hold."""
    lines = [line for line in decode(data, source).text.split("\n") if line.strip()][:_MOST_LINES]
    separator, rows = _split(lines, source)
    has_header = all(parse_number(cell) is None for cell in rows[0])
    headers = rows[0] if has_header else [""] * len(rows[0])
    if not (columns := list(zip(*rows[has_header:], strict=True))):
        raise InputError(f"{source} has a header, but no steps. Export a whole program.")
    fields = {
        place: field
        for field, place in SCHEMA.columns(headers).items()
        if field in get_args(ProgramField) and (field != "feeder" or not _is_slot(columns[place]))
    }
    by_content = dict(_by_content(columns, fields))
    fields |= by_content
    if not {"x", "y"} <= {*fields.values()}:
        raise InputError(f"{source} has no columns that look like x and y. Enter its form by hand.")
    names = [header or f"Column {place + 1}" for place, header in enumerate(headers)]
    axes = [place for place, field in fields.items() if field in ("x", "y")]
    numbers = [cell for place in axes for cell in columns[place]]
    stated = _UNIT_IN_A_HEADER.search(" ".join(headers[place] for place in axes))
    suffix = PurePath(source).suffix
    keys = {
        "header": has_header,
        "separator": separator,
        "line_ends": "crlf" if b"\r" in data else "lf",
        "suffix": suffix if re.fullmatch(r"\.[A-Za-z0-9]{1,8}", suffix) else ".csv",
        "unit": unit_name(stated[1]) if stated else _unit_by_size(numbers),
        "decimals": min(9, max(len(re.sub(r"^[^.,]*[.,]?", "", cell)) for cell in numbers)),
        "decimal_mark": "," if any("," in cell for cell in numbers) else ".",
        "columns": [
            {"header": name}
            | (
                {"field": fields[place]}
                if place in fields
                else {"text": _same_text(columns[place])}
            )
            for place, name in enumerate(names)
        ],
    }
    halves = sorted({cell for p in fields if fields[p] == "half" for cell in columns[p] if cell})
    if len(halves) == 2:  # L and R, A and B, and 1 and 2 are all in this order.
        keys["halves"] = halves
    guessed = [f"“{names[place]}” as {field}" for place, field in by_content.items()]
    unknown = [f"“{names[p]}”" for p, c in enumerate(columns) if p not in fields and len({*c}) > 1]
    doubts = {
        f"By their content, it takes {', '.join(guessed)}.": guessed,
        f"It does not know {listed(unknown)}, which would be written empty.": unknown,
        f"The unit is a guess from the size of the numbers: {keys['unit']}.": not stated,
        "Lines of another form, such as a title, are not written.": len(rows) < len(lines),
        "A program does not show its origin or its sense of rotation, so check those.": True,
    }
    return Proposal(keys, [doubt for doubt, applies in doubts.items() if applies])


def _split(lines: list[str], source: str) -> tuple[str, list[list[str]]]:
    """The first separator that cuts most lines into equally many cells, and those lines."""
    for separator in _SEPARATORS:
        try:
            rows = [*csv.reader(lines, delimiter=separator, skipinitialspace=True)]
        except csv.Error:
            continue
        for width, count in Counter(map(len, rows)).most_common(1):
            if _FEWEST_COLUMNS <= width <= _MOST_COLUMNS and 2 * count > len(lines):
                return separator, [[*map(str.strip, row)] for row in rows if len(row) == width]
    raise InputError(f"{source} is no table of steps. Export the program as text, a line a step.")


def _by_content(columns: Sequence[_Column], known: dict[int, str]) -> Iterator[tuple[int, str]]:
    tests: dict[str, Callable[[_Column], bool]] = {
        "step": lambda cells: _numbers(cells) == [*range(1, len(cells) + 1)],
        "ref": lambda cells: all(map(_REFERENCE.fullmatch, cells)) and len({*cells}) == len(cells),
        "rotation": lambda cells: _are_all(cells, lambda n: n % 45 == 0 and abs(n) <= 360),
        "x": _is_coordinate,
        "y": _is_coordinate,
        "slot": _is_slot,
    }
    free = [place for place in range(len(columns)) if place not in known]
    for field in (field for field in tests if field not in known.values()):
        if (place := next((p for p in free if tests[field](columns[p])), None)) is not None:
            free.remove(place)
            yield place, field


def _numbers(cells: _Column) -> list[float | None]:
    return [*map(parse_number, cells)]


def _are_all(cells: _Column, fits: Callable[[float], bool]) -> bool:
    """Whether a column has different numbers, which all fit."""
    return len({*cells}) > 1 and all(n is not None and fits(n) for n in _numbers(cells))


def _is_slot(cells: _Column) -> bool:
    return all(map(str.isdecimal, cells)) and _are_all(cells, lambda n: 1 <= n <= _MOST_SLOTS)


def _is_coordinate(cells: _Column) -> bool:
    return _are_all(cells, lambda number: True) and not _is_slot(cells)


def _unit_by_size(cells: _Column) -> str:
    largest = max(abs(number or 0) for number in _numbers(cells))
    return next((unit for unit, most in _LARGEST.items() if largest <= most), "um")


def _same_text(cells: _Column) -> str:
    return cells[0] if len({*cells}) == 1 else ""
