"""Running plans in the SimPy machine."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Unpack

from chipshooter.api.inputs import read_inputs
from chipshooter.optim.given import as_given, retimed
from chipshooter.optim.problem import Progress, Settings, ignore_progress
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.errors import InputError, blame, warn
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.plan import as_plan, is_plan, read_plan
from chipshooter.scenarios.files.reading import PathLike, ReadOnce
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.scenarios.plan import DEFAULT_CHANGE_S, Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.production import Faults, Production, produce
from chipshooter.sim.simulator import simulate_plan
from chipshooter.sim.stopping import stoppable
from chipshooter.sim.trace import Trace
from chipshooter.sim.validate import Validation, check_plan, cross_check


def simulate(
    plan: Plan | Board | PathLike,
    machine: Machine | PathLike | None = None,
    *,
    tray: Tray | PathLike | None = None,
    board: int | str = 0,
    **options: Unpack[ReadOptions],
) -> Trace:
    """Build one board in the SimPy machine, and keep its timeline.

    Args:
        plan: A plan or a program. With `tray`, also a board, which is built in its own order.
        machine: Another machine than the plan's. For a program or a board, the default is "fuji".
        tray: The tray to build from, in place of the plan's or the program's own.
        board: One of a family's boards, by its name or index.
        **options: How to read a placement file, as for `read_board`.

    Returns:
        The trace. Its `plan` has the simulator's times for this machine.

    Raises:
        InputError: If a file is faulty, the machine cannot take the tray, or the plan has no such
            board.
    """
    timed = _timed_plan(plan, machine, tray, options)
    return simulate_plan(timed, timed.board_index(board))


def simulate_production(
    plan: Plan | PathLike,
    boards: int,
    *,
    board: int | str = 0,
    mispick_rate: float = 0.0,
    reel_size: int | None = None,
    reel_change_s: float = DEFAULT_CHANGE_S,
    runs: int = 1,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
) -> Production:
    """Build one board of a plan many times over, with missed picks and reels that run out.

    Args:
        plan: A plan or its file.
        boards: How many boards to build in a row, up to 1,000,000.
        board: One of a family's boards, by its name or index.
        mispick_rate: The share of picks that miss, from 0 to 0.9.
        reel_size: The parts on a full reel. Without it, reels never run out.
        reel_change_s: How long the machine stops for an empty reel.
        runs: How often to repeat the whole run, up to 1,000 times, for an interval.
        seed: The same seed gives the same faults.
        progress: A function that is called with a `Progress` from time to time.
        executor: Where the runs go, such as a Dask client's `get_executor()`.

    Returns:
        The runs, with their mean rate, its interval, and the time by cause.

    Raises:
        InputError: If the plan cannot be read, or an argument is out of range.
    """
    faults = Faults(mispick_rate, reel_size, reel_change_s)
    settings = Settings(progress=progress or ignore_progress)
    trace = simulate(as_plan(plan), board=board)

    def show(done: float) -> None:
        settings.progress(Progress("Building", done))

    with settings.stoppable():
        return produce(trace, boards, faults, runs, seed, executor, show)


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
        return check_plan(_timed_plan(plan, machine, None, {}))
    chosen = None if machine is None else read_machine(machine)
    with stoppable(lambda: warn(["Interrupted: only the cases so far were compared."])):
        return cross_check(chosen, cases, seed)


def _timed_plan(
    source: Plan | Board | PathLike,
    machine: Machine | PathLike | None,
    tray: Tray | PathLike | None,
    options: ReadOptions,
) -> Plan:
    if not isinstance(source, Plan | Board):
        file = ReadOnce(source)
        source = read_plan(file) if is_plan(file) else file
    if isinstance(source, Plan):
        return _plan_again(source, read_machine(machine or source.machine), tray, options)
    inputs = read_inputs(
        source, machine or "fuji", options, trays=(tray,), must_be_programs=tray is None
    )
    board, (given,) = inputs.jobs[0].board, inputs.trays
    if (own := inputs.programs.get(board.name) if given is None else given) is None:
        raise InputError(
            f"{board.name} is no plan, and no program with a slot for each part. To simulate it as "
            "a board, give the tray that it is built from with `tray=`."
        )
    with blame(None if isinstance(tray, Tray) else tray or board.name):
        return as_given(board, inputs.machine, own)


def _plan_again(
    plan: Plan, machine: Machine, tray: Tray | PathLike | None, options: ReadOptions
) -> Plan:
    if given := [name for name, value in options.items() if value and name != "encoding"]:
        raise InputError(
            f"`{given[0]}=` says how to read a board, but this is a plan. Leave it out."
        )
    if tray is None:
        return retimed(plan, machine)
    inputs = read_inputs([own.board for own in plan.boards], machine, options, trays=(tray,))
    # A feeder that the tray names overrules a guessed tape.
    pairs = zip(plan.boards, inputs.jobs, strict=True)
    boards = [replace(own, sequence=job.board.parts) for own, job in pairs]
    with blame(None if isinstance(tray, Tray) else tray):
        return retimed(plan, machine, inputs.trays[0], boards)
