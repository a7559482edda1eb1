"""The figures of a schedule: its timeline, and its total beside those of simpler schedules."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from chipshooter.scenarios.calendar import Calendar, Pause
from chipshooter.scenarios.schedule import Activity, Schedule
from chipshooter.sim.week import JobOdds
from chipshooter.viz.figures import theme
from chipshooter.viz.figures.bars import BAR_PX, Bar, labelled_bars, labelled_rows
from chipshooter.viz.figures.theme import Spec, diamond, figure, hover, markers
from chipshooter.viz.text.wording import count, duration, moment

_MOST_DAY_TICKS, _MOST_SHADED_PAUSES = 10, 400
_LIKELY = theme.CAUSE_COLOURS["mispicks"]


def schedule_timeline(schedule: Schedule, odds: Sequence[JobOdds] = ()) -> Spec:
    """A row for each changeover and job, named above its bar, which may be too short for a name.

    With `odds`, a line leads from each job's likely finish to the one that nine runs in ten keep.
    """
    colours = {"changeover": theme.CAUSE_COLOURS["setups"], "build": theme.CAUSE_COLOURS["tact"]}
    activities = [row for row in schedule.activities if row.count]
    late = schedule.late
    by_name = {job.name: job for job in odds}
    end_s = max([activities[-1].end_s, *(job.end_p90_s for job in odds)])
    rows = labelled_rows(
        (f"Set-up {row.setup}", _name(row, schedule, late, by_name.get(row.board or "")))
        for row in activities
    )
    by_y = dict(zip(rows.y, activities, strict=True))
    traces: list[Spec] = []
    calendar = schedule.calendar
    shown_s = max(end_s, 1.0, *(row.due_s or 0 for row in activities if _is_due_soon(row, end_s)))
    pauses = calendar.pauses(calendar.working_s(shown_s))[:_MOST_SHADED_PAUSES]
    for activity, colour in colours.items():
        shown = [
            (y, row, spell)
            for y, row in by_y.items()
            if row.activity == activity
            for spell in _spells(row, pauses)
        ]
        bars = {
            "type": "bar",
            "orientation": "h",
            "name": activity,
            "base": [start_s / 3600 for *_, (start_s, _) in shown],
            "x": [(until_s - start_s) / 3600 for *_, (start_s, until_s) in shown],
            "y": [y for y, *_ in shown],
            "width": BAR_PX,
            # The outline keeps a job of a few minutes in sight.
            "marker": {"color": colour, "line": {"color": colour, "width": 1}},
        }
        labels = (
            f"From {moment(row.start_s, calendar)} to {moment(row.end_s, calendar)}"
            for _, row, _ in shown
        )
        traces.append(bars | hover(labels))
    traces += _due_marks(calendar, by_y, end_s)
    traces += _odds_marks(
        calendar, {y: by_name[r.board] for y, r in by_y.items() if r.board in by_name}
    )
    margin = {"l": 12, "r": 12, "t": 30, "b": 24, "autoexpand": False}
    return figure(
        traces,
        barmode="overlay",
        height=rows.height + margin["t"] + margin["b"],
        margin=margin,
        annotations=rows.labels,
        shapes=_shading(pauses),
        xaxis=_time_axis(calendar, shown_s),
        yaxis=rows.axis | {"tickvals": rows.y, "gridcolor": theme.WASH, "gridwidth": BAR_PX},
    )


def alternatives(schedule: Schedule) -> Spec:
    """The schedule's total beside that of each simpler schedule that fits."""
    totals = {"this schedule": schedule.total_s, **schedule.alternatives}
    return labelled_bars(
        [
            Bar(way, duration(total_s), {"total": total_s})
            for way, total_s in totals.items()
            if total_s is not None
        ]
    )


