"""Parts, and the boards that they go on."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta
from functools import lru_cache
from operator import attrgetter
from types import NoneType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, get_args

from chipshooter.scenarios.checks.arguments import as_instance, as_integer, as_number, as_tuple
from chipshooter.scenarios.checks.limits import MAX_COORDINATE_MM
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.frames import frame
from chipshooter.scenarios.landmarks import Box, Landmarks
from chipshooter.scenarios.left_out import LeftOut, Reason, in_one_line
from chipshooter.scenarios.product import Product
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.stencil import Stencil

if TYPE_CHECKING:
    from pandas import DataFrame

Side = Literal["top", "bottom"]
Tape = Literal["paper", "embossed"]
Mount = Literal["smd", "through-hole", "tray", "hand", "unknown"]
Due = timedelta | datetime
"""When a job must be finished: so long after the start, or at a date and time."""

NOT_FOR_A_TURRET: tuple[Mount, ...] = ("through-hole", "tray", "hand")
MOST_TABLE_FACTOR = 100


class Supply(NamedTuple):
    """The tape that a type comes on, which decides the feeders that take it."""

    tape_mm: int
    tape: Tape

    def __str__(self) -> str:
        return f"{self.tape_mm} mm {self.tape}"


class FormerType(NamedTuple):
    """A name that an earlier release gave to a part's type, and the package that it read."""

    name: str
    package: str


