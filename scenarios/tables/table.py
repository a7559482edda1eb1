"""A table whose columns are understood, with errors that name the file, the row and the value."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.tables.numbers import parse_number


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

    def text(self, field: str) -> str:
        """A cell, which is empty where the table has no such column."""
        return self.cells.get(field, "")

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
    """`headers` gives each field's name in the file, and `notes` the text round the table."""

    source: str
    headers: Mapping[str, str]
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    separator: str | None = None
    dialect: str | None = None
    warnings: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    """The whole header, as the file has it."""

    @property
    def ignored(self) -> list[str]:
        """The named columns that have something in them, but that no field takes."""
        return [
            name
            for place, name in enumerate(self.names)
            if name and name not in self.headers.values()
            if any(any(row.all_cells[place : place + 1]) for row in self.rows)
        ]

    def records(self) -> Iterator[Row]:
        """The rows that are no comments. One that was split in doubt is an error."""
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
        return InputError(f"{self.source}{sheet}, row {row.number}{name}: {message}")

    @contextmanager
    def blame(self, row: Row) -> Iterator[None]:
        """Put the file and the row before any error that is raised meanwhile."""
        try:
            yield
        except InputError as error:
            raise self.error(row, str(error)) from None