def _time_axis(calendar: Calendar, end_s: float) -> Spec:
    """Hours from the start, or with a date the days, each at its midnight."""
    axis = {"range": [0, 1.02 * end_s / 3600], "automargin": False, "showgrid": False}
    try:
        first = calendar.start and calendar.moment(0).date()
        days = (calendar.moment(end_s).date() - first).days if first else 0
    except (OverflowError, ValueError, OSError):  # Beyond the calendar.
        first = None
    if not first:
        return axis | {"ticksuffix": " h"}
    step = 1 + days // _MOST_DAY_TICKS
    marks = [
        (first + timedelta(number), hour)
        for number in range(0, days + 1, step)
        for hour in range(0, 24, 24 if days > 1 else 3 * (days + 1))
    ]
    return axis | {
        "showgrid": True,
        "gridcolor": theme.RULE,
        "tickangle": 0,
        "tickvals": [calendar.midnight_s(day, 60 * hour) / 3600 for day, hour in marks],
        "ticktext": [
            f"{hour:02}:00" if hour else f"{day:%a} {day.day} {day:%b}" for day, hour in marks
        ],
    }


def _spells(row: Activity, pauses: Sequence[Pause]) -> list[tuple[float, float]]:
    """When an activity is worked on, between the pauses."""
    within = [pause for pause in pauses if row.start_s < pause.start_s < row.end_s]
    starts_s = [row.start_s, *(pause.end_s for pause in within)]
    return list(zip(starts_s, [*(pause.start_s for pause in within), row.end_s], strict=True))


def _shading(pauses: Sequence[Pause]) -> list[Spec]:
    """A band over the hours without work."""
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}
    return [
        band
        | {"x0": pause.start_s / 3600, "x1": pause.end_s / 3600, "fillcolor": theme.INK}
        | {"opacity": 0.08, "name": "no work", "showlegend": not number}
        for number, pause in enumerate(pauses)
    ]


def _odds_marks(calendar: Calendar, jobs: Mapping[int, JobOdds]) -> Iterator[Spec]:
    if not jobs:
        return
    spans = [((job.end_s / 3600, y), (job.end_p90_s / 3600, y)) for y, job in jobs.items()]
    path = [point for span in spans for point in (*span, (None, None))]
    line = {"x": [x for x, _ in path], "y": [y for _, y in path], "line": {"color": _LIKELY}}
    yield line | {"type": "scatter", "mode": "lines", "showlegend": False, "hoverinfo": "skip"}
    likely = (f"Likely finished at {moment(job.end_s, calendar)}" for job in jobs.values())
    safe = (f"In 9 runs of 10 by {moment(job.end_p90_s, calendar)}" for job in jobs.values())
    tick = {"symbol": "line-ns", "size": 14, "line": {"color": _LIKELY, "width": 2}}
    yield markers("9 runs in 10", (end for _, end in spans), tick) | hover(safe)
    dot = {"color": _LIKELY, "size": 8}
    yield markers("likely finish", (start for start, _ in spans), dot) | hover(likely)


def _is_due_soon(row: Activity, end_s: float) -> bool:
    """A due time far beyond the schedule's end has no mark, as it would squeeze the bars."""
    return row.due_s is not None and 0 <= row.due_s <= 1.5 * end_s


def _due_marks(calendar: Calendar, rows: Mapping[int, Activity], end_s: float) -> Iterator[Spec]:
    due_s = {y: row.due_s or 0 for y, row in rows.items() if _is_due_soon(row, end_s)}
    if due_s:
        points = ((seconds / 3600, y) for y, seconds in due_s.items())
        labels = (f"Due at {moment(seconds, calendar)}" for seconds in due_s.values())
        yield markers("due", points, diamond(11)) | hover(labels)


def _name(
    row: Activity, schedule: Schedule, late: Mapping[str, float], odds: JobOdds | None
) -> str:
    def unbroken(seconds: float) -> str:
        return duration(seconds).replace(" ", "\N{NO-BREAK SPACE}")

    time = unbroken(row.working_s)
    if row.board is None:
        trays = "both trays" if row.tray == "both" else f"{row.tray} tray"
        return f"{trays}: " * schedule.alternate + f"put on {count(row.count, 'reel')}, {time}"
    lateness = f", {unbroken(late[row.board])} late" if row.board in late else ""
    if odds and odds.due_s is not None:
        lateness = f", {odds.on_time:.0%} on time"
    return f"{row.count:,} × {row.board}, {time}{lateness}"
