"""Numbers as people say them, and what reports and the terminal both say."""

from pathlib import PurePath
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chipshooter.scenarios.calendar import Calendar
    from chipshooter.scenarios.machine import Machine
    from chipshooter.scenarios.stencil import Stencil


def in_seconds(seconds: float) -> str:
    """A time in seconds, however long it is, so that two boards' times are easy to compare."""
    return f"{seconds:z,.2f} s"


def duration(seconds: float) -> str:
    """A time in the unit that suits it, such as "38.90 s", "12 min 5 s" or "7 h 30 min"."""
    if abs(seconds) < 60:
        return in_seconds(seconds)
    sign = "-" * (seconds < 0)
    whole = round(abs(seconds))
    if whole < 3600:
        return f"{sign}{whole // 60} min {whole % 60} s"
    hours, minutes = divmod(round(whole / 60), 60)
    return f"{sign}{hours:,} h {minutes} min"


def moment(seconds: float, calendar: "Calendar") -> str:
    """A time after the start of a schedule, as a date if the start has one."""
    if calendar.start is None:
        return duration(seconds)
    try:
        return f"{calendar.moment(seconds):%Y-%m-%d %H:%M}"
    except (OverflowError, ValueError, OSError):  # Beyond the calendar.
        return duration(seconds)


def percent(share: float) -> str:
    """A share, with a second decimal where it is small."""
    return f"{share:z.2%}" if 1e-9 < abs(share) < 0.01 else f"{share:z.1%}"


def count(number: int, noun: str) -> str:
    """A number with its noun, such as "1 reel" or "1,250 parts"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def estimate_notice(machine: "Machine") -> str | None:
    """The line that every result on a machine with placeholder rates carries."""
    if not machine.estimated:
        return None
    return (
        f"The rates of {machine.name} are estimates: "
        "measure them with `chipshooter calibrate` before you rely on these times."
    )


def bound_condition(has_precedence: bool) -> str:
    """The condition to add to a claim of a bound or of optimality, if parts have a precedence."""
    return " with faster parts and earlier stages first" if has_precedence else ""


def paste_fit(stencil: "Stencil") -> str:
    """How a paste layer fits its side, in one line."""
    name = f"{stencil.side}, {PurePath(stencil.file).name}"
    chips = f"{stencil.matched:.0%} of the chips lie on their openings"
    if not stencil.used:
        return f"{name}: not used, since only {chips}"
    x, y = stencil.offset_mm
    changes = (
        "mirrored" * stencil.mirrored,
        f"turned by {stencil.turned_deg}°" * bool(stencil.turned_deg),
        f"shifted by {x:g}, {y:g} mm" * (max(abs(x), abs(y)) >= 0.05),
    )
    how = " and ".join(filter(None, changes))
    return f"{name}: {chips}" + f" once they are {how}" * bool(how)
