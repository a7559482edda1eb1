"""Each type's speed and tape: from the board, else from a parts file, else from its package."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.errors import listed
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packages import guess
from chipshooter.scenarios.patterns import is_pattern, matches

GUESSABLE = ("speed", "tape_mm", "tape")
_PAPER_MM = 8


class Rule(NamedTuple):
    """A row of a parts file: patterns for the type and the package, and the values for those."""

    type: str
    package: str
    values: Mapping[str, Any]


def complete(parts: Sequence[Part], rules: Sequence[Rule] = ()) -> list[Part]:
    """The parts with every value filled in. Each part notes which of its values are guesses."""
    named: dict[str, list[Rule]] = {}
    for rule in rules:
        named.setdefault(rule.type.casefold(), []).append(rule)
    general = [rule for rule in rules if is_pattern(rule.type or "*")]
    data = {}
    for type_, own in by_type(parts).items():
        package = max(part.package for part in own)
        stated = {f: getattr(part, f) for part in own for f in GUESSABLE if _is_stated(part, f)}
        known = _from_rules(type_, package, named.get(type_.casefold(), []) + general) | stated
        data[type_] = known, _guesses(known, package, type_)
    return [_filled(part, *data[part.type]) for part in parts]


def guess_warnings(board: Board, machine: Machine) -> list[str]:
    """A warning that names the types with a guess, if that makes a difference on this machine."""
    matters = {"speed"} if len(machine.speeds) > 1 else set()
    matters |= {"tape_mm", "tape"} if machine.feeders else set()
    types = list(by_type(part for part in board.parts if matters.intersection(part.guessed)))
    warning = (
        f"{board.name}: the speed or tape of {len(types)} types was guessed from the package: "
        f"{listed(types)}. Correct parts.csv, and pass it back with `parts=`."
    )
    return [warning] if types else []


def by_type(parts: Iterable[Part]) -> dict[str, list[Part]]:
    """The parts of each type, in the order of first use."""
    found: dict[str, list[Part]] = {}
    for part in parts:
        found.setdefault(part.type, []).append(part)
    return found


def _from_rules(type_: str, package: str, rules: Sequence[Rule]) -> dict[str, Any]:
    """A row with the type's very name goes before patterns, and an earlier before a later."""
    fitting = [rule for rule in rules if rule.type == type_] + [
        rule
        for rule in rules
        if matches(rule.type or "*", type_) and matches(rule.package or "*", package or type_)
    ]
    return {field: value for rule in reversed(fitting) for field, value in rule.values.items()}


def _guesses(known: Mapping[str, Any], package: str, type_: str) -> dict[str, Any]:
    """Wide tape is seldom paper, whatever the package would come on at its usual width."""
    usual = guess(package, type_).values()
    if known.get("tape_mm", _PAPER_MM) > _PAPER_MM:
        usual["tape"] = "embossed"
    return {field: value for field, value in usual.items() if field not in known}


def _is_stated(part: Part, field: str) -> bool:
    return bool(getattr(part, field)) and field not in part.guessed


def _filled(part: Part, known: Mapping[str, Any], guesses: Mapping[str, Any]) -> Part:
    new = {field: value for field, value in known.items() if not _is_stated(part, field)}
    missing = {field: value for field, value in guesses.items() if getattr(part, field) is None}
    return part.with_data(new, missing) if new or missing else part
