"""Writing programs: a board's parts in the order of placement, each with its place on the tray."""

import csv
import io
from collections.abc import Iterator, Sequence
from operator import attrgetter

from chipshooter.scenarios.board import PART_FIELDS, REEL_DATA, Part, landmarks_of
from chipshooter.scenarios.landmarks import Landmarks
from chipshooter.scenarios.program_form import ProgramForm
from chipshooter.scenarios.tables.numbers import MM_PER_UNIT
from chipshooter.scenarios.tables.writer import csv_text, without_formula
from chipshooter.scenarios.tray import Steps

_LISTED_IF_USED = ("design_type", "table_factor")
# All that a program lists is placed, so it has no mount that could leave a part out.
_NOT_LISTED = ("mount", "value", "reels", "station", *_LISTED_IF_USED, *REEL_DATA)
_COLUMNS = tuple(name for name in PART_FIELDS if name not in _NOT_LISTED)
_part_cells = attrgetter(*_COLUMNS)
_ROTATION_DECIMALS = 2


def sequence_csv(steps: Steps) -> str:
    """The program in our own form."""
    places = [(reel.slot, reel.half, reel.feeder) for _, reel in steps]
    return _listed([part for part, _ in steps], ("slot", "half", "feeder"), places)


def placements_csv(parts: Sequence[Part]) -> str:
    """The program of a station that has no tray."""
    return _listed(parts, (), [()] * len(parts))


def _listed(
    parts: Sequence[Part], columns: Sequence[str], places: Sequence[Sequence[object]]
) -> str:
    """The columns that few boards need come last, and only where a part has a value in them."""
    last = [name for name in _LISTED_IF_USED if any(getattr(part, name) for part in parts)]
    rows = (
        (number, *_part_cells(part), *place, *(getattr(part, name) for name in last))
        for number, (part, place) in enumerate(zip(parts, places, strict=True), start=1)
    )
    return csv_text(("step", *_COLUMNS, *columns, *last), rows)


def program_text(
    steps: Steps, form: ProgramForm, board: Sequence[Part] = (), landmarks: Landmarks | None = None
) -> str:
    """The program in the form that the machine's software wants.

    A board without `landmarks` has its corners round its parts. If the steps are only a share of
    such a board, give all its parts.
    """
    buffer = io.StringIO()
    line_end = "\r\n" if form.line_ends == "crlf" else "\n"
    writer = csv.writer(buffer, delimiter=form.separator, lineterminator=line_end)
    if form.header:
        writer.writerow(column.header for column in form.columns)
    landmarks = landmarks or landmarks_of(board or [step.part for step in steps])
    for cells in _cells(steps, form, landmarks):
        writer.writerow(
            cells[column.field] if column.field else column.text for column in form.columns
        )
    return buffer.getvalue()


def coordinate_text(mm: float, form: ProgramForm) -> str:
    """An x or a y as the machine's program has it."""
    return f"{mm / MM_PER_UNIT[form.unit]:z.{form.decimals}f}".replace(".", form.decimal_mark)


def _cells(steps: Steps, form: ProgramForm, landmarks: Landmarks) -> Iterator[dict[str, object]]:
    halves = {None: "", "left": form.halves[0], "right": form.halves[1]}
    for number, (part, reel) in enumerate(steps, start=1):
        data = part.to_dict() | {"step": number, "slot": reel.slot, "feeder": reel.feeder}
        cells = {
            name: without_formula(value) if isinstance(value, str) else value
            for name, value in data.items()
        }
        x, y, degrees = form.to_machine((part.x, part.y), part.rotation, part.side, landmarks)
        yield cells | {
            "x": coordinate_text(x, form),
            "y": coordinate_text(y, form),
            "rotation": f"{round(degrees, _ROTATION_DECIMALS) % 360:g}".replace(
                ".", form.decimal_mark
            ),
            "half": halves[reel.half],
        }
