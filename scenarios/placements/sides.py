"""Which side of the board a row is on."""

import re
from pathlib import PurePath

from chipshooter.scenarios.board import Side
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.tables.header import key
from chipshooter.scenarios.tables.table import Row, Table

_TOP = "top toplayer topside t f front fcu oben 1 顶层"
_BOTTOM = "bottom bottomlayer bottomside bot b back bcu unten 2 16 底层"
SIDE_WORDS: dict[str, Side] = {
    **dict.fromkeys(_TOP.split(), "top"),
    **dict.fromkeys(_BOTTOM.split(), "bottom"),
}
YES = {"1", "yes", "y", "true", "x", "m", "mirror", "mirrored"}
NO = {"0", "no", "n", "false"}

_IN_A_NOTE = re.compile(r"^\W*(?:board\s+)?(?:side|layer|sheet)\s*[:=]\s*(\S+)", re.IGNORECASE)
_IN_A_NAME: dict[Side, re.Pattern[str]] = {
    "top": re.compile(r"(?<![a-z])(top|front|f[._-]cu|mnt)(?![a-z])"),
    "bottom": re.compile(r"bottom|(?<![a-z])(bot|back|b[._-]cu|mnb)(?![a-z])"),
}


def file_side(table: Table) -> Side:
    """The side of rows that state none: from a note, else from the file's name, else the top."""
    for note in table.notes:
        if (match := _IN_A_NOTE.match(note)) and not match[1].isdigit():
            if side := SIDE_WORDS.get(key(match[1])):
                return side
    return _named_side(PurePath(table.source).name) or "top"


def row_side(row: Row, default: Side) -> Side:
    """The side from a row's side column or mirror flag, else from its sheet's name."""
    if text := row.text("side"):
        if side := SIDE_WORDS.get(text.lower()) or SIDE_WORDS.get(key(text)):
            return side
        raise InputError(f'side is "{text}", but must be top or bottom.')
    if "mirror" in row.cells:
        flag = row.text("mirror").lower()
        if flag and flag not in YES | NO:
            raise InputError(f'mirror is "{flag}", but must be m, yes, no or empty.')
        return "bottom" if flag in YES else "top"
    return _named_side(row.text("sheet")) or default


def _named_side(name: str) -> Side | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    # In backplane-top.csv and front-panel-bottom.csv, the last word is the side.
    last = {side: m.start() for side, rule in _IN_A_NAME.items() for m in rule.finditer(spaced)}
    return max(last, key=last.__getitem__, default=None)
