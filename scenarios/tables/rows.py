"""From a header and the cells round it to a table."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.tables.aligned import Misfit
from chipshooter.scenarios.tables.header import Header, Schema, key
from chipshooter.scenarios.tables.layout import COMMENT_MARK, has_patterns
from chipshooter.scenarios.tables.table import Row, Table
from chipshooter.scenarios.tables.text import as_it_looks
from chipshooter.scenarios.tables.writer import unprotect

_RULE = re.compile(r"[-=_+*|:#`\s]*")
_FEWEST_CELLS_ABOVE = 4


def build_table(
    source: str, schema: Schema, header: Header, lines: Iterable[tuple[int, list[str]]]
) -> Table:
    """The table in a file's lines, each given by its index and its cells."""
    found = schema.match(header.names)
    warnings = _check_repeats(source, schema, header, found)
    columns = {field: places[0] for field, places in found.items()}
    fields = {place: field for field, place in columns.items()}
    in_order = [fields.get(place, "") for place in range(len(header.names))]

    notes, body = [], []
    for number, cells in lines:
        if number == header.line or cells == header.names or _RULE.fullmatch("".join(cells)):
            continue
        is_title = number < header.line and not _was_sorted_up(cells, in_order, schema)
        if is_title or COMMENT_MARK.match(cells[0]):
            notes.append(" ".join(filter(None, cells)))
        if not is_title:
            body.append((number, cells))
    faults = _overflows(body, len(header.names)) | _misfits(body, len(header.names))
    rows = tuple(_row(number, cells, columns, faults.get(number)) for number, cells in body)
    headers = {field: header.names[place] for field, place in columns.items()}
    return Table(
        source,
        headers,
        rows,
        tuple(notes),
        header.separator,
        warnings=warnings,
        names=tuple(header.names),
    )


def _check_repeats(
    source: str, schema: Schema, header: Header, found: Mapping[str, list[int]]
) -> tuple[str, ...]:
    warnings = []
    for field, places in found.items():
        name = header.names[places[0]]
        if any(key(header.names[place]) == key(name) for place in places[1:]):
            if field in schema.required:
                raise InputError(f'{source} has two columns called "{name}". Rename or delete one.')
            warnings.append(f'{source} has two columns called "{name}". The first was read.')
    return tuple(warnings)


def _was_sorted_up(cells: list[str], fields: Sequence[str], schema: Schema) -> bool:
    """Whether a line above the header is a row, as happens when a whole sheet is sorted."""
    return (
        any(field in schema.patterns for field in fields)
        and sum(map(bool, cells)) >= min(len(fields), _FEWEST_CELLS_ABOVE)
        and has_patterns(cells, fields, schema)
    )


def _overflows(body: Sequence[tuple[int, list[str]]], width: int) -> dict[int, str]:
    """The faults of the rows in which a separator within a value has pushed the cells along."""
    long = [(number, cells) for number, cells in body if len(cells) > width]
    if not long:
        return {}
    # Where the last column is mostly empty, what is pushed out of the row may be that empty cell.
    usual_width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    ends_empty = sum(not any(cells[width - 1 :]) for _, cells in body) >= len(body) / 2
    return {
        number: f"it has {len(cells)} cells, but the header has {width}. "
        "Put quotes round a value that holds the separator."
        for number, cells in long
        if any(cells[width:]) or (ends_empty and cells[width - 1] and len(cells) > usual_width)
    }


def _misfits(body: Sequence[tuple[int, list[str]]], width: int) -> dict[int, str]:
    """The faults of aligned rows. With a word for each column, the word at fault is named later."""
    return {
        number: f'"{" ".join(cells)[:200]}" does not fit the columns: '
        "a cell is missing or is no number. Correct the row, or export the file again."
        for number, cells in body
        if isinstance(cells, Misfit) and len(cells) != width
    }


def _row(number: int, cells: list[str], columns: Mapping[str, int], fault: str | None) -> Row:
    commented_out = bool(COMMENT_MARK.match(cells[0]))
    if "'" in (text := "".join(cells)) or not text.isascii():
        cells = [unprotect(as_it_looks(cell)) for cell in cells]
    by_field = {field: cells[place] for field, place in columns.items() if place < len(cells)}
    absent = frozenset(columns.keys() - by_field if len(by_field) < len(columns) else ())
    return Row(number + 1, by_field, commented_out, fault, absent, all_cells=cells)
