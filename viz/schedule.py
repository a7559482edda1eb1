"""The report of a schedule: the week's set-ups in order, and a sheet for each."""

from typing import Any

from chipshooter.optim.schedule import Schedule
from chipshooter.viz.bars import BAR_PX, Bar, labelled_bars, labelled_rows
from chipshooter.viz.page import render_page
from chipshooter.viz.setup_sheet import setup_sheets
from chipshooter.viz.theme import ACCENT, CAUSE_COLOURS, WASH, Spec, figure
from chipshooter.viz.wording import count, duration


def schedule_report(schedule: Schedule) -> str:
    """One HTML page that needs no network."""
    boards = sum(len(plan.boards) for plan in schedule.setups)
    return render_page(
        "schedule.html",
        f"{count(boards, 'job')} in {count(len(schedule.setups), 'set-up')}",
        machine=schedule.setups[0].machine,
        schedule=schedule,
        week=week(schedule),
        alternatives=alternatives(schedule),
        setups=setup_sheets(schedule.setups),
    )


def week(schedule: Schedule) -> Spec:
    """A row for each changeover and job, named above its bar, which may be too short for a name."""
    colours = {"changeover": CAUSE_COLOURS["changeover"], "build": ACCENT}
    activities = schedule.timeline.query("count > 0").to_dict("records")
    rows = labelled_rows((f"Set-up {row['setup']}", _name(row)) for row in activities)
    traces = []
    for activity, colour in colours.items():
        own = {y: r for y, r in zip(rows.y, activities, strict=True) if r["activity"] == activity}
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": activity,
                "base": [row["start_s"] / 3600 for row in own.values()],
                "x": [(row["end_s"] - row["start_s"]) / 3600 for row in own.values()],
                "y": list(own),
                "width": BAR_PX,
                # The outline keeps a job of a few minutes in sight.
                "marker": {"color": colour, "line": {"color": colour, "width": 1}},
                "hoverinfo": "text",
                "hovertext": [
                    f"From {duration(row['start_s'])} to {duration(row['end_s'])}"
                    for row in own.values()
                ],
            }
        )
    margin = {"l": 12, "r": 12, "t": 30, "b": 24, "autoexpand": False}
    return figure(
        traces,
        barmode="overlay",
        height=rows.height + margin["t"] + margin["b"],
        margin=margin,
        annotations=rows.labels,
        xaxis={"ticksuffix": " h", "rangemode": "tozero", "showgrid": False, "automargin": False},
        yaxis=rows.axis | {"tickvals": rows.y, "gridcolor": WASH, "gridwidth": BAR_PX},
    )


def alternatives(schedule: Schedule) -> Spec:
    """The schedule's total beside that of each plain way that fits."""
    totals = {"this schedule": schedule.total_s, **schedule.alternatives}
    return labelled_bars(
        [Bar(way, duration(s), {"total": s}) for way, s in totals.items() if s is not None]
    )


def _name(row: dict[Any, Any]) -> str:
    time = duration(row["end_s"] - row["start_s"]).replace(" ", "\N{NO-BREAK SPACE}")
    if row["activity"] == "changeover":
        return f"put on {count(row['count'], 'reel')}, {time}"
    return f"{row['count']:,} × {row['board']}, {time}"
