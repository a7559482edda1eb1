"""Reads a placement file: each of its rows becomes a part, is skipped, or is an error."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypedDict, Unpack, get_args

from chipshooter.scenarios.board import NOT_FOR_A_TURRET, Mount, Part, Side
from chipshooter.scenarios.errors import InputError, Notice
from chipshooter.scenarios.files.parts import PartsFiles, mount_named, read_library, stated_data
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.landmarks import BottomX, Box, Landmarks
from chipshooter.scenarios.left_out import Reason
from chipshooter.scenarios.part_data import Library, complete
from chipshooter.scenarios.patterns import Selection
from chipshooter.scenarios.placements.as_built import as_built
from chipshooter.scenarios.placements.bom import join_bom
from chipshooter.scenarios.placements.coordinates import read_coordinates
from chipshooter.scenarios.placements.formats.dialects import PLAIN
from chipshooter.scenarios.placements.former_types import FormerNames, former_names
from chipshooter.scenarios.placements.mounts import RowMount, row_mount, with_mount_columns
from chipshooter.scenarios.placements.not_fitted.columns import with_fitting
from chipshooter.scenarios.placements.not_fitted.skips import (
    is_flagged,
    row_skip_reason,
    skip_reason,
)
from chipshooter.scenarios.placements.notices import (
    PlacedRow,
    about_labels,
    about_mount_columns,
    about_part_numbers,
    about_places,
    about_rotations,
)
from chipshooter.scenarios.placements.programs import NO_PICKS, Picks, about_program, read_picks
from chipshooter.scenarios.placements.rows import ReadRow, placement_table, sort_rows
from chipshooter.scenarios.placements.sections import with_sections
from chipshooter.scenarios.placements.sides import file_side, rotation, row_side
from chipshooter.scenarios.placements.surveying import find_landmarks
from chipshooter.scenarios.placements.types.cleaning import with_clean_cells
from chipshooter.scenarios.placements.types.labels import Label, label_of
from chipshooter.scenarios.placements.types.naming import Named, name_types
from chipshooter.scenarios.program_form import ProgramForm
from chipshooter.scenarios.stencil import Stencil
from chipshooter.scenarios.tables.header import field_of
from chipshooter.scenarios.tables.table import Row, Table, reading_content, without_collecting
from chipshooter.scenarios.tables.text import check_encoding

_UNREAD_FIELDS = ("pad", "size", "quantity")


class FileOptions(TypedDict, total=False):
    """How to read a placement file. Each key has a flag of the same name on the command line."""

    units: str | None
    bom: PathLike | None
    columns: Mapping[str, str] | None
    bom_columns: Mapping[str, str] | None
    encoding: str | None
    include: Iterable[str]
    exclude: Iterable[str]
    parts: PartsFiles
    paste: PathLike | Iterable[PathLike] | None
    bottom_x: BottomX | None


class Skipped(NamedTuple):
    """A row that is not placed, and why."""

    ref: str
    side: Side
    reason: Reason
    type: str = ""
    package: str = ""


@dataclass(frozen=True)
class Placements:
    """Both sides of a file. `columns` gives the header that each field was taken from.

    `unvalued` holds the types that stand in for a missing value. `picks` has a program's steps.
    `paste` says for each side with a paste layer how that fits.
    """

    source: str
    dialect: str
    units: str
    columns: Mapping[str, str]
    parts: tuple[Part, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[Notice, ...]
    unvalued: frozenset[str]
    picks: Picks = NO_PICKS
    paste: tuple[Stencil, ...] = ()
    landmarks: Mapping[Side, Landmarks] = field(default_factory=dict)

    def stencil_of(self, side: Side) -> Stencil | None:
        """How a side's paste layer fits, if one was given."""
        return next((stencil for stencil in self.paste if stencil.side == side), None)

    @property
    def has_values(self) -> bool:
        """Whether any part says which reel it comes from."""
        return any(part.type not in self.unvalued for part in self.parts)

    def to_dict(self) -> dict[str, Any]:
        """What was read, as a JSON document."""
        return {
            "dialect": self.dialect,
            "units": self.units,
            "columns": dict(self.columns),
            "parts": [part.to_dict() for part in self.parts],
            "skipped": [
                {"ref": row.ref, "side": row.side, "reason": str(row.reason)}
                for row in self.skipped
            ],
            "paste": [stencil.summary() for stencil in self.paste],
            "landmarks": {side: marks.to_dict() for side, marks in self.landmarks.items()},
            "warnings": [str(notice) for notice in self.warnings],
            "notices": [notice.to_dict() for notice in self.warnings],
        }


def check_options(options: Mapping[str, object], known: type) -> None:
    """Refuse a mistyped keyword, as Python does for a function that lists them all."""
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"There is no option {min(unknown)!r} for reading a board.")


def read_placements(
    path: PathLike, form: ProgramForm | None = None, /, **options: Unpack[FileOptions]
) -> Placements:
    """Read a placement file of any known tool, or a program in a machine's form, by its content."""
    check_options(options, FileOptions)
    return placements_in(read_written(path, form, options), options)


