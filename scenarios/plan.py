"""A plan: one tray, a sequence for each board, their times, and the bound on those."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import TYPE_CHECKING, Any, Literal, Self

from chipshooter.scenarios.board import Board, Part, Side, part_row
from chipshooter.scenarios.changes import Revision
from chipshooter.scenarios.checks.arguments import as_instance, as_integer, as_number, as_tuple
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.frames import frame
from chipshooter.scenarios.landmarks import Landmarks
from chipshooter.scenarios.left_out import LeftOut
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.product import Product, product_quantity
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.setups.changeover import Change, changeover, reels_to_put_on
from chipshooter.scenarios.setups.rules import check_tray
from chipshooter.scenarios.stencil import Stencil
from chipshooter.scenarios.tray import Step, Steps, Tray

if TYPE_CHECKING:
    from pandas import DataFrame

Status = Literal["feasible", "optimal"]

FORMAT = 1
"""The version of the form that `Plan.to_dict` has."""

SAME_TIME_S = 1e-6
"""Plans whose times differ by no more than this take the same time."""


@dataclass(frozen=True)
class BoardPlan:
    """One board's sequence. Its times are for one board, and come from the simulator.

    `file_order_s` is the time without any optimizing: the parts in the order of their file, the
    reels in the order of first use. `alone_s` is a family member's time on a tray of its own.
    `baseline_s` is the time of the program that is run today, if the board was given as one.
    `reels` has the reel that each part of the sequence is picked from. Where it is left out, or
    does not match the tray, the `Plan` fills it in. `left_out` has every row of the board's side
    that is not placed, and `stencil` its paste layer. `product` is set if the board is one side of
    an order for both. `landmarks` are those of the whole side, also where a line shares it out.
    """

    name: str
    quantity: int
    sequence: tuple[Part, ...]
    assembly_s: float
    lower_bound_s: float
    file_order_s: float | None = None
    alone_s: float | None = None
    reels: tuple[Reel, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    baseline_s: float | None = None
    stencil: Stencil | None = None
    product: Product | None = None
    landmarks: Landmarks | None = None

    def __post_init__(self) -> None:
        quantity = as_integer(self.quantity, f"The quantity of {self.name}", least=1)
        object.__setattr__(self, "quantity", quantity)

    def __repr__(self) -> str:
        return f"BoardPlan({self.name!r}, {len(self.sequence)} parts, {self.assembly_s:.2f} s)"

    @property
    def board(self) -> Board:
        """The board, with its parts in the order of placement."""
        return Board(
            self.name,
            self.sequence,
            self.left_out,
            stencil=self.stencil,
            product=self.product,
            landmarks=self.landmarks,
        )

    @property
    def side(self) -> Side:
        """The side of the board that is built."""
        return self.sequence[0].side

    @property
    def carried_factor(self) -> float:
        """The table factor with which the board arrives from the earlier stations of a line."""
        return self.sequence[0].carried_factor

    @property
    def table_mm(self) -> float:
        """How far the table travels from the first part to the last, along its longer axis."""
        return float(sum(max(abs(b.x - a.x), abs(b.y - a.y)) for a, b in pairwise(self.sequence)))

    @property
    def tray_slots(self) -> float:
        """How far the tray travels from the first pick to the last."""
        return float(sum(abs(b.position - a.position) for a, b in pairwise(self.reels)))

    @cached_property
    def steps(self) -> Steps:
        """The sequence, with each part's reel."""
        return tuple(Step(*pair) for pair in zip(self.sequence, self.reels, strict=True))

    def on(self, tray: Tray) -> Self:
        """The same sequence on a tray. A step keeps its reel if that is still in its place."""
        types_match = [part.type for part in self.sequence] == [reel.type for reel in self.reels]
        if types_match and set(self.reels) <= set(tray.reels):
            return self
        steps = tray.steps(self.sequence, self.reels if types_match else ())
        return replace(self, reels=tuple(step.reel for step in steps))

    def to_dict(self) -> dict[str, Any]:
        """The board as plan.json has it."""
        return {
            "name": self.name,
            "quantity": self.quantity,
            "assembly_s": self.assembly_s,
            "lower_bound_s": self.lower_bound_s,
            "file_order_s": self.file_order_s,
            "alone_s": self.alone_s,
            "baseline_s": self.baseline_s,
            "side": self.side,
            "table_mm": self.table_mm,
            "tray_slots": self.tray_slots,
            **({"carried_factor": self.carried_factor} if self.carried_factor > 1 else {}),
            "left_out": [row.to_dict() for row in self.left_out],
            **({"paste": self.stencil.to_dict()} if self.stencil else {}),
            **({"product": asdict(self.product)} if self.product else {}),
            **({"landmarks": self.landmarks.to_dict()} if self.landmarks else {}),
            "sequence": [
                part.to_dict() | {"slot": reel.slot, "half": reel.half} for part, reel in self.steps
            ],
        }


