"""Plans, bounds and comparisons."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Unpack

from chipshooter.api.inputs import Boards, machine_trays, read_inputs
from chipshooter.optim import bounds
from chipshooter.optim.compare import Comparison
from chipshooter.optim.methods import MethodName
from chipshooter.optim.planning import comparing
from chipshooter.optim.planning.families import solve_family
from chipshooter.optim.planning.today import against_today, time_programs
from chipshooter.optim.problem import Progress, Settings, ignore_progress
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.checks.arguments import ArgumentError, as_tuple
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S, DEFAULT_MACHINE
from chipshooter.scenarios.errors import warn
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.revision import with_margin, with_origin
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.deadline import TimeLimit, as_deadline
from chipshooter.sim.running.interrupted import marks_interruption
from chipshooter.viz.text.today import faster_orders

# The simulator times each part twice after the search: in the plan, and in the file's order.
_SIMULATING_S_A_PART = 1e-4


def optimize(
    boards: Boards,
    machine: Machine | PathLike = DEFAULT_MACHINE,
    *,
    method: MethodName = "anneal",
    seed: int = 0,
    seconds: TimeLimit = None,
    quantities: Sequence[int] | None = None,
    keep: Tray | PathLike | None = None,
    current: Tray | PathLike | None = None,
    revise: Plan | PathLike | None = None,
    change_s: float = DEFAULT_CHANGE_S,
    margin: float | None = None,
    origin: tuple[float, float] | str | None = None,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
    **options: Unpack[ReadOptions],
) -> Plan:
    """One tray, and a sequence for each board, that make Σ quantity × assembly time short.

    Args:
        boards: A board or a placement file, several of them, or one jobs file. One that is a
            program is also timed as it stands, as the plan's `baseline_s`.
        machine: A machine, "fuji", "mvii", or a machine file.
        method: The default search, the exact solver, or one of the thesis's methods.
        seed: Without `seconds`, a seed gives the same plan on any computer.
        seconds: A time limit for the whole call, in place of a set number of moves.
        quantities: How many of each board to build; 1 each by default.
        keep: Reels that must stay where they are: a tray, or a tray file, a plan or a program.
        current: The tray on the machine now. Each reel that is put on then costs `change_s`.
        revise: The plan or program of an earlier revision. Every unchanged part keeps its reel and
            its place in the order, and the result's `revision` lists the changes. The machine and
            the quantities are then that plan's, unless they are given. For a line, use `balance`.
        change_s: The seconds that it takes to put one reel on.
        margin: How much slower than stated the table and tray may be, as a share. Of plans that
            are about equally fast, the search prefers one that stays fast on such a machine. The
            default is the machine's own `margin`, or else 0.1.
        origin: The origin of the machine's own program, as x and y in the placement file, in mm.
        progress: A function that is called with a `Progress` from time to time.
        executor: Where independent solves run, such as a Dask client's `get_executor()`.
        **options: How to read the placement files, as for `read_board`. With `side="both"`, a file
            gives the boards NAME-bottom and NAME-top, each with its quantity.

    Returns:
        The plan, with the simulator's times and a lower bound on them.

    Raises:
        InputError: If a file or an argument is faulty, the reels fit no tray, or the method does
            not apply.

    Warns:
        InputWarning: For what a reader had to assume, for guessed speeds and tapes, and if the
            given order is faster than the plan.
    """
    settings = Settings(seed, as_deadline(seconds), progress or ignore_progress)
    earlier = None
    if revise is not None:
        from chipshooter.api.earlier import open_earlier  # Slow to import.

        earlier = open_earlier(revise)
    if machine is DEFAULT_MACHINE and isinstance(earlier, Plan):
        machine = earlier.machine
    machine = with_margin(with_origin(read_machine(machine), origin), margin)
    trays = machine_trays(machine, keep, current)
    read = partial(
        read_inputs, boards, machine, options, quantities=quantities, trays=trays, both_sides=True
    )
    if earlier is not None:
        from chipshooter.api.revising import Request, revise_plan  # Slow to import.

        if method != "anneal":
            raise ArgumentError("`revise=` has a method of its own. Leave out `method=`.")
        return revise_plan(
            earlier, Request(read, options, quantities is not None, change_s, settings)
        )
    inputs = read()
    problem = inputs.problem(change_s)
    today = time_programs(problem, inputs.programs)
    simulating_s = _SIMULATING_S_A_PART * len(problem.parts)
    settings = replace(settings, seconds=settings.deadline().reserving(simulating_s))
    with settings.stoppable():
        plan = against_today(solve_family(problem, method, settings, executor), problem, today)
    warn(*faster_orders(plan))
    return plan


def lower_bounds(
    board: Board | PathLike,
    machine: Machine | PathLike = "fuji",
    *,
    progress: Callable[[Progress], None] | None = None,
    **options: Unpack[ReadOptions],
) -> bounds.Bounds:
    """Each lower bound on a board's assembly time that applies to the machine.

    Args:
        board: A board or a placement file.
        machine: A machine, "fuji", "mvii", or a machine file.
        progress: A function that is called with a `Progress` if the bounds must first be compiled.
        **options: How to read the placement file, as for `read_board`.

    Returns:
        The bounds in seconds, by name. `best` is the highest.

    Raises:
        InputError: If a file is faulty, or the board's reels fit no tray, so that it has no plan.
    """
    settings = Settings(progress=progress or ignore_progress)
    machine = read_machine(machine)
    job = read_inputs(board, machine, options).jobs[0]
    Problem(machine, (job,)).check_fits()
    with settings.stoppable(), settings.announcing_compilation():
        return bounds.lower_bounds(job.board, machine)


@marks_interruption
def compare(
    boards: Boards,
    machine: Machine | PathLike = "fuji",
    *,
    methods: Sequence[MethodName] | None = None,
    seed: int = 0,
    seconds: float | None = None,
    keep_going: bool = False,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
    **options: Unpack[ReadOptions],
) -> Comparison:
    """Run several methods on each board, to see them side by side.

    Args:
        boards: A board or a placement file, several of them, or one jobs file.
        machine: A machine, "fuji", "mvii", or a machine file.
        methods: The methods to run; all of them by default.
        seed: The seed of each run.
        seconds: A time limit for each run.
        keep_going: Whether a board that cannot be read is listed in `refused`, and is no error.
        progress: A function that is called with a `Progress` from time to time.
        executor: Where independent solves run, such as a Dask client's `get_executor()`.
        **options: How to read the placement files, as for `read_board`.

    Returns:
        The comparison. Its `table` has a row for each board and method, also for those that do not
        apply.

    Raises:
        InputError: If a file or an argument is faulty.
    """
    settings = Settings(seed, seconds, progress or ignore_progress)
    chosen = None if methods is None else as_tuple(methods, "`methods=`")
    machine = read_machine(machine)
    inputs = read_inputs(boards, machine, options, keep_going=keep_going, both_sides=True)
    read = [job.board for job in inputs.jobs]
    with settings.stoppable():
        result = comparing.compare(read, machine, chosen, settings, executor)
    plans = sorted(
        (trial.plan for trial in result.trials if trial.plan), key=lambda plan: -plan.total_s
    )
    best_plans = {plan.boards[0].name: plan for plan in plans}.values()
    warn(*(notice for plan in best_plans for notice in faster_orders(plan)))
    return replace(result, refused={**inputs.refused, **result.refused})
