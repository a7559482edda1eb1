"""Patterns that pick out parts, such as ref:J* or *0402*."""

import fnmatch
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.checks.arguments import as_instance, as_tuple
from chipshooter.scenarios.errors import Notice, listed

# A type's name often holds its package, so a match in both counts as one in the package.
_FIELDS = ("ref", "package", "type")
_DASH = r"(?:[-–~]|\.\.+)"
_COPY_NUMBER = re.compile(r"(?<=.)[/#]\d+$")

REFERENCE_RANGE = re.compile(rf"(.*?\D)(\d{{1,6}}){_DASH}(?:\1)?(\d{{1,6}})")
"""R1-R5 or R1-5: the letters, the first number and the last."""


def matches(pattern: str, *texts: str) -> bool:
    """Whether any of the texts is the pattern itself, or fits it in any letter case."""
    return any(text == pattern or (text and _compiled(pattern).match(text)) for text in texts)


def is_pattern(text: str) -> bool:
    """Whether a text can fit more than itself."""
    return any(sign in text for sign in "*?[")


def list_items(text: str) -> list[str]:
    """The references, ranges and patterns in a list such as "C1 - C3, C7"."""
    return re.findall(r"[^,;、 ]+", re.sub(rf" ?({_DASH}) ?", r"\1", text))


def without_copy_number(ref: str) -> str:
    """R1 for R1/2 and R1#2, which are its copies on a panel."""
    return _COPY_NUMBER.sub("", ref)


def lists_reference(text: str, ref: str) -> bool:
    """Whether a list such as "C1-C3, R*" has a reference. R1 stands for its copies as well."""
    copy = without_copy_number(ref)
    names = {ref, copy, without_copy_number(copy)}
    return any(
        matches(item, *names) or (span and any(_is_within(name, span) for name in names))
        for item, span in _items(text)
    )


@lru_cache(maxsize=4096)
def _items(text: str) -> list[tuple[str, re.Match[str] | None]]:
    items = dict.fromkeys([text, *list_items(text)])
    whole = {text} if len(items) > 1 else set()
    return [
        (item, None if item in whole else REFERENCE_RANGE.fullmatch(item[:100].upper()))
        for item in items
    ]


def _is_within(ref: str, span: re.Match[str]) -> bool:
    letters, first, last = span.groups()
    number = ref.upper().removeprefix(letters)
    is_numbered = number != ref.upper() and number.isdecimal() and len(number) <= 6
    return is_numbered and int(first) <= int(number) <= int(last)


def as_patterns(given: str | Iterable[str] | None) -> list[str]:
    """One pattern or several, as a list."""
    patterns = [given] if isinstance(given, str) else as_tuple(given or (), "The patterns")
    return [as_instance(pattern, "A pattern", str) for pattern in patterns]


class Selection:
    """The patterns of one argument, and the parts that each has picked.

    Commas separate patterns, though a type may have commas too. A pattern that begins with ref:,
    type: or package: is tried on that field alone, and any other on all three.
    """

    def __init__(self, argument: str, patterns: str | Iterable[str] | None) -> None:
        self._argument = argument
        self._given = as_patterns(patterns)
        self._picked: dict[str, list[tuple[str, str]]] = {
            pattern: [] for given in self._given for pattern in (given, *_pieces(given))
        }

    def picks(self, part: Part, name: str | None = None) -> bool:
        """Whether any pattern fits a part. `name` is its new reference, if it was renamed."""
        is_picked = False
        for pattern, picked in self._picked.items():
            if field := _fitting_field(pattern, part, name or ""):
                picked.append((field, name or part.ref))
                is_picked = True
        return is_picked

    def warnings(self) -> Iterator[Notice]:
        """What each pattern matched. A pattern that is simply one reference gets no notice."""
        for given in self._given:
            for pattern in [given] if self._picked[given] else _pieces(given):
                if remark := self._remark(pattern):
                    message = f'`{self._argument}=` "{pattern}" {remark}'
                    refs = (ref for _, ref in self._picked[pattern])
                    yield Notice("pattern-match", message, refs)

    def _remark(self, pattern: str) -> str | None:
        by_field: dict[str, list[str]] = {}
        for field, ref in self._picked[pattern]:
            by_field.setdefault(field, []).append(ref)
        if not by_field:
            return "fits no part."
        if len(by_field) > 1:
            took = "; ".join(f"{listed(refs)} by {field}" for field, refs in by_field.items())
            meant = next(field for field in _FIELDS if field in by_field)
            return (
                f"matched in more than one field: it took {took}. "
                f"To match in one alone, write it as in {meant}:{pattern}"
            )
        [(field, refs)] = by_field.items()
        return f"took {listed(refs)}." if is_pattern(pattern) or field != "ref" else None


def fitting_pattern(patterns: Iterable[str], part: Part) -> str | None:
    """The first of some patterns that picks a part, as in a `Selection`."""
    pieces = (piece for given in patterns for piece in (given, *_pieces(given)))
    original = without_copy_number(part.ref)
    return next((piece for piece in pieces if _fitting_field(piece, part, original)), None)


def _fitting_field(pattern: str, part: Part, other_ref: str) -> str | None:
    texts = {
        "ref": (part.ref, other_ref),
        "package": (part.package,),
        "type": (*part.type_names, part.design_type),
    }
    prefix, _, rest = pattern.partition(":")
    fields = (prefix.lower(),) if prefix.lower() in texts else _FIELDS
    glob = rest if prefix.lower() in texts else pattern
    return next((field for field in fields if matches(glob, *texts[field])), None)


def _pieces(given: str) -> list[str]:
    return [piece.strip() for piece in given.split(",") if piece.strip()]


@lru_cache(maxsize=4096)
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(fnmatch.translate(pattern), re.IGNORECASE)
