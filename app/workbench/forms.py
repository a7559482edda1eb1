"""Fields that stand for the keys of a document, and the changes that are made through them."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from chipshooter.scenarios.files.results import digest
from chipshooter.scenarios.tables.numbers import is_either_way, parse_number

Document = dict[str, Any]

_KEY_AND_WORD = re.compile(r"((?:\w+(?:\[\d+\])?\.?)+)(?:: (\w+))?")


class Field(NamedTuple):
    """`hint` says what to enter, and `example` what holds if nothing is.

    `read` leaves a text that it cannot read as it is, so that the document's own check refuses it.
    `options` are values, or pairs of a value and its text.
    """

    key: str
    label: str
    hint: str = ""
    read: Callable[[str], object] = str.strip
    example: str = ""
    options: Sequence[str | tuple[str, str]] = ()


class Group(NamedTuple):
    """Fields under a heading. With a `new_row`, they are the columns of the list at `key`.

    It is shown only if the document has the key that it `needs`.
    """

    title: str
    about: str
    fields: Sequence[Field]
    key: str = ""
    new_row: Document | None = None
    needs: str = ""


class Edit(BaseModel):
    """One change at a key such as "speeds.0.tact_s". Setting None takes a key out."""

    action: Literal["set", "append", "remove", "move_up"] = "set"
    key: str
    value: Any = None


def number(text: str) -> object:
    """A number, unless it could be two, as 1,500 could."""
    text = text.strip()
    value = None if "," in text and is_either_way(text) else parse_number(text)
    if value is None:
        return text
    return int(value) if text.lstrip("+-").isdecimal() and abs(value) < 1e15 else value


def numbers(text: str) -> object:
    """A list of numbers between commas or spaces."""
    return [*map(number, re.findall(r"[^\s,;]+", text))]


def points(text: str) -> object:
    """Pairs of numbers between semicolons."""
    return [[*map(number, pair.split())] for pair in text.split(";") if pair.strip()]


def words(text: str) -> object:
    """A list of texts between commas."""
    return [word.strip() for word in text.split(",") if word.strip()]


def flag(text: str) -> object:
    """The value of a menu with yes and no."""
    return text == "yes"


def as_text(value: object) -> str:
    """A value as its field shows it."""
    if isinstance(value, list):
        if value and isinstance(value[0], list):
            return "; ".join(" ".join(map(as_text, pair)) for pair in value)
        return ", ".join(map(as_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def value_at(document: Document, key: str) -> Any:
    """The value at a key, or None."""
    found: Any = document
    try:
        for step in _steps(key):
            found = found[step]
    except (LookupError, TypeError):
        return None
    return found


def mark_of(row: object) -> str:
    """A text that changes whenever a row does."""
    return digest(repr(row))


def edited(document: Document, edits: Iterable[Edit]) -> Document:
    """A copy with the edits made. One for a row that has gone is passed over."""
    document = deepcopy(document)
    for edit in edits:
        with suppress(LookupError, TypeError, AttributeError):
            _make(document, edit)
    return document


def key_named(message: str) -> list[str]:
    """The keys that an error may be about, the narrowest first. It counts rows from 1."""
    if not (match := _KEY_AND_WORD.match(message)):
        return []
    key = re.sub(r"\[(\d+)\]", lambda row: f".{int(row[1]) - 1}", match[1]).rstrip(".")
    steps = [*key.split("."), *filter(None, [match[2]])]
    return [".".join(steps[:length]) for length in range(len(steps), 0, -1)]


def with_label(message: str, label: str) -> str:
    """An error with its field's label in place of the key that it begins with."""
    return _KEY_AND_WORD.sub(lambda _: f"“{label}”", message, count=1)


def _steps(key: str) -> list[Any]:
    return [int(step) if step.isdecimal() else step for step in key.split(".")]


def _make(document: Document, edit: Edit) -> None:
    *way, last = _steps(edit.key)
    parent: Any = document
    for step in way:
        parent = parent[step] if isinstance(step, int) else parent.setdefault(step, {})
    if edit.action == "append":
        parent.setdefault(last, []).append(deepcopy(edit.value))
    elif edit.action == "move_up":
        parent.insert(max(0, last - 1), parent.pop(last))
    elif edit.action == "remove" or edit.value is None:
        parent.pop(last)
    else:
        parent[last] = deepcopy(edit.value)
