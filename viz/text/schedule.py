"""What the terminal and the page both say of a schedule."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from chipshooter.scenarios.errors import listed
from chipshooter.viz.text.advice import saving
from chipshooter.viz.text.wording import count, duration, moment

if TYPE_CHECKING:
    from chipshooter.scenarios.schedule import Schedule
    from chipshooter.sim.week import JobOdds, ScheduleProduction

WITHOUT_FAULTS = (
    "These times have no missed picks, stops or empty reels. Before you promise a date, run "
    "“chipshooter simulate schedule.json” with your rates for those."
)


class DueRow(NamedTuple):
    """A job with a due time: when it is due, when it is finished, and how late that is."""

    board: str
    due: str
    finished: str
    verdict: str


def due_rows(schedule: "Schedule") -> list[DueRow]:
    """The jobs that have due times, in the order in which they are built."""
    late = schedule.late
    return [
        DueRow(
            row.board,
            moment(row.due_s, schedule.calendar),
            moment(row.end_s, schedule.calendar),
            f"{duration(late[row.board])} late" if row.board in late else "on time",
        )
        for row in schedule.activities
        if row.board and row.due_s is not None
    ]


def about_due_times(schedule: "Schedule") -> str | None:
    """Which due times are missed, if any job has one."""
    if late := [f"{name} by {duration(seconds)}" for name, seconds in schedule.late.items()]:
        return f"No schedule was found that meets every due time. Late: {', '.join(late)}."
    return "Every due time is met." if schedule.due_s else None


def about_equipment(schedule: "Schedule") -> str:
    """The machine's name, or the stations of the line."""
    names = [station.name for station in schedule.lines[0].stations]
    return f"the line of {listed(names)}" if schedule.is_on_a_line else schedule.lines[0].name


def about_hours(schedule: "Schedule") -> str | None:
    """When work goes on, and when it ends, if the schedule has dates."""
    if schedule.start is None:
        return None
    first, *_, last = schedule.activities
    hours = " and ".join(map(str, schedule.shifts)) or "round the clock"
    closed = f", except on {listed([*map(str, schedule.closed)])}" * bool(schedule.closed)
    begins, ends = (moment(s, schedule.calendar) for s in (first.start_s, last.end_s))
    return f"Work goes on {hours}{closed}, from {begins} to {ends}."


def about_hidden_work(schedule: "Schedule") -> str | None:
    """How much of the changeovers' work does not keep the machines waiting."""
    if schedule.hidden_s < 0.5:
        return None
    if schedule.alternate:
        return f"Of its changeovers, {duration(schedule.hidden_s)} pass while the other tray runs."
    return (
        f"Working side by side, {schedule.operators} operators save {duration(schedule.hidden_s)}."
    )


class OddsRow(NamedTuple):
    """A job's due time, its finish by the schedule and in the runs, and its odds."""

    job: str
    due: str
    planned: str
    likely: str
    safe: str
    on_time: str


def odds_rows(schedule: "Schedule", jobs: Sequence["JobOdds"]) -> list[OddsRow]:
    """A row for each job, in the order in which they are built."""
    calendar = schedule.calendar
    return [
        OddsRow(
            f"{job.quantity:,} × {job.name}",
            "" if job.due_s is None else moment(job.due_s, calendar),
            moment(job.planned_end_s, calendar),
            moment(job.end_s, calendar),
            moment(job.end_p90_s, calendar),
            "" if job.due_s is None else f"{job.on_time:.0%}",
        )
        for job in jobs
    ]


def about_the_runs(production: "ScheduleProduction") -> Iterator[str]:
    """What the odds rest on, and what they leave out."""
    faults = production.faults
    runs = f"In the median of {len(production.runs)} runs" if faults.are_random else "In the run"
    yield (
        f"{runs}, the work takes {duration(production.total_s)}, against "
        f"{duration(production.schedule.total_s)} in the schedule."
    )
    has_sizes = any(row.size for row in production.reels_to_fetch)
    causes = {
        "missed picks (`mispick_rate=`)": faults.mispick_rate,
        "stops (`stop_rate=`)": faults.stop_rate,
        "empty reels (`reel_size=`)": has_sizes or faults.reel_size or faults.part_used,
    }
    left_out = [cause for cause, is_counted in causes.items() if not is_counted]
    left_out += ["errors in the machines' rates", "changeovers that overrun", "breakdowns"]
    yield f"The odds do not count {', '.join(left_out[:-1])} or {left_out[-1]}."


def about_changes(schedule: "Schedule") -> str:
    """The reels that are put on, beside their bound."""
    put_on = f"It puts on {count(schedule.reels_put_on, 'reel')}"
    if schedule.reels_put_on == schedule.fewest_reels:
        return f"{put_on}, which is the fewest possible."
    return f"{put_on}, and no schedule can do with fewer than {schedule.fewest_reels:,}."


def about_other_ways(schedule: "Schedule") -> Iterator[str]:
    """A sentence or two for each way that the schedule was compared with."""
    for way, total_s in schedule.alternatives.items():
        if total_s is None:
            yield f"{way.capitalize()} does not fit."
            continue
        late = schedule.late_otherwise.get(way)
        ending = f", with {listed(late)} late." if late else "."
        if way == "coupled trays":
            coupled = f"With the trays coupled, the schedule takes {duration(total_s)}{ending}"
            yield f"{coupled} {saving(schedule.total_s, total_s)}"
        else:
            yield f"{way.capitalize()} takes {duration(total_s)}{ending}"
