"""The machine: its turret, table, tray and feeders. Fields mirror the keys of a machine file."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, StrictBool, model_validator

from chipshooter.scenarios.board import MOST_TABLE_FACTOR, Part, Supply, Tape
from chipshooter.scenarios.checks.schema import Coordinate, Name, Section, as_input_error
from chipshooter.scenarios.motion import Axis, Floats, Ints, Numbers
from chipshooter.scenarios.program_form import ProgramForm

MOST_HEADS = 200

AxisRate = Annotated[float, Field(strict=True, ge=1e-3, le=1e6)]
Distance = Annotated[float, Field(strict=True, ge=0, le=1e6)]
Seconds = Annotated[float, Field(strict=True, ge=0, le=3600)]
Count = Annotated[int, Field(strict=True, ge=0, le=10_000)]
CountFromOne = Annotated[int, Field(strict=True, ge=1, le=10_000)]


class Speed(Section):
    """One head speed: the shortest cycle, and how far table and tray get during its index.

    Once a part of this speed lies on the board, each table move takes `table_factor` times as long.
    """

    tact_s: Annotated[Seconds, Field(ge=1e-3)]
    pick_place_s: Seconds | None = None
    free_mm: Distance | None = None
    free_slots: Distance | None = None
    table_factor: Annotated[float, Field(strict=True, ge=1, le=MOST_TABLE_FACTOR)] = 1.0

    @model_validator(mode="after")
    def _leaves_time_to_index(self) -> Self:
        if self.index_s <= 0:
            raise ValueError(
                f"pick_place_s is {self.pick_place_s}, but must be less than tact_s "
                f"({self.tact_s}): the rest of the tact is the turret's index"
            )
        return self

    @property
    def dwell_s(self) -> float:
        """P, the time that the turret stands still to pick and place: half the tact by default."""
        return self.tact_s / 2 if self.pick_place_s is None else self.pick_place_s

    @property
    def index_s(self) -> float:
        """The time that the turret takes to turn by one head."""
        return self.tact_s - self.dwell_s


class _AxisSpec(Section):
    curve: tuple[tuple[Distance, Seconds], ...] | None = None

    @model_validator(mode="after")
    def _curve_rises(self) -> Self:
        if self.curve is not None and len(self.knots) < 2:
            raise ValueError("curve needs a point beyond distance 0, such as [[2, 0.1], [20, 0.4]]")
        for near, far in pairwise(self.knots):
            if far[0] <= near[0] or far[1] < near[1]:
                raise ValueError(
                    f"curve has {list(far)} after {list(near)}, but distances must rise "
                    "and times must not fall"
                )
        return self

    @property
    def knots(self) -> tuple[tuple[float, float], ...]:
        """The curve from distance 0, or () without one."""
        if not self.curve:
            return ()
        return self.curve if self.curve[0][0] == 0 else ((0.0, 0.0), *self.curve)


class TableSpec(_AxisSpec):
    """The x-y table. A `curve` of (mm, s) points replaces `free_mm` and `mm_per_s`.

    Its axes move together, so the distance of a move is max(|dx|, `y_factor` × |dy|).
    """

    mm_per_s: AxisRate | None = None
    home: tuple[Coordinate, Coordinate] | None = None
    y_factor: Annotated[float, Field(strict=True, gt=0, le=1000)] = 1.0

    def stretched(self, points: ArrayLike) -> Floats:
        """Points with y times `y_factor`. The distance between two is then max(|dx|, |dy|)."""
        return np.asarray(np.multiply(points, (1.0, self.y_factor)))

    def distance_mm(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """The distances of moves between points, whose last axis has x and y."""
        return np.asarray(np.abs(self.stretched(np.subtract(end, start))).max(axis=-1))


class TraySpec(_AxisSpec):
    """The feeder tray. Slots count from 1, and a joint lies after the slot that it names.

    A `curve` of (slots, s) points replaces `free_slots` and `slots_per_s`.
    """

    slots: CountFromOne
    slots_per_s: AxisRate | None = None
    joints: tuple[CountFromOne, ...] = ()
    crossing_s: Seconds = 0.0
    home: CountFromOne | None = None

    @model_validator(mode="after")
    def _lies_on_the_tray(self) -> Self:
        if any(right <= left for left, right in pairwise((*self.joints, self.slots))):
            raise ValueError(
                f"joints is {list(self.joints)}, but joints must rise and lie before "
                f"the last slot ({self.slots})"
            )
        if self.home is not None and self.home > self.slots:
            raise ValueError(f"home is {self.home}, but the tray has {self.slots} slots")
        return self

    def section(self, position: Numbers) -> Numbers:
        """How many joints lie to the left of a slot or of a reel's position."""
        return sum(position > joint + 0.5 for joint in self.joints)

    def crossings(self, start: Numbers, end: Numbers) -> Numbers:
        """How many joints lie between two positions."""
        return abs(self.section(end) - self.section(start))


