"""Each type's speed and tape: from the board, else from a parts file, else from its package."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike
from chipshooter.scenarios.packages import guess
from chipshooter.scenarios.patterns import is_pattern, matches
from chipshooter.scenarios.tables.header import Schema, key
from chipshooter.scenarios.tables.reader import read_table
from chipshooter.scenarios.tables.table import Row
from chipshooter.scenarios.tables.writer import csv_text

DATA_NAMES = {
    "speed": "speed headspeed",
    "tape_mm": "tapemm tapewidth",
    "tape": "tape tapetype",
    "stage": "stage",
}
_GUESSED = ("speed", "tape_mm", "tape")
_TAPE_WORDS = {"plastic": "embossed", "emboss": "embossed", "blister": "embossed"}
_PAPER_MM = 8
_SCHEMA = Schema(
    names={"type": "type parttype", "package": "package footprint", **DATA_NAMES},
    required=("type|package", "|".join(DATA_NAMES)),
)


class Rule(NamedTuple):
    """A row of a parts file: patterns for the type and the package, and the values for those."""

    type: str
    package: str
    values: Mapping[str, Any]


def stated_data(row: Row) -> Mapping[str, Any]:
    """The speed, tape and stage that a row gives."""
    return _stated(*map(row.cells.get, DATA_NAMES))


def read_rules(path: PathLike) -> list[Rule]:
    """The rows of a parts file."""
    table = read_table(path, _SCHEMA)
    rules = []
    for row in table.records():
        with table.blame(row):
            rule = Rule(row.text("type"), row.text("package"), stated_data(row))
            if not (rule.type or rule.package):
                raise InputError("it names no type and no package. Give one, or * for all.")
            Part(rule.type or rule.package, 0, 0, "any", **rule.values)  # Checks the values.
            rules.append(rule)
    return rules


def complete(
    parts: Sequence[Part], rules: Sequence[Rule]
) -> tuple[list[Part], dict[str, list[str]]]:
    """The parts with every value filled in, and for each type the fields that were guessed."""
    named: dict[str, list[Rule]] = {}
    for rule in rules:
        named.setdefault(rule.type.casefold(), []).append(rule)
    general = [rule for rule in rules if is_pattern(rule.type or "*")]
    defaults, guessed = {}, {}
    for type_, own in _by_type(parts).items():
        package = max(part.package for part in own)
        stated = {f: v for part in own for f in _GUESSED if (v := getattr(part, f)) is not None}
        known = _from_rules(type_, package, named.get(type_.casefold(), []) + general) | stated
        defaults[type_] = _with_guesses(known, package, type_)
        if missing := [field for field in _GUESSED if field not in known]:
            guessed[type_] = missing
    return [_filled(part, defaults[part.type]) for part in parts], guessed


def parts_csv(parts: Iterable[Part], guessed: Mapping[str, Sequence[str]]) -> str:
    """A parts file with a row for each type, to correct and pass back."""
    rows = []
    for type_, own in sorted(_by_type(parts).items()):
        # Passed back, a stage would lift the type's parts that are at stage 0.
        part = min(own, key=lambda part: abs(part.stage))
        values = (getattr(part, field) for field in DATA_NAMES)
        rows.append((type_, part.package, *values, " ".join(guessed.get(type_, ()))))
    return csv_text(("type", "package", *DATA_NAMES, "guessed"), rows)


@lru_cache(maxsize=256)
def _stated(
    speed: str | None, tape_mm: str | None, tape: str | None, stage: str | None
) -> Mapping[str, Any]:
    width = (tape_mm or "").lower().removesuffix("mm").strip()
    row = Row(0, {"speed": speed or "", "tape_mm": width, "stage": stage or ""})
    values: dict[str, Any] = {field: row.whole(field) for field in row.cells}
    values["tape"] = _TAPE_WORDS.get(key(tape), key(tape)) if tape else None
    return {field: value for field, value in values.items() if value is not None}


def _by_type(parts: Iterable[Part]) -> dict[str, list[Part]]:
    by_type: dict[str, list[Part]] = {}
    for part in parts:
        by_type.setdefault(part.type, []).append(part)
    return by_type


def _from_rules(type_: str, package: str, rules: Sequence[Rule]) -> dict[str, Any]:
    """A row with the type's very name goes before patterns, and an earlier before a later."""
    fitting = [rule for rule in rules if rule.type == type_] + [
        rule
        for rule in rules
        if matches(rule.type or "*", type_) and matches(rule.package or "*", package or type_)
    ]
    return {field: value for rule in reversed(fitting) for field, value in rule.values.items()}


def _with_guesses(known: Mapping[str, Any], package: str, type_: str) -> dict[str, Any]:
    """Wide tape is seldom paper, whatever the package would come on at its usual width."""
    usual = guess(package, type_).values()
    if known.get("tape_mm", _PAPER_MM) > _PAPER_MM:
        usual["tape"] = "embossed"
    return usual | dict(known)


def _filled(part: Part, defaults: Mapping[str, Any]) -> Part:
    missing = {f: value for f, value in defaults.items() if value and not getattr(part, f)}
    return replace(part, **missing) if missing else part
