"""The rules of rules.toml, whose comments say what each key means."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from math import inf
from pathlib import Path
from typing import Any, Literal, NamedTuple

from chipshooter.scenarios.board import Mount
from chipshooter.scenarios.packages.words import rule_words

Numbers = Literal["body", "grid", "diameter", "metric code", "coil code", "outline"]


class Body(NamedTuple):
    """A part's size from above, in millimetres."""

    length: float
    width: float

    @classmethod
    def of(cls, *sides: float) -> "Body":
        """The body with these sides in either order, or the square with this one."""
        return cls(max(sides), min(sides))


class Family(NamedTuple):
    """Packages that are named, mounted and sized alike."""

    name: str
    words: frozenset[str]
    body: Sequence[float]
    also: frozenset[str] = frozenset()
    unless: frozenset[str] = frozenset()
    pitch: Sequence[float] = (0, inf)
    most_pins: float = inf
    mount: Mount | None = None
    usually: Mount = "unknown"
    numbers: Numbers = "body"
    by_pins: Sequence[Sequence[float]] = ()
    speed: int = 1
    tape_mm: int = 0
    paper_up_to: float = 0


class Rules(NamedTuple):
    """The whole file."""

    tapes: Sequence[tuple[int, Body]]
    speed_areas: Sequence[float]
    unknown: Mapping[str, int]
    marks: Mapping[Mount, frozenset[str]]
    no_part: frozenset[str]
    no_part_unless: frozenset[str]
    chip_prefixes: frozenset[str]
    chips: Mapping[str, Body]
    families: Sequence[Family]


@cache
def rules() -> Rules:
    """The built-in rules, which are read when they are first needed."""
    data = tomllib.loads(Path(__file__).with_name("rules.toml").read_text("utf-8"))
    return Rules(
        tapes=[(tape_mm, Body(*body)) for tape_mm, *body in data["tapes"]],
        speed_areas=data["speed_areas"],
        unknown=data["unknown"],
        marks={mount: rule_words(words) for mount, words in data["marks"].items()},
        no_part=rule_words(data["no_part"]["words"]),
        no_part_unless=rule_words(data["no_part"]["unless"]),
        chip_prefixes=rule_words(data["chips"]["prefixes"]),
        chips=_chips(data["chips"]["codes"]),
        families=[_family(entry) for entry in data["family"]],
    )


def metric_body(code: str) -> Body:
    """The body that a code such as 3216 gives in tenths of a millimetre."""
    return Body.of(int(code[:2]) / 10, int(code[2:]) / 10)


def _chips(text: str) -> dict[str, Body]:
    """Where a code has both meanings, as 0603 has, it is taken in inches."""
    metric = dict(pair.split("=") for pair in text.split())
    codes = {code: code for code in metric.values()} | metric
    return {code: metric_body(millimetres) for code, millimetres in codes.items()}


def _family(entry: dict[str, Any]) -> Family:
    for key in entry.keys() & {"words", "also", "unless"}:
        entry[key] = rule_words(entry[key])
    return Family(**entry)
