"""A week's jobs on one machine, or on a line."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Unpack, cast

from chipshooter.api.inputs import Boards, TraySources, machine_trays, read_inputs
from chipshooter.api.lines import Trays, line_trays, with_settings
from chipshooter.api.reading import read_line
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.lines.routing import Routing
from chipshooter.optim.planning.schedules import scheduling
from chipshooter.optim.planning.schedules.week import Week
from chipshooter.optim.problem import Progress, Settings, ignore_progress
from chipshooter.scenarios.board import Due
from chipshooter.scenarios.calendar import Calendar
from chipshooter.scenarios.checks.arguments import ArgumentError, as_instance, as_integer, as_tuple
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S, DEFAULT_MACHINE
from chipshooter.scenarios.errors import Notice, warn
from chipshooter.scenarios.files.due import as_due, as_start
from chipshooter.scenarios.files.jobs import Order, orders
from chipshooter.scenarios.files.line import LineLike
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.files.shifts import as_closed, as_shifts
from chipshooter.scenarios.line import Line
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.scenarios.revision import with_margin
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.setups.two_trays import two_trays
from chipshooter.scenarios.tables.text import check_encoding
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.interrupted import marks_interruption
from chipshooter.viz.text.today import faster_orders


@marks_interruption
def schedule(
    boards: Boards,
    machine: Machine | PathLike = DEFAULT_MACHINE,
    *,
    line: LineLike | None = None,
    quantities: Sequence[int] | None = None,
    due: Sequence[float | timedelta | date | str | None] | None = None,
    start: date | str | None = None,
    shifts: str | Sequence[str] | None = None,
    closed: date | str | Sequence[date | str] | None = None,
    current: Tray | Trays | None = None,
    operators: int = 1,
    change_s: float = DEFAULT_CHANGE_S,
    alternate: bool = False,
    seed: int = 0,
    seconds: float | None = None,
    margin: float | None = None,
    keep_going: bool = False,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
    **options: Unpack[ReadOptions],
) -> Schedule:
    """The boards grouped into set-ups and ordered, to meet their due times and finish soonest.

    Args:
        boards: A board or a placement file, several of them, or one jobs file.
        machine: A machine, "fuji", "mvii", or a machine file.
        line: A line, a line file, or a list of machines and stations, in place of `machine`.
        quantities: How many of each board to build; 1 each by default.
        due: When each must be finished: hours from the start, a date and time, or None. These
            replace the due times of a jobs file.
        start: The date and time from which work can begin; now by default.
        shifts: When work goes on, in local time, as in "Mon-Fri 06:00-22:00". By default, always.
        closed: The days without work.
        current: The tray on the machine now, or a line's trays as for `balance`. Without one, a
            machine starts empty.
        operators: How many stations of a line are changed over at once.
        change_s: The seconds that it takes to put one reel on.
        alternate: Whether one tray is set up while the other runs. The machine needs a joint.
        seed: Without `seconds`, a seed gives the same schedule on any computer.
        seconds: A time limit for each set-up, and for each search for their order.
        margin: How much slower than stated the table and tray may be, as for `optimize`.
        keep_going: Whether a board that cannot be read is listed in `refused`, and is no error.
        progress: A function that is called with a `Progress` from time to time.
        executor: Where independent solves run, such as a Dask client's `get_executor()`.
        **options: How to read the placement files, as for `read_board`.

    Returns:
        The schedule. Its `late` names the jobs that miss their due times, and its `refused` the
        boards that fit no tray. Its `setups` are plans, or on a line balanced lines.

    Raises:
        InputError: If a file or an argument is faulty, or no board can be built.
    """
    settings = Settings(seed, seconds, progress or ignore_progress)
    operators = as_integer(operators, "`operators=`", least=1)
    builder, trays = _builder(machine, line, current, margin)
    if as_instance(alternate, "`alternate=`", bool):
        _check_alternating(builder)
    begin = None if start is None else as_start(start)
    hours = as_shifts(shifts), as_closed(closed)
    ordered = _orders(boards, quantities, due, options.get("encoding"))
    inputs = read_inputs(
        ordered, builder, options, trays=trays, keep_going=keep_going, both_sides=True
    )
    if begin is None and (any(hours) or any(isinstance(j.due, datetime) for j in inputs.jobs)):
        begin = _now()
    due_s = {
        job.board.name: _seconds_until(job.due, begin, job.board.name)
        for job in inputs.jobs
        if job.due is not None
    }
    problem = LineProblem(inputs.line, inputs.jobs, change_s)
    week = Week(problem, line is not None, alternate, due_s, Calendar(begin, *hours), operators)
    with settings.stoppable(), settings.announcing_compilation():
        result = scheduling.schedule(week, settings, executor)
    if result.is_on_a_line:
        groups = ([setup.board(board.name) for board in setup.boards] for setup in result.lines)
        warn(*(notice for group in groups for notice in Routing(inputs.line, group).notices()))
    else:
        warn(*(notice for plan in result.plans for notice in faster_orders(plan)))
    return replace(result, refused={**inputs.refused, **result.refused})


def _builder(
    machine: Machine | PathLike,
    line: LineLike | None,
    current: Tray | Trays | None,
    margin: float | None,
) -> tuple[Machine | Line, TraySources]:
    """The machine or the line, and the trays that are on it now."""
    if line is not None:
        if machine is not DEFAULT_MACHINE:
            raise ArgumentError("Give `machine=` or `line=`, and not both.")
        stations = with_settings(read_line(line), margin, None)
        return stations, line_trays(stations, current=cast("Trays | None", current))
    if isinstance(current, Mapping | LinePlan):
        raise ArgumentError("`current=` has the trays of a line. Give `line=`, or one tray.")
    alone = with_margin(read_machine(machine), margin)
    return alone, machine_trays(alone, current=current)


def _check_alternating(builder: Machine | Line) -> None:
    if isinstance(builder, Line):
        first, *others = builder.stations
        if others or first.keep or not first.machine:
            raise ArgumentError(
                "`alternate=True` is for one turret machine without kept reels. Leave it out."
            )
        builder = first.machine
    two_trays(builder)


def _orders(
    boards: Boards, quantities: Sequence[int] | None, due: object, encoding: str | None
) -> list[Order]:
    check_encoding(encoding)
    found = orders(boards, quantities, encoding, dated=due is None)
    if due is None:
        return found
    times = as_tuple(due, "`due=`")
    if len(times) != len(found):
        raise ArgumentError(
            f"There are {len(found)} boards but {len(times)} due times. Give one for each board, "
            "in the same order, or None."
        )
    pairs = zip(found, times, strict=True)
    return [
        order._replace(due=as_due(time, f"The due time of {order.name}")) for order, time in pairs
    ]


def _now() -> datetime:
    now = datetime.now().replace(second=0, microsecond=0)
    message = f"The schedule starts now, at {now:%Y-%m-%d %H:%M}. `start=` gives another time."
    warn(Notice("dates", message))
    return now


def _seconds_until(due: Due, start: datetime | None, name: str) -> float:
    """A time without a zone is local. Timestamps allow for daylight saving in between."""
    if isinstance(due, timedelta):
        return due.total_seconds()
    assert start is not None
    if (seconds := due.timestamp() - start.timestamp()) < 0:
        message = f"{name} is due at {due:%Y-%m-%d %H:%M}, before the start. Check both dates."
        warn(Notice("dates", message))
    return seconds
