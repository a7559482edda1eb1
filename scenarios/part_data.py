"""Each type's speed, tape and mount: from the board, else a parts file, else its package."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from types import MappingProxyType
from typing import Any, NamedTuple

from chipshooter.scenarios.board import NOT_FOR_A_TURRET, REEL_DATA, Board, Part, apart_from_place
from chipshooter.scenarios.errors import Notice, listed
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packages import guess
from chipshooter.scenarios.patterns import is_pattern, lists_reference, matches

REEL_FIELDS = ("tape_mm", "tape", "reels", *REEL_DATA)
"""What describes a type's reel, and so cannot differ between its parts."""
TYPE_FIELDS = ("speed", "table_factor", *REEL_FIELDS)
"""What goes with the component, and so changes when a part is built as another type."""

# A value that one part states holds for its whole type. A mount does not, since a single part of
# a type may be placed by hand.
_SHARED = ("speed", "table_factor", "tape_mm", "tape", "reels", "reel_size")
_shared_values = attrgetter(*_SHARED)
_PAPER_MM = 8
# Part data may serve several machines, so a speed up to this is no surprise on any of them.
_USUAL_SPEEDS = 9


class Rule(NamedTuple):
    """A row of a parts file: patterns for the type and the package, and the values for those.

    `guessed` names the values that we wrote there as guesses. `noted` has the guesses that we wrote
    where the package's name did not lead to them, but a description or a paste layer did.
    `ref` lists the references that the row is limited to, and `use` is the type that its parts are
    built as. `source` and `number` are the file and the row.
    """

    type: str
    package: str
    values: Mapping[str, Any]
    guessed: tuple[str, ...] = ()
    noted: Mapping[str, Any] = MappingProxyType({})
    ref: str = ""
    use: str = ""
    source: str = ""
    number: int = 0

    @property
    def place(self) -> str:
        """Where it is written."""
        return f"{self.source}, row {self.number}"

    @property
    def stated(self) -> Mapping[str, Any]:
        """Its values, without those that are still our guesses."""
        return _confirmed(self, self.type, self.package)

    @property
    def was_corrected(self) -> bool:
        """Whether one of its guesses has been changed, which confirms the whole row."""
        return bool(self.guessed) and self.stated == self.values


class Library:
    """The rules of a shop's parts files, the strongest first."""

    def __init__(self, rules: Sequence[Rule] = ()) -> None:
        self.ref_rules = [rule for rule in rules if rule.ref]
        self._named: dict[str, list[Rule]] = {}
        self._using: dict[str, list[Rule]] = {}
        for rule in rules:
            self._named.setdefault(rule.type.casefold(), []).append(rule)
            if rule.use:
                self._using.setdefault(rule.use, []).append(rule)
        self._general = [rule for rule in rules if is_pattern(rule.type or "*")]

    @property
    def is_by_type(self) -> bool:
        """Whether it only gives data to whole types, with no `ref` and no `use`."""
        return not (self.ref_rules or self._using)

    def rules_naming(self, type_: str) -> list[Rule]:
        """The rules that have this very name as their type, in any letter case."""
        return self._named.get(type_.casefold(), [])

    def rules_using(self, type_: str) -> list[Rule]:
        """The rules that have parts built as this type."""
        return self._using.get(type_, [])

    def rules_for(self, type_: str, package: str, parts: Sequence[Part] = ()) -> list[Rule]:
        """The rules that hold for all parts of a type."""
        return [rule for rule in self._fitting(type_, package, parts) if not rule.ref]

    def ref_rules_for(self, type_: str, package: str, parts: Sequence[Part] = ()) -> list[Rule]:
        """The rules that hold for some references, if those are of this type."""
        return [rule for rule in self._fitting(type_, package, parts) if rule.ref]

    def _fitting(self, type_: str, package: str, parts: Sequence[Part]) -> list[Rule]:
        """The rules that fit a type. A rule with its exact name goes before any pattern.

        The other names and packages of its `parts` count too. Such a name does not count in a row
        that names another package, since it may have stood for several parts.
        """
        if not self._named:
            return []
        names = dict.fromkeys([type_, *(name for part in parts for name in names_of(part))])
        packages = {package, *(part.package for part in parts)}
        as_once_read = packages | {former.package for part in parts for former in part.former_types}
        # A package 0402 may have been read as 402.
        accepted = {"", *(name.lstrip("0") for name in as_once_read)}
        named = [rule for name in names for rule in self._named.get(name.casefold(), [])]
        exact = [
            rule
            for rule in named
            if rule.type == type_ or (rule.type in names and rule.package.lstrip("0") in accepted)
        ]
        return exact + [
            rule
            for rule in named + self._general
            if matches(rule.type or "*", *names)
            and matches(rule.package or "*", *(name or type_ for name in packages))
        ]

    def values_for(self, type_: str, package: str, parts: Sequence[Part] = ()) -> dict[str, Any]:
        """All that the rules say of a type."""
        rules = reversed(self.rules_for(type_, package, parts))
        return {f: value for rule in rules for f, value in _confirmed(rule, type_, package).items()}

    def reel_data_for(self, type_: str, package: str, parts: Sequence[Part]) -> dict[str, Any]:
        """How many parts a type's reels hold. A row that has it as its `use` may say so too."""
        rows = [rule.stated for rule in self.rules_using(type_)]
        by_use = {field: value for row in reversed(rows) for field, value in row.items()}
        named = {field for rule in self.rules_naming(type_) for field in rule.stated}
        values = self.values_for(type_, package, parts)
        values |= {field: value for field, value in by_use.items() if field not in named}
        return {field: values[field] for field in REEL_DATA if field in values}


