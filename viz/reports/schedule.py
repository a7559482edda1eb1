"""The report of a schedule, with a sheet for each set-up, and that of its production run."""

from chipshooter.optim.planning.merging import merge_candidates
from chipshooter.scenarios.schedule import Schedule
from chipshooter.sim.week import ScheduleProduction
from chipshooter.viz.figures.bars import split_bar
from chipshooter.viz.figures.production import lost_time
from chipshooter.viz.figures.schedule import alternatives, schedule_timeline
from chipshooter.viz.reports.left_out import Leftovers
from chipshooter.viz.reports.line import station_views
from chipshooter.viz.reports.page import render_page
from chipshooter.viz.reports.setup_sheet import setup_sheets
from chipshooter.viz.text import schedule as text
from chipshooter.viz.text.merging import merge_summary
from chipshooter.viz.text.wording import count, moment


def schedule_report(schedule: Schedule) -> str:
    """One HTML page that needs no network."""
    sheets = iter(setup_sheets(schedule.plans))
    return render_page(
        "schedule.html",
        _title(schedule),
        machines=schedule.lines[0].line.machines,
        schedule=schedule,
        timeline=schedule_timeline(schedule),
        alternatives=alternatives(schedule),
        due_rows=text.due_rows(schedule),
        verdict=text.about_due_times(schedule),
        hours=text.about_hours(schedule),
        hidden_work=text.about_hidden_work(schedule),
        equipment=text.about_equipment(schedule),
        without_faults=text.WITHOUT_FAULTS,
        changes=text.about_changes(schedule),
        other_ways=list(text.about_other_ways(schedule)),
        merging=merge_summary(merge_candidates(schedule.lone_plans)),
        setups=[
            {"line": line, "stations": station_views(line, sheets), "leftovers": Leftovers(line)}
            for line in schedule.lines
        ],
    )


def schedule_production_report(production: ScheduleProduction) -> str:
    """One HTML page that needs no network."""
    schedule = production.schedule
    seconds = lost_time(production)
    last = production.jobs[-1]
    return render_page(
        "schedule_production.html",
        f"The odds of {_title(schedule)}",
        machines=schedule.lines[0].line.machines,
        production=production,
        schedule=schedule,
        finish=[moment(s, schedule.calendar) for s in (last.end_s, last.end_p90_s)],
        hours=text.about_hours(schedule),
        timeline=schedule_timeline(schedule, production.jobs),
        rows=text.odds_rows(schedule, production.jobs),
        equipment=text.about_equipment(production.schedule),
        remarks=list(text.about_the_runs(production)),
        seconds=seconds,
        split=split_bar(seconds),
    )


def _title(schedule: Schedule) -> str:
    boards = sum(len(setup.boards) for setup in schedule.setups)
    return f"{count(boards, 'job')} in {count(len(schedule.setups), 'set-up')}"
