"""Jobs files: a row for each board to build, with its quantity, side and bill of materials."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, cast

from chipshooter.scenarios.arguments import as_tuple
from chipshooter.scenarios.board import Board, Side
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.reading import PathLike, read_table
from chipshooter.scenarios.tables.header import Schema
from chipshooter.scenarios.tables.table import Row, Table

_SCHEMA = Schema(
    names={
        "board": "board file",
        "quantity": "quantity qty",
        "side": "side",
        "bom": "bom",
        "x": "x posx midx",
    },
    required=("board",),
)


class Order(NamedTuple):
    """A board, or the file that it is in, and how many to build."""

    board: Board | PathLike
    quantity: int = 1
    side: Side | None = None
    bom: Path | None = None

    @property
    def name(self) -> str:
        """What a message calls the board."""
        return self.board.name if isinstance(self.board, Board) else str(self.board)


def orders(boards: Sequence[Board | PathLike], quantities: Sequence[int] | None) -> list[Order]:
    """What to build: the boards as given, or the rows of a jobs file if that is all there is."""
    if len(boards) == 1 and not isinstance(boards[0], Board) and (table := _jobs_table(boards[0])):
        listed = [_order(table, row) for row in table.records()]
    else:
        listed = [Order(board) for board in boards]
    if not listed:
        raise InputError("There is no board to build. Name one, or list some in the jobs file.")
    if quantities is None:
        return listed
    quantities = as_tuple(quantities, "`quantities=`")
    if len(quantities) != len(listed):
        raise InputError(
            f"There are {len(listed)} boards but {len(quantities)} quantities. "
            "Give one quantity for each board, in the same order."
        )
    return [order._replace(quantity=n) for order, n in zip(listed, quantities, strict=True)]


def _jobs_table(path: PathLike) -> Table | None:
    try:
        table = read_table(path, _SCHEMA)
    except InputError:
        return None  # Whatever is wrong with it, the reader of boards will say.
    # A title block may have a line "Board: main", and a panel's placements a column "board".
    fields = table.headers.keys()
    is_jobs = "quantity" in fields or (not table.notes and table.headers["board"] == "board")
    return table if is_jobs and "x" not in fields else None


def _order(table: Table, row: Row) -> Order:
    folder, side = Path(table.source).parent, row.text("side").lower() or None
    with table.blame(row):
        quantity = row.integer("quantity") if "quantity" in table.headers else 1
        if not row.text("board"):
            raise InputError("board is empty. Give the path of a placement file.")
        if quantity is None or quantity < 1:
            raise InputError(f'quantity is "{row.text("quantity")}", but must be 1 or more.')
        if side not in (None, "top", "bottom"):
            raise InputError(f'side is "{row.text("side")}", but must be top, bottom or empty.')
    bom = folder / row.text("bom") if row.text("bom") else None
    return Order(folder / row.text("board"), quantity, cast(Side | None, side), bom)
