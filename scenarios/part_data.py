"""Each type's speed and tape: from the board, else from a parts file, else from its package."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from chipshooter.scenarios.board import Part, Tape
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike
from chipshooter.scenarios.patterns import matches
from chipshooter.scenarios.tables.header import Schema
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
_SCHEMA = Schema(
    names={"type": "type", "package": "package footprint", **DATA_NAMES},
    required=("type|package", "|".join(DATA_NAMES)),
)


class Guess(NamedTuple):
    """What a package usually comes on, and how fast it can usually be turned."""

    speed: int
    tape_mm: int
    tape: Tape

    def values(self) -> dict[str, Any]:
        """The guess as fields of a part."""
        return self._asdict()


# Model-labelled from common practice. The first rule that a package name fits is taken.
_RULES = [
    (re.compile(pattern, re.IGNORECASE), Guess(speed, tape_mm, tape))
    for pattern, speed, tape_mm, tape in tuple[tuple[str, int, int, Tape], ...](
        [
            (r"conn|header|hdr|socket|jack|usb|hdmi|rj\d\d|batt|coin|shield", 8, 24, "embossed"),
            (r"(?<!\d)(01005|0201|0402|0603)(?!\d)|(1005|1608)metric", 1, 8, "paper"),
            (r"(?<!\d)0805(?!\d)|2012metric", 1, 8, "embossed"),
            (r"(?<!\d)(1008|1206|1210)(?!\d)", 2, 8, "embossed"),
            (
                r"(?<!\d)(1812|2010|2512)(?!\d)|melf|do-?214|(?<![a-z])sm[ab](?![a-z])",
                3,
                12,
                "embossed",
            ),
            (r"d2pak|to-?263|bga|plcc-?\d\d", 7, 24, "embossed"),
            (r"qfp", 7, 32, "embossed"),
            (r"dpak|to-?252|(?<![a-z])smc(?![a-z\d])|elec|cp_", 5, 16, "embossed"),
            (r"sot-?(223|89)|crystal|xtal|osc|tant|3528", 4, 12, "embossed"),
            (r"sot|sod|sc-?7[05]|csp", 2, 8, "embossed"),
            (r"soic|sop|(?<![a-z])sol?-?\d|qfn|dfn|son|lga", 5, 16, "embossed"),
        ]
    )
]
_UNKNOWN_PACKAGE = Guess(3, 12, "embossed")
_NO_PACKAGE = Guess(1, 8, "paper")


class Rule(NamedTuple):
    """A row of a parts file: patterns for the type and the package, and the values for those."""

    type: str
    package: str
    values: Mapping[str, Any]


def guess(package: str, type_: str = "") -> Guess:
    """The built-in rules' answer for a package, or for a type's name where it has no package."""
    found = next((found for rule, found in _RULES if rule.search(package or type_)), None)
    return found or (_UNKNOWN_PACKAGE if package else _NO_PACKAGE)


def stated_data(row: Row) -> dict[str, Any]:
    """The speed, tape and stage that a row gives."""
    if not row.cells.keys() & DATA_NAMES:
        return {}
    width = row._replace(cells={"tape_mm": row.text("tape_mm").lower().removesuffix("mm").strip()})
    values = {
        "speed": row.whole("speed"),
        "tape_mm": width.whole("tape_mm"),
        "tape": row.text("tape").lower() or None,
        "stage": row.whole("stage"),
    }
    return {field: value for field, value in values.items() if value is not None}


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
    by_type: dict[str, list[Part]] = {}
    for part in parts:
        by_type.setdefault(part.type, []).append(part)
    defaults, guessed = {}, {}
    for type_, own in by_type.items():
        package = max(part.package for part in own)
        stated = {f: v for part in own for f in _GUESSED if (v := getattr(part, f)) is not None}
        known = _from_rules(type_, package, rules) | stated
        defaults[type_] = guess(package, type_).values() | known
        if missing := [field for field in _GUESSED if field not in known]:
            guessed[type_] = missing
    return [_filled(part, defaults[part.type]) for part in parts], guessed


def parts_csv(parts: Iterable[Part], guessed: Mapping[str, Sequence[str]]) -> str:
    """A parts file with a row for each type, to correct and pass back."""
    rows = [
        (type_, p.package, p.speed, p.tape_mm, p.tape, p.stage, " ".join(guessed.get(type_, ())))
        for type_, p in {part.type: part for part in parts}.items()
    ]
    return csv_text(("type", "package", *DATA_NAMES, "guessed"), sorted(rows))


def _from_rules(type_: str, package: str, rules: Sequence[Rule]) -> dict[str, Any]:
    """A row with the type's very name goes before patterns, and an earlier before a later."""
    fitting = [rule for rule in rules if rule.type == type_] + [
        rule
        for rule in rules
        if matches(rule.type or "*", type_) and matches(rule.package or "*", package or type_)
    ]
    return {field: value for rule in reversed(fitting) for field, value in rule.values.items()}


def _filled(part: Part, defaults: Mapping[str, Any]) -> Part:
    missing = {field: value for field, value in defaults.items() if not getattr(part, field)}
    return replace(part, **missing) if missing else part