@dataclass(frozen=True, slots=True)
class Part:
    """One placement, in mm. Parts of one `type` can come from the same reel.

    `speed` counts from 1, the fastest. Within a speed, a lower `stage` is placed first.
    `speed`, `tape_mm` and `tape` are None until they are known; such a part runs at speed 1.
    `mount` says how it gets onto the board. A turret places "smd" and "unknown" parts, and those
    without a mount; a "tray" part is too large for tape.
    `value` is what the file calls the part, such as 100nF, which a part number does not show.
    `reels` is how many reels of its type to mount; one, unless it is given.
    `reel_size` is how many parts a full reel holds, and `reel_left` how many are left on the first.
    `guesses` holds each field that was only guessed from the package, with the value it was given.
    `former_type` is the name that the first release gave its type, if that name was different, and
    `former_types` has those of all earlier releases. Users' tray and parts files may hold them.
    `design_type` is its type in the board's files, if a parts file has it built as another.
    Once it lies on the board, a table move takes `table_factor` times as long. Without one, the
    factor is that of its speed. `station` names the station of a line that must place it.
    `carried_factor` is the table factor with which its board arrives at the machine that places it,
    because of the parts of earlier stations. It is the same for all parts of that machine's share.
    """

    ref: str
    x: float
    y: float
    type: str
    package: str = ""
    rotation: float = 0.0
    side: Side = "top"
    speed: int | None = None
    tape_mm: int | None = None
    tape: Tape | None = None
    stage: int = 0
    mount: Mount | None = field(default=None, compare=False)
    value: str = field(default="", compare=False)
    reels: int | None = field(default=None, compare=False)
    reel_size: int | None = field(default=None, compare=False)
    reel_left: int | None = field(default=None, compare=False)
    guesses: tuple[tuple[str, Any], ...] = field(default=(), compare=False, repr=False)
    former_type: str = field(default="", compare=False, repr=False)
    former_types: tuple[FormerType, ...] = field(default=(), compare=False, repr=False)
    design_type: str = field(default="", compare=False)
    table_factor: float | None = None
    station: str = field(default="", compare=False)
    carried_factor: float = field(default=1.0, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not self.ref:
            raise InputError("A part has no reference. Give each part a name, such as C7.")
        try:
            self._check_types()
        except InputError as error:
            raise InputError(f"{self.ref}: {error}", refs=[self.ref]) from None
        if fault := self._fault():
            raise InputError(f"{self.ref}: {fault}.", refs=[self.ref])

    def _check_types(self) -> None:
        """NumPy's numbers become Python's, so that a plan can be written as JSON."""
        is_usual = _are_usual_types(tuple(map(type, _values_of(self))))
        if is_usual and all(map(math.isfinite, _numbers_of(self))):
            return
        for name in _NUMBERS:
            if type(value := getattr(self, name)) is not float or not math.isfinite(value):
                object.__setattr__(self, name, as_number(value, name))
        if self.table_factor is not None:
            object.__setattr__(self, "table_factor", as_number(self.table_factor, "table_factor"))
        for name in _INTEGERS:
            if type(value := getattr(self, name)) is not int and value is not None:
                object.__setattr__(self, name, as_integer(value, name))
        for name in _TEXTS:
            if type(value := getattr(self, name)) is not str:
                as_instance(value, name, str)

    def _fault(self) -> str | None:
        if max(abs(self.x), abs(self.y)) > MAX_COORDINATE_MM:
            return f"({self.x:g}, {self.y:g}) mm is over a kilometre away; check the units"
        if self.stage is None:
            return "stage is None, but must be a whole number"
        if self.reels is not None and not 1 <= self.reels <= _MOST_REELS:
            return f"reels is {self.reels}, but must be from 1 to {_MOST_REELS}"
        if self.reel_size is not None and self.reel_size < 1:
            return f"reel_size is {self.reel_size}, but must be the parts on a full reel"
        if self.reel_left is not None and self.reel_left < 0:
            return f"reel_left is {self.reel_left}, but must be 0 or more"
        if not self.type:
            return "the type is empty; it names the reel that the part comes from"
        if self.side not in ("top", "bottom"):
            return f'side is "{self.side}", but must be top or bottom'
        if self.speed is not None and self.speed < 1:
            return f"speed is {self.speed}, but speeds count from 1"
        if self.table_factor is not None and not 1 <= self.table_factor <= MOST_TABLE_FACTOR:
            return (
                f"table_factor is {self.table_factor:g}, but must be from 1 to "
                f"{MOST_TABLE_FACTOR}. A table at half its speed has the factor 2"
            )
        if self.tape_mm is not None and self.tape_mm < 1:
            return f"tape_mm is {self.tape_mm}, but must be a width such as 8 or 12"
        if self.tape is not None and self.tape not in _TAPES:
            return f'tape is "{self.tape}", but must be paper or embossed'
        if self.mount is not None and self.mount not in _MOUNTS:
            return f'mount is "{self.mount}", but must be one of {", ".join(_MOUNTS)}'
        return None

    @property
    def supply(self) -> Supply | None:
        """The part's tape, where both its width and its kind are known."""
        if self.tape_mm is None or self.tape is None:
            return None
        return Supply(self.tape_mm, self.tape)

    @property
    def guessed(self) -> tuple[str, ...]:
        """The fields that still hold the values which were guessed for them."""
        return tuple(name for name, value in self.guesses if getattr(self, name) == value)

    @property
    def type_names(self) -> tuple[str, ...]:
        """Every name that its type goes by in users' files, the present one first."""
        names = self.type, self.former_type, *(former.name for former in self.former_types)
        return tuple(dict.fromkeys(filter(None, names)))

    @property
    def has_guessed_tape(self) -> bool:
        """Whether both the width and the kind of its tape are guesses."""
        return {"tape_mm", "tape"} <= set(self.guessed)

    def with_data(self, known: Mapping[str, Any], guessed: Mapping[str, Any]) -> Self:
        """The part with new values for some fields: those that are known, and mere guesses."""
        earlier = {name: value for name, value in self.guesses if getattr(self, name) == value}
        guesses = {
            name: value for name, value in {**earlier, **guessed}.items() if name not in known
        }
        # This runs for every row of a file, and `replace` is much slower.
        values = dict(zip(_ALL_FIELDS, _values_of(self), strict=True))
        return type(self)(**{**values, **guessed, **known, "guesses": tuple(guesses.items())})

    def in_the_place_of(self, other: "Part") -> Self:
        """The part with another's reference, position and rotation. That needs no new checks."""
        values = [*_values_of(self)]
        values[:3], values[_ROTATION] = (other.ref, other.x, other.y), other.rotation
        part = object.__new__(type(self))
        for slot, value in zip(_SLOTS, values, strict=True):
            slot(part, value)
        return part

    def to_dict(self) -> dict[str, Any]:
        """The part as a JSON document."""
        return {name: getattr(self, name) for name in PART_FIELDS} | {"guessed": [*self.guessed]}


PART_FIELDS = tuple(field.name for field in fields(Part) if field.repr)
"""A part's data, in the order in which files list them."""
REEL_DATA = ("reel_size", "reel_left")
"""The fields that only a production run depends on."""

_ALL_FIELDS = tuple(field.name for field in fields(Part))
_values_of = attrgetter(*_ALL_FIELDS)
_SLOTS = [getattr(Part, name).__set__ for name in _ALL_FIELDS]
_ROTATION = _ALL_FIELDS.index("rotation")
apart_from_place = attrgetter(*(name for name in _ALL_FIELDS[3:] if name != "rotation"))
"""All that a part has besides its reference, position and rotation."""
_MOST_REELS = 20
_MOUNTS = get_args(Mount)
_TAPES = get_args(Tape)
_NUMBERS = tuple(field.name for field in fields(Part) if field.type is float)
_INTEGERS = tuple(field.name for field in fields(Part) if field.type in (int, int | None))
_numbers_of = attrgetter(*_NUMBERS)
_TEXTS = tuple(field.name for field in fields(Part) if field.type is str)


@lru_cache(maxsize=256)
def _are_usual_types(types: tuple[type, ...]) -> bool:
    """Whether a part's fields need no conversion. The parts of a file have few such patterns."""
    found = dict(zip(_ALL_FIELDS, types, strict=True))
    return (
        all(found[name] is float for name in _NUMBERS)
        and all(found[name] in (int, NoneType) for name in _INTEGERS)
        and found["table_factor"] in (float, NoneType)
        and all(found[name] is str for name in _TEXTS)
    )


@dataclass(frozen=True)
class Board:
    """The parts on one side of a board, in the order of their file.

    `left_out` has the other rows of that side, such as fiducials and parts that are not fitted.
    If the file is a program, the parts are in the order of its steps, and `program` has the reel
    that each reference is picked from. `stencil` is its paste layer, if one was given.
    `product` is set if the board is one side of an order for both. `landmarks` are those
    of its file.
    """

    name: str
    parts: tuple[Part, ...]
    left_out: tuple[LeftOut, ...] = field(default=(), compare=False)
    program: Mapping[str, Reel] = field(default_factory=dict, compare=False)
    stencil: Stencil | None = field(default=None, compare=False)
    product: Product | None = field(default=None, compare=False)
    landmarks: Landmarks | None = field(default=None, compare=False)
    # The same parts are another task if they arrive on a board that slows the table.
    _carried_factor: float = field(init=False, repr=False)

    def __post_init__(self) -> None:
        as_instance(self.name, "The board's name", str)
        object.__setattr__(self, "parts", as_tuple(self.parts, "parts"))
        for part in self.parts:
            as_instance(part, f"A part of {self.name}", Part)
        if not self.parts:
            raise InputError(f"{self.name} has no parts to place.")
        ref, count = Counter(part.ref for part in self.parts).most_common(1)[0]
        if count > 1:
            message = f"{self.name} has {count} parts called {ref}. Give each its own name."
            raise InputError(message, refs=[ref])
        factor = max(part.carried_factor for part in self.parts)
        object.__setattr__(self, "_carried_factor", factor)
        if factor > 1:
            object.__setattr__(self, "parts", carrying(self.parts, factor))

    def __repr__(self) -> str:
        return f"Board({self.name!r}, {len(self.parts)} parts, {len(self.types)} types)"

    @property
    def types(self) -> tuple[str, ...]:
        """The board's types, in the order of their first use."""
        return tuple(dict.fromkeys(part.type for part in self.parts))

    def to_frame(self) -> "DataFrame":
        """A row for each part, with its fields."""
        return frame(map(part_row, self.parts))

    def for_a_turret(self) -> "Board":
        """The board with the parts that a turret can place. The others join those left out."""
        return replace(self, parts=unpinned(self.parts)).without_mounts(
            NOT_FOR_A_TURRET, "a turret"
        )

    def without_mounts(self, mounts: Sequence[Mount], placer: str) -> "Board":
        """The board with the parts of these mounts left out, since `placer` cannot place them.

        A part that is pinned to a station stays, so that it is refused and not lost.
        """
        placed = tuple(part for part in self.parts if part.station or part.mount not in mounts)
        others = tuple(
            LeftOut(part.ref, Reason(part.mount), part.type, part.package, "mount" in part.guessed)
            for part in self.parts
            if part.mount and part.mount in mounts and not part.station
        )
        if not placed:
            raise InputError(
                f"{self.name} has no part that {placer} can place: {in_one_line(others)}. "
                "`include=` brings a part back.",
                kind="cannot-place",
                refs=(row.ref for row in others),
            )
        return replace(self, parts=placed, left_out=(*others, *self.left_out))


@dataclass(frozen=True)
class Job:
    """A board, how many of it to build, and by when."""

    board: Board
    quantity: int = 1
    due: Due | None = None

    def __post_init__(self) -> None:
        quantity = as_integer(self.quantity, f"The quantity of {self.board.name}", least=1)
        object.__setattr__(self, "quantity", quantity)


def carrying(parts: Iterable[Part], factor: float) -> tuple[Part, ...]:
    """The parts on a board that arrives with this table factor."""
    return tuple(
        part if part.carried_factor == factor else part.with_data({"carried_factor": factor}, {})
        for part in parts
    )


def unpinned(parts: Iterable[Part]) -> tuple[Part, ...]:
    """The parts without their stations, which mean nothing to a machine that stands alone."""
    return tuple(part.with_data({"station": ""}, {}) if part.station else part for part in parts)


def landmarks_of(parts: Iterable[Part]) -> Landmarks:
    """The landmarks of a board of which only the parts are known."""
    return Landmarks(Box.around(complex(part.x, part.y) for part in parts))


def part_row(part: Part) -> dict[str, Any]:
    """A part as a row of a table, in which `guessed` is one text, as in a parts file."""
    return part.to_dict() | {"guessed": " ".join(part.guessed)}


def reel_counts(parts: Iterable[Part]) -> Counter[str]:
    """How many reels each type is to have."""
    counts: Counter[str] = Counter()
    for part in parts:
        counts[part.type] = max(counts[part.type], part.reels or 1)
    return counts


def supplies(parts: Iterable[Part]) -> dict[str, Supply | None]:
    """Each type's tape, or None where no part states it, in the order of first use."""
    example: dict[str, Part] = {}
    for part in parts:
        known = example.get(part.type)
        if known is None or known.tape_mm is None or known.tape is None:
            example[part.type] = part
        elif (part.tape_mm, part.tape) != (known.tape_mm, known.tape) and part.supply:
            raise InputError(
                f'"{part.type}" is on {known.supply} tape for {known.ref} but on {part.supply} '
                f"tape for {part.ref}. One type has one tape: correct the tape, or rename one.",
                refs=(known.ref, part.ref),
            )
    return {type_: part.supply for type_, part in example.items()}
