"""A balanced line: which station places each part, each machine's plan, and the cycles."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from chipshooter.scenarios.board import Board, Part, carrying, reel_counts
from chipshooter.scenarios.changes import Revision
from chipshooter.scenarios.checks.arguments import as_instance, as_integer, as_tuple, check_field
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.frames import frame
from chipshooter.scenarios.landmarks import Landmarks
from chipshooter.scenarios.left_out import LeftOut
from chipshooter.scenarios.line import Line, Station
from chipshooter.scenarios.plan import BoardPlan, Plan, board_index, step_rows
from chipshooter.scenarios.product import Product, product_quantity
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.stencil import Stencil
from chipshooter.scenarios.tray import Tray

if TYPE_CHECKING:
    from pandas import DataFrame

LINE_FORMAT = 1
"""The version of the form that `LinePlan.to_dict` has."""


@dataclass(frozen=True)
class StationPlan:
    """One station's work. Its methods take a board's name.

    A station whose work is optimized has a `plan`. Any other has `shares`: each board with only
    the parts that are placed here. A board that gets no part here is in neither, and only passes
    through. In a schedule, a station without a plan has the types that it `loads` for this work,
    at `change_s` each.
    """

    station: Station
    plan: Plan | None = None
    shares: tuple[Board, ...] = ()
    loads: tuple[str, ...] | None = None
    change_s: float = 0.0

    def __post_init__(self) -> None:
        station = as_instance(self.station, "The station", Station)
        check_field(self, "shares", as_tuple, "shares")
        has_other_machine = self.plan and self.plan.machine != station.machine
        if has_other_machine or (self.shares and station.machine):
            raise InputError(f"The plan of {station.name} is for another kind of station.")
        for parts in self._parts.values():
            if wrong := next((part for part in parts if not station.can_place(part)), None):
                message = f"{station.name} cannot place {wrong.ref}. Balance again."
                raise InputError(message, kind="cannot-place", refs=[wrong.ref])
        if len(self.reel_counts) > station.equipment.most_types:
            raise InputError(
                f"{station.name} holds {station.equipment.most_types} types, but places "
                f"{len(self.reel_counts)}. Balance again.",
                kind="no-room",
            )

    def __repr__(self) -> str:
        return f"StationPlan({self.name!r}, {sum(map(len, self._parts.values()))} parts)"

    @cached_property
    def _parts(self) -> dict[str, tuple[Part, ...]]:
        if self.plan:
            return {board.name: board.sequence for board in self.plan.boards}
        return {board.name: board.parts for board in self.shares}

    @property
    def name(self) -> str:
        """The station's name."""
        return self.station.name

    @property
    def tray(self) -> Tray | None:
        """The reels on its machine. A machine that places nothing keeps the reels that it has."""
        return self.plan.tray if self.plan else self.station.current or self.station.keep

    @property
    def board_names(self) -> tuple[str, ...]:
        """The boards that get parts here."""
        return tuple(self._parts)

    @property
    def reel_counts(self) -> Counter[str]:
        """How many reels of each type its parts ask for. Without a turret, that is one."""
        counts = reel_counts(part for parts in self._parts.values() for part in parts)
        return counts if self.plan else Counter(counts.keys())

    @property
    def reels_put_on(self) -> int | None:
        """How many reels its changeover moves or loads, if it is known what it starts from."""
        if self.plan:
            return None if self.plan.current is None else self.plan.reels_put_on
        return None if self.loads is None else len(self.loads)

    @property
    def changeover_s(self) -> float:
        """The work of setting it up."""
        return self.plan.changeover_s if self.plan else self.change_s * len(self.loads or ())

    def parts(self, board: str) -> tuple[Part, ...]:
        """The parts that a board gets here, in the order of placement."""
        return self._parts.get(board, ())

    def board_plan(self, board: str) -> BoardPlan | None:
        """A board's sequence on this station's turret, if it has one."""
        boards = self.plan.boards if self.plan else ()
        return next((planned for planned in boards if planned.name == board), None)

    def reels(self, board: str) -> tuple[Reel, ...]:
        """The reel that each of a board's parts is picked from, if the station has a plan."""
        planned = self.board_plan(board)
        return planned.reels if planned else ()

    def assembly_s(self, board: str) -> float:
        """How long a board's parts take here."""
        if planned := self.board_plan(board):
            return planned.assembly_s
        return self.station.equipment.assembly_s(self.parts(board))

    def cycle_s(self, board: str) -> float:
        """The assembly time and the exchange."""
        return self.assembly_s(board) + self.station.board_exchange_s


@dataclass(frozen=True)
class LineBoard:
    """A board that a line builds, and a line cycle that no balance of it can beat.

    `left_out` has every row of the board's side that no station places.
    """

    name: str
    quantity: int = 1
    lower_bound_s: float = 0.0
    left_out: tuple[LeftOut, ...] = ()
    stencil: Stencil | None = None
    product: Product | None = None
    landmarks: Landmarks | None = None

    def __post_init__(self) -> None:
        check_field(self, "quantity", as_integer, f"The quantity of {self.name}", least=1)

    @classmethod
    def of(cls, board: Board, quantity: int, lower_bound_s: float = 0.0) -> "LineBoard":
        """A whole board."""
        extras = board.left_out, board.stencil, board.product, board.landmarks
        return cls(board.name, quantity, lower_bound_s, *extras)


