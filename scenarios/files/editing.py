"""Changing some cells of a user's table, and nothing else in the file."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.reading import PathLike, as_path, read_bytes
from chipshooter.scenarios.files.writing import write_file, write_new
from chipshooter.scenarios.tables.delimited import SEPARATORS, row_length, split_line
from chipshooter.scenarios.tables.header import Schema
from chipshooter.scenarios.tables.layout import likeliest_header
from chipshooter.scenarios.tables.reader import parse_table
from chipshooter.scenarios.tables.table import Table
from chipshooter.scenarios.tables.text import as_it_looks, decode
from chipshooter.scenarios.tables.workbook import is_workbook
from chipshooter.scenarios.tables.writer import csv_text, protected

Cells = Mapping[str, Any]
"""New values by field. None empties a cell."""


def edit_table(
    path: PathLike,
    schema: Schema,
    changes: Mapping[int, Cells | None],
    added: Sequence[Cells] = (),
    encoding: str | None = None,
) -> None:
    """Change the rows with these numbers, or with None take them out, and add others.

    A missing file or column is made. Other cells stay as they are, comments too. The file becomes
    UTF-8, and one in a code page that had to be guessed is also kept as it was, under another
    name.
    """
    path = as_path(path)
    data = read_bytes(path) if path.exists() else csv_text([*schema.names], ()).encode()
    table = parse_table(data, str(path), schema, encoding)
    if is_workbook(data) or table.separator not in [*SEPARATORS]:
        raise _not_editable(path)
    text, guessed = decode(data, str(path), encoding)
    lines = _edited(text.rstrip("\n").split("\n"), table, schema, changes, added)
    text = "".join(f"{line}\n" for line in lines)
    text = text.replace("\n", "\r\n") if b"\r" in data else text
    text = text if text.isascii() else f"\ufeff{text}"

    # A file may be stranger than `_edited` expects, so the reader has the last word.
    kept = ((row, changes.get(row.number, {})) for row in table.rows)
    wanted = [{**row.cells, **cells} for row, cells in kept if cells is not None] + [*added]
    found = [row.cells for row in parse_table(text.encode(), str(path), schema).rows]
    if [*map(_filled, found)] != [*map(_filled, wanted)]:
        raise _not_editable(path)
    if guessed:
        write_new(path.with_stem(f"{path.stem}-kept"), data)
    write_file(path, text)


def _edited(
    lines: list[str],
    table: Table,
    schema: Schema,
    changes: Mapping[int, Cells | None],
    added: Sequence[Cells],
) -> list[str]:
    separator = table.separator or ""
    names = list(table.names)
    columns = schema.columns(names)
    fields = dict.fromkeys(field for cells in (*changes.values(), *added) for field in cells or ())
    header = likeliest_header(lines, schema)
    if header and (new := [field for field in fields if field not in columns]):
        unnamed = [""] * (max((len(row.all_cells) for row in table.rows), default=0) - len(names))
        lines[header.line] += "".join(separator + name for name in (*unnamed, *new))
        names += [*unnamed, *new]
        columns |= {field: names.index(field) for field in new}

    def line(before: Sequence[str], cells: Cells) -> str:
        row: list[object] = [*before, *[""] * (len(names) - len(before))]
        for field, value in cells.items():
            row[columns[field]] = protected(value)
        csv.writer(buffer := io.StringIO(), delimiter=separator).writerow(row)
        return buffer.getvalue().removesuffix("\r\n")

    width = len(table.names)
    for row in (row for row in reversed(table.rows) if not row.commented_out):
        first = row.number - 1
        end = first + row_length(lines, first, separator, width)
        if (cells := changes.get(row.number, {})) is None:
            del lines[first:end]
        elif row.number in changes:
            before = split_line("\n".join(lines[first:end]), separator, width)
            lines[first:end] = [line(before[:width] if row.fault else before, cells)]
        elif len(names) > width:
            lines[end - 1] += separator * (len(names) - len(row.all_cells))
    return [*lines, *(line((), cells) for cells in added)]


def _filled(cells: Cells) -> dict[str, str]:
    return {
        field: as_it_looks(value if isinstance(value, str) else str(protected(value)))
        for field, value in cells.items()
        if value not in (None, "")
    }


def _not_editable(path: PathLike) -> InputError:
    return InputError(
        f"{path} cannot be changed without harm to its layout, so it stays as it is. "
        "Save it as a CSV file with one header, and use that.",
        kind="unwritable",
    )
