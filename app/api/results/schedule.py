"""How a schedule is written, and its production run."""

import json

from chipshooter.api.results import Files, ResultKind, in_folder, kind_of
from chipshooter.api.results.line import line_files
from chipshooter.api.results.plan import merge_files, plan_files
from chipshooter.api.results.subjects import about_boards, about_lines
from chipshooter.optim.planning.merging import merge_candidates
from chipshooter.scenarios.files.results import Subject
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.sim.running.interrupted import was_interrupted
from chipshooter.sim.week import Fetch, JobOdds, ScheduleProduction
from chipshooter.viz.reports.schedule import schedule_production_report, schedule_report
from chipshooter.viz.reports.spreadsheets import schedule_csv, schedule_sheet_csv

_MOST_REPORTS_AFTER_CTRL_C = 3


def _files(schedule: Schedule) -> Files:
    """After Ctrl-C, many set-ups get no reports of their own, which take most of the time."""
    files: Files = {
        "schedule.json": json.dumps(schedule.to_dict(), indent=1),
        "schedule.csv": schedule_csv(schedule),
        "sheet.csv": schedule_sheet_csv(schedule),
        "report.html": schedule_report(schedule),
    }
    has_time = not was_interrupted(schedule) or len(schedule.plans) <= _MOST_REPORTS_AFTER_CTRL_C
    for number, setup in enumerate(schedule.setups, start=1):
        if isinstance(setup, Plan):
            files |= in_folder(f"setup-{number}", plan_files(setup, with_report=has_time))
        else:
            files |= in_folder(f"setup-{number}", line_files(setup, with_reports=has_time))
    return files | merge_files(merge_candidates(schedule.lone_plans))


def _plans(schedule: Schedule) -> dict[str, Plan]:
    return {
        f"setup-{number}/{folder}".rstrip("/"): plan
        for number, setup in enumerate(schedule.setups, start=1)
        for folder, plan in kind_of(setup).plans(setup).items()
    }


def _subject(kind: str, schedule: Schedule) -> Subject:
    if schedule.is_on_a_line:
        return about_lines(kind, schedule.lines)
    return about_boards(kind, schedule.plans)


SCHEDULE: ResultKind[Schedule] = ResultKind(
    report=schedule_report,
    files=_files,
    subject=lambda schedule: _subject("plan", schedule),
    plans=_plans,
    boards=lambda schedule: [b for setup in schedule.setups for b in kind_of(setup).boards(setup)],
    sorts_parts=lambda schedule: kind_of(schedule.setups[0]).sorts_parts(schedule.setups[0]),
)
SCHEDULE_PRODUCTION: ResultKind[ScheduleProduction] = ResultKind(
    report=schedule_production_report,
    files=lambda run: {
        "odds.csv": csv_text(JobOdds._fields, run.jobs),
        "fetch.csv": csv_text(Fetch._fields, run.reels_to_fetch),
        "production.html": schedule_production_report(run),
    },
    subject=lambda run: _subject("simulation", run.schedule),
)
