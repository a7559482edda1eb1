"""Reels, the tray that holds them, and the steps that pick from them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self

from chipshooter.scenarios.arguments import as_instance, as_integer, as_tuple
from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError

Half = Literal["left", "right"]

HALF_OFFSET: Mapping[Half | None, float] = {None: 0.0, "left": -0.25, "right": 0.25}


@dataclass(frozen=True, slots=True)
class Reel:
    """One type's place on the tray. `half` is set in a double feeder, and only there."""

    slot: int
    type: str
    half: Half | None = None
    feeder: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "slot", as_integer(self.slot, f'The slot of "{self.type}"'))
        if not as_instance(self.type, f"The type in slot {self.slot}", str):
            raise InputError(f"The reel in slot {self.slot} has no type.")
        if self.slot < 1:
            raise InputError(f'"{self.type}" is in slot {self.slot}, but slots count from 1.')
        if self.half not in HALF_OFFSET:
            raise InputError(
                f'Slot {self.slot}: half is "{self.half}", but must be left, right or empty.'
            )

    @property
    def position(self) -> float:
        """Where the tray stands for a pick from this reel, in slots."""
        return self.slot + HALF_OFFSET[self.half]

    @property
    def place(self) -> str:
        """The place in the operator's words, such as "slot 12 left"."""
        return f"slot {self.slot} {self.half or ''}".rstrip()


class Step(NamedTuple):
    """One step of a sequence: a part, and the reel that it is picked from."""

    part: Part
    reel: Reel


Steps = tuple[Step, ...]


@dataclass(frozen=True)
class Tray:
    """A set-up: reels from left to right, one for each type.

    Whether a machine can take it is for `tray_rules` to say.
    """

    reels: tuple[Reel, ...] = ()

    def __post_init__(self) -> None:
        reels = [as_instance(reel, "A reel", Reel) for reel in as_tuple(self.reels, "reels")]
        object.__setattr__(self, "reels", tuple(sorted(reels, key=lambda reel: reel.position)))
        for reel in self.reels:
            if (other := self._by_type[reel.type]) is not reel:
                raise InputError(
                    f'"{reel.type}" is in {reel.place} and in {other.place}. '
                    "A type has one reel: take one off."
                )

    @classmethod
    def in_order(cls, types: Iterable[str]) -> Self:
        """One reel to a slot from slot 1, for a machine without feeders."""
        return cls(tuple(Reel(slot, type_) for slot, type_ in enumerate(types, start=1)))

    @cached_property
    def _by_type(self) -> dict[str, Reel]:
        return {reel.type: reel for reel in self.reels}

    @property
    def types(self) -> tuple[str, ...]:
        """The types from left to right."""
        return tuple(self._by_type)

    def holds(self, type_: str) -> bool:
        """Whether the tray has a reel of this type."""
        return type_ in self._by_type

    def reel(self, type_: str) -> Reel:
        """The reel of a type."""
        if not self.holds(type_):
            raise InputError(f'The tray has no reel of "{type_}". Add it to the tray.')
        return self._by_type[type_]

    def steps(self, sequence: Iterable[Part]) -> Steps:
        """A sequence on this tray. This is where a part that has no reel yet is given one."""
        return tuple(Step(part, self.reel(part.type)) for part in sequence)
