"""Working on a board and its plan step by step, as the workbench does."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

from chipshooter.api.results import kind_of
from chipshooter.optim.given import retimed
from chipshooter.scenarios.board import Part, Side, Supply, supplies
from chipshooter.scenarios.errors import InputError, Notice, blame
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.files.tray import read_tray_table
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packing.fit import fit_tray
from chipshooter.scenarios.part_data import by_type
from chipshooter.scenarios.placements.board import ReadOptions, board_of
from chipshooter.scenarios.placements.formats.dialects import PLAIN
from chipshooter.scenarios.placements.reader import Placements, placements_in, read_written
from chipshooter.scenarios.plan import BoardPlan, Plan
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.stencil import Stencil
from chipshooter.scenarios.tray import Tray

ChosenSide = Literal["top", "bottom", "both"]

_DATA = frozenset(("speed", "tape_mm", "tape", "mount"))
_MOST_EXAMPLE_TAPES = 12


@dataclass(frozen=True)
class TypeData:
    """The parts of a type. The board's files state the `fixed` fields, and overrule a library."""

    parts: list[Part]
    fixed: frozenset[str]

    @property
    def stands_for(self) -> list[str]:
        """The other types that are built as this one."""
        return [*dict.fromkeys(part.design_type for part in self.parts if part.design_type)]

    @cached_property
    def sample(self) -> Part:
        """The part that represents the type: the one with the most guessed fields."""
        return max(self.parts, key=lambda part: len(part.guessed))


class SideSurvey(NamedTuple):
    """One side as it is read. `fault` says why it cannot be optimized."""

    side: Side
    parts: tuple[Part, ...]
    stencil: Stencil | None
    is_program: bool
    warnings: tuple[Notice, ...]
    fault: InputError | None


class Survey(NamedTuple):
    """A placement file, the `sides` that are built for the chosen `side`, and their types."""

    placements: Placements
    side: ChosenSide
    sides: list[SideSurvey]
    types: dict[str, TypeData]
    without_library: Placements

    @property
    def is_program(self) -> bool:
        """Whether the file gives the program that is run today."""
        return all(side.is_program for side in self.sides)

    @property
    def warnings(self) -> list[Notice]:
        """The warnings of all sides, each once."""
        return [*dict.fromkeys(notice for side in self.sides for notice in side.warnings)]

    @property
    def fault(self) -> InputError | None:
        """Why the board cannot be optimized."""
        return next((side.fault for side in self.sides if side.fault), None)


def survey(
    path: PathLike,
    machine: Machine | None,
    side: ChosenSide | None,
    options: ReadOptions,
    without_library: Placements | None = None,
) -> Survey:
    """All that is understood of a file, with the types that have guesses first.

    Give an earlier survey's `without_library` if nothing but the library has changed since.
    """
    options = options | ReadOptions(side=None)
    written = read_written(path, machine.program if machine else None, options)
    placements = placements_in(written, options)
    wanted: list[Side | None]
    if side == "both":
        wanted = [*sorted({part.side for part in placements.parts})] or [None]  # Bottom first.
    else:
        wanted = [side]
    sides = [_side_survey(placements, options | ReadOptions(side=one)) for one in wanted]
    built = {one.side for one in sides}

    if not options.get("parts"):
        without_library = placements
    elif without_library is None:
        without_library = placements_in(written, options | ReadOptions(parts=None))
    open_fields: dict[str, set[str]] = {}
    for part in (part for part in without_library.parts if part.side in built):
        open_fields.setdefault(part.type, set()).update(part.guessed)
    # A plain file without a mount column only implies the mount, so a library may change it.
    is_plain = without_library.dialect == PLAIN
    implied = {"mount"} if is_plain and "mount" not in without_library.columns else set()
    types = {
        type_: TypeData(of_type, _DATA - open_fields.get(type_, _DATA) - implied)
        for type_, of_type in by_type([part for one in sides for part in one.parts]).items()
    }
    ranked = sorted(
        types.items(), key=lambda item: (not item[1].sample.guessed, -len(item[1].parts))
    )
    return Survey(placements, side or sides[0].side, sides, dict(ranked), without_library)


def _side_survey(placements: Placements, options: ReadOptions) -> SideSurvey:
    try:
        board, warnings = board_of(placements, options)
    except InputError as error:
        chosen = options.get("side")
        side = next((p.side for p in placements.parts if chosen in (None, p.side)), None)
        side = side or ("bottom" if chosen == "bottom" else "top")
        parts = tuple(part for part in placements.parts if part.side == side)
        stencil = placements.stencil_of(side)
        return SideSurvey(side, parts, stencil, False, placements.warnings, error)
    side = board.parts[0].side
    return SideSurvey(side, board.parts, board.stencil, bool(board.program), warnings, None)


def example_plan(machine: Machine) -> Plan | None:
    """A few made-up parts on a machine, to show its tray and its program. They are not timed."""
    tapes = dict.fromkeys(feeder.supply for feeder in machine.feeders if feeder.stock != 0)
    first, *others = [*tapes][:_MOST_EXAMPLE_TAPES] or [Supply(8, "paper")]
    parts = [
        Part(
            f"R{n}",
            12.5 * n,
            40 - 2.25 * n,
            f"{n}k, {tape}",
            "0603",
            90 * (n % 4),
            **tape._asdict(),
        )
        for n, tape in enumerate([first, first, first, *others], start=1)
    ]
    for count in range(len(parts), 0, -1):
        with suppress(InputError):  # The tray may not hold them all.
            board = BoardPlan("example", 1, tuple(parts[:count]), 0.0, 0.0)
            return Plan(machine, fit_tray(machine, supplies(board.sequence)), (board,), "given", 0)
    return None


def sides_of(result: Plan | LinePlan) -> dict[str, Side]:
    """The side of each of a result's boards, by the board's name."""
    return {board.name: board.parts[0].side for board in kind_of(result).boards(result)}


def machine_plans(result: Plan | LinePlan) -> dict[str, Plan]:
    """Each machine's plan by the name of its station. A machine that stands alone has no name."""
    return {"": result} if isinstance(result, Plan) else result.plans


def plan_file(result: Plan | LinePlan, station: str) -> str:
    """Where a machine's plan lies among the files of a result."""
    folders = dict(zip(machine_plans(result), kind_of(result).plans(result), strict=True))
    return str(PurePosixPath(folders[station], "plan.json"))


def with_trays(result: Plan | LinePlan, trays: Mapping[str, PathLike]) -> Plan | LinePlan:
    """The result with other tray files for some stations, and the simulator's times for those."""
    plans = machine_plans(result)
    for name in plans.keys() & trays:
        tray = read_tray_table(trays[name])
        with blame(trays[name]):
            plans[name] = retimed(plans[name], plans[name].machine, tray)
    if isinstance(result, Plan):
        return plans[""]
    stations = (replace(station, plan=plans.get(station.name)) for station in result.stations)
    return replace(result, stations=tuple(stations))


def with_pin_toggled(pinned: Tray, tray: Tray, reel: Reel) -> Tray:
    """The pinned reels with a reel's feeder added or taken out. A feeder is pinned as a whole."""
    others = [other for other in pinned.reels if other.slot != reel.slot]
    feeder = [other for other in tray.reels if other.slot == reel.slot]
    return Tray(tuple(others if reel in pinned.reels else others + feeder))
