"""Readable labels for types, whose names may be bare part numbers."""

from collections.abc import Iterable
from typing import NamedTuple

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.part_data import by_type
from chipshooter.scenarios.plan import Plan

_LETTERS_THAT_DIFFER = 3


class TypeLabel(NamedTuple):
    """A type with its value and package, in each spelling that the files have."""

    type: str
    value: str = ""
    package: str = ""

    @property
    def is_spelled_out(self) -> bool:
        """Whether value and package say all that the type's name does."""
        return self.type.casefold() in (
            self.value.casefold(),
            f"{self.value} {self.package}".casefold(),
        )

    @property
    def name(self) -> str:
        """The type's name in a figure. A bare part number gets the value put before it."""
        type_ = self.type.casefold()
        has_package = bool(self.package) and self.package.casefold() in type_
        is_clear = has_package or type_.startswith(self.value.casefold())
        return self.type if is_clear else f"{self.value} {self.type}"


class Labels(dict[str, TypeLabel]):
    """The label of each type of some plans. A type that no board uses has only its name."""

    def __init__(self, plans: Iterable[Plan]) -> None:
        parts = (part for plan in plans for board in plan.boards for part in board.sequence)
        super().__init__(
            {type_: label_of(type_, of_type) for type_, of_type in by_type(parts).items()}
        )

    def __missing__(self, type_: str) -> TypeLabel:
        return TypeLabel(type_)


def label_of(type_: str, parts: list[Part]) -> TypeLabel:
    """The label of a type, from its parts."""
    value = _distinct(part.value for part in parts)
    package = _distinct(part.package for part in parts)
    if not value and package and type_.endswith(f" {package}"):
        value = type_.removesuffix(f" {package}")
    return TypeLabel(type_, value, package)


def shortened(names: Iterable[str], letters: int) -> dict[str, str]:
    """Each name within so many letters. One that begins like another keeps where they differ."""
    ordered = sorted(set(names))
    short = {}
    for place, name in enumerate(ordered):
        neighbours = (other for other in ordered[max(0, place - 1) : place + 2] if other != name)
        shared = max((letters_in_common(name, other) for other in neighbours), default=0)
        if len(name) <= letters:
            short[name] = name
        elif shared < letters - _LETTERS_THAT_DIFFER:
            short[name] = f"{name[: letters - 1]}…"
        else:
            head = letters // 2 - 1
            tail = letters - head - 1
            start = min(shared - _LETTERS_THAT_DIFFER, len(name) - tail)
            end = (
                name[start:] if start + tail >= len(name) else f"{name[start : start + tail - 1]}…"
            )
            short[name] = f"{name[:head]}…{end}"
    return short


def letters_in_common(one: str, other: str) -> int:
    """For how many letters two names begin alike."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((place for place, (a, b) in pairs if a != b), min(len(one), len(other)))


def _distinct(texts: Iterable[str]) -> str:
    return " / ".join(sorted(set(texts) - {""}))
