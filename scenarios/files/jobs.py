"""Jobs files: a row for each board to build, with its quantity, due time and how to read it."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, cast

from chipshooter.scenarios.board import Board, Due, Side
from chipshooter.scenarios.checks.arguments import ArgumentError, as_pair, as_tuple
from chipshooter.scenarios.errors import InputError, Notice, listed, warn
from chipshooter.scenarios.files.due import column_reader
from chipshooter.scenarios.files.editing import Cells, edit_table
from chipshooter.scenarios.files.reading import PathLike, read_table, warn_of_table
from chipshooter.scenarios.files.writing import write_file
from chipshooter.scenarios.panel import as_counts
from chipshooter.scenarios.tables.header import Schema
from chipshooter.scenarios.tables.numbers import is_either_way, parse_number
from chipshooter.scenarios.tables.table import Row, Table

_COLUMNS = {
    "board": "board file",
    "quantity": "quantity qty",
    "side": "side",
    "first": "first firstside",
    "bottom_x": "bottomx",
    "bom": "bom",
    "paste": "paste pastelayer stencil",
    "exclude": "exclude",
    "panel": "panel",
    "pitch": "pitch",
    "due": "due duedate deadline dueby dueat dueon dueh duehours dueinhours duedays dueindays",
    "due_time": "duetime",
}
_SCHEMA = Schema(names={**_COLUMNS, "x": "x posx midx"}, required=("board",))
_FILES = ("board", "bom", "paste")
_CHOICES = {
    "side": ("top", "bottom", "both"),
    "first": ("top", "bottom"),
    "bottom_x": ("plain", "negated"),
}
_TOTAL = re.compile(r"((grand )?total[es]?|sum|summe|gesamt|totaal|итого|合计|合計)? ?:?", re.I)


class Order(NamedTuple):
    """A board, or the file that it is in, with how many to build and its own reading options.

    `first` is the side that is built first, if both are.
    """

    board: Board | PathLike
    quantity: int = 1
    options: Mapping[str, Any] = MappingProxyType({})
    due: Due | None = None
    first: Side | None = None

    @property
    def name(self) -> str:
        """What a message calls the board."""
        return self.board.name if isinstance(self.board, Board) else str(self.board)


def orders(
    given: Board | PathLike | Sequence[Board | PathLike | Order],
    quantities: Sequence[int] | None,
    encoding: str | None = None,
    *,
    dated: bool = False,
) -> list[Order]:
    """What to build: the boards as given, or the rows of a jobs file if that is all there is.

    Due times are read only with `dated`, so that a faulty one stops no command that ignores them.
    """
    boards = [given] if isinstance(given, str) or not isinstance(given, Iterable) else [*given]
    is_one_file = len(boards) == 1 and not isinstance(boards[0], Board | Order)
    if is_one_file and (table := _jobs_table(cast(PathLike, boards[0]), encoding)):
        warn_of_table(table, _COLUMNS)
        thousands = _thousands_mark(table)
        rows = _without_total(table, thousands)
        found = [_order(table, row, thousands) for row in rows]
        if dated:
            pairs = zip(found, _due_times(table, rows), strict=True)
            found = [order._replace(due=due) for order, due in pairs]
    else:
        found = [board if isinstance(board, Order) else Order(board) for board in boards]
    if not found:
        raise InputError("There is no board to build. Name one, or list some in the jobs file.")
    if quantities is None:
        return found
    quantities = as_tuple(quantities, "`quantities=`")
    if len(quantities) != len(found):
        raise ArgumentError(
            f"There are {len(found)} boards but {len(quantities)} quantities. "
            "Give one quantity for each board, in the same order."
        )
    return [order._replace(quantity=count) for order, count in zip(found, quantities, strict=True)]


class JobRow(NamedTuple):
    """A row of a jobs file as it is written, with what is wrong in each of its faulty fields."""

    number: int
    cells: Mapping[str, str]
    faults: Mapping[str, str]


def job_rows(path: Path) -> list[JobRow]:
    """The rows of a jobs file, also those that `orders` would refuse."""
    table = read_table(path, _SCHEMA, None)
    thousands = _thousands_mark(table)
    rows = list(table.records())
    with suppress(InputError):
        rows = _without_total(table, thousands)
    due_reader = cache(partial(_due_reader, table, [*map(_due_text, rows)]))

    def faults(row: Row) -> Iterator[tuple[str, str]]:
        for field in (field for field in _COLUMNS if field in row.cells):
            alone = row._replace(
                cells={"board": row.text("board"), "quantity": "1", field: row.text(field)}
            )
            try:
                order = _order(table, alone, thousands)
                if field == "due":
                    due_reader()(_due_text(row))
            except InputError as error:
                yield field, str(error).removeprefix(str(table.error(row, "")))
                continue
            files = {"board": order.board, **order.options}.get(field) if field in _FILES else None
            for file in files if isinstance(files, list) else filter(None, [files]):
                if not os.path.exists(str(file)):  # noqa: PTH110
                    yield field, f"There is no file {file}."

    return [JobRow(row.number, row.cells, dict(faults(row))) for row in rows]


def edit_jobs(path: Path, changes: Mapping[int, Cells | None], added: Sequence[Cells] = ()) -> None:
    """Change some rows of a jobs file, as `edit_table` does. A missing file is made."""
    if not path.exists():
        write_file(path, "board,quantity,side,due\n")
    edit_table(path, _SCHEMA, changes, added)


def _jobs_table(path: PathLike, encoding: str | None) -> Table | None:
    try:
        table = read_table(path, _SCHEMA, encoding)
    except InputError:
        return None  # Whatever is wrong with it, the reader of boards will say.
    # A title block may have a line "Board: main", and a panel's placements a column "board".
    fields = table.headers.keys()
    first = next(iter(table.rows), None)
    names_a_file = first is not None and os.path.isfile(_path(table, first.text("board")))  # noqa: PTH113
    is_plain = not table.notes and table.headers["board"] == "board"
    return (
        table if ("quantity" in fields or names_a_file or is_plain) and "x" not in fields else None
    )


def _thousands_mark(table: Table) -> str | None:
    """The thousands separator of the quantities. One such as 1.500 shows which mark it is.

    Otherwise it is the comma, except in a file with semicolons, whose comma is usually decimal.
    """
    doubtful = [text for row in table.records() if is_either_way(text := row.text("quantity"))]
    shown = (text[-4] for text in doubtful if not text.endswith("000"))
    mark = next(shown, None if table.separator == ";" else ",")
    if doubtful:
        taken = [f"{text} as {parse_number(text, mark):g}" for text in dict.fromkeys(doubtful)]
        message = f"{table.source}: took the quantity {listed(taken)}. Plain digits leave no doubt."
        warn(Notice("guessed-number", message))
    return mark


def _without_total(table: Table, thousands: str | None) -> list[Row]:
    """The rows, without a last one that is called a total or just adds the quantities up."""
    rows = list(table.records())
    if len(rows) < 2 or not _TOTAL.fullmatch(rows[-1].text("board")):
        return rows
    total = sum(_order(table, row, thousands).quantity for row in rows[:-1])
    with table.blame(rows[-1]):
        is_total = rows[-1].text("board") or rows[-1].integer("quantity", thousands) == total
    return rows[:-1] if is_total else rows


def _order(table: Table, row: Row, thousands: str | None) -> Order:
    with table.blame(row):
        quantity = row.integer("quantity", thousands) if "quantity" in table.headers else 1
        if not row.text("board"):
            raise InputError("board is empty. Give the path of a placement file.")
        if quantity is None or quantity < 1:
            raise InputError(f'quantity is "{row.text("quantity")}", but must be 1 or more.')
        for name, words in _CHOICES.items():
            if row.text(name).lower() not in ("", *words):
                choices = ", ".join(words)
                raise InputError(f'{name} is "{row.text(name)}", but must be {choices} or empty.')
        readers: dict[str, Callable[[str], object]] = {
            "side": str.lower,
            "bottom_x": str.lower,
            "bom": partial(_path, table),
            "paste": lambda text: [_path(table, name.strip()) for name in text.split(";") if name],
            "exclude": lambda text: [pattern.strip() for pattern in text.split(";")],
            "panel": partial(as_counts, name="panel"),
            "pitch": partial(as_pair, name="pitch"),
        }
        options = {name: read(row.text(name)) for name, read in readers.items() if row.text(name)}
    first = cast("Side | None", row.text("first").lower() or None)
    return Order(_path(table, row.text("board")), quantity, options, first=first)


def _due_times(table: Table, rows: Sequence[Row]) -> Iterator[Due | None]:
    read = _due_reader(table, [*map(_due_text, rows)])
    for row in rows:
        with table.blame(row):
            due = read(_due_text(row))
        yield due


def _due_text(row: Row) -> str:
    """A date and its time of day may have a column each."""
    return f"{row.text('due')} {row.text('due_time')}".strip()


def _due_reader(table: Table, texts: Sequence[str]) -> Callable[[str], Due | None]:
    return column_reader(table.headers.get("due") or table.headers.get("due_time", ""), texts)


def _path(table: Table, text: str) -> Path:
    """A path counts from the jobs file's folder, and may have been written on Windows."""
    return Path(table.source).parent / (text if os.name == "nt" else text.replace("\\", "/"))
