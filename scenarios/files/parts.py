"""Parts files: what a shop knows of each type, package or reference, and what it builds them as."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from chipshooter.scenarios.board import NOT_FOR_A_TURRET, REEL_DATA, Board, Mount, Part
from chipshooter.scenarios.checks.arguments import ArgumentError, as_tuple
from chipshooter.scenarios.errors import InputError, Notice, listed, warn
from chipshooter.scenarios.files.editing import Cells, edit_table
from chipshooter.scenarios.files.part_conflicts import check_rules
from chipshooter.scenarios.files.reading import PathLike, as_path, read_table, warn_of_table
from chipshooter.scenarios.part_data import Library, Rule, by_type, guesses_by_name, listing
from chipshooter.scenarios.tables.answers import bare_answer, is_fitted, yes_or_no
from chipshooter.scenarios.tables.header import Schema, key
from chipshooter.scenarios.tables.numbers import is_either_way, parse_number
from chipshooter.scenarios.tables.table import Row, Table
from chipshooter.scenarios.tables.writer import csv_text

PartsFiles = PathLike | Sequence[PathLike] | None

DATA_NAMES = {
    "speed": "speed headspeed",
    "tape_mm": "tapemm tapewidth",
    "tape": "tape tapetype",
    "stage": "stage",
    "reels": "reels",
    "table_factor": "tablefactor",
}
_TAPE_WORDS = {"plastic": "embossed", "emboss": "embossed", "blister": "embossed"}
_DIAMETER = re.compile(r"7|13|[\d.]+ ?(?:[\"”″]|''|mm|in|inch(?:es)?)", re.IGNORECASE)
_MOUNT_WORDS: Mapping[Mount, str] = {
    "smd": "smd smt surfacemount surfacemounted cms 贴片",
    "through-hole": "throughhole thruhole th tht thd thmt pth pressfit bedrahtet traversant 插件",
    "tray": "tray",
    "hand": "hand byhand manual",
    "unknown": "unknown",
}
_SCHEMA = Schema(
    names={
        # A stock list has numbers, which are the types of a board that has them too.
        "type": "type parttype mpn manufacturerpartnumber mfrpartnumber mfgpartnumber partnumber "
        "partno partnum pn ipn stocknumber stockno stockcode itemnumber itemno artikelnummer "
        "artikelnr sachnummer part partname component",
        "package": "package footprint",
        # This is also the order in which they are written, which scripts may rely on.
        **{field: DATA_NAMES[field] for field in ("speed", "tape_mm", "tape", "stage")},
        "guessed": "guessed",
        "reels": DATA_NAMES["reels"],
        "mount": "mount mounttype mounting",
        "dnp": "dnp donotplace",
        "reel_size": "reelsize partsperreel qtyperreel reelqty reelquantity",
        "reel_left": "reelleft leftonreel",
        "use": "use",
        "ref": "ref refs",
        "table_factor": DATA_NAMES["table_factor"],
        "station": "station",
    },
    required=(
        "type|package|ref",
        "|".join([*DATA_NAMES, "mount", "dnp", *REEL_DATA, "use", "station"]),
    ),
)


def stated_data(row: Row) -> Mapping[str, Any]:
    """The speed, tape, stage, number of reels and table factor that a row gives."""
    return _stated(*map(row.cells.get, DATA_NAMES))


@lru_cache(maxsize=256)
def mount_named(text: str) -> Mount | None:
    """The mount that a word such as THT stands for, if any."""
    return next(
        (mount for mount, words in _MOUNT_WORDS.items() if key(text) in words.split()), None
    )


def read_library(paths: PartsFiles, encoding: str | None = None) -> Library:
    """The rules of one parts file or of several, of which a later one overrules an earlier."""
    tables = _tables(paths, encoding)
    rules = []
    for table in tables:
        warn_of_table(table, _SCHEMA.names)
        _warn_of_diameters(table)
        of_file = [_rule(table, row) for row in table.records()]
        warn(*check_rules(of_file))
        rules += of_file
    return Library(rules)


def parts_csv(
    boards: Iterable[Board], library: PartsFiles = None, encoding: str | None = None
) -> tuple[str, list[str]]:
    """A parts file to correct and pass back, and the types in it that are new to the library.

    It has the library's own rows and columns, and then a row for each type that those leave open.
    """
    tables = _tables(library, encoding)
    known = Library([_rule(table, row) for table in tables for row in table.records()])
    rows = [_by_column(table, row) for table in tables for row in table.records()]
    new = []
    for type_, row in sorted(_rows_by_type(boards, known).items()):
        rules = known.rules_for(type_, row["package"], row.get("parts", ()))
        # A row that only says what to use leaves the data of that type open.
        rules = [rule for rule in rules if rule.values or not rule.use]
        is_known = rules or any(rule.stated for rule in known.rules_using(type_))
        if not any(rule.type for rule in rules) and (row["guessed"] or not is_known):
            new.append(row)
    header = list(dict.fromkeys([*_SCHEMA.names, *(name for row in rows for name in row)]))
    text = csv_text(header, ([row.get(name) for name in header] for row in (*rows, *new)))
    return text, [row["type"] for row in new]


def rows_csv(rows: Iterable[Cells]) -> str:
    """A parts file with these rows. It has the columns of parts.csv, to be pasted there."""
    return csv_text([*_SCHEMA.names], ([row.get(name) for name in _SCHEMA.names] for row in rows))


def correct_library(
    path: PathLike, corrections: Mapping[Part, Cells], encoding: str | None = None
) -> None:
    """Give the types of some parts new values in a parts file, which is made if it is missing.

    A value of None leaves the field to the file's patterns, or to a guess. All else in the file
    stays as it is.
    """
    table = read_table(path, _SCHEMA, encoding) if as_path(path).exists() else None
    rules = [(row, _rule(table, row)) for row in table.records()] if table else []
    changes: dict[int, Cells] = {}
    added: list[Cells] = []
    for part, values in corrections.items():
        if unknown := values.keys() - {*DATA_NAMES, "mount", "station", "use"}:
            raise ArgumentError(f'A parts file has no column "{min(unknown)}".')
        data = {
            field: value for field, value in values.items() if field != "use" and value is not None
        }
        Part(part.type, 0, 0, "any", **data)  # Checks the values.
        of_type = [(row, rule) for row, rule in rules if rule.type == part.type and not rule.ref]
        for row, rule in of_type:
            # One changed guess would confirm the row's others, which nobody has looked at.
            guesses = () if rule.was_corrected else rule.guessed
            cleared = [field for field in (*guesses, "guessed") if row.text(field)]
            changes[row.number] = {**dict.fromkeys(cleared), **values}
        if not of_type and any(value is not None for value in values.values()):
            added.append({"type": part.type, "package": part.package, **values})
    if changes or added:
        edit_table(path, _SCHEMA, changes, added, encoding)


def _tables(paths: PartsFiles, encoding: str | None) -> list[Table]:
    given = [paths] if isinstance(paths, str | os.PathLike) else as_tuple(paths or (), "`parts=`")
    return [read_table(path, _SCHEMA, encoding) for path in reversed(given)]


def _rule(table: Table, row: Row) -> Rule:
    with table.blame(row):
        type_ = row.text("type")
        package = row.text("package")
        values = dict(stated_data(row))
        ref = row.text("ref")
        use = row.text("use") if row.text("use").strip("-–—") else ""
        if len(use) > 1 and yes_or_no(use) is not None:
            raise InputError(
                f'use is "{use}", but must name the type that these parts are built as. '
                "To leave parts off, write yes under dnp."
            )
        if not (type_ or package or ref):
            raise InputError("it names no type and no package. Give one, or * for all.")
        if text := row.text("mount"):
            values["mount"] = mount_named(text) or text
        if row.text("station").strip("-–—"):
            values["station"] = row.text("station")
        values |= _reel_data(row)
        Part(type_ or package or ref, 0, 0, "any", **values)  # Checks the values.
        if text := row.text("dnp"):
            answer = bare_answer(text, yes_means=False)
            fitted = text == "-" or is_fitted(answer.text, yes_means=False)
            if fitted is None or answer.is_doubtful:
                raise InputError(f'dnp is "{text}", but must be yes, no or empty.')
            values["dnp"] = not fitted
    guessed = dict(re.findall(r"(\w+)(?:=([\w-]{1,20}))?", row.text("guessed")))
    noted = {key: int(text) if text.isdecimal() else text for key, text in guessed.items() if text}
    return Rule(type_, package, values, tuple(guessed), noted, ref, use, table.source, row.number)


def _reel_data(row: Row) -> dict[str, int]:
    """A row's counts of parts on a reel. 5.000, 5,000 and 5k all mean five thousand."""
    data = {}
    for field in REEL_DATA:
        text = row.text(field)
        if text.strip("-") and not (field == "reel_size" and _DIAMETER.fullmatch(text)):
            digits = text.lower().removesuffix("pcs").strip()
            if digits.endswith("k"):
                count = round(1000 * value, 6) if (value := parse_number(digits[:-1])) else None
            else:
                count = parse_number(digits, digits[-4] if is_either_way(digits) else None)
            if count is None or count != int(count) or count > 1e9:
                raise InputError(f'{field} is "{text}", but must be a number of parts, as in 5000.')
            data[field] = int(count)
    return data


