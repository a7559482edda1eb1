"""From what a caller gives, objects or paths, to checked jobs and trays."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, cast

from chipshooter.api.sides import named_apart, new_product, sides_of
from chipshooter.scenarios.board import (
    NOT_FOR_A_TURRET,
    Board,
    Job,
    Part,
    Side,
    landmarks_of,
    unpinned,
)
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S
from chipshooter.scenarios.errors import InputError, Notice, blame, warn
from chipshooter.scenarios.files.jobs import Order, orders
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.left_out import in_one_line
from chipshooter.scenarios.line import Line, Station
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.part_data import complete, guess_warnings
from chipshooter.scenarios.patterns import as_patterns
from chipshooter.scenarios.placements.board import ReadOptions, board_of, check_one_side
from chipshooter.scenarios.placements.former_types import with_present_names
from chipshooter.scenarios.placements.reader import check_options, placements_in, read_written
from chipshooter.scenarios.placements.trays import load_tray
from chipshooter.scenarios.placements.types.across_boards import with_types_split
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.program_form import ProgramForm
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.setups.program_tray import program_tray
from chipshooter.scenarios.setups.rules import check_tray, name_feeders
from chipshooter.scenarios.tables.text import check_encoding
from chipshooter.scenarios.tray import Tray

Boards = Board | PathLike | Sequence[Board | PathLike]


_ROLES = ("keep", "current")

TraySources = Mapping[tuple[str, str], Tray | PathLike | None]
"""Trays by the name of their station and by their role there, "keep" or "current"."""


class Inputs(NamedTuple):
    """A line with legal trays, jobs with distinct names, and why any board was not read.

    One machine is a line of one. For it, `programs` has the tray of each board that was given as a
    program, by the board's name. Whether the machine can take those is not checked.
    """

    line: Line
    jobs: tuple[Job, ...]
    refused: dict[str, str]
    programs: dict[str, Tray]

    def problem(self, change_s: float = DEFAULT_CHANGE_S) -> Problem:
        """What the one machine has to solve."""
        [station] = self.line.stations
        assert station.machine is not None
        return Problem(station.machine, self.jobs, station.keep, station.current, change_s)


def read_inputs(
    boards: Boards | Sequence[Order],
    builder: Machine | Line,
    options: ReadOptions,
    *,
    quantities: Sequence[int] | None = None,
    trays: TraySources | None = None,
    keep_going: bool = False,
    must_be_programs: bool = False,
    both_sides: bool = False,
) -> Inputs:
    """Read each file once, and leave out the parts that no station places.

    `trays` replace those that the stations have. With `keep_going`, an unreadable board does not
    stop the others. `both_sides` says that the caller can take the two boards of `side="both"`.
    """
    check_options(options, ReadOptions)
    check_encoding(options.get("encoding"))
    is_line = isinstance(builder, Line)
    line = builder if isinstance(builder, Line) else Line((Station(builder),))
    first = next(iter(line.machines), None) or read_machine()
    placeable = partial(_placeable, line=line, is_line=is_line)
    jobs: list[Job] = []
    errors = {}
    for order in orders(boards, quantities, options.get("encoding")):
        try:
            if not both_sides:
                check_one_side(_options_for(order, options).get("side"))
            sides = _boards(order, options, first.program, must_be_programs, placeable, jobs)
            jobs += [Job(board, order.quantity, order.due) for board in sides]
        except InputError as error:
            if not keep_going:
                raise
            errors[order.name] = error
    if not jobs:
        raise next(iter(errors.values()))

    jobs = named_apart(jobs)
    read, warnings = with_types_split([job.board for job in jobs])
    warn(*warnings)
    jobs = [replace(job, board=board) for job, board in zip(jobs, read, strict=True)]
    as_programs = () if is_line else (job.board for job in jobs if job.board.program)
    programs = {board.name: _program_tray(board, first) for board in as_programs}
    line, jobs = _with_trays(line, jobs, trays or {}, programs.values(), options, is_line)
    refused = {name: str(error) for name, error in errors.items()}
    return Inputs(line, tuple(jobs), refused, programs)


def machine_trays(
    machine: Machine, keep: Tray | PathLike | None = None, current: Tray | PathLike | None = None
) -> TraySources:
    """The trays of a machine that stands alone."""
    return {(machine.name, "keep"): keep, (machine.name, "current"): current}


def read_legal_tray(source: Tray | PathLike, machine: Machine, options: ReadOptions) -> Tray:
    """A tray that no board goes with."""
    check_options(options, ReadOptions)
    return _checked(_tray(source, (), machine, options), source, machine, [])


def refuse_reading_options(options: ReadOptions, why: str, *allowed: str) -> None:
    """Refuse options for reading a board where none is read, rather than ignore them."""
    check_options(options, ReadOptions)
    if given := [name for name, value in options.items() if value and name not in allowed]:
        raise ArgumentError(f"`{given[0]}=` says how to read a board, but {why}")


def warn_of_guesses(jobs: Sequence[Job], line: Line) -> None:
    """Warn once of the guessed part data that matters on any of a line's machines."""
    guesses = (guess_warnings(job.board, machine) for job in jobs for machine in line.machines)
    warn(*dict.fromkeys(chain.from_iterable(guesses)))


def _options_for(order: Order, options: ReadOptions) -> ReadOptions:
    """A row of a jobs file overrules the caller's options, but adds to what those exclude."""
    merged = cast(ReadOptions, {**options, **order.options})
    merged["exclude"] = [*as_patterns(options.get("exclude")), *order.options.get("exclude", ())]
    return merged


