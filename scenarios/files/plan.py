"""plan.json, which holds all that is needed to simulate a plan again."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import MISSING, fields
from typing import Annotated, Any, TypeVar

from pydantic import (
    BeforeValidator,
    Field,
    StrictFloat,
    StrictInt,
    create_model,
)

from chipshooter.scenarios.board import MOST_TABLE_FACTOR, PART_FIELDS, Part, Side, carrying
from chipshooter.scenarios.checks.limits import MAX_CELLS, MAX_PLACEMENTS
from chipshooter.scenarios.checks.schema import MAX_SETTINGS, ContentError, FiniteModel, validated
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S
from chipshooter.scenarios.errors import blame
from chipshooter.scenarios.files.changes import RevisedBoardEntry, RevisionEntry
from chipshooter.scenarios.files.reading import PathLike, ReadOnce, read_text
from chipshooter.scenarios.landmarks import Box, BoxSource, Fiducial, Landmarks, XEvidence
from chipshooter.scenarios.left_out import LeftOut, Reason
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import FORMAT, BoardPlan, Plan, Status
from chipshooter.scenarios.product import Product
from chipshooter.scenarios.reel import Half, Reel
from chipshooter.scenarios.setups.rules import name_feeders
from chipshooter.scenarios.stencil import Opening, Stencil
from chipshooter.scenarios.tray import Tray

T = TypeVar("T")
Entries = Annotated[list[T], Field(fail_fast=True)]
"""A list that is checked up to its first fault, since a million faults would take gigabytes."""
Reels = Annotated[list[T], Field(fail_fast=True, max_length=20_000)]
"""No more reels than the largest tray takes."""
Boards = Annotated[list[T], Field(fail_fast=True, max_length=2_000)]

# A file that we write is beyond the limit on bytes before it has this many of either.
_MOST_ENTRIES = 500_000
_MOST_STEPS = 250_000
Time = Annotated[StrictFloat, Field(ge=0, le=1e12, allow_inf_nan=False)]
_SPLIT = BeforeValidator(lambda line: line.split() if isinstance(line, str) else line)
_STRICT: dict[object, object] = {
    float: StrictFloat,
    float | None: StrictFloat | None,
    int: StrictInt,
    int | None: StrictInt | None,
}


def _of_a_machines_size(keys: object) -> object:
    if len(json.dumps(keys, separators=(",", ":"), default=str)) > 2 * MAX_SETTINGS:
        raise ValueError("it is far larger than a machine file may be")
    return keys


MachineEntry = Annotated[Machine, BeforeValidator(_of_a_machines_size)]


def _entry_for(kind: type, **more: Any) -> Any:
    """A model with the fields of a dataclass, which refuses a number that is given as text."""
    declared: dict[str, Any] = {
        field.name: (
            _STRICT.get(field.type, field.type),
            ... if field.default is MISSING else field.default,
        )
        for field in fields(kind)
        if field.name not in ("guesses", "carried_factor")
    }
    return create_model(f"{kind.__name__}Entry", __base__=FiniteModel, **declared, **more)


_ReelEntry: Any = _entry_for(Reel)
StepEntry: Any = _entry_for(
    Part, guessed=(Entries[str], []), slot=(StrictInt | None, None), half=(Half | None, None)
)


class LeftOutEntry(FiniteModel):
    """A row that is left out, as plan.json and line.json have it."""

    ref: str
    reason: str
    type: str = ""
    package: str = ""
    guessed: bool = False

    def left_out(self) -> LeftOut:
        """The row. Release 0.2 put a row's number into the reason for a footer, such as a total."""
        if self.reason in set(Reason):
            return LeftOut(self.ref, Reason(self.reason), self.type, self.package, self.guessed)
        is_footer = re.fullmatch(r"row \d+ is no placement", self.reason)
        reason = Reason.NO_PLACEMENT if is_footer else Reason.OTHER
        return LeftOut(self.ref, reason, self.type, self.package, self.guessed, self.reason)