def _warn_of_diameters(table: Table) -> None:
    sizes = dict.fromkeys(row.text("reel_size") for row in table.records())
    if diameters := list(filter(_DIAMETER.fullmatch, sizes)):
        message = (
            f"{table.source}: the reel size {listed(diameters)} looks like a diameter, and is "
            "ignored. Give the parts on a full reel, such as 5000."
        )
        warn(Notice("unread-cells", message))


def _by_column(table: Table, row: Row) -> dict[str, Any]:
    """A library's row under our names for the columns that we know, and its own for the rest."""
    width = len(row.all_cells)
    others = {name: row.cell(place) for place, name in table.free_columns if place < width}
    confirmed = {"guessed": ""} if _rule(table, row).was_corrected else {}
    return {**others, **row.cells, **stated_data(row), **confirmed}


def _rows_by_type(boards: Iterable[Board], library: Library) -> dict[str, dict[str, Any]]:
    row: dict[str, Any]
    rows: dict[str, dict[str, Any]] = {}
    for board in boards:
        for other in board.left_out:
            if other.reason in NOT_FOR_A_TURRET and "mount" not in _by_ref(library, other.ref):
                row = {"type": other.type, "package": other.package, "mount": other.reason}
                guessed = ["mount"] if other.guessed else []
                rows.setdefault(other.type, row | {"guessed": _guessed_cell(row, guessed)})
        for type_, parts in by_type(board.parts).items():
            # Write the stage nearest to 0: when read back, it also applies to parts at stage 0.
            part = min(parts, key=lambda part: (len(_by_ref(library, part.ref)), abs(part.stage)))
            # What holds for one reference, or for one of the joined types, must not spread.
            singular = _by_ref(library, part.ref) - {*part.guessed}
            if any(other.design_type for other in parts):
                singular |= {"stage", "mount", "station"} - {*part.guessed}
            row = part.to_dict() | dict.fromkeys(("ref", *singular))
            rows[type_] = row | {"guessed": _guessed_cell(row, part.guessed), "parts": parts}
    return rows