@without_collecting()
def read_written(path: PathLike, form: ProgramForm | None, options: FileOptions) -> Table:
    """The table of a placement file, as it is written."""
    check_encoding(options.get("encoding"))
    return placement_table(path, options.get("columns") or {}, options.get("encoding"), form)


@reading_content()
@without_collecting()
def placements_in(written: Table, options: FileOptions) -> Placements:
    """The parts and the skipped rows in the table of a placement file."""
    encoding = options.get("encoding")
    include = Selection("include", options.get("include"))
    exclude = Selection("exclude", options.get("exclude"))
    library = read_library(options.get("parts"), encoding)
    is_plain = written.dialect == PLAIN
    table = with_clean_cells(written if is_plain else with_sections(written))
    table = with_fitting(with_mount_columns(table), is_plain=is_plain)
    side = file_side(table)
    rows, other_rows = sort_rows(table)
    _check_sheets(table, rows, side)
    coordinates = read_coordinates(table, rows, options.get("units"), "mm" if is_plain else None)
    mismatches: list[Notice] = []
    if (bom := options.get("bom")) is not None:
        rows, mismatches = join_bom(rows, bom, options.get("bom_columns") or {}, encoding)
    named = name_types(rows)
    of_rows = zip(rows, named, former_names(rows, named), coordinates.points.tolist(), strict=True)
    entries = [_entry(table, *of_row, side) for of_row in of_rows]
    completed = _completed(entries, library, is_plain)
    entries, about_uses = as_built(entries, completed, _distinct_names(completed), library)
    entries, stencils, about_paste, contours = _with_paste(entries, options)
    landmarks, about_x = find_landmarks(
        written, entries, stencils, contours, options.get("bottom_x")
    )
    entries, choices = _chosen(entries, include, exclude)

    parts = [entry.part for entry in entries if not entry.reason]
    labels = [entry.label for entry in entries if not entry.reason]
    skipped = [
        Skipped(part.ref, part.side, reason, part.type, part.package)
        for part, _, reason in entries
        if reason
    ]
    for row, reason in other_rows:
        name = row.text("ref") or " ".join(filter(None, row.cells.values()))
        skipped.append(Skipped(name[:60], _side_if_any(row, side), reason))
    placed = [
        PlacedRow(entry.part, row, of_row)
        for entry, row, of_row in zip(entries, rows, named, strict=True)
        if not entry.reason
    ]
    # Parts that lie on their openings prove the unit.
    is_proved = any(stencil.used and stencil.openings for stencil in stencils)
    about_units = (n for n in coordinates.warnings if not (is_proved and n.kind == "guessed-unit"))
    warnings = [*table.warnings, *about_units, *mismatches, *about_paste, *choices]
    warnings += [*about_uses, *about_program(table, rows, [entry.part for entry in entries])]
    warnings += [*about_x, *about_rotations(placed), *about_part_numbers(placed)]
    warnings += () if is_plain else about_mount_columns(placed)
    if parts and not any(label.has_value for label in labels):
        message = f"{table.source} has no values, so it needs `bom=` to be optimized."
        warnings.append(Notice("no-value", message))
    return Placements(
        source=table.source,
        dialect=table.dialect or "",
        units=coordinates.units,
        columns=_columns_read(table),
        parts=tuple(parts),
        skipped=tuple(skipped),
        warnings=(*warnings, *about_labels(parts, labels), *about_places(parts)),
        unvalued=frozenset(part.type for part, label, _ in entries if not label.has_value),
        picks=read_picks(table, rows, [entry.part for entry in entries]),
        paste=tuple(stencils),
        landmarks=landmarks,
    )


def _columns_read(table: Table) -> dict[str, str]:
    headers: dict[str, list[str]] = {}
    for column, name in table.headers.items():
        if name and field_of(column) not in _UNREAD_FIELDS:
            headers.setdefault(field_of(column), []).append(name)
    return {name: " or ".join(names) for name, names in headers.items()}


def _check_sheets(table: Table, rows: Sequence[Row], side: Side) -> None:
    """Sheets with the same references on one side are revisions or variants, and not one board."""
    sheets: dict[tuple[str, Side], str] = {}
    for row in rows:
        if row.sheet and row.text("ref") and not skip_reason(label_of(row.cells)):
            first = sheets.setdefault((row.text("ref"), _side_if_any(row, side)), row.sheet)
            if first != row.sheet:
                raise table.error(
                    row, f"sheet {first} has this part too. Hide or delete one of the two sheets."
                )


