"""Production runs of one machine's plan, of a balanced line, or of a schedule."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Literal, TypedDict, Unpack, overload

from chipshooter.api.simulation import simulate, with_reel_data
from chipshooter.optim.problem import Progress, Settings, ignore_progress
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.defaults import (
    DEFAULT_CHANGE_S,
    DEFAULT_OPERATORS,
    DEFAULT_RUNS,
    DEFAULT_STOP_S,
    DEFAULT_SWAP_S,
    DEFAULT_WALK_S,
)
from chipshooter.scenarios.errors import Notice, warn
from chipshooter.scenarios.files.parts import PartsFiles
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.schedule import Schedule
from chipshooter.sim.floor.conditions import Faults, Staffing
from chipshooter.sim.floor.replication import Experiment
from chipshooter.sim.opening import Saved, as_result
from chipshooter.sim.production import LineProduction, Production, produce, produce_on_line
from chipshooter.sim.running.interrupted import marks_interruption
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.week import ScheduleProduction, produce_schedule

_RUNS_OF_A_SCHEDULE = 50


class _Options(TypedDict, total=False):
    """The keywords of `simulate_production`, for its overloads."""

    board: int | str
    mispick_rate: float
    stop_rate: float
    stop_s: float
    reel_size: int | Literal["usual"] | None
    reel_change_s: float
    part_used: bool
    parts: PartsFiles
    operators: int
    walk_s: float
    buffers: Sequence[int] | None
    alternate: bool
    swap_s: float
    what_if: bool
    runs: int
    seed: int
    progress: Callable[[Progress], None] | None
    executor: Executor | None


@overload
def simulate_production(plan: Plan, boards: int, **options: Unpack[_Options]) -> Production: ...
@overload
def simulate_production(
    plan: LinePlan, boards: int, **options: Unpack[_Options]
) -> LineProduction: ...
@overload
def simulate_production(
    plan: PathLike, boards: int, **options: Unpack[_Options]
) -> Production | LineProduction: ...
@overload
def simulate_production(
    plan: Schedule | PathLike, boards: None = None, **options: Unpack[_Options]
) -> ScheduleProduction: ...
@marks_interruption
def simulate_production(
    plan: Saved | PathLike,
    boards: int | None = None,
    *,
    board: int | str = 0,
    mispick_rate: float = 0.0,
    stop_rate: float = 0.0,
    stop_s: float = DEFAULT_STOP_S,
    reel_size: int | Literal["usual"] | None = None,
    reel_change_s: float = DEFAULT_CHANGE_S,
    part_used: bool = False,
    parts: PartsFiles = None,
    operators: int = DEFAULT_OPERATORS,
    walk_s: float = DEFAULT_WALK_S,
    buffers: Sequence[int] | None = None,
    alternate: bool = False,
    swap_s: float = DEFAULT_SWAP_S,
    what_if: bool = True,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
) -> Production | LineProduction | ScheduleProduction:
    """Build one board many times, or a schedule, with missed picks, stops and reels that run out.

    Args:
        plan: A plan, a balanced line or a schedule, or the file of one.
        boards: How many boards to build in a row, up to 1,000,000. A schedule has its own numbers.
        board: One of a family's boards, by its name or index.
        mispick_rate: The share of picks that miss, from 0 to 0.9.
        stop_rate: The share of picks at which the machine stops for an operator, from 0 to 0.9.
        stop_s: How long the operator takes to get it going again.
        reel_size: The parts on a full reel of each type that states no size, or "usual" to go by
            its tape. If nothing gives any size, reels never run out.
        reel_change_s: How long an operator takes to change an empty reel.
        part_used: Whether reels start with a random amount, and not full.
        parts: Parts files whose `reel_size` and `reel_left` replace those in the plan.
        operators: How many people change reels and attend to stops. A schedule's own
            number holds unless this is given, and counts for its changeovers too.
        walk_s: How long they take from one station of a line to the next.
        buffers: How many boards can wait before each station but the first, in place of the line's.
        alternate: Whether both trays hold the set-up, so that the machine goes on from the other
            one while a reel is changed. The machine needs a joint.
        swap_s: How long the machine takes to change from one tray to the other.
        what_if: Whether to try one more buffer place, operator or reel, on further runs.
        runs: How often to repeat the whole run, up to 1,000 times, for an interval. A schedule
            is run 50 times unless this is given.
        seed: The same seed gives the same faults.
        progress: A function that is called with a `Progress` from time to time.
        executor: Where the runs go, such as a Dask client's `get_executor()`.

    Returns:
        A `Production` for a plan, and a `LineProduction` for a line. It has the runs, their mean
        rate with its interval, the sustained rate of a long run, each station's time by cause, and
        what each change would bring. For a schedule it is a `ScheduleProduction`, with the likely
        finish of each job and its odds of being on time.

    Raises:
        InputError: If the plan cannot be read, an argument is out of range, or the trays cannot
            take turns.
    """
    faults = Faults(mispick_rate, reel_size, reel_change_s, part_used, stop_rate, stop_s)
    staffing = Staffing(operators, walk_s, alternate, swap_s)
    settings = Settings(progress=progress or ignore_progress)

    def show(stage: Phase, done: float) -> None:
        settings.progress(Progress(stage, done))

    experiment = Experiment(1 if boards is None else boards, runs, seed, what_if, executor, show)
    given = with_reel_data(as_result(plan), parts)
    if isinstance(given, Schedule):
        _refuse_for_a_schedule(boards=boards is not None, board=board != 0, alternate=alternate)
        if operators is not DEFAULT_OPERATORS:
            given = replace(given, operators=staffing.operators)
        if runs is DEFAULT_RUNS and faults.are_random:
            experiment = replace(experiment, runs=_RUNS_OF_A_SCHEDULE)
        staffing = replace(staffing, operators=given.operators)
        with settings.stoppable():
            return produce_schedule(given, experiment, faults, staffing, buffers)
    if boards is None:
        raise ArgumentError("Say how many boards to build, with `boards=`.")
    if isinstance(given, LinePlan):
        index = given.board_index(board)
        with settings.stoppable():
            return produce_on_line(given, experiment, faults, staffing, index, buffers)
    if buffers is not None:
        raise ArgumentError(
            "`buffers=` is for a line, but this is one machine's plan. Leave it out."
        )
    if walk_s != DEFAULT_WALK_S:
        message = "`walk_s=` is the walk between a line's stations, so it plays no part here."
        warn(Notice("unused-argument", message))
    trace = simulate(given, board=board)
    with settings.stoppable():
        return produce(trace, experiment, faults, staffing)


def _refuse_for_a_schedule(**is_given: bool) -> None:
    if name := next((name for name in is_given if is_given[name]), None):
        raise ArgumentError(f"A schedule is built whole and as planned. Leave out `{name}=`.")