def _by_ref(library: Library, ref: str) -> set[str]:
    """The fields that rows with a `ref` may have given to a part of this name."""
    return {field for rule in listing(library.ref_rules, ref) for field in rule.stated}


def _guessed_cell(row: Mapping[str, Any], guessed: Sequence[str]) -> str:
    """The guessed fields. A guess that the package's name does not lead to comes with its value.

    Otherwise it would look like a correction when the file is passed back.
    """
    stated = {} if "tape_mm" in guessed else {"tape_mm": row.get("tape_mm") or 0}
    by_name = guesses_by_name(stated, row["package"], row["type"])
    return " ".join(
        field if row[field] in ("unknown", by_name.get(field)) else f"{field}={row[field]}"
        for field in guessed
    )


@lru_cache(maxsize=256)
def _stated(*cells: str | None) -> Mapping[str, Any]:
    texts = {field: text or "" for field, text in zip(DATA_NAMES, cells, strict=True)}
    tape = texts.pop("tape")
    factor = texts.pop("table_factor")
    width = texts["tape_mm"].lower().removesuffix("mm").strip()
    row = Row(0, texts | {"tape_mm": width})
    values: dict[str, Any] = {field: row.integer(field, thousands=None) for field in row.cells}
    values["tape"] = _TAPE_WORDS.get(key(tape), key(tape)) if tape else None
    values["table_factor"] = _table_factor(factor)
    return {field: value for field, value in values.items() if value is not None}


def _table_factor(text: str) -> float | None:
    """A percentage is refused, since 50% may be the table's speed or the time that is added."""
    if not text.strip("-"):
        return None
    if "%" in text or (factor := parse_number(text)) is None:
        raise InputError(
            f'table_factor is "{text}", but must be a number from 1. A table at half its speed '
            "has the factor 2."
        )
    return factor
