"""A placement file, understood: each of its rows becomes a part, is skipped, or is an error."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from chipshooter.scenarios.board import Part, Side
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike, read_bytes
from chipshooter.scenarios.part_data import stated_data
from chipshooter.scenarios.patterns import Selection
from chipshooter.scenarios.placements.bom import read_bom
from chipshooter.scenarios.placements.coordinates import read_coordinates
from chipshooter.scenarios.placements.dialects import PLAIN, SCHEMA, dialect_of, schema_for
from chipshooter.scenarios.placements.gerber import is_gerber, read_gerber
from chipshooter.scenarios.placements.openpnp import read_openpnp
from chipshooter.scenarios.placements.reels import given, has_identity, kind_of, type_name
from chipshooter.scenarios.placements.sides import file_side, row_side
from chipshooter.scenarios.placements.skips import skip_reason
from chipshooter.scenarios.tables.numbers import parse_number, split_unit
from chipshooter.scenarios.tables.reader import parse_table
from chipshooter.scenarios.tables.table import Row, Table
from chipshooter.scenarios.tables.text import decode
from chipshooter.scenarios.tables.workbook import is_workbook

MAX_PLACEMENTS = 20_000

_MOUNT_WORD = re.compile(r"(sm[dt]|tht?|pth|fiducial|other|virtual|place|ignore|[012+ ])*", re.I)
_LOOKS_LIKE_REF = re.compile(r"[A-Za-z$_]+\d+\w*")
_ROTATION = re.compile(r"R?(.*?)\s*(?:°|deg)?", re.IGNORECASE)
_ESSENTIAL = frozenset(("x", "y", "type", "side", "rotation", "speed", "tape_mm"))
_NAMES_SHOWN = 8


class Skipped(NamedTuple):
    """A row that is not placed, and why."""

    ref: str
    side: Side
    reason: str


@dataclass(frozen=True)
class Placements:
    """Both sides of a file. `columns` gives the header that each field was taken from."""

    source: str
    dialect: str
    units: str
    columns: Mapping[str, str]
    parts: tuple[Part, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[str, ...]
    has_values: bool


def read_placements(
    path: PathLike,
    *,
    units: str | None = None,
    bom: PathLike | None = None,
    columns: Mapping[str, str] | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
) -> Placements:
    """Read a placement file of any known tool, going by its content."""
    table = _with_type_settled(_read_table(path, columns or {}))
    dialect = dialect_of(table)
    default_side = file_side(table)
    rows, skipped = _placement_rows(table, default_side)
    coordinates = read_coordinates(table, rows, units, "mm" if dialect == PLAIN else None)
    warnings = [*table.warnings, *coordinates.warnings]
    if bom is not None:
        rows = _joined(rows, bom, warnings)

    included, excluded = Selection(include), Selection(exclude)
    parts, unnamed = [], []
    for row, (x, y) in zip(rows, coordinates.points.tolist(), strict=True):
        try:
            part, reason = _read_row(row, x, y, default_side, is_plain=dialect == PLAIN)
        except InputError as error:
            raise table.error(row, str(error)) from None
        if included.picks(part.ref, part.type, part.package):
            reason = None
        elif excluded.picks(part.ref, part.type, part.package):
            reason = "excluded"
        if reason:
            skipped.append(Skipped(part.ref, part.side, reason))
        else:
            parts.append(part)
            if not (row.text("type") or has_identity(row.cells)):
                unnamed.append(part.ref)

    has_values = len(unnamed) < len(parts) or not parts
    if not has_values:
        warnings.append(f"{table.source} has no values, so it needs --bom to be optimized.")
    elif unnamed:
        warnings.append(f"{listed(unnamed)}: no value, so kind and package alone name the reel.")
    for flag, selection in (("--include", included), ("--exclude", excluded)):
        warnings += [f'{flag} "{p}" fits no part of {table.source}.' for p in selection.unused()]
    parts = _distinct(parts, warnings)
    warnings += _parked(parts)
    headers = {f: header for f, header in table.headers.items() if f not in ("pad", "size")}
    return Placements(
        *(table.source, dialect, coordinates.units, headers),
        *(tuple(parts), tuple(skipped), tuple(warnings), has_values),
    )


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")


def _read_table(path: PathLike, columns: Mapping[str, str]) -> Table:
    data, source = read_bytes(path), str(path)
    text = "" if is_workbook(data) else decode(data, source).text
    if re.match(r"\s*<[?!\w]", text):
        return read_openpnp(text, source)
    if is_gerber(text):
        return read_gerber(text, source)
    if unknown := columns.keys() - SCHEMA.names.keys():
        raise InputError(
            f'--columns names "{min(unknown)}", which is none of {", ".join(SCHEMA.names)}.'
        )
    schema = schema_for(text[:2000])
    return parse_table(data, source, schema.renamed(columns) if columns else schema)


def _with_type_settled(table: Table) -> Table:
    """A column "Type" names the reel in the plain form, but the mounting in some tools' files."""
    if "type" not in table.headers:
        return table
    has_values = table.headers.keys() & {"value", "part_number", "device"}
    is_mounting = all(_MOUNT_WORD.fullmatch(row.text("type")[:40]) for row in table.records())
    if dialect_of(table) == PLAIN:
        if not (has_values and is_mounting):
            return table
    elif not (has_values or is_mounting):
        return table

    def renamed(cells: Mapping[str, str]) -> dict[str, str]:
        return {"mount" if field == "type" else field: text for field, text in cells.items()}

    rows = tuple(row._replace(cells=renamed(row.cells)) for row in table.rows)
    return replace(table, headers=renamed(table.headers), rows=rows)


