"""Running plans in the SimPy machine."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, Unpack, cast, overload

from chipshooter.api.inputs import machine_trays, read_inputs, refuse_reading_options
from chipshooter.optim.given import as_given, retimed
from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.errors import Notice, blame, warn
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.parts import PartsFiles, read_library
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.line_plan import LinePlan, StationPlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.part_data import with_new_reel_data
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.floor.conditions import Faults, Staffing
from chipshooter.sim.floor.replication import Experiment
from chipshooter.sim.opening import Saved, as_result, opened_by
from chipshooter.sim.production import LineProduction, produce_on_line
from chipshooter.sim.running.interrupted import marks_interruption
from chipshooter.sim.running.stopping import stoppable
from chipshooter.sim.simulator import simulate_plan
from chipshooter.sim.trace import Trace
from chipshooter.sim.validate import Validation, check_plan, cross_check
from chipshooter.sim.week import ScheduleProduction, produce_schedule

BOARDS_ON_A_LINE = 100

_AnyPlan = TypeVar("_AnyPlan", bound=Saved)


@overload
def simulate(
    plan: LinePlan, *, board: int | str = 0, **options: Unpack[ReadOptions]
) -> LineProduction: ...
@overload
def simulate(plan: Schedule, **options: Unpack[ReadOptions]) -> ScheduleProduction: ...
@overload
def simulate(
    plan: Plan | Board,
    machine: Machine | PathLike | None = None,
    *,
    tray: Tray | PathLike | None = None,
    board: int | str = 0,
    **options: Unpack[ReadOptions],
) -> Trace: ...
@overload
def simulate(
    plan: PathLike,
    machine: Machine | PathLike | None = None,
    *,
    tray: Tray | PathLike | None = None,
    board: int | str = 0,
    **options: Unpack[ReadOptions],
) -> Trace | LineProduction | ScheduleProduction: ...
@marks_interruption
def simulate(
    plan: Saved | Board | PathLike,
    machine: Machine | PathLike | None = None,
    *,
    tray: Tray | PathLike | None = None,
    board: int | str = 0,
    **options: Unpack[ReadOptions],
) -> Trace | LineProduction | ScheduleProduction:
    """Build one board in the SimPy machine, and keep its timeline.

    A balanced line builds 100 boards without faults, and gives a `LineProduction`. A schedule is
    built whole, and gives a `ScheduleProduction`.

    Args:
        plan: A plan, a program, a balanced line or a schedule. With `tray`, also a board, which
            is built in its own order.
        machine: Another machine than the plan's. For a program or a board, the default is "fuji".
        tray: The tray to build from, in place of the plan's or the program's own.
        board: One of a family's boards, by its name or index.
        **options: How to read a placement file, as for `read_board`. For a plan or a line,
            `parts` gives only the sizes of reels.

    Returns:
        The trace. Its `plan` has the simulator's times for this machine.

    Raises:
        InputError: If a file is faulty, the machine cannot take the tray, or the plan has no such
            board.
    """
    timed = ready_to_run(plan, machine, tray, options)
    if isinstance(timed, Plan):
        return simulate_plan(timed, timed.board_index(board))
    experiment = Experiment(BOARDS_ON_A_LINE, what_if=False)
    if isinstance(timed, Schedule):
        return produce_schedule(timed, experiment, Faults(), Staffing(timed.operators))
    return produce_on_line(timed, experiment, Faults(), Staffing(), timed.board_index(board))


@marks_interruption
def validate(
    machine: Machine | PathLike | None = None,
    cases: int = 500,
    seed: int = 0,
    *,
    plan: Plan | PathLike | None = None,
) -> Validation:
    """Check the simulator against the cycle formula and Equation 2.1, cycle by cycle.

    Args:
        machine: A machine, its name or its file. Without one, each case has a random machine.
        cases: How many random boards to build, up to 100,000.
        seed: The same seed gives the same cases.
        plan: A plan or a program to check, in place of random boards.

    Returns:
        The largest difference, whether it `passed`, which hard cases were covered, and where the
        printed equation fails.

    Raises:
        InputError: If the machine cannot be read, or an argument is out of range.
    """
    if plan is not None:
        if not isinstance(timed := ready_to_run(plan, machine, None, {}), Plan):
            raise ArgumentError(f"{plan} is {_kind(timed)}. Give the plan of one of its machines.")
        return check_plan(timed)
    chosen = None if machine is None else read_machine(machine)
    stopped = Notice("incomplete", "Interrupted: only the cases so far were compared.")
    with stoppable(lambda: warn(stopped)):
        return cross_check(chosen, cases, seed)


def ready_to_run(
    source: Saved | Board | PathLike,
    machine: Machine | PathLike | None,
    tray: Tray | PathLike | None,
    options: ReadOptions,
) -> Saved:
    """What `simulate` is given. One machine's plan gets the simulator's times."""
    source = source if isinstance(source, Board) else opened_by(as_result, source)
    if not isinstance(source, Saved):
        return _as_it_stands(source, read_machine(machine or "fuji"), tray, options)
    refuse_reading_options(options, "this is a plan. Leave it out.", "encoding", "parts")
    source = with_reel_data(source, options.get("parts"), options.get("encoding"))
    if isinstance(source, Plan):
        return _plan_again(source, read_machine(machine or source.machine), tray, options)
    if machine is not None or tray is not None:
        kind = _kind(source).capitalize()
        raise ArgumentError(f"{kind} has its own machines and trays. Leave those out.")
    return source


def _kind(result: LinePlan | Schedule) -> str:
    return "a balanced line" if isinstance(result, LinePlan) else "a schedule"


def with_reel_data(plan: _AnyPlan, parts: PartsFiles, encoding: str | None = None) -> _AnyPlan:
    """A result with the reel sizes of some parts files. Its speeds and tapes stay."""
    if not parts:
        return plan
    library = read_library(parts, encoding)
    stated: list[Part] = []

    def renewed(old: Sequence[Part]) -> tuple[Part, ...]:
        new = with_new_reel_data(old, library)
        stated.extend(part for part in new if part.reel_size or part.reel_left is not None)
        return new

    def of_plan(old: Plan) -> Plan:
        boards = (replace(board, sequence=renewed(board.sequence)) for board in old.boards)
        return replace(old, boards=tuple(boards))

    def of_station(station: StationPlan) -> StationPlan:
        shares = tuple(replace(share, parts=renewed(share.parts)) for share in station.shares)
        return replace(station, plan=station.plan and of_plan(station.plan), shares=shares)

    def of_setup(old: Plan | LinePlan) -> Plan | LinePlan:
        if isinstance(old, Plan):
            return of_plan(old)
        return replace(old, stations=tuple(map(of_station, old.stations)))

    changed: Saved
    if isinstance(plan, Schedule):
        changed = replace(plan, setups=tuple(map(of_setup, plan.setups)))
    else:
        changed = of_setup(cast(Plan | LinePlan, plan))
    if not stated:
        raise ArgumentError(
            "For a plan, `parts=` gives only the sizes of reels, but it has no reel_size for any "
            "of these types. Add that column, or optimize again to use other speeds and tapes."
        )
    return cast(_AnyPlan, changed)


def _as_it_stands(
    source: Board | PathLike, machine: Machine, tray: Tray | PathLike | None, options: ReadOptions
) -> Plan:
    """A program on its own tray, or any board in its own order on the tray that is given."""
    trays = machine_trays(machine, current=tray)
    inputs = read_inputs(source, machine, options, trays=trays, must_be_programs=tray is None)
    board = inputs.jobs[0].board
    if (loaded := inputs.problem().current or inputs.programs.get(board.name)) is None:
        raise ArgumentError(
            f"{board.name} is no plan, and no program with a slot for each part. To simulate it as "
            "a board, give the tray that it is built from with `tray=`."
        )
    with blame(None if isinstance(tray, Tray) else tray or board.name):
        return as_given(board, machine, loaded)


def _plan_again(
    plan: Plan, machine: Machine, tray: Tray | PathLike | None, options: ReadOptions
) -> Plan:
    if tray is None:
        return retimed(plan, machine)
    reading = ReadOptions(encoding=options.get("encoding"))
    trays = machine_trays(machine, current=tray)
    inputs = read_inputs([planned.board for planned in plan.boards], machine, reading, trays=trays)
    # A feeder that the tray names overrules a guessed tape.
    pairs = zip(plan.boards, inputs.jobs, strict=True)
    boards = [replace(planned, sequence=job.board.parts) for planned, job in pairs]
    with blame(None if isinstance(tray, Tray) else tray):
        return retimed(plan, machine, inputs.problem().current, boards)
