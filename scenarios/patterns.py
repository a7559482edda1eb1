"""Patterns that pick out parts, such as J* or *0402*."""

import fnmatch
import re
from collections.abc import Iterable
from functools import lru_cache

from chipshooter.scenarios.arguments import as_instance, as_tuple


def matches(pattern: str, *texts: str) -> bool:
    """Whether any of the texts is the pattern itself, or fits it in any letter case."""
    return any(text == pattern or (text and _compiled(pattern).match(text)) for text in texts)


def is_pattern(text: str) -> bool:
    """Whether a text can fit more than itself."""
    return any(sign in text for sign in "*?[")


class Selection:
    """Patterns from the command line. Commas part them, though a type may have commas too."""

    def __init__(self, patterns: Iterable[str]) -> None:
        given = (
            [patterns] if isinstance(patterns, str) else as_tuple(patterns or (), "The patterns")
        )
        self._given = [as_instance(pattern, "A pattern", str) for pattern in given]
        self._patterns = {own for given in self._given for own in (given, *_pieces(given))}
        self._used: set[str] = set()

    def picks(self, *texts: str) -> bool:
        """Whether any pattern fits a part's reference, type or package."""
        if not self._patterns:
            return False
        found = {pattern for pattern in self._patterns if matches(pattern, *texts)}
        self._used |= found
        return bool(found)

    def unused(self) -> list[str]:
        """The patterns that have picked nothing."""
        idle = (given for given in self._given if given not in self._used)
        return [piece for given in idle for piece in _pieces(given) if piece not in self._used]


def _pieces(given: str) -> list[str]:
    return [piece.strip() for piece in given.split(",") if piece.strip()]


@lru_cache(maxsize=4096)
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(fnmatch.translate(pattern), re.IGNORECASE)
