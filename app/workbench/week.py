"""The page for a week. Each action takes the fields that the page sends.

What is typed is kept as it is, in the jobs file or in the state, and shown with what is wrong.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import chipshooter
from chipshooter import InputError, Progress
from chipshooter.scenarios.errors import Notice
from chipshooter.scenarios.files.jobs import JobRow, edit_jobs, job_rows
from chipshooter.scenarios.files.parts import correct_library, read_library
from chipshooter.scenarios.files.results import digest
from chipshooter.scenarios.tables.writer import for_a_spreadsheet
from chipshooter.sim.running.phases import Phase
from chipshooter.viz.figures.schedule import schedule_timeline
from chipshooter.viz.text import schedule as text
from chipshooter.viz.text.labels import letters_in_common
from chipshooter.viz.text.merging import merge_summary
from chipshooter.workbench import arguments, week_fields
from chipshooter.workbench.bench import PLANS, WEEKS, BenchTask, Workbench
from chipshooter.workbench.results import ShownWeek
from chipshooter.workbench.state import Choices, PlannedWeek, WeekChoices
from chipshooter.workbench.tab import Tab

_Column = Literal["quantity", "side", "due", "paste", "bom"]
# How a board is read on its own page, but cannot be in a row of a jobs file.
_NOT_IN_A_ROW = ("units", "columns", "bom_columns", "encoding", "include")


def set_week(bench: Workbench, tab: Tab, *, key: str, value: str) -> None:
    """Keep what was typed or chosen in a field."""
    week = tab.state.week
    value = value.strip()
    if key == "builder":
        is_line = value in bench.toml_files()[1]
        week.line, week.machines = (value, week.machines) if is_line else (None, [value])
    elif key == "jobs":
        week.jobs = value or WeekChoices().jobs
    elif key in week_fields.FIELDS:
        week.typed = {name: text for name, text in (week.typed | {key: value}).items() if text}
    else:
        raise InputError(f'There is no choice "{key}".')


def use_jobs(bench: Workbench, tab: Tab, *, name: str) -> None:
    """Take a file of the folder as the jobs file."""
    job_rows(bench.root / name)  # Another kind of file is refused.
    tab.state.week.jobs = name


def use_tray(bench: Workbench, tab: Tab, *, name: str) -> None:
    """Take a file of the folder as what is on the machines now."""
    set_week(bench, tab, key="current", value=name)


def add_job(bench: Workbench, tab: Tab, *, name: str) -> None:
    """Add a board, read as on its own page if it was opened there."""
    if not name:
        return
    choices = tab.state.jobs[name].choices if name in tab.state.jobs else Choices()
    cells = choices.model_dump(include={"quantity", "side", "bom", "bottom_x", "panel", "pitch"})
    cells["paste"] = ";".join(choices.paste)
    cells["exclude"] = (choices.exclude or "").replace(",", ";")
    row = {"board": name} | {field: value for field, value in cells.items() if value}
    edit_jobs(_jobs_file(bench, tab), {}, [row])


def attach_paste(bench: Workbench, tab: Tab, *, name: str) -> None:
    """Give a paste layer to the job whose name begins most like it."""
    row = _namesake(bench, tab, name)
    layers = dict.fromkeys(filter(None, [*row.cells.get("paste", "").split(";"), name]))
    edit_jobs(_jobs_file(bench, tab), {row.number: {"paste": ";".join(layers)}})


def attach_bom(bench: Workbench, tab: Tab, *, name: str) -> None:
    """Give a bill of materials to the job whose name begins most like it."""
    edit_jobs(_jobs_file(bench, tab), {_namesake(bench, tab, name).number: {"bom": name}})


def _namesake(bench: Workbench, tab: Tab, name: str) -> JobRow:
    def likeness(row: JobRow) -> int:
        return letters_in_common(row.cells["board"].casefold(), name.casefold())

    rows = _rows(bench, tab)
    most = max(map(likeness, rows), default=0)
    alike = [row for row in rows if likeness(row) == most]
    if len({row.cells["board"] for row in alike}) != 1 or (len(rows) > 1 and most < 2):
        raise InputError(
            f"{name} is in the folder, but its name shows no job. Enter it in its row."
        )
    return alike[-1]


def set_job(
    bench: Workbench, tab: Tab, *, row: int, board: str, column: _Column, value: str
) -> None:
    """Write what was typed into a cell of the jobs file."""
    cells: dict[str, object] = {column: for_a_spreadsheet(value.strip())}
    if _check_row(bench, tab, row, board).cells.get("due_time") and column == "due":
        cells["due_time"] = None  # The page shows both in one field.
    edit_jobs(_jobs_file(bench, tab), {row: cells})


def remove_job(bench: Workbench, tab: Tab, *, row: int, board: str) -> None:
    """Take a row out of the jobs file. The board's own files stay."""
    _check_row(bench, tab, row, board)
    edit_jobs(_jobs_file(bench, tab), {row: None})


def _check_row(bench: Workbench, tab: Tab, number: int, board: str) -> JobRow:
    for row in _rows(bench, tab):
        if (row.number, row.cells.get("board", "")) == (number, board):
            return row
    raise InputError("The jobs file was changed meanwhile. Here it is as it is now.")


def _jobs_file(bench: Workbench, tab: Tab) -> Path:
    return bench.root / tab.state.week.jobs


def _rows(bench: Workbench, tab: Tab) -> list[JobRow]:
    return job_rows(path) if (path := _jobs_file(bench, tab)).exists() else []


