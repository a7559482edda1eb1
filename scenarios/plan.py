"""A plan: one tray, a sequence for each board, their times, and the bound on those."""

from dataclasses import dataclass
from typing import Literal

from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray
from chipshooter.scenarios.tray_rules import check_tray

Status = Literal["feasible", "optimal"]

DEFAULT_CHANGE_S = 180.0


@dataclass(frozen=True)
class BoardPlan:
    """One board's sequence. Its times are for one board, and come from the simulator.

    `file_order_s` is the time without any optimizing: the parts in the order of their file, the
    reels in the order of first use. `alone_s` is a family member's time on a tray of its own.
    """

    name: str
    quantity: int
    sequence: tuple[Part, ...]
    assembly_s: float
    lower_bound_s: float
    file_order_s: float | None = None
    alone_s: float | None = None

    def __repr__(self) -> str:
        return f"BoardPlan({self.name!r}, {len(self.sequence)} parts, {self.assembly_s:.2f} s)"

    @property
    def board(self) -> Board:
        """The board, with its parts in the order of placement."""
        return Board(self.name, self.sequence)


@dataclass(frozen=True)
class Plan:
    """All that is needed to set up the machine, and to simulate it again.

    `current` is the tray that the changeover starts from, at `change_s` for each reel put on.
    """

    machine: Machine
    tray: Tray
    boards: tuple[BoardPlan, ...]
    method: str
    seed: int = 0
    status: Status = "feasible"
    current: Tray | None = None
    change_s: float = DEFAULT_CHANGE_S

    def __post_init__(self) -> None:
        if not self.boards:
            raise InputError("The plan has no boards.")
        parts = [part for planned in self.boards for part in planned.board.parts]
        check_tray(self.machine, self.tray, parts)

    def __repr__(self) -> str:
        names = ", ".join(board.name for board in self.boards)
        return f"Plan({names} on {self.machine.name}: {self.total_s:.2f} s, gap {self.gap:.2%})"

    @property
    def total_s(self) -> float:
        """Σ quantity × assembly time."""
        return sum(board.quantity * board.assembly_s for board in self.boards)

    @property
    def lower_bound_s(self) -> float:
        """A total that no plan can beat."""
        return sum(board.quantity * board.lower_bound_s for board in self.boards)

    @property
    def gap(self) -> float:
        """The share of the total that a better plan could save at most."""
        return max(0.0, 1 - self.lower_bound_s / self.total_s) if self.total_s else 0.0
