"""A table whose columns are understood, with errors that name the file, the row and the value."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from chipshooter.scenarios.errors import InputError, Notice
from chipshooter.scenarios.tables.numbers import parse_number, split_unit


@contextmanager
def reading_content() -> Iterator[None]:
    """Give the kind "file-content" to any error of no particular kind that is raised meanwhile."""
    try:
        yield
    except InputError as error:
        if error.kind == "input":
            error.kind = "file-content"
        raise


@contextmanager
def without_collecting() -> Iterator[None]:
    """Pause the garbage collector, whose passes over new rows take a third of the time to read."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Row(NamedTuple):
    """The cells of one row by field. `fault` says why they cannot be trusted, if they cannot."""

    number: int
    cells: Mapping[str, str]
    commented_out: bool = False
    fault: str | None = None
    absent: frozenset[str] = frozenset()
    """The fields that the row ends before."""
    sheet: str = ""
    all_cells: Sequence[str] = ()
    """The cells in the order of the table's `names`, those that no field takes included."""
    as_written: Mapping[str, str] | None = None
    """The cells before any was corrected, if one was."""

    @property
    def name(self) -> str:
        """The row's reference, or else its number."""
        return self.text("ref") or f"row {self.number}"

    @property
    def written(self) -> Mapping[str, str]:
        """The cells as the file has them."""
        return self.cells if self.as_written is None else self.as_written

    def corrected(self, cells: Mapping[str, str]) -> "Row":
        """The row with other text in some of its cells."""
        return self._replace(cells={**self.cells, **cells}, as_written=self.written)

    def text(self, field: str) -> str:
        """A cell, which is empty where the table has no such column."""
        return self.cells.get(field, "")

    def cell(self, place: int) -> str:
        """The cell in a column that is given by its place in the header."""
        return self.all_cells[place] if place < len(self.all_cells) else ""

    def numeric(self, field: str) -> float | None:
        """A cell's number without its unit, or None if it has none."""
        return parse_number(split_unit(self.text(field))[0])

    def integer(self, field: str, thousands: str | None = ",") -> int | None:
        """A cell's whole number, or None if it is empty. 1.000 is 1 unless `thousands` is "."."""
        text = self.text(field)
        if not text:
            return None
        value = parse_number(text, thousands)
        if value is None or value != int(value) or abs(value) > 1e9:
            raise InputError(f'{field} is "{text}", which is not a whole number.')
        return int(value)


@dataclass(frozen=True)
class Table:
    """`headers` gives each field's name in the file, and `notes` the text around the table."""

    source: str
    headers: Mapping[str, str]
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    separator: str | None = None
    dialect: str | None = None
    warnings: tuple[Notice, ...] = ()
    names: tuple[str, ...] = ()
    """The whole header, as the file has it."""

    @property
    def free_columns(self) -> list[tuple[int, str]]:
        """The place and the name of each named column that no field takes."""
        taken = {"", *self.headers.values()}
        return [(place, name) for place, name in enumerate(self.names) if name not in taken]

    @property
    def ignored(self) -> list[str]:
        """The named columns that have something in them, but that no field takes."""
        free = self.free_columns
        return [name for place, name in free if any(row.cell(place) for row in self.rows)]

    def records(self) -> Iterator[Row]:
        """The rows that are not comments. A row that has a `fault` is an error."""
        for row in self.rows:
            if not row.commented_out:
                if row.fault:
                    raise self.error(row, row.fault)
                yield row

    def error(self, row: Row, message: str) -> InputError:
        """An error about one row."""
        ref = row.text("ref")[:40]
        name = f" ({ref})" if ref and not message.startswith(f"{ref}:") else ""
        sheet = f", sheet {row.sheet}" if row.sheet else ""
        message = f"{self.source}{sheet}, row {row.number}{name}: {message}"
        return InputError(message, kind="file-content", refs=[ref] if ref else [])

    @contextmanager
    def blame(self, row: Row) -> Iterator[None]:
        """Put the file and the row before any error that is raised meanwhile."""
        try:
            yield
        except InputError as error:
            raise self.error(row, str(error)) from None