def _placement_rows(table: Table, side: Side) -> tuple[list[Row], list[Skipped]]:
    """The rows that claim to be placements, apart from comments and lines such as "Total: 12"."""
    rows, skipped = [], []
    for row in table.rows:
        ref = row.text("ref")
        if row.commented_out:
            if all(parse_number(split_unit(row.text(axis))[0]) is not None for axis in "xy"):
                skipped.append(Skipped(ref, side, "commented out"))
        elif not (row.text("x") or row.text("y") or _LOOKS_LIKE_REF.fullmatch(ref)):
            text = " ".join(filter(None, row.cells.values()))
            skipped.append(Skipped(text[:60], side, f"row {row.number} is no placement"))
        elif row.fault or row.absent & _ESSENTIAL:
            cut = f"it ends before {', '.join(sorted(row.absent))}. Is the file cut short?"
            raise table.error(row, row.fault or cut)
        else:
            rows.append(row)
    if len(rows) > MAX_PLACEMENTS:
        raise InputError(f"{table.source} has {len(rows):,} placements; the limit is 20,000.")
    if not rows:
        raise InputError(f"{table.source} has no parts: there are no rows below its header.")
    return rows, skipped


def _joined(rows: list[Row], bom: PathLike, warnings: list[str]) -> list[Row]:
    entries = read_bom(bom)
    refs = {row.text("ref").upper(): row for row in rows}
    if not refs.keys() & entries.keys():
        raise InputError(f"{bom} has none of the board's references. Is it this board's?")
    lacking = [
        row.text("ref")
        for ref, row in refs.items()
        if ref not in entries and not skip_reason(row.cells, kind_of(ref))
    ]
    if lacking:
        warnings.append(f"{listed(lacking)}: on the board, but not in {bom}.")
    if unplaced := [ref for ref in entries if ref not in refs]:
        warnings.append(f"{listed(unplaced)}: in {bom}, but not on the board.")
    return [r._replace(cells={**r.cells, **entries.get(r.text("ref").upper(), {})}) for r in rows]


def _read_row(
    row: Row, x: float, y: float, side: Side, *, is_plain: bool
) -> tuple[Part, str | None]:
    ref = row.text("ref")
    kind = kind_of(ref)
    # The plain form lists what is to be placed, so only a column of its own can say otherwise.
    flags = {field: row.text(field) for field in ("dnp", "populate")}
    reason = skip_reason(flags if is_plain else row.cells, kind)
    package = given(row.text("package"))
    if "type" in row.cells:
        type_ = row.text("type")
    else:
        number = given(row.text("part_number")) or given(row.text("supplier_number"))
        value = given(row.text("value")) or given(row.text("device"))
        package = package or (given(row.text("description")) if "package" not in row.cells else "")
        type_ = _type_name(kind, number, value, package) if number or value or package else ref
    rotation = _rotation(row.text("rotation"))
    ref = ref or (f"row {row.number}" if reason else "")
    side = row_side(row, side)
    return Part(
        ref, x, y, type_ or (reason or ""), package, rotation, side, **stated_data(row)
    ), reason


_type_name = lru_cache(maxsize=4096)(type_name)


@lru_cache(maxsize=256)
def _rotation(text: str) -> float:
    match = _ROTATION.fullmatch(text)
    degrees = parse_number(match[1]) if text and match else 0.0
    if degrees is None:
        raise InputError(f'rotation is "{text}", which is not a number.')
    return degrees


def _distinct(parts: list[Part], warnings: list[str]) -> list[Part]:
    """Panels repeat their references: the second R1 of a side becomes R1#2."""
    taken = {(part.side, part.ref) for part in parts}
    copies: dict[tuple[Side, str], int] = {}
    named = []
    for part in parts:
        own = part.side, part.ref
        copies[own] = copies.get(own, 0) + 1
        while copies[own] > 1 and (part.side, f"{part.ref}#{copies[own]}") in taken:
            copies[own] += 1
        named.append(replace(part, ref=f"{part.ref}#{copies[own]}") if copies[own] > 1 else part)
    if repeated := [ref for (_, ref), count in copies.items() if count > 1]:
        warnings.append(
            f"{listed(repeated)}: repeated. All are placed, named like {repeated[0]}#2."
        )
    return named


def _parked(parts: list[Part]) -> list[str]:
    """Warn of parts that lie far outside all the others of their side."""
    far = []
    for side in ("top", "bottom"):
        own = [part for part in parts if part.side == side]
        if len(own) >= 5:
            points = np.array([(part.x, part.y) for part in own])
            low, high = np.percentile(points, [10, 90], axis=0, method="nearest")
            low, high = np.where(
                len(own) < 12, np.percentile(points, [25, 75], axis=0), [low, high]
            )
            outside = np.maximum(low - points, points - high).max(axis=1)
            limit = max(50.0, 0.45 * (high - low).max())
            far += [part.ref for part, mm in zip(own, outside, strict=True) if mm > limit]
    if not far:
        return []
    return [f"{listed(far)}: far off the board. If they are parked there, use --exclude."]
