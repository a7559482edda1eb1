"""Bills of materials: what each reference is."""

import re
from collections.abc import Iterator, Mapping

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike
from chipshooter.scenarios.part_data import DATA_NAMES
from chipshooter.scenarios.placements.dialects import IDENTITY_NAMES, REF_NAMES
from chipshooter.scenarios.tables.header import Schema
from chipshooter.scenarios.tables.reader import read_table

_SCHEMA = Schema(
    names={
        "ref": REF_NAMES.replace(" name", ""),
        **IDENTITY_NAMES,
        "value": f"{IDENTITY_NAMES['value']} designation name",
        **DATA_NAMES,
    },
    required=("ref", "value|part_number|supplier_number|device"),
)
_RANGE = re.compile(r"(.*?\D)(\d{1,6})(?:-|–|\.\.+|~)(?:\1)?(\d{1,6})", re.IGNORECASE)
_LONGEST_RANGE = 20_000


def read_bom(path: PathLike) -> dict[str, Mapping[str, str]]:
    """The filled cells of each reference's row, by the reference in capitals."""
    table = read_table(path, _SCHEMA)
    entries: dict[str, Mapping[str, str]] = {}
    for row in table.records():
        cells = {field: text for field, text in row.cells.items() if text and field != "ref"}
        with table.blame(row):
            for ref in _references(row.text("ref")):
                if entries.setdefault(ref.upper(), cells) != cells:
                    raise InputError(f"{ref} is in an earlier row too, as another part.")
    if not entries:
        raise InputError(f"{path} lists no references.")
    return entries


def _references(text: str) -> Iterator[str]:
    for item in re.split(r"[,;\s]+", re.sub(r"\s*(-|–|\.\.+|~)\s*", r"\1", text)):
        if match := _RANGE.fullmatch(item):
            first, last = int(match[2]), int(match[3])
            if 0 < last - first < _LONGEST_RANGE:
                digits = len(match[2]) if match[2].startswith("0") else 0
                yield from (f"{match[1]}{number:0{digits}}" for number in range(first, last + 1))
                continue
        if item:
            yield item