def plan_week(bench: Workbench, tab: Tab) -> None:
    """Start to schedule the jobs, and then to simulate that schedule."""
    week = tab.state.week.model_copy(deep=True)
    inputs = _inputs_digest(bench, tab)
    typed = week_fields.in_effect(bench, week)
    if week_fields.faults(typed):
        raise InputError("A field has a fault. Correct it first.")
    typed.setdefault("start", f"{datetime.now():%Y-%m-%d %H:%M}")  # So that the command repeats it.
    folder = bench.new_folder(WEEKS, week.jobs, tab.state.weeks)
    to_schedule, to_simulate = week_fields.keywords(bench, typed)
    builder = (
        {"line": bench.line(week)} if week.line else {"machine": bench.machine(*week.machines)}
    )

    def work(task: BenchTask) -> None:
        def show(progress: Progress) -> None:
            task.show(progress._replace(best_s=None))

        out = bench.root / folder
        options: dict[str, Any] = {**builder, **to_schedule, "progress": show}
        schedule = chipshooter.schedule(bench.root / week.jobs, keep_going=True, **options)
        task.show(Progress(Phase.WRITING))
        files = chipshooter.write_result(schedule, out, parts=to_schedule.get("parts"))
        planned = PlannedWeek(
            commands=week_fields.commands(week, typed, folder),
            inputs=inputs,
            files=files,
            was_stopped=task.is_stopped,
        )
        try:
            if not task.is_stopped:
                run = chipshooter.simulate_production(
                    out / "schedule.json", progress=show, **to_simulate
                )
                planned.files = [*files, *chipshooter.write_result(run, out)]
                planned.odds, planned.remarks = [*run.jobs], [*text.about_the_runs(run)]
        finally:  # The schedule counts, even without its odds.
            planned.warnings = [
                Notice(n.kind, bench.without_root(n), n.refs) for n in task.warnings
            ]
            with bench.opened() as later:
                later.weeks[folder] = planned

    bench.start(work)


def merge(bench: Workbench, tab: Tab, *, use: str, value: bool) -> None:
    """Accept a merge in the parts library, or take it back."""
    shown = ShownWeek.last(bench, tab.state)
    for candidate in (found for found in shown.merges if found.alike.use == use):
        values = {"use": use, **(candidate.tape._asdict() if candidate.tape else {})}
        parts = {
            part.type: part
            for plan in shown.schedule.plans
            for b in plan.boards
            for part in b.sequence
        }
        corrections = {
            parts[type_]: values if value else dict.fromkeys(values)
            for type_ in candidate.alike.types
            if type_ != use
        }
        correct_library(bench.root / week_fields.library(tab.state.week), corrections)


def _inputs_digest(bench: Workbench, tab: Tab) -> str:
    """A text that changes whenever a choice does, or a file that one names."""
    week = tab.state.week
    typed = week_fields.in_effect(bench, week)
    names = [week.jobs, week.line, *week.machines, typed.get("parts"), typed.get("current")]
    with suppress(InputError):
        names += (row.cells.get("board") for row in _rows(bench, tab))
    return digest(repr([week.model_dump(), arguments.files_digest(bench, names)]))


def jobs_view(bench: Workbench, tab: Tab) -> dict[str, Any]:
    """What the sections for the jobs and the hours show."""
    week = tab.state.week
    machines, lines = bench.toml_files()
    tables = bench.tables()
    result = "line.json" if week.line else "plan.json"
    earlier = [*bench.files(f"{PLANS}/*/{result}"), *bench.files(f"{WEEKS}/*/*/{result}")]
    typed = week_fields.in_effect(bench, week)
    last = next(reversed(tab.state.weeks.values()), None)
    context = {
        "week": week,
        "groups": week_fields.GROUPS,
        "faults": week_fields.faults(typed),
        "tables": tables,
        "builders": [*machines, *lines],
        "menus": {"current": [*reversed(earlier), *tables], "parts": tables},
        "is_outdated": last and last.inputs != _inputs_digest(bench, tab),
        "rows": [],
        "unread": {},
        "jobs_fault": None,
    }
    try:
        rows = _rows(bench, tab)
    except InputError as error:
        return context | {"jobs_fault": error}
    return context | {"rows": rows, "unread": dict(_unread_choices(tab, rows))}


def _unread_choices(tab: Tab, rows: list[JobRow]) -> Iterator[tuple[int, list[str]]]:
    for row in rows:
        if job := tab.state.jobs.get(row.cells.get("board") or "/"):
            yield row.number, [name for name in _NOT_IN_A_ROW if getattr(job.choices, name)]


def result_view(bench: Workbench, tab: Tab) -> dict[str, Any]:
    """What the section for the last schedule shows."""
    try:
        shown = ShownWeek.last(bench, tab.state)
        library = bench.root / week_fields.library(tab.state.week)
        rules = read_library(library if library.exists() else None)
    except InputError as error:
        return {"shown": None, "fault": error if tab.state.weeks else None}
    schedule, planned = shown.schedule, shown.planned
    return {
        "shown": shown,
        "fault": None,
        "schedule": schedule,
        "planned": planned,
        "timeline": schedule_timeline(schedule, planned.odds),
        "odds": text.odds_rows(schedule, planned.odds),
        "sentences": [*filter(None, [text.about_hours(schedule), text.about_changes(schedule)])],
        "merging": merge_summary(shown.merges),
        "accepted": {
            c.alike.use
            for c in shown.merges
            if any(r.type in c.alike.types for r in rules.rules_using(c.alike.use))
        },
        "commands": [*map(arguments.as_typed, planned.commands)],
    }