def names_of(part: Part) -> tuple[str, ...]:
    """The names of the reel that a part comes from. Those of its design are another reel's."""
    return (part.type,) if part.design_type else part.type_names


def listing(rules: Iterable[Rule], ref: str) -> list[Rule]:
    """The rules whose `ref` lists a reference."""
    return [rule for rule in rules if rule.ref and lists_reference(rule.ref, ref)]


def complete(
    parts: Sequence[Part], library: Library | None = None, *, as_listed: bool = True
) -> list[Part]:
    """The parts with every value filled in. Each part notes which of its values are guesses.

    With `as_listed`, the parts are meant for this machine, and no guess leaves one of them out.
    """
    data = {}
    library = library or Library()
    for type_, group in by_type(parts).items():
        package = max(part.package for part in group)
        stating = [part for part in group if any(_shared_values(part))]
        stated = {f: getattr(part, f) for part in stating for f in _SHARED if is_stated(part, f)}
        known = library.values_for(type_, package, group) | stated
        known.pop("dnp", None)
        if as_listed and "tape_mm" in stated:
            known.setdefault("mount", "smd")
        guesses = guesses_by_name(known, package, type_)
        if as_listed and guesses.get("mount") in NOT_FOR_A_TURRET:
            guesses["mount"] = "unknown"
        data[type_] = known, guesses
    filled: dict[object, Part] = {}  # A large file has few different parts, in many places.
    for part in {apart_from_place(part): part for part in parts}.values():
        filled[apart_from_place(part)] = _filled(part, *data[part.type])
    return [filled[apart_from_place(part)].in_the_place_of(part) for part in parts]


def with_new_reel_data(parts: Iterable[Part], library: Library) -> tuple[Part, ...]:
    """The parts with the library's `reel_size` and `reel_left` in place of their own."""
    parts = tuple(parts)
    data = {}
    for type_, group in by_type(parts).items():
        data[type_] = library.reel_data_for(type_, max(part.package for part in group), group)
    return tuple(replace(part, **data[part.type]) for part in parts)


def guess_warnings(board: Board, machine: Machine) -> list[Notice]:
    """Warnings about the part data that had to be guessed or interpreted on this machine."""
    return [*_about_guesses(board, machine), *_about_speeds(board, machine)]


def _about_speeds(board: Board, machine: Machine) -> list[Notice]:
    """Many machines give a speed in percent, where 100 is the fastest. Here it is the slowest."""
    most = max(len(machine.speeds), _USUAL_SPEEDS)
    parts = [part for part in board.parts if (part.speed or 1) > most]
    speeds = list(dict.fromkeys(f"{part.type} ({part.speed})" for part in parts))
    warning = (
        f"{board.name}: {machine.name} has no such speed as that of {listed(speeds)}, so its "
        f"slowest is taken. A speed is no percentage: give its number, from 1 for the fastest "
        f"to {max(len(machine.speeds), 1)}."
    )
    return [Notice("doubtful-part-data", warning, (part.ref for part in parts))] if parts else []


def _about_guesses(board: Board, machine: Machine) -> list[Notice]:
    """A warning that names the types with a guess, if that makes a difference on this machine."""
    parts = [part for part in board.parts if guesses_that_matter(part, machine)]
    types = list(by_type(parts))
    warning = (
        f"{board.name}: the speed or tape of {len(types)} types was guessed from the package: "
        f"{listed(types)}. Correct parts.csv, and pass it back with `parts=`."
    )
    return [Notice("guessed-part-data", warning, (part.ref for part in parts))] if parts else []


def guesses_that_matter(part: Part, machine: Machine) -> list[str]:
    """The guessed fields of a part that change a plan on this machine."""
    matters = {
        "speed": len(machine.speeds) > 1,
        "tape_mm": machine.feeders,
        "tape": machine.feeders,
    }
    return [field for field in part.guessed if matters.get(field)]


def by_type(parts: Iterable[Part]) -> dict[str, list[Part]]:
    """The parts of each type, in the order of first use."""
    found: dict[str, list[Part]] = {}
    for part in parts:
        found.setdefault(part.type, []).append(part)
    return found


def _confirmed(rule: Rule, type_: str, package: str) -> Mapping[str, Any]:
    """A row's values without its guesses, or all its values if a guess has been corrected."""
    stated = {field: value for field, value in rule.values.items() if field not in rule.guessed}
    # The row's guesses were made from its own package, which may be another land pattern.
    guesses = guesses_by_name(stated, rule.package or package, type_)
    guesses |= rule.noted
    if rule.values.get("mount") == "unknown":  # That is also the guess for a board taken as listed.
        guesses["mount"] = "unknown"
    is_changed = any(rule.values.get(field, usual) != usual for field, usual in guesses.items())
    return rule.values if is_changed and rule.guessed else stated


def guesses_by_name(known: Mapping[str, Any], package: str, type_: str) -> dict[str, Any]:
    """The guesses for what is not known. Wide tape is seldom paper, whatever the package is."""
    usual = guess(package, type_).values()
    if known.get("tape_mm", _PAPER_MM) > _PAPER_MM:
        usual["tape"] = "embossed"
    return {field: value for field, value in usual.items() if field not in known}


def is_stated(part: Part, field: str) -> bool:
    """Whether a part has a value in a field that is more than a guess."""
    return bool(getattr(part, field)) and field not in part.guessed


def _filled(part: Part, known: Mapping[str, Any], guesses: Mapping[str, Any]) -> Part:
    new = {field: value for field, value in known.items() if not is_stated(part, field)}
    missing = {field: value for field, value in guesses.items() if getattr(part, field) is None}
    return part.with_data(new, missing) if new or missing else part