@dataclass(frozen=True)
class Plan:
    """All that is needed to set up the machine, and to simulate it again.

    `current` is the tray that the changeover starts from, at `change_s` for each reel put on.
    Without one, it starts from `baseline_tray`, the tray of the program that is run today.
    `kept` has the reels that had to stay where they were, if there is no `current` tray.
    `revision` has the changes, if the plan was made by revising an earlier one.
    """

    machine: Machine
    tray: Tray
    boards: tuple[BoardPlan, ...]
    method: str
    seed: int = 0
    status: Status = "feasible"
    current: Tray | None = None
    change_s: float = DEFAULT_CHANGE_S
    baseline_tray: Tray | None = None
    kept: Tray | None = None
    revision: Revision | None = None

    def __post_init__(self) -> None:
        boards = [as_instance(b, "A board", BoardPlan) for b in as_tuple(self.boards, "boards")]
        if not boards:
            raise InputError("The plan has no boards.")
        check_tray(
            as_instance(self.machine, "The plan's machine", Machine),
            as_instance(self.tray, "The plan's tray", Tray),
            [part for planned in boards for part in planned.board.parts],
        )
        object.__setattr__(self, "boards", tuple(board.on(self.tray) for board in boards))
        object.__setattr__(self, "seed", as_integer(self.seed, "`seed=`"))
        object.__setattr__(self, "change_s", as_number(self.change_s, "`change_s=`", least=0))

    def __repr__(self) -> str:
        names = ", ".join(board.name for board in self.boards)
        return f"Plan({names} on {self.machine.name}: {self.total_s:.2f} s, gap {self.gap:.2%})"

    @property
    def total_s(self) -> float:
        """Σ quantity × assembly time. It is the same as `assembly_s`."""
        return self.assembly_s

    @property
    def assembly_s(self) -> float:
        """The time that all the boards take, without their exchange."""
        return sum(board.quantity * board.assembly_s for board in self.boards)

    @property
    def quantity(self) -> int:
        """How many boards are built, of all kinds."""
        return sum(board.quantity for board in self.boards)

    @property
    def product_quantity(self) -> int:
        """Like `quantity`, but the two sides of a product count as one board."""
        return product_quantity(self.boards)

    @property
    def build_s(self) -> float:
        """The time that all the boards take, with their exchange."""
        return self.total_s + self.machine.exchange_s * self.quantity

    @property
    def boards_per_hour(self) -> float:
        """The rate of the machine, board exchange included."""
        return 3600 * self.quantity / self.build_s

    @property
    def lower_bound_s(self) -> float:
        """A total that no plan can beat, if it places faster parts and earlier stages first."""
        return sum(board.quantity * board.lower_bound_s for board in self.boards)

    @property
    def gap(self) -> float:
        """The share of the total that a better plan could save at most."""
        return max(0.0, 1 - self.lower_bound_s / self.total_s) if self.total_s else 0.0

    @property
    def has_precedence(self) -> bool:
        """Whether some parts must go before others. The bound then holds for such orders only."""
        return any(len({*map(self.machine.precedence, b.sequence)}) > 1 for b in self.boards)

    @property
    def baseline_s(self) -> float | None:
        """Σ quantity × the time of today's program, if every board was given as one."""
        times_s = [b.quantity * b.baseline_s for b in self.boards if b.baseline_s is not None]
        return sum(times_s) if len(times_s) == len(self.boards) else None

    @property
    def payback_boards(self) -> int | None:
        """After how many boards the saving on today's program has paid for the changeover.

        None if there is no such program, or the plan saves nothing on it.
        """
        saved_s = ((self.baseline_s or 0.0) - self.total_s) / self.product_quantity
        return math.ceil(self.changeover_s / saved_s) if saved_s > SAME_TIME_S else None

    @property
    def tray_before(self) -> Tray | None:
        """The tray that the changeover starts from, if that is known."""
        return self.baseline_tray if self.current is None else self.current

    @property
    def changeover(self) -> list[Change]:
        """The work of setting the plan up from `tray_before`, if there is one."""
        return [] if self.tray_before is None else changeover(self.tray_before, self.tray)

    @property
    def reels_put_on(self) -> int:
        """How many reels the changeover moves or loads."""
        return 0 if self.tray_before is None else reels_to_put_on(self.tray_before, self.tray)

    @property
    def changeover_s(self) -> float:
        """The time that the changeover takes."""
        return float(self.reels_put_on * self.change_s)

    @property
    def spare(self) -> list[str]:
        """The types on the machine, before or after the changeover, that no board needs."""
        needed = {part.type for board in self.boards for part in board.sequence}
        loaded = dict.fromkeys((*(self.tray_before or Tray()).types, *self.tray.types))
        return [type_ for type_ in loaded if type_ not in needed]

    def board_index(self, board: int | str | None) -> int:
        """Where a board stands among `boards`, given its name or its index. None is the first."""
        return board_index([planned.name for planned in self.boards], board)

    def to_frame(self) -> "DataFrame":
        """A row for each step: `board`, `step`, the part's fields, `slot`, `half` and `feeder`."""
        return frame(
            {"board": board.name} | row
            for board in self.boards
            for row in step_rows(board.sequence, board.reels)
        )

    def to_dict(self) -> dict[str, Any]:
        """The plan as plan.json has it."""
        boards = [board.to_dict() for board in self.boards]
        document = {
            "format": FORMAT,
            "machine": self.machine.to_dict(),
            "tray": [asdict(reel) for reel in self.tray.reels],
            "boards": boards,
            "total_s": self.total_s,
            "assembly_s": self.assembly_s,
            "build_s": self.build_s,
            "product_quantity": self.product_quantity,
            "lower_bound_s": self.lower_bound_s,
            "gap": self.gap,
            "status": self.status,
            "method": self.method,
            "seed": self.seed,
        }
        for key in ("current", "baseline_tray", "kept"):
            if (tray := getattr(self, key)) is not None:
                document[key] = [asdict(reel) for reel in tray.reels]
        if self.revision:
            document |= self.revision.keys_for(boards)
        if self.baseline_s is not None:
            document |= {"baseline_s": self.baseline_s, "payback_boards": self.payback_boards}
        if self.tray_before is not None:
            document |= {
                "change_s": self.change_s,
                "changeover_s": self.changeover_s,
                "changeover": [change.to_dict() for change in self.changeover],
                "spare": self.spare,
            }
        return document


def step_rows(parts: Sequence[Part], reels: Sequence[Reel]) -> Iterator[dict[str, Any]]:
    """A sequence as the rows of a table. Without reels, the parts' places on a tray are empty."""
    for step, (part, reel) in enumerate(zip_longest(parts, reels), start=1):
        place = {key: reel and getattr(reel, key) for key in ("slot", "half", "feeder")}
        yield {"step": step} | part_row(part) | place


def board_index(names: list[str], board: int | str | None) -> int:
    """Where a board stands among `names`, given its name or its index. None is the first."""
    if isinstance(board, str):
        if board not in names:
            raise InputError(
                f'There is no board called "{board}". Choose one of {", ".join(names)}.',
                kind="argument",
            )
        return names.index(board)
    index = 0 if board is None else as_integer(board, "`board=`")
    if not -len(names) <= index < len(names):
        raise InputError(
            f"`board=` is {index}, but must be an index from 0 to {len(names) - 1}, "
            f"or a name: {', '.join(names)}.",
            kind="argument",
        )
    return index % len(names)
