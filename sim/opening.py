"""Opening a plan or a balanced line. A line's times are corrected if they forget earlier parts."""

from chipshooter.scenarios.errors import Notice, listed, warn
from chipshooter.scenarios.files.line_plan import line_plan_from
from chipshooter.scenarios.files.plan import is_plan, plan_from, read_json
from chipshooter.scenarios.files.reading import PathLike, ReadOnce
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.plan import SAME_TIME_S, Plan
from chipshooter.sim.carrying import with_carried_factors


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


def as_plan_or_line(source: Plan | LinePlan | PathLike) -> Plan | LinePlan:
    """A plan or a balanced line, or whichever of them a file holds."""
    if isinstance(source, Plan):
        return source
    if isinstance(source, LinePlan):
        return _corrected(source, source.name)
    data = read_json(source, "plan", "Optimize again.")
    if isinstance(data, dict) and "line_format" in data:
        return _corrected(line_plan_from(data, source), source)
    return plan_from(data, str(source))


def opened(source: Plan | LinePlan | PathLike) -> Plan | LinePlan | ReadOnce:
    """As `as_plan_or_line`, but any other file is handed on to the reader of boards and trays."""
    if isinstance(source, Plan | LinePlan):
        return as_plan_or_line(source)
    file = ReadOnce(source)
    return as_plan_or_line(file) if is_plan(file) else file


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
