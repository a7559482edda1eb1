"""Running plans in the SimPy machine."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Unpack

from chipshooter.api.inputs import read_inputs
from chipshooter.optim.given import as_given, retimed
from chipshooter.optim.problem import Progress, Settings, ignore_progress
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.errors import InputError, blame, warn
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.plan import as_plan
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.scenarios.plan import DEFAULT_CHANGE_S, Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.production import Faults, Production, produce
from chipshooter.sim.simulator import simulate_plan
from chipshooter.sim.stopping import stoppable
from chipshooter.sim.trace import Trace
from chipshooter.sim.validate import Validation, cross_check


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
        plan: A plan or its file. With `tray`, a board or a placement file, in its own order.
        machine: Another machine than the plan's. For a board, the default is "fuji".
        tray: The tray that a board is built from.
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
    machine: Machine | PathLike | None = None, cases: int = 500, seed: int = 0
) -> Validation:
    """Check the simulator against the cycle formula, cycle by cycle, on random boards.

    Args:
        machine: A machine, its name or its file. Without one, each case has a random machine.
        cases: How many boards to build, up to 100,000.
        seed: The same seed gives the same cases.

    Returns:
        The largest difference, whether it `passed`, and which hard cases were covered.

    Raises:
        InputError: If the machine cannot be read, or an argument is out of range.
    """
    chosen = None if machine is None else read_machine(machine)
    with stoppable(lambda: warn(["Interrupted: only the cases so far were compared."])):
        return cross_check(chosen, cases, seed)


def _timed_plan(
    source: Plan | Board | PathLike,
    machine: Machine | PathLike | None,
    tray: Tray | PathLike | None,
    options: ReadOptions,
) -> Plan:
    if tray is None:
        if isinstance(source, Board) or any(options.values()):
            raise InputError(
                "To simulate a board, give the tray that it is built from with `tray=`."
            )
        plan = as_plan(source)
        return retimed(plan, read_machine(machine or plan.machine))
    if isinstance(source, Plan):
        raise InputError("A plan has its own tray. Leave the tray out, or give a board.")
    machine, jobs, (checked,), _ = read_inputs(source, machine or "fuji", options, trays=(tray,))
    with blame(None if isinstance(tray, Tray) else tray):
        return as_given(jobs[0].board, machine, checked or Tray())