@dataclass(frozen=True)
class LinePlan:
    """A balanced line: all that is needed to set up each station, and to simulate the line.

    A board's cycle is the longest of its stations' cycles. For several boards, `cycle_s` and
    `lower_bound_s` are means, weighted by quantity. `revision` has the changes, if the line was
    made by revising an earlier one.
    """

    name: str
    stations: tuple[StationPlan, ...]
    boards: tuple[LineBoard, ...]
    seed: int = 0
    revision: Revision | None = None

    def __post_init__(self) -> None:
        for key, kind in (("stations", StationPlan), ("boards", LineBoard)):
            check_field(self, key, as_tuple, key)
            for entry in getattr(self, key):
                as_instance(entry, f"An entry of {key}", kind)
        named = zip(self.line.stations, self.stations, strict=True)
        if any(in_line.name != station.name for in_line, station in named):
            raise InputError("A station has no name. Take the stations from a Line.")
        names = [board.name for board in self.boards]
        planned = {name for station in self.stations for name in station.board_names}
        if not names or sorted(names) != sorted(planned):
            raise InputError(
                f"The line's boards are [{', '.join(names)}], but its stations build "
                f"[{', '.join(sorted(planned))}]. Balance again."
            )
        for name in names:
            self._check_stages(self.board(name))

    @classmethod
    def of(cls, plan: Plan) -> "LinePlan":
        """One machine's plan as a line of one."""
        machine = plan.machine
        boards = (
            LineBoard.of(board.board, board.quantity, board.lower_bound_s + machine.exchange_s)
            for board in plan.boards
        )
        station = StationPlan(Station(machine, machine.name), plan)
        return cls(machine.name, (station,), tuple(boards), plan.seed)

    def _check_stages(self, board: Board) -> None:
        latest: Part | None = None
        for station in self.stations:
            parts = sorted(station.parts(board.name), key=lambda part: part.stage)
            if parts and latest and parts[0].stage < latest.stage:
                raise InputError(
                    f"{station.name} places {parts[0].ref} of stage {parts[0].stage}, after an "
                    f"earlier station has placed {latest.ref} of stage {latest.stage}. "
                    "Balance again.",
                    refs=(parts[0].ref, latest.ref),
                )
            latest = parts[-1] if parts else latest

    def __repr__(self) -> str:
        names = ", ".join(board.name for board in self.boards)
        return f"LinePlan({names} on {self.name}: {self.cycle_s:.2f} s, gap {self.gap:.2%})"

    @cached_property
    def line(self) -> Line:
        """The line itself."""
        return Line(tuple(station.station for station in self.stations), self.name)

    @property
    def plans(self) -> dict[str, Plan]:
        """Each machine's plan by the name of its station."""
        return {station.name: station.plan for station in self.stations if station.plan}

    def board_index(self, board: int | str | None) -> int:
        """Where a board stands among `boards`, given its name or its index. None is the first."""
        return board_index([entry.name for entry in self.boards], board)

    def board(self, board: int | str | None = None) -> Board:
        """A whole board, with its parts in the order in which the line places them."""
        chosen = self.boards[self.board_index(board)]
        parts = (part for station in self.stations for part in station.parts(chosen.name))
        return Board(
            chosen.name,
            carrying(parts, 1.0),
            chosen.left_out,
            stencil=chosen.stencil,
            product=chosen.product,
            landmarks=chosen.landmarks,
        )

    def cycle_of(self, board: int | str | None = None) -> float:
        """The line's cycle for one board."""
        name = self.boards[self.board_index(board)].name
        return self._slowest(name).cycle_s(name)

    def mean(self, of_board: Callable[[str], float]) -> float:
        """The mean of `of_board(name)` over the boards, weighted by quantity."""
        if len(self.boards) == 1:
            return of_board(self.boards[0].name)
        return sum(board.quantity * of_board(board.name) for board in self.boards) / self.quantity

    @property
    def quantity(self) -> int:
        """How many boards are built, of all kinds."""
        return sum(board.quantity for board in self.boards)

    @property
    def product_quantity(self) -> int:
        """Like `quantity`, but the two sides of a product count as one board."""
        return product_quantity(self.boards)

    @property
    def cycle_s(self) -> float:
        """The time from one finished board to the next."""
        return self.mean(self.cycle_of)

    @property
    def total_s(self) -> float:
        """Σ quantity × line cycle."""
        return self.quantity * self.cycle_s

    @property
    def build_s(self) -> float:
        """The time that all the boards take, with their exchange. It is the same as `total_s`."""
        return self.total_s

    @property
    def assembly_s(self) -> float:
        """Σ quantity × the assembly time at the station that sets each board's cycle."""
        return sum(
            board.quantity * self._slowest(board.name).assembly_s(board.name)
            for board in self.boards
        )

    def _slowest(self, board: str) -> StationPlan:
        return max(self.stations, key=lambda station: station.cycle_s(board))

    @property
    def boards_per_hour(self) -> float:
        """The rate of the line while nothing goes wrong."""
        return 3600 / self.cycle_s

    @property
    def lower_bound_s(self) -> float:
        """A cycle that no balance can beat, if each machine places faster parts first."""
        return self.mean({board.name: board.lower_bound_s for board in self.boards}.__getitem__)

    @property
    def gap(self) -> float:
        """The share of the cycle that a better balance could save at most."""
        return max(0.0, 1 - self.lower_bound_s / self.cycle_s)

    @property
    def has_precedence(self) -> bool:
        """Whether a machine of the line would place some of the parts before others."""
        boards = [self.board(board.name) for board in self.boards]
        return any(
            len({*map(machine.precedence, board.parts)}) > 1
            for machine in self.line.turrets.values()
            for board in boards
        )

    @property
    def bottleneck(self) -> StationPlan:
        """The station with the longest cycle. One with a fixed time goes before its equals."""
        return max(
            self.stations, key=lambda share: (self.mean(share.cycle_s), not share.station.takes)
        )

    @property
    def shared_types(self) -> dict[str, tuple[str, ...]]:
        """The types that several stations place, each with the names of those stations."""
        names: dict[str, tuple[str, ...]] = {}
        for station in self.stations:
            for type_ in station.reel_counts:
                names[type_] = (*names.get(type_, ()), station.name)
        return {type_: stations for type_, stations in names.items() if len(stations) > 1}

    @property
    def extra_reels(self) -> int:
        """How many more reels the line needs than if each type were on one station."""
        by_station = [station.reel_counts for station in self.stations]
        by_type = ([counts[type_] for counts in by_station] for type_ in self.shared_types)
        return sum(sum(reels) - max(reels) for reels in by_type)

    @property
    def reels_put_on(self) -> int | None:
        """How many reels the stations' changeovers move or load, if any of those is known."""
        counts = [count for share in self.stations if (count := share.reels_put_on) is not None]
        return sum(counts) if counts else None

    @property
    def changeover_s(self) -> float:
        """The work of setting up all the stations of which it is known what they start from."""
        return sum((share.changeover_s for share in self.stations), 0.0)

    def to_frame(self) -> "DataFrame":
        """A row for each step, as a plan has it, with its `station`. Only a turret has slots."""
        rows = (
            {"board": board.name, "station": None} | row | {"station": station.name}
            for board in self.boards
            for station in self.stations
            for row in step_rows(station.parts(board.name), station.reels(board.name))
        )
        return frame(rows, slot="Int64")

    def to_dict(self) -> dict[str, Any]:
        """The balanced line as line.json has it."""
        document: dict[str, Any] = {
            "line_format": LINE_FORMAT,
            "name": self.name,
            "cycle_s": self.cycle_s,
            "lower_bound_s": self.lower_bound_s,
            "gap": self.gap,
            "total_s": self.total_s,
            "assembly_s": self.assembly_s,
            "build_s": self.build_s,
            "product_quantity": self.product_quantity,
            "boards_per_hour": self.boards_per_hour,
            "bottleneck": self.bottleneck.name,
            "extra_reels": self.extra_reels,
            "shared_types": {type_: list(names) for type_, names in self.shared_types.items()},
            "changeover_s": self.changeover_s,
            "seed": self.seed,
            "boards": [
                {
                    "name": board.name,
                    "quantity": board.quantity,
                    "cycle_s": self.cycle_of(board.name),
                    "lower_bound_s": board.lower_bound_s,
                    **({"paste": board.stencil.to_dict()} if board.stencil else {}),
                    **({"product": asdict(board.product)} if board.product else {}),
                    **({"landmarks": board.landmarks.to_dict()} if board.landmarks else {}),
                }
                for board in self.boards
            ],
            "left_out": [
                row.to_dict() | {"board": board.name}
                for board in self.boards
                for row in board.left_out
            ],
            "stations": [self._station_dict(station) for station in self.stations],
        }
        return document | (self.revision.keys_for(document["boards"]) if self.revision else {})

    def _station_dict(self, station: StationPlan) -> dict[str, Any]:
        boards: list[dict[str, Any]] = [
            {
                "name": board.name,
                "cycle_s": station.cycle_s(board.name),
                "refs": [part.ref for part in station.parts(board.name)],
            }
            for board in self.boards
        ]
        document = station.station.to_dict() | {
            "cycle_s": self.mean(station.cycle_s),
            "refs": [ref for board in boards for ref in board["refs"]],
            "boards": boards,
            "changeover_s": station.changeover_s,
        }
        if station.loads is not None:
            document |= {"loads": list(station.loads), "change_s": station.change_s}
        for board in () if station.plan else boards:
            board["parts"] = [part.to_dict() for part in station.parts(board["name"])]
        return document | {"plan": station.plan and station.plan.to_dict()}
