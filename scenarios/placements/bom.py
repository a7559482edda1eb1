"""Bills of materials: what each reference is."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence

from chipshooter.scenarios.errors import InputError, listed
from chipshooter.scenarios.files.parts import DATA_NAMES
from chipshooter.scenarios.files.reading import PathLike, read_table
from chipshooter.scenarios.placements.dialects import LABEL_NAMES, REF_NAMES
from chipshooter.scenarios.placements.labels import given, label_of
from chipshooter.scenarios.placements.reels import magnitude, type_name
from chipshooter.scenarios.placements.skips import is_left_off, skip_reason
from chipshooter.scenarios.placements.spelling import plain
from chipshooter.scenarios.tables.header import Schema, by_field
from chipshooter.scenarios.tables.table import Row, Table

Cells = Mapping[str, str]

_SCHEMA = Schema(
    names={"ref": f"{REF_NAMES} part component components location", **LABEL_NAMES, **DATA_NAMES},
    required=("ref", "value|part_number|supplier_number|device"),
    remedy='Name the columns, as in `bom_columns={"ref": "Where", "value": "What"}`',
)
_DASH = r"(?:[-–~]|\.\.+)"
_RANGE = re.compile(rf"(.*?\D)(\d{{1,6}}){_DASH}(?:\1)?(\d{{1,6}})")
_MOST_REFERENCES = 100_000


def join_bom(
    rows: Sequence[Row], path: PathLike, columns: Mapping[str, str], encoding: str | None
) -> tuple[list[Row], list[str]]:
    """The rows with what a bill of materials says of them, and where the two disagree."""
    placed = {row.text("ref").upper(): row for row in rows}
    columns = by_field(columns, _SCHEMA, "bom_columns")
    table = read_table(path, _SCHEMA.renamed(columns), encoding)
    entries = _entries(table, placed)
    if not placed.keys() & entries.keys():
        raise InputError(f"{path} has none of the board's references. Is it this board's?")
    lacking = [
        row.text("ref")
        for ref, row in placed.items()
        if ref not in entries and not skip_reason(label_of(row.cells))
    ]
    differing = [ref for ref, row in placed.items() if _differ(row.cells, entries.get(ref, {}))]
    mismatches = (
        (lacking, f"on the board, but not in {path}"),
        ([ref for ref in entries if ref not in placed], f"in {path}, but not on the board"),
        (differing, f"the board gives another value than {path}, whose value was taken"),
    )
    joined = [_joined(row, entries.get(row.text("ref").upper(), {})) for row in rows]
    return joined, [
        *table.warnings,
        *(f"{listed(refs)}: {why}." for refs, why in mismatches if refs),
    ]


def _entries(table: Table, placed: Container[str]) -> dict[str, Cells]:
    """The filled cells of each reference's row, by the reference in capitals."""
    entries: dict[str, Cells] = {}
    above = Row(0, {})
    for row in table.records():
        cells = {field: text for field, text in row.cells.items() if given(text)}
        # OrCAD wraps a long list of references onto rows that have nothing else.
        if cells.keys() == {"ref"} and above.text("ref").endswith(","):
            cells = {**above.cells, **cells}
        above = row._replace(cells=cells)
        cells = {field: text for field, text in cells.items() if field != "ref"}
        with table.blame(row):
            for ref in _references(row.text("ref").upper(), placed):
                earlier = entries.setdefault(ref, cells)
                if earlier is not cells and _meaning(ref, earlier) != _meaning(ref, cells):
                    raise InputError(f"{ref} is in an earlier row too, as another part.")
                if len(entries) > _MOST_REFERENCES:
                    raise InputError(f"there are over {_MOST_REFERENCES:,} references by now.")
    return entries


def _references(text: str, placed: Container[str]) -> Iterator[str]:
    """The references in a list such as "C1-C3, C7". J1-2 is no range if the board has a J1-2."""
    if text in placed:
        yield text
        return
    for item in re.findall(r"[^,;、 ]+", re.sub(rf" ?({_DASH}) ?", r"\1", plain(text))):
        match = None if item in placed else _RANGE.fullmatch(item[:100])
        if match and int(match[2]) < int(match[3]):
            digits = len(match[2]) if match[2].startswith("0") else 0
            for number in range(int(match[2]), int(match[3]) + 1):
                yield f"{match[1]}{number:0{digits}}"
        else:
            yield item


def _meaning(ref: str, cells: Cells) -> tuple[str, str | None]:
    label = label_of({**cells, "ref": ref})
    return type_name(label), skip_reason(label)


def _differ(own: Cells, entry: Cells) -> bool:
    return len({magnitude(cells.get("value", "")) for cells in (own, entry)} - {None}) > 1


def _joined(row: Row, entry: Cells) -> Row:
    cells = {**row.cells, **entry}
    if "type" not in cells and is_left_off(label_of(row.cells)):
        cells["dnp"] = "yes"  # The entry's value must not put back what the board leaves off.
    return row._replace(cells=cells)
