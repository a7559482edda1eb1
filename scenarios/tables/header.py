"""Which line is the header, and what its names mean."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from chipshooter.scenarios.tables.aligned import unquote, words
from chipshooter.scenarios.tables.numbers import UNIT, unit_name

_UNIT_AT_END = re.compile(rf"(?:[\s_/,(\[]+|(?<=[xy]))({UNIT})[)\]]?\s*$", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[].*[)\]]")
_MOST_WORDS_IN_A_NAME = 4


class Shape(NamedTuple):
    """A table without a header: the tool that writes it, and the fields of its columns."""

    dialect: str
    fields: tuple[str, ...]


@dataclass(frozen=True)
class Schema:
    """What a kind of table holds.

    `names` gives each field's headers, the best first, parted by spaces and written as `key` does.
    `patterns` gives the look of the fields that are no free text. `required` lists the fields
    that must be there, with | between alternatives.
    """

    names: Mapping[str, str]
    required: tuple[str, ...]
    patterns: Mapping[str, str] = field(default_factory=dict)
    headerless: tuple[Shape, ...] = ()
    remedy: str = "Add it to the header"

    @cached_property
    def _meanings(self) -> dict[str, tuple[str, int]]:
        return {
            name: (field_, rank)
            for field_, names in self.names.items()
            for rank, name in enumerate(names.split())
        }

    def meaning(self, header: str) -> tuple[str, int] | None:
        """A header's field, and its rank among that field's names."""
        bare = _UNIT_AT_END.sub("", header[:200])
        keys = (key(header), key(bare), key(_BRACKETS.sub("", bare)))
        return next(filter(None, map(self._meanings.get, keys)), None)

    def match(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """For each field that is found, the columns with its best name: one, unless it repeats."""
        found: dict[str, dict[int, list[int]]] = {}
        for column, header in enumerate(headers):
            if meaning := self.meaning(header):
                found.setdefault(meaning[0], {}).setdefault(meaning[1], []).append(column)
        return {field_: by_rank[min(by_rank)] for field_, by_rank in found.items()}

    def missing(self, found: Mapping[str, object]) -> list[str]:
        """The required fields that are not among those found."""
        return [need for need in self.required if not found.keys() & set(need.split("|"))]

    def renamed(self, columns: Mapping[str, str]) -> "Schema":
        """The schema in which these fields go by these headers alone."""
        taken = {key(header) for header in columns.values()}
        names = {
            field_: key(columns[field_])
            if field_ in columns
            else " ".join(name for name in names.split() if name not in taken)
            for field_, names in self.names.items()
        }
        return Schema(names, (*self.required, *columns), self.patterns, (), self.remedy)


def key(header: str) -> str:
    """A header without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def header_unit(header: str) -> str | None:
    """The unit that a header such as "Center-X(mil)" states."""
    match = _UNIT_AT_END.search(header[:200])
    return unit_name(match[1]) if match else None


def aligned_headers(line: str, schema: Schema) -> list[tuple[str, int]]:
    """The names in a header that is parted by spaces, such as "Mid X", each with its start."""
    found = words(line)
    headers: list[tuple[str, int]] = []
    first = 0
    while first < len(found):
        last = first
        for end in range(first + 1, min(first + _MOST_WORDS_IN_A_NAME, len(found))):
            if found[end].start() - found[end - 1].end() > 1:
                break
            if schema.meaning(line[found[first].start() : found[end].end()]):
                last = end
        start = found[first].start()
        headers.append((unquote(line[start : found[last].end()]), start))
        first = last + 1
    return headers