class StencilEntry(FiniteModel):
    """A board's paste layer, as plan.json and line.json have it."""

    side: Side
    file: str
    offset_mm: tuple[float, float]
    mirrored: bool
    turned_deg: int
    matched: float
    used: bool
    openings: Entries[Annotated[tuple[float, float, float, float, float], _SPLIT]] = []

    def stencil(self) -> Stencil:
        """The stencil that it describes."""
        openings = tuple(map(Opening._make, self.openings))
        return Stencil(**self.model_dump(exclude={"openings"}), openings=openings)


class LandmarksEntry(FiniteModel):
    """A side's landmarks, as plan.json and line.json have them."""

    box: Box
    box_source: BoxSource = "rows"
    fiducials: Entries[Fiducial] = []
    x_negated: bool = False
    x_evidence: XEvidence = "none"

    def landmarks(self) -> Landmarks:
        """The landmarks that it describes."""
        fiducials = tuple(self.fiducials)
        return Landmarks(self.box, self.box_source, fiducials, self.x_negated, self.x_evidence)


class _BoardEntry(RevisedBoardEntry):
    quantity: Annotated[StrictInt, Field(ge=1)] = 1
    assembly_s: Time = 0.0
    lower_bound_s: Time = 0.0
    file_order_s: Time | None = None
    alone_s: Time | None = None
    baseline_s: Time | None = None
    carried_factor: Annotated[StrictFloat, Field(ge=1, le=MOST_TABLE_FACTOR)] = 1.0
    sequence: Entries[StepEntry]
    left_out: Entries[LeftOutEntry] = Field(default=[])
    paste: StencilEntry | None = None
    product: Product | None = None
    landmarks: LandmarksEntry | None = None


_PLAIN_BOARD_KEYS = {
    *("name", "quantity", "assembly_s", "lower_bound_s"),
    *("file_order_s", "alone_s", "baseline_s"),
}


class _PlanEntry(FiniteModel):
    machine: MachineEntry
    tray: Reels[_ReelEntry]
    boards: Boards[_BoardEntry]
    status: Status = "feasible"
    method: str = "given"
    seed: StrictInt = 0
    current: Reels[_ReelEntry] | None = None
    change_s: Time = DEFAULT_CHANGE_S
    baseline_tray: Reels[_ReelEntry] | None = None
    kept: Reels[_ReelEntry] | None = None
    revision: RevisionEntry | None = None


def read_plan(path: PathLike) -> Plan:
    """The plan in a file that this or any earlier release wrote.

    Args:
        path: A plan.json.

    Returns:
        The plan, with the times that the file states. `simulate` works them out again.

    Raises:
        InputError: If the file is missing or damaged, is from a later release, or has a tray that
            its machine cannot take.
    """
    data = read_json(path, "plan", "Optimize again.")
    if isinstance(data, dict) and "line_format" in data:
        raise ContentError(
            f"{path} is a balanced line, and no single machine's plan. "
            "Give the plan.json in one of its stations' folders."
        )
    return plan_from(data, str(path))


def read_json(path: PathLike, kind: str, advice: str) -> Any:
    """The document in one of our JSON files."""
    text = read_text(path)
    if text.count("{") + text.count("[") > _MOST_ENTRIES or text.count(",") > MAX_CELLS:
        raise ContentError(
            f"{path} has too many entries for a {kind}: a board may have "
            f"{MAX_PLACEMENTS:,} placements. {advice}"
        )
    try:
        return json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ContentError(f"{path} is no {kind}, or is damaged: {error}. {advice}") from None
    except ValueError:
        raise ContentError(f"{path} has a number of thousands of digits. {advice}") from None


def entries_in(data: Any, key: str) -> list[Any]:
    """The list under a key of a document that is not yet checked, or else an empty one."""
    entries = data.get(key) if isinstance(data, dict) else None
    return entries if isinstance(entries, list) else []


def board_sizes(data: Any, key: str) -> Iterator[tuple[str, int]]:
    """The name of each of a document's boards, and the number of parts under its `key`."""
    for board in entries_in(data, "boards"):
        if parts := entries_in(board, key):
            yield str(board.get("name")), len(parts)


