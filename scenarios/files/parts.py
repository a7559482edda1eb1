"""Parts files: a shop's speed, tape and stage for each type or package."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.reading import PathLike, read_table
from chipshooter.scenarios.part_data import Rule, by_type
from chipshooter.scenarios.tables.header import Schema, key
from chipshooter.scenarios.tables.table import Row
from chipshooter.scenarios.tables.writer import csv_text

DATA_NAMES = {
    "speed": "speed headspeed",
    "tape_mm": "tapemm tapewidth",
    "tape": "tape tapetype",
    "stage": "stage",
}
_TAPE_WORDS = {"plastic": "embossed", "emboss": "embossed", "blister": "embossed"}
_SCHEMA = Schema(
    names={"type": "type parttype", "package": "package footprint", **DATA_NAMES},
    required=("type|package", "|".join(DATA_NAMES)),
)


def stated_data(row: Row) -> Mapping[str, Any]:
    """The speed, tape and stage that a row gives."""
    return _stated(*map(row.cells.get, DATA_NAMES))


def read_rules(path: PathLike) -> list[Rule]:
    """The rows of a parts file."""
    table = read_table(path, _SCHEMA)
    rules = []
    for row in table.records():
        with table.blame(row):
            rule = Rule(row.text("type"), row.text("package"), stated_data(row))
            if not (rule.type or rule.package):
                raise InputError("it names no type and no package. Give one, or * for all.")
            Part(rule.type or rule.package, 0, 0, "any", **rule.values)  # Checks the values.
            rules.append(rule)
    return rules


def parts_csv(parts: Iterable[Part]) -> str:
    """A parts file with a row for each type, to correct and pass back."""
    rows = []
    for type_, own in sorted(by_type(parts).items()):
        # Passed back, a stage would lift the type's parts that are at stage 0.
        part = min(own, key=lambda part: abs(part.stage))
        values = (getattr(part, field) for field in DATA_NAMES)
        rows.append((type_, part.package, *values, " ".join(part.guessed)))
    return csv_text(("type", "package", *DATA_NAMES, "guessed"), rows)


@lru_cache(maxsize=256)
def _stated(
    speed: str | None, tape_mm: str | None, tape: str | None, stage: str | None
) -> Mapping[str, Any]:
    width = (tape_mm or "").lower().removesuffix("mm").strip()
    row = Row(0, {"speed": speed or "", "tape_mm": width, "stage": stage or ""})
    values: dict[str, Any] = {field: row.integer(field) for field in row.cells}
    values["tape"] = _TAPE_WORDS.get(key(tape), key(tape)) if tape else None
    return {field: value for field, value in values.items() if value is not None}
