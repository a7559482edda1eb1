"""Lines whose cells are parted by spaces, and may have spaces inside.

Numbers and fixed words anchor a line. What lies between anchors is text, and is shared out among
the text columns there by where it stands under the header.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

WORD = r'(?>"[^"]*+"(?!\S)|\S++)'

_WORDS = re.compile(WORD)
_MOST_WORDS = 200


class Column(NamedTuple):
    """Where a column's header starts, and the pattern of its cells: None for free text."""

    start: int | None
    pattern: str | None
    optional: bool = False


class AlignedSplitter:
    """Splits the lines under one header."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._runs = [
            run
            for is_text, group in groupby(columns, key=lambda column: column.pattern is None)
            for run in ([list(group)] if is_text else [[column] for column in group])
        ]
        # A word for each text column is tried first, or a package 0603 could pass for x.
        self._patterns = [self._pattern(filled=True), self._pattern(filled=False)]

    def split(self, line: str) -> list[str] | None:
        """The cells of a line, or None if it does not have the columns' shape."""
        if len(line.split()) > _MOST_WORDS:
            return None
        padded = f" {line}"
        match = self._patterns[0].fullmatch(padded) or self._patterns[1].fullmatch(padded)
        if match is None:
            return None
        cells = []
        for number, run in enumerate(self._runs, start=1):
            if len(run) == 1:
                cells.append(unquote(match[number].strip()))
            else:
                start, end = match.span(number)
                cells += _share_out(list(_WORDS.finditer(line, start, max(0, end - 1))), run)
        return cells

    def _pattern(self, *, filled: bool) -> re.Pattern[str]:
        groups = [
            rf'((?:\s++"?(?:{run[0].pattern})"?(?!\S)){"?" * run[0].optional})'
            if run[0].pattern
            else rf"((?:\s++{WORD}){{{len(run) * (filled and run is not self._runs[-1])},}}?)"
            for run in self._runs
        ]
        return re.compile("".join(groups) + r"\s*+", re.IGNORECASE)


def words(line: str) -> list[re.Match[str]]:
    """The words of a line; a quoted stretch counts as one."""
    return list(_WORDS.finditer(line))


def unquote(text: str) -> str:
    """Text without the quotes round it."""
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def _share_out(found: list[re.Match[str]], run: list[Column]) -> list[str]:
    starts = [column.start for column in run]
    phrases = [n for n, word in enumerate(found) if not n or word.start() > found[n - 1].end() + 1]
    if len(phrases) == len(run):
        firsts = phrases
    elif len(found) != len(run) and None not in starts and _stands_under(found, starts):
        firsts = [sum(word.start() < (start or 0) for word in found) for start in starts]
    else:
        # Values have spaces more often than packages do, so the first column takes what is over.
        firsts = [max(0, len(found) - len(run) + column) for column in range(len(run))]
    return [
        unquote(found[0].string[found[first].start() : found[end - 1].end()]) if end > first else ""
        for first, end in zip([0, *firsts[1:]], [*firsts[1:], len(found)], strict=True)
    ]


def _stands_under(found: list[re.Match[str]], starts: list[int | None]) -> bool:
    """Whether the words keep to the header's columns: none runs across the start of one."""
    crosses = any(word.start() < (at or 0) < word.end() for word in found for at in starts)
    return not crosses and all(word.start() in starts for word in found[:1])
