"""The rules of rules.toml and the words in them. That file's comments explain both."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from math import inf
from pathlib import Path
from typing import Any, Literal, NamedTuple

from chipshooter.scenarios.board import Mount

Numbers = Literal["body", "grid", "diameter", "metric code", "coil code", "outline"]
Precise = Literal["BGA", "fine-pitch part", "connector"]
"""The kinds of part that a placer puts down better than a turret does, from the neediest on."""
# A token is a number or a run of letters. In PinHeader and SMDSocket, a capital starts a new one.
_TOKEN = re.compile(r"\d+(?:\.\d+)?|[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_NUMBER = re.compile(r"[\d.]+")
_IDLE_HYPHEN = re.compile(r"(?<![\d#])-|-(?![\d#])")
_MOST_TOKENS_IN_A_WORD = 8
_LONGEST_STEM = 10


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
    is_chip: bool = False
    precise: Precise | None = None
    fine_from_pins: float = 0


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


def rule_words(text: str) -> frozenset[str]:
    """The words of a rule. A hyphen counts only between two numbers, so SOT-23 is also SOT23."""
    return frozenset(_IDLE_HYPHEN.sub("", text.upper()).split())


def fitting_words(name: str) -> frozenset[str]:
    """Every word with which a rule could match a name."""
    tokens = [token.upper() for token in _TOKEN.findall(name)]
    words = {f"_{piece}_" for piece in re.findall(r"[A-Z\d]+", name.upper())}
    for start, token in enumerate(tokens):
        for length in range(1, min(len(token), _LONGEST_STEM) + 1):
            words |= {f"{token[:length]}*", f"*{token[-length:]}"}
        for end in range(start + 1, min(start + _MOST_TOKENS_IN_A_WORD, len(tokens)) + 1):
            run = _IDLE_HYPHEN.sub("", "-".join(tokens[start:end]))
            heads = ("", "^") if start == 0 else ("",)
            tails = ("", "$") if end == len(tokens) else ("",)
            for word in (run, _NUMBER.sub("#", run)):
                words.update(head + word + tail for head in heads for tail in tails)
    return frozenset(words)