def check_board_sizes(sizes: Iterable[tuple[str, int]], source: str) -> None:
    """Refuse boards that are too large before any part is made. A line has a board in shares."""
    placements: Counter[str] = Counter()
    for name, size in sizes:
        placements[name] += size
        if placements[name] > MAX_PLACEMENTS:
            raise ContentError(
                f'{source}: the board "{name[:80]}" has over {MAX_PLACEMENTS:,} placements, '
                "which is the limit. Split it."
            )
    if placements.total() > _MOST_STEPS:
        raise ContentError(
            f"{source}: its boards have over {_MOST_STEPS:,} placements together, "
            "which is the limit. Split the family."
        )


def check_format(data: Any, source: str, kind: str, key: str, newest: int) -> None:
    """Refuse a document of another kind, or from a later release."""
    version = data.get(key) if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise ContentError(
            f'{source} is no {kind}: its "{key}" is {version!r:.60}, where 1 is expected.'
        )
    if version > newest:
        raise ContentError(
            f"{source} has format {version!s:.20}, from a newer chipshooter; this one reads format "
            f"{newest}. Upgrade chipshooter."
        )


def plan_from(data: Any, source: str) -> Plan:
    """The plan in a document of the form of plan.json. Errors name its `source`."""
    check_format(data, source, "plan", "format", FORMAT)
    check_board_sizes(board_sizes(data, "sequence"), source)
    entry = validated(_PlanEntry, data, source)
    with blame(source):
        return _plan(entry)


def is_plan(file: ReadOnce) -> bool:
    """Whether a file is meant as a plan, even if it is damaged."""
    start = file.data[:200].decode("ascii", errors="ignore").lstrip("\0 \t\r\n")
    return start.startswith("{") or str(file).lower().endswith(".json")


def as_plan(plan: Plan | PathLike) -> Plan:
    """A plan, or the one in a file."""
    return plan if isinstance(plan, Plan) else read_plan(plan)


def plan_json(plan: Plan) -> str:
    """The text of plan.json."""
    return json.dumps(plan.to_dict(), indent=1) + "\n"


def _plan(entry: _PlanEntry) -> Plan:
    sequences = [
        carrying(map(part_from, board.sequence), board.carried_factor) for board in entry.boards
    ]
    parts = (part for sequence in sequences for part in sequence)
    tray = name_feeders(entry.machine, _tray(entry.tray), parts)
    boards = tuple(
        BoardPlan(
            **board.model_dump(include=_PLAIN_BOARD_KEYS),
            landmarks=board.landmarks.landmarks() if board.landmarks else None,
            product=board.product,
            stencil=board.paste.stencil() if board.paste else None,
            left_out=tuple(entry.left_out() for entry in board.left_out),
            sequence=sequence,
            reels=_reels(board.sequence, sequence, tray),
        )
        for board, sequence in zip(entry.boards, sequences, strict=True)
    )
    current = None if entry.current is None else _tray(entry.current)
    baseline = None if entry.baseline_tray is None else _tray(entry.baseline_tray)
    kept = None if entry.kept is None else _tray(entry.kept)
    origin = entry.method, entry.seed, entry.status
    revision = entry.revision.revision(entry.boards) if entry.revision else None
    return Plan(
        entry.machine, tray, boards, *origin, current, entry.change_s, baseline, kept, revision
    )


def _tray(entries: Sequence[_ReelEntry]) -> Tray:
    return Tray(tuple(Reel(**entry.model_dump()) for entry in entries))


def part_from(entry: StepEntry) -> Part:
    """The part that an entry of a sequence describes."""
    data = {name: getattr(entry, name) for name in PART_FIELDS}
    return Part(**data, guesses=tuple((name, data[name]) for name in entry.guessed if name in data))


def _reels(entries: Sequence[StepEntry], sequence: Sequence[Part], tray: Tray) -> tuple[Reel, ...]:
    named = [None if row.slot is None else Reel(row.slot, row.type, row.half) for row in entries]
    steps = tray.steps(sequence, named)
    for (part, reel), stated in zip(steps, named, strict=True):
        if stated and stated.position != reel.position:
            places = " and ".join(other.place for other in tray.reels_of(part.type))
            raise ContentError(
                f'{part.ref} is picked from {stated.place}, but the tray has "{part.type}" in '
                f"{places}. Make the two agree.",
                refs=[part.ref],
            )
    return tuple(step.reel for step in steps)
