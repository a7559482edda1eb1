"""Rows of one parts file that contradict each other."""

from collections.abc import Sequence

from chipshooter.scenarios.errors import InputError, Notice, listed
from chipshooter.scenarios.part_data import Rule
from chipshooter.scenarios.patterns import is_pattern

_DECISIONS = {"use": ("built", "as"), "station": ("placed", "by")}


def check_rules(rules: Sequence[Rule]) -> list[Notice]:
    """A warning about rows that give the same parts different values, of which the first counts.

    Two answers to what a part is built as, or by which station, are an error, since the wrong one
    scraps boards.
    """
    first: dict[tuple[str, str, str, str], Rule] = {}
    conflicts = []
    for rule in rules:
        name = rule.type or rule.package or rule.ref
        for field, value in _said(rule).items():
            subject = rule.type.casefold(), rule.ref.casefold(), field
            earlier = first.setdefault((*subject, rule.package.casefold()), rule)
            if earlier is rule and rule.type and not is_pattern(rule.type):
                # A row without a package holds for its type in every package.
                earlier = first.get((*subject, ""), rule)
            counting = _said(earlier)[field]
            if counting == value or _are_milli_and_mega(earlier.type, rule.type):
                continue
            if field in _DECISIONS:
                verb, word = _DECISIONS[field]
                raise InputError(
                    f'{rule.place}: {name} is to be {verb} {word} "{value}", but in row '
                    f'{earlier.number} {word} "{counting}". '
                    "Delete one, or tell them apart with ref.",
                    kind="file-content",
                )
            conflicts.append(
                f"{field} of {name} ({_shown(counting)} in row {earlier.number}, "
                f"{_shown(value)} in row {rule.number})"
            )
    if not conflicts:
        return []
    message = (
        f"{rules[0].source} has rows that disagree on {listed(conflicts)}. "
        "The first counts. Delete the one that is wrong."
    )
    return [Notice("doubtful-part-data", message)]


def _said(rule: Rule) -> dict[str, object]:
    return {**rule.stated, "use": rule.use} if rule.use else {**rule.stated}


def _are_milli_and_mega(one: str, other: str) -> bool:
    """Whether two names that differ only in letter case do so as 1m and 1M do."""
    letters = zip(one, one[1:], other[1:], strict=False)
    return any(before.isdigit() and {*pair} == {"m", "M"} for before, *pair in letters)


def _shown(value: object) -> object:
    return ("no", "yes")[value] if isinstance(value, bool) else value