def _entry(
    table: Table, row: Row, named: Named, former: FormerNames, point: Sequence[float], side: Side
) -> ReadRow:
    label = named.label
    if table.dialect == PLAIN:
        # The plain form lists what is to be placed: only a column of its own can say otherwise.
        reason = Reason.DO_NOT_PLACE if is_flagged(label) else None
    else:
        reason = row_skip_reason(row.text("ref"), label)
    try:
        if not reason and table.dialect == PLAIN and not (row.text("ref") and label.type):
            raise InputError(f"{'type' if row.text('ref') else 'ref'} is empty. Fill it in.")
        turned = rotation(row.text("rotation"))
        # In other tools' files, a number of reels says how many to buy, not how many to load.
        is_for_the_buyer = table.dialect != PLAIN and row.text("reels")
        data = stated_data(row.corrected({"reels": ""}) if is_for_the_buyer else row)
        side = _side_if_any(row, side) if reason else row_side(row, side)
        mount, is_guess, _ = (
            _listed_mount(label) if table.dialect == PLAIN else row_mount(row, label)
        )
        part = Part(
            row.name,
            point[0],
            point[1],
            named.type,
            label.package,
            turned,
            side,
            mount=mount,
            value=label.value or label.device,
            guesses=(("mount", mount),) if mount and is_guess else (),
            former_type=former.first,
            former_types=former.every,
            design_type=row.text("design_type"),
            **data,
        )
    except InputError as error:
        raise table.error(row, str(error)) from None
    return ReadRow(part, label, reason)


def _listed_mount(label: Label) -> RowMount:
    """The mount of a row in the plain form, in which an unknown word is an error."""
    mount = mount_named(label.mount)
    if label.mount and mount is None:
        raise InputError(
            f'mount is "{label.mount}", but must be one of {", ".join(get_args(Mount))}.'
        )
    return RowMount(mount)


def _completed(entries: list[ReadRow], library: Library, is_plain: bool) -> list[ReadRow]:
    """The entries with each part's speed, tape and mount, and with the library's do-not-place."""
    entries = [*entries]
    is_dnp: dict[Hashable, bool] = {}
    for side in ("top", "bottom"):
        on_side = [number for number, entry in enumerate(entries) if entry.part.side == side]
        parts = complete([entries[number].part for number in on_side], library, as_listed=is_plain)
        for number, part in zip(on_side, parts, strict=True):
            _, label, reason = entries[number]
            names = part.type, part.package, part.former_types
            if names not in is_dnp:
                is_dnp[names] = library.values_for(part.type, part.package, [part]).get(
                    "dnp", False
                )
            is_left_off = not reason and is_dnp[names]
            entries[number] = ReadRow(part, label, Reason.DO_NOT_PLACE if is_left_off else reason)
    return entries


def _with_paste(
    entries: list[ReadRow], options: FileOptions
) -> tuple[list[ReadRow], list[Stencil], list[Notice], dict[Side, list[Box]]]:
    if not (paste := options.get("paste")):
        return entries, [], [], {}
    # These are slow to import.
    from chipshooter.scenarios.placements.paste.evidence import with_paste
    from chipshooter.scenarios.placements.paste.layers import read_layers

    return with_paste(entries, read_layers(paste))


def _chosen(
    entries: list[ReadRow], include: Selection, exclude: Selection
) -> tuple[list[ReadRow], list[Notice]]:
    """The entries after `include` and `exclude`, under distinct names, and the warnings."""
    is_included = [include.picks(part) for part, _, _ in entries]
    entries = [
        _brought_back(entry) if included else entry
        for entry, included in zip(entries, is_included, strict=True)
    ]
    chosen, repeated = [], []
    for entry, name, included in zip(entries, _distinct_names(entries), is_included, strict=True):
        part, label, reason = entry
        if exclude.picks(part, name) and not included:
            reason = reason or Reason.EXCLUDED
        if name != part.ref:
            repeated.append(part.ref)
            part = replace(part, ref=name)
        chosen.append(ReadRow(part, label, reason))
    warnings = [*include.warnings(), *exclude.warnings()]
    if repeated:
        remark = f"repeated. All are placed, under names like {repeated[0]}#2."
        warnings.append(Notice.about(list(dict.fromkeys(repeated)), "repeated-reference", remark))
    return chosen, warnings


def _brought_back(entry: ReadRow) -> ReadRow:
    part = entry.part
    if part.mount in NOT_FOR_A_TURRET:
        part = part.with_data(known={"mount": "smd"}, guessed={})
    return ReadRow(part, entry.label, None)


def _distinct_names(entries: Sequence[ReadRow]) -> list[str]:
    """Panels repeat their references: the second R1 to be placed on a side becomes R1#2."""
    taken = {(part.side, part.ref) for part, _, _ in entries}
    if len(taken) == len(entries):
        return [part.ref for part, _, _ in entries]
    copies: Counter[tuple[Side, str]] = Counter()
    names = []
    for part, _, reason in entries:
        name = part.ref
        key = (part.side, part.ref)
        if not reason:
            copies[key] += 1
            while copies[key] > 1 and (part.side, name := f"{part.ref}#{copies[key]}") in taken:
                copies[key] += 1
        names.append(name)
    return names


def _side_if_any(row: Row, default: Side) -> Side:
    """What is not placed need not be on a side: a hole may be on an inner layer."""
    try:
        return row_side(row, default)
    except InputError:
        return default
