"""The cells of xlsx, xls and ods workbooks, as text."""

import datetime
import io
import re
import zipfile
import zlib

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import MAX_BYTES

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_ADDRESS = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*>')
_MOST_CELLS = 10_000_000


def is_workbook(data: bytes) -> bool:
    """Whether a file starts as workbooks do."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheets(data: bytes, source: str) -> dict[str, list[list[str]]]:
    """Each sheet's rows, from row 1."""
    from python_calamine import CalamineWorkbook  # Few runs need it.

    if data.startswith(_ZIP):
        _check_unpacked(data, source)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        cells = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise _damaged(source, error) from None
    return {name: [[_text(cell) for cell in row] for row in rows] for name, rows in cells.items()}


def _check_unpacked(data: bytes, source: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{source} unpacks to more than 50 MB, which is the limit.")
            members = [archive.read(member) for member in archive.infolist()]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise _damaged(source, error) from None
    for member in members:
        if b"<!ENTITY" in member:
            raise InputError(f"{source} declares XML entities, which are refused. Save it as CSV.")
        # The reader fills in the whole rectangle up to the farthest cell.
        addresses = _CELL_ADDRESS.findall(member)
        rows = max((int(row[:9]) for _, row in addresses), default=0)
        letters = max((len(column) for column, _ in addresses), default=0)
        if rows * 26**letters > _MOST_CELLS * 26:
            raise InputError(f"{source} has cells far outside its table. Delete them.")


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds():.15g}"
    return str(cell).strip()


def _damaged(source: str, error: BaseException) -> InputError:
    return InputError(f"{source} is a binary file or a damaged workbook ({error}). Save it as CSV.")
