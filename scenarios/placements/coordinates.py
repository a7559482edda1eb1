"""From the cells of x and y to millimetres."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.tables.header import header_unit
from chipshooter.scenarios.tables.numbers import (
    MM_PER_UNIT,
    UNIT,
    decimal_marks,
    parse_number,
    split_unit,
    unit_name,
)
from chipshooter.scenarios.tables.table import Row, Table

Points = NDArray[np.float64]

_UNIT_NOTE = re.compile(
    rf"(?:units?(?:\s+used)?\W{{1,9}}(?:(?:are|is)\s+)?(?:in\s+)?"
    rf"|(?:measurements|coordinates|dimensions|positions|x\W{{1,3}}y)\s+(?:are\s+)?in\s+)"
    rf"({UNIT})\b(?!\s+(?:deg|rad))",
    re.IGNORECASE,
)
_SAMPLE = 200
_FEW_PARTS = 8


class Coordinates(NamedTuple):
    """Each row's x and y in mm, the unit of the file, and what had to be assumed."""

    points: Points
    units: str
    warnings: list[str]


def read_coordinates(
    table: Table, rows: Sequence[Row], units: str | None, default: str | None
) -> Coordinates:
    """A unit in a cell comes first, then `units`, the header, a note, `default`, the spacing."""
    if units not in (None, *MM_PER_UNIT):
        raise InputError(f'The units are "{units}", but must be mm, um, mil or inch.')
    cells = [split_unit(row.text(axis)) for row in rows for axis in "xy"]
    stated = [header_unit(table.headers[axis]) for axis in "xy"]
    said = stated[0] or stated[1] or _noted_unit(table)
    own = [
        unit or _column_unit(table, rows[cell // 2]) or units or stated[cell % 2] or said or default
        for cell, (_, unit) in enumerate(cells)
    ]
    known = set(filter(None, own))
    thousands = _thousands_mark(table, [text for text, _ in cells], known)
    numbers = [parse_number(text, thousands) for text, _ in cells]
    if None in numbers:
        cell = numbers.index(None)
        row, axis = rows[cell // 2], "xy"[cell % 2]
        text = row.text(axis)[:40]
        fault = f'is "{text}", which is not a finite number' if text else "is missing"
        raise table.error(row, f"{axis} {fault}. Correct the row, or export the file again.")

    points = np.array(numbers).reshape(-1, 2)
    warnings = []
    if units and said not in (None, units):
        warnings.append(f"{table.source} says {said}, but was read in {units} as asked.")
    if len(known) > 1 and None in own:
        raise table.error(rows[own.index(None) // 2], "a coordinate has no unit. Give --units.")
    unit = next(filter(None, own), None)
    if unit is None:
        unit = _unit_from_spacing(table.source, points)
        warnings.append(
            f"{table.source} states no unit. The spacing of its parts suggests {unit}; "
            "if that is wrong, give --units."
        )
    scale = np.array([MM_PER_UNIT[name or unit] for name in own]).reshape(-1, 2)
    # Rounding makes 1000 mil 25.4 mm to the last digit. Absurd values are refused later.
    return Coordinates(np.round(np.clip(points, -1e15, 1e15) * scale, 9), unit, warnings)


def _column_unit(table: Table, row: Row) -> str | None:
    text = row.text("units")
    return unit_name(text) if text and re.fullmatch(UNIT, text, re.IGNORECASE) else None


def _noted_unit(table: Table) -> str | None:
    noted = {unit_name(word) for note in table.notes for word in _UNIT_NOTE.findall(note)}
    if len(noted) > 1:
        raise InputError(
            f"{table.source} states both {' and '.join(sorted(noted))}. Export it in one unit."
        )
    return next(iter(noted), None)


def _thousands_mark(table: Table, texts: list[str], units: set[str]) -> str | None:
    """The mark that parts thousands in 1,234 or 1.234, if the other numbers show one to."""
    marks = decimal_marks(texts)
    if units and not units & {"mil", "um"}:
        return None  # No board is a thousand millimetres or inches across.
    if len(marks) == 1:
        return "," if "." in marks else "."
    marked = [text for text in texts if "," in text or "." in text]
    if not marks and units and 0 < len(marked) < len(texts):
        # Whole numbers beside 1,234: the mark that is not the file's usual decimal parts thousands.
        return "." if table.separator == ";" else ","
    return None


def _unit_from_spacing(source: str, points: Points) -> str:
    """Parts stand a millimetre or a few apart, on a board some centimetres across."""
    spots = np.unique(points, axis=0)
    if len(spots) < 2:
        return "mm" if np.abs(points).max(initial=0) < 650 else _ask(source, [])
    sample = spots[:: -(-len(spots) // _SAMPLE)]
    distances = np.maximum(*(np.abs(sample[:, None, axis] - spots[:, axis]) for axis in (0, 1)))
    spacing = np.median(np.where(distances > 0, distances, np.inf).min(axis=1))
    low, high = np.percentile(spots, [3, 97], axis=0, method="nearest")
    size = (high - low).max()
    plausible = {
        "mm": spacing >= 0.45 and (size <= 650 or (spacing < 15 and size <= 2000)),
        "inch": 0.01 <= spacing < 0.55 and size <= 25,
        "mil": 15 <= spacing <= 2500 and (650 if len(spots) < _FEW_PARTS else 450) <= size <= 25e3,
        "um": spacing >= 400 and 8000 <= size <= 650e3,
    }
    units = [unit for unit, fits in plausible.items() if fits]
    return units[0] if len(units) == 1 else _ask(source, units)


def _ask(source: str, units: list[str]) -> str:
    doubt = f"fits {' and '.join(units)} alike" if units else "does not tell"
    raise InputError(
        f"{source} states no unit, and the spacing of its parts {doubt}. "
        "Give --units mm, um, mil or inch."
    )