class Feeder(Section):
    """A kind of feeder. It sits in one slot; its width decides the dead space beside it."""

    name: Name
    tape_mm: CountFromOne
    tape: Tape
    width: CountFromOne = 1
    double: StrictBool = False
    stock: Count | None = None
    blocked_slots: tuple[CountFromOne, ...] = ()

    @property
    def supply(self) -> Supply:
        """The tape that it takes."""
        return Supply(self.tape_mm, self.tape)


class DeadSpace(Section):
    """The empty slots that one pair of neighbours needs, in place of the default."""

    left: Name
    right: Name
    slots: Count


class Machine(Section):
    """A turret pick-and-place machine. Without `feeders`, any reel fits any one slot.

    Its arguments are the keys of a machine file. Faulty ones raise an `InputError`, which is also
    pydantic's `ValidationError`.
    """

    name: Name
    heads: Annotated[int, Field(strict=True, ge=2, le=MOST_HEADS, multiple_of=2)]
    estimated: StrictBool = False
    margin: Annotated[float, Field(strict=True, ge=0, le=0.5)] | None = None
    exchange_s: Seconds = 0.0
    repick_after: Annotated[int, Field(strict=True, ge=1, le=MOST_HEADS)] = 1
    speeds: Annotated[tuple[Speed, ...], Field(min_length=1)]
    feeders: tuple[Feeder, ...] = ()
    dead_space: tuple[DeadSpace, ...] = ()
    table: TableSpec = TableSpec()
    tray: TraySpec
    program: ProgramForm | None = None

    if not TYPE_CHECKING:  # Type checkers keep the signatures that pydantic gives these.

        def __init__(self, /, **keys):
            with as_input_error(Machine):
                super().__init__(**keys)

        @classmethod
        def model_validate(cls, *arguments, **options):
            with as_input_error(Machine):
                return super().model_validate(*arguments, **options)

    @model_validator(mode="after")
    def _speeds_are_complete(self) -> Self:
        for number, (faster, slower) in enumerate(pairwise(self.speeds), start=2):
            if slower.tact_s < faster.tact_s:
                raise ValueError(
                    f"speeds[{number}].tact_s is {slower.tact_s}, less than the "
                    f"{faster.tact_s} before it. List the speeds fastest first"
                )
        if not self.table.curve:
            self._check_rates("table", "free_mm", "mm_per_s")
        if not self.tray.curve:
            self._check_rates("tray", "free_slots", "slots_per_s")
        return self

    def _check_rates(self, axis: str, free: str, rate: str) -> None:
        for number, speed in enumerate(self.speeds, start=1):
            if getattr(speed, free) is None:
                raise ValueError(f"speeds[{number}].{free} is missing. Give it or {axis}.curve")
        if getattr(self, rate) == 0:
            raise ValueError(f"speeds[1].{free} is 0, so {axis}.{rate} must be given")

    @model_validator(mode="after")
    def _feeders_are_consistent(self) -> Self:
        names = Counter(feeder.name for feeder in self.feeders)
        for feeder in self.feeders:
            if names[feeder.name] > 1:
                raise ValueError(f'two feeders are called "{feeder.name}". Rename one')
            if max(feeder.blocked_slots, default=0) > self.tray.slots:
                raise ValueError(
                    f'blocked_slots of "{feeder.name}" has {max(feeder.blocked_slots)}, '
                    f"but the tray has {self.tray.slots} slots"
                )
        pairs = Counter((rule.left, rule.right) for rule in self.dead_space)
        for (left, right), count in pairs.items():
            for name in (left, right):
                if name not in names:
                    raise ValueError(f'dead_space names "{name}", which is not among the feeders')
            if count > 1:
                raise ValueError(f'dead_space has {count} rules for "{left}" then "{right}"')
        return self

    @model_validator(mode="after")
    def _program_names_each_reel(self) -> Self:
        has_doubles = any(feeder.double for feeder in self.feeders)
        if self.program and has_doubles and "half" not in self.program.headers:
            raise ValueError('program.columns needs the field "half", for the double feeders')
        return self

    def __repr__(self) -> str:
        return f"Machine({self.name!r}, {self.heads} heads, {self.tray.slots} slots)"

    @property
    def lag(self) -> int:
        """k, the number of cycles between a part's pick and its placement."""
        return self.heads // 2

    @property
    def mm_per_s(self) -> float:
        """The table's speed beyond the free distance. It has no meaning with a curve."""
        fastest = self.speeds[0]
        return self.table.mm_per_s or (fastest.free_mm or 0.0) / fastest.index_s

    @property
    def slots_per_s(self) -> float:
        """The tray's speed beyond the free slots. It has no meaning with a curve."""
        fastest = self.speeds[0]
        return self.tray.slots_per_s or (fastest.free_slots or 0.0) / fastest.index_s

    def table_axis(self, speed: int | Ints = 0, factor: Numbers = 1.0) -> Axis:
        """The table's motion at a speed, which is an index into `speeds`, or at each of many."""
        index_s = self._at(speed, "index_s")
        if self.table.curve:
            return Axis(index_s, curve=self.table.knots, factor=factor)
        return Axis(index_s, self._at(speed, "free_mm"), self.mm_per_s, factor=factor)

    def tray_axis(self, speed: int | Ints = 0) -> Axis:
        """The tray's motion at a speed, which is an index into `speeds`, or at each of many."""
        index_s = self._at(speed, "index_s")
        crossing_s = self.tray.crossing_s
        if self.tray.curve:
            return Axis(index_s, curve=self.tray.knots, crossing_s=crossing_s, rests=True)
        return Axis(index_s, self._at(speed, "free_slots"), self.slots_per_s, crossing_s=crossing_s)

    def table_factor(self, placed: Iterable[Part]) -> float:
        """How many times as long a table move takes once these parts lie on the board."""
        factors = (max(self.own_factor(part), part.carried_factor) for part in placed)
        return max(factors, default=1.0)

    def own_factor(self, part: Part) -> float:
        """The table factor of one part, whatever lies on its board already."""
        return part.table_factor or self.speeds[self.speed_index(part)].table_factor

    def _at(self, speed: int | Ints, key: str) -> Numbers:
        if isinstance(speed, int):
            return getattr(self.speeds[speed], key)
        return np.array([getattr(entry, key) for entry in self.speeds], dtype=float)[speed]

    def speed_index(self, part: Part) -> int:
        """The index of a part's speed in `speeds`. A speed beyond the last counts as the last."""
        return min(part.speed or 1, len(self.speeds)) - 1

    def precedence(self, part: Part) -> tuple[int, int]:
        """The key that every optimized sequence is sorted by: speed, then stage."""
        return self.speed_index(part), part.stage

    def slowing_last(self, part: Part) -> tuple[int, int, float]:
        """A finer key than `precedence`, by which a part that slows the table more comes later."""
        return *self.precedence(part), self.table_factor([part])

    def supply_of(self, feeder: str | None) -> Supply | None:
        """The tape that a kind of feeder takes, if the machine has a kind of that name."""
        return next((kind.supply for kind in self.feeders if kind.name == feeder), None)

    def to_dict(self) -> dict[str, Any]:
        """The machine as its file has it."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
