"""Opening saved results. A line's times are corrected if they forget earlier stations' parts."""

from collections.abc import Callable
from typing import Any, TypeVar

from chipshooter.scenarios.checks.schema import ContentError
from chipshooter.scenarios.errors import Notice, listed, warn
from chipshooter.scenarios.files.line_plan import line_plan_from
from chipshooter.scenarios.files.plan import is_plan, plan_from, read_json
from chipshooter.scenarios.files.reading import PathLike, ReadOnce
from chipshooter.scenarios.files.schedule import is_schedule, schedule_from
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.plan import SAME_TIME_S, Plan
from chipshooter.scenarios.schedule import Schedule
from chipshooter.sim.carrying import with_carried_factors

Saved = Plan | LinePlan | Schedule
_Read = TypeVar("_Read")


def read_line_plan(path: PathLike) -> LinePlan:
    """The balanced line in a file that `balance` wrote.

    Args:
        path: A line.json.

    Returns:
        The balanced line, with the times that its machines' plans state. A machine is timed again
        if its plan leaves out that the parts of earlier stations slow its table.

    Raises:
        InputError: If the file is missing or damaged, or is from a later release.

    Warns:
        InputWarning: If that changes a time, as it may for a file of release 0.2.
    """
    return _corrected(
        line_plan_from(read_json(path, "balanced line", "Balance again."), path), path
    )


def read_schedule(path: PathLike) -> Schedule:
    """The schedule in a file that `schedule` wrote.

    Args:
        path: A schedule.json, of this or an earlier release.

    Returns:
        The schedule, with its set-ups, due times and shifts.

    Raises:
        InputError: If the file is missing or damaged, or is no schedule.
    """
    if not is_schedule(data := read_json(path, "schedule", "Schedule again.")):
        raise ContentError(f'{path} is no schedule: it has no "setups". Give a schedule.json.')
    return schedule_from(data, str(path))


def as_result(source: Saved | PathLike) -> Saved:
    """A plan, a balanced line or a schedule, or whichever of them a file holds."""
    if isinstance(source, Plan | Schedule):
        return source
    if isinstance(source, LinePlan):
        return _corrected(source, source.name)
    data = read_json(source, "plan", "Optimize again.")
    if isinstance(data, dict) and "line_format" in data:
        return _corrected(line_plan_from(data, source), source)
    return (schedule_from if is_schedule(data) else plan_from)(data, str(source))


def as_plan_or_line(source: Plan | LinePlan | PathLike) -> Plan | LinePlan:
    """As `as_result`, where a schedule will not do."""
    if isinstance(result := as_result(source), Schedule):
        raise ContentError(f"{source} is a schedule. Give the file in one of its set-ups' folders.")
    return result


def opened(source: Plan | LinePlan | PathLike) -> Plan | LinePlan | ReadOnce:
    """As `as_plan_or_line`, but any other file is handed on to the reader of boards and trays."""
    return opened_by(as_plan_or_line, source)


def opened_by(read: Callable[[Any], _Read], source: Saved | PathLike) -> _Read | ReadOnce:
    """What a function reads from one of our results, or else the file as it is."""
    if isinstance(source, Saved):
        return read(source)
    file = ReadOnce(source)
    return read(file) if is_plan(file) else file


def _corrected(stated: LinePlan, source: object) -> LinePlan:
    line = with_carried_factors(stated)
    slowed = [
        new.name
        for old, new in zip(stated.stations, line.stations, strict=True)
        if line.mean(new.cycle_s) > stated.mean(old.cycle_s) + SAME_TIME_S
    ]
    if line.cycle_s > stated.cycle_s + SAME_TIME_S:
        message = (
            f"{source} states a cycle of {stated.cycle_s:.2f} s, but the line takes "
            f"{line.cycle_s:.2f} s: heavy parts of earlier stations slow the table of "
            f"{listed(slowed)}. The true times are used. Balance again for a shorter cycle."
        )
        warn(Notice("corrected-time", message))
    return line
