"""The process that reads one workbook from its input, and prints its cells or its fault as JSON."""

import datetime
import io
import json
import sys
import zipfile
from collections.abc import Container
from contextlib import suppress
from typing import Any

from chipshooter.scenarios.checks.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.tables.workbook_dates import shown_midnights
from chipshooter.scenarios.tables.workbook_size import largest_area, shared_text_bytes

ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"

_MOST_MEMORY = 700_000_000
_LEAST_CPU_S = 3
_BYTES_PER_CPU_S = 4_000_000
_MOST_SHEETS = 100
_MOST_COLUMNS = 256
_MOST_FILLED_CELLS = 1_000_000
_MOST_CHARACTERS = 20_000_000


def _answer(data: bytes) -> dict[str, Any]:
    try:
        _limit("RLIMIT_CORE", 0)
        _limit("RLIMIT_AS", _MOST_MEMORY)
        members = _unpacked(data) if data.startswith(ZIP) else []
        size = sum(map(len, members)) or len(data)
        _limit("RLIMIT_CPU", _LEAST_CPU_S + size // _BYTES_PER_CPU_S)
        _check_xml(members)
        return _read(data, shown_midnights(members))
    except InputError as error:
        return {"fault": str(error)}
    except MemoryError:
        raise
    except BaseException:  # A panic in the Rust reader is no Exception.
        return {"fault": "is a binary file or a damaged workbook. Save it again as CSV."}


def _limit(name: str, most: int) -> None:
    if sys.platform != "win32":
        import resource

        # The limit may be lower already, and macOS has none on memory.
        with suppress(ValueError, OSError):
            resource.setrlimit(getattr(resource, name), (most, most))


def _unpacked(data: bytes) -> list[bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError("unpacks to more than 50 MB, which is the limit.")
        return [archive.open(member).read(member.file_size + 1) for member in archive.infolist()]


def _check_xml(members: list[bytes]) -> None:
    """Find the usual causes of a huge workbook before any memory is spent on them."""
    if any(b"<!ENTITY" in member for member in members):
        raise InputError("declares XML entities, which are refused. Save it as CSV.")
    if largest_area(members) > MAX_CELLS:
        raise InputError("has cells far outside its table. Delete them.")
    # Markup and wide characters make the bytes several times the characters.
    if shared_text_bytes(members) > 10 * _MOST_CHARACTERS:
        raise _too_much_text()


def _too_much_text() -> InputError:
    return InputError(
        f"has over {_MOST_FILLED_CELLS:,} filled cells or {_MOST_CHARACTERS:,} characters, "
        "which are the limits. Delete the columns and the sheets that are not needed."
    )


def _read(data: bytes, midnights: Container[datetime.date]) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum  # Only this process needs it.

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = book.sheets_metadata
    names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if len(names) > _MOST_SHEETS:
        raise InputError(f"has over {_MOST_SHEETS} sheets, which is the limit. Hide the others.")
    visible = {}
    row_count = cell_count = filled_cells = characters = 0
    for name in names:
        sheet = book.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        row_count += height
        cell_count += height * width
        if row_count > MAX_ROWS or cell_count > MAX_CELLS:
            raise InputError(
                f'is too large: the sheet "{name}" reaches row {height:,} and column {width:,}, '
                f"and all sheets together may have {MAX_ROWS:,} rows and {MAX_CELLS:,} cells. "
                "Delete any cells far outside its table, or save the table as CSV."
            )
        rows = _without_far_gaps(sheet.to_python(skip_empty_area=False), name)
        filled_cells += sum(len(row) - row.count("") for row in rows)
        characters += sum(len(cell) for row in rows for cell in row if type(cell) is str)
        if filled_cells > _MOST_FILLED_CELLS or characters > _MOST_CHARACTERS:
            raise _too_much_text()
        visible[name] = [
            ["" if cell == "" else _text(cell, midnights) for cell in row] for row in rows
        ]
    hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
    return {"visible": visible, "hidden": hidden}


def _without_far_gaps(rows: list[list[Any]], sheet: str) -> list[list[Any]]:
    """A very wide sheet without its empty columns, which one stray cell gives it."""
    if not rows or len(rows[0]) <= _MOST_COLUMNS:
        return rows
    columns = [column for column in zip(*rows, strict=True) if column.count("") < len(column)]
    if len(columns) > _MOST_COLUMNS:
        raise InputError(
            f'has over {_MOST_COLUMNS} columns on the sheet "{sheet}", which is the limit. '
            "Delete those that are not needed."
        )
    return [list(row) for row in zip(*columns, strict=True)]


def _text(cell: object, midnights: Container[datetime.date]) -> str:
    if type(cell) is datetime.date and cell in midnights:
        return f"{cell} 00:00:00"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds():.15g} s"
    return " ".join(str(cell).strip().splitlines())


if __name__ == "__main__":
    sys.stdout.write(json.dumps(_answer(sys.stdin.buffer.read())))