def _boards(
    order: Order,
    options: ReadOptions,
    form: ProgramForm | None,
    must_be_program: bool,
    placeable: Callable[[Board], Board],
    earlier: Sequence[Job],
) -> list[Board]:
    """The one board of an order, or its two sides."""
    if isinstance(order.board, Board):
        why = f"{order.name} is a Board already. Give it to read_board."
        refuse_reading_options(options, why, "encoding")
        parts = tuple(complete(order.board.parts))
        landmarks = order.board.landmarks or landmarks_of(parts)
        return [placeable(replace(order.board, parts=parts, landmarks=landmarks))]
    options = _options_for(order, options)
    placements = placements_in(read_written(order.board, form, options), options)
    said: list[Notice] = []

    def read(side: Side | None) -> Board:
        board, warnings = board_of(
            placements, options | ReadOptions(side=side), form, must_be_program=must_be_program
        )
        warn(*(notice for notice in warnings if notice not in said))
        said.extend(warnings)
        return placeable(board)

    if (side := options.get("side")) == "both":
        return sides_of(new_product(Path(placements.source).stem, order.first, earlier), read)
    if order.first:
        message = f'{order.name}: "first" is not used, since the side of its row is not "both".'
        warn(Notice("unused-argument", message))
    return [read(side)]


def _placeable(board: Board, line: Line, is_line: bool) -> Board:
    taken = {mount for station in line.stations for mount in station.takes}
    mounts = [mount for mount in NOT_FOR_A_TURRET if mount not in taken]
    if not is_line:
        board = replace(board, parts=unpinned(board.parts))
    placed = board.without_mounts(mounts, line.name if is_line else "a turret")
    if others := [row for row in placed.left_out if row.reason in mounts]:
        message = (
            f"no station can place {in_one_line(others)}, so the balance leaves them out. "
            "Add a station whose mounts take them, or bring a part back with `include=`."
            if is_line
            else f"a turret cannot place {in_one_line(others)}, so the plan leaves them out. "
            "`include=`, or a mount in a parts file, brings a part back."
        )
        warn(Notice("left-out", f"{board.name}: {message}", (row.ref for row in others)))
    return placed


def _program_tray(board: Board, machine: Machine) -> Tray:
    tray, warnings = program_tray(board, machine)
    warn(*warnings)
    return tray


def _with_trays(
    line: Line,
    jobs: list[Job],
    given: TraySources,
    programs: Collection[Tray],
    options: ReadOptions,
    is_line: bool,
) -> tuple[Line, list[Job]]:
    """The line with its trays read and checked, and the jobs with the tapes that those show."""
    sources = {
        station.name: {
            role: tray for role in _ROLES if (tray := getattr(station, role)) is not None
        }
        for station in line.stations
    }
    for (name, role), source in given.items():
        if source is not None:
            sources[name][role] = source
    machines = line.turrets
    trays = {}
    for number, (name, machine) in enumerate(machines.items()):
        trays[name] = {
            role: _tray(source, jobs, machine, options) for role, source in sources[name].items()
        }
        reels = [reel for tray in (*programs, *trays[name].values()) for reel in tray.reels]
        if reels or number == 0:
            jobs = _with_best_tapes(jobs, reels, machine)
    warn_of_guesses(jobs, line)

    parts = [part for job in jobs for part in job.board.parts]
    stations = []
    for station in line.stations:
        with blame(station.name if is_line else None):
            checked: dict[str, Any] = {
                role: _checked(tray, sources[station.name][role], machines[station.name], parts)
                for role, tray in trays.get(station.name, {}).items()
            }
        stations.append(replace(station, **checked))
    return replace(line, stations=tuple(stations)), jobs


def _tray(
    source: Tray | PathLike, jobs: Sequence[Job], machine: Machine, options: ReadOptions
) -> Tray:
    tray = source if isinstance(source, Tray) else load_tray(source, machine, options)
    tray, warnings = with_present_names(tray, [part for job in jobs for part in job.board.parts])
    warn(*warnings)
    return tray


def _with_best_tapes(jobs: list[Job], reels: list[Reel], machine: Machine) -> list[Job]:
    """Replace a guessed tape by the one that another board states, or a named feeder takes."""
    parts = [part for job in jobs for part in job.board.parts]
    stated = {part.type: part.supply for part in parts if not part.has_guessed_tape}
    best = (
        {part.type: part.supply for part in parts}
        | {reel.type: tape for reel in reels if (tape := machine.supply_of(reel.feeder))}
        | stated
    )
    if machine.feeders and (unknown := [reel.place for reel in reels if reel.type not in best]):
        message = f"No feeder is named for {', '.join(unknown)}, so the narrowest is assumed."
        warn(Notice("guessed-feeder", message))

    def improved(part: Part) -> Part:
        if not (part.has_guessed_tape and (tape := best[part.type])):
            return part
        if part.type in stated:
            return part.with_data(known=tape._asdict(), guessed={})
        return part if tape == part.supply else part.with_data(known={}, guessed=tape._asdict())

    return [
        replace(job, board=replace(job.board, parts=tuple(map(improved, job.board.parts))))
        for job in jobs
    ]


def _checked(tray: Tray, source: object, machine: Machine, parts: list[Part]) -> Tray:
    """The tray with its feeders named, after checking that it is legal on the machine."""
    held = [part for part in parts if tray.holds(part.type)]
    named = name_feeders(machine, tray, held)
    with blame(None if source is tray else source):
        check_tray(machine, named, held)
    return named
