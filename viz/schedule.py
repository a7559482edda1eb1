"""The report of a schedule: the week's set-ups in order, and a sheet for each."""

from typing import Any

from chipshooter.optim.schedule import Schedule
from chipshooter.viz.bars import Bar, labelled_bars
from chipshooter.viz.page import render_page
from chipshooter.viz.setup_sheet import setup_sheet
from chipshooter.viz.theme import ACCENT, CAUSE_COLOURS, INK, Spec, figure, plain, tint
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
        setups=[setup_sheet(plan) for plan in schedule.setups],
    )


def week(schedule: Schedule) -> Spec:
    """A lane for each set-up, with its changeover and its boards."""
    colours = {"changeover": CAUSE_COLOURS["changeover"], "build": tint(ACCENT, 0.35)}
    traces = []
    for activity, frame in schedule.timeline.groupby("activity", sort=False):
        rows = frame.to_dict("records")
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": activity,
                "base": [row["start_s"] / 3600 for row in rows],
                "x": [(row["end_s"] - row["start_s"]) / 3600 for row in rows],
                "y": [f"set-up {row['setup']}" for row in rows],
                "width": 0.7,
                "marker": {"color": colours[str(activity)], "line": {"color": "white", "width": 1}},
                "text": [_name(row) for row in rows],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"color": INK},
                "hoverinfo": "text",
                "hovertext": [
                    f"<b>{_name(row)}</b><br>{duration(row['end_s'] - row['start_s'])}, "
                    f"done after {duration(row['end_s'])}"
                    for row in rows
                ],
            }
        )
    return figure(
        traces,
        barmode="overlay",
        height=70 + 46 * len(schedule.setups),
        uniformtext={"minsize": 11, "mode": "hide"},
        xaxis={"ticksuffix": " h", "rangemode": "tozero"},
        yaxis={"autorange": "reversed", "fixedrange": True, "ticklabelstandoff": 6},
    )


def alternatives(schedule: Schedule) -> Spec:
    """The schedule's total beside that of each plain way that fits."""
    totals = {"this schedule": schedule.total_s, **schedule.alternatives}
    return labelled_bars(
        [Bar(way, duration(s), {"total": s}) for way, s in totals.items() if s is not None]
    )


def _name(row: dict[Any, Any]) -> str:
    if row["activity"] == "changeover":
        return count(row["count"], "reel")
    return f"{row['count']:,} × {plain(row['board'])}"
