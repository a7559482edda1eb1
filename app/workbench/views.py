"""The page's sections, from templates that build on the report's."""

from collections import ChainMap, Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from jinja2 import ChoiceLoader, Environment, FunctionLoader
from markupsafe import Markup
from pydantic import ValidationError

import chipshooter
from chipshooter import InputError, LinePlan, Plan
from chipshooter.api.results import kind_of
from chipshooter.scenarios import defaults
from chipshooter.scenarios.checks.limits import MAX_BYTES
from chipshooter.scenarios.errors import Notice, NoticeKind, with_labels
from chipshooter.scenarios.files.machine import BUILT_IN
from chipshooter.scenarios.placements.column_choices import column_choices
from chipshooter.sim.calibration.stopwatch import clock
from chipshooter.sim.calibration.times_file import read_timings
from chipshooter.viz.figures.bars import split_bar
from chipshooter.viz.figures.board_drawing import board_drawing
from chipshooter.viz.figures.build import Build
from chipshooter.viz.figures.calibration import rate_changes
from chipshooter.viz.figures.line import balance_bars
from chipshooter.viz.figures.summary import time_by_cause
from chipshooter.viz.figures.tray_map import places, tray_map
from chipshooter.viz.reports.changes import changes_view
from chipshooter.viz.reports.page import page_environment
from chipshooter.viz.text.labels import Labels, label_of
from chipshooter.workbench import arguments, calibrating, describing, forms, week, week_fields
from chipshooter.workbench.bench import CALIBRATIONS, PLANS, Workbench
from chipshooter.workbench.results import ShownPlan
from chipshooter.workbench.state import Choices
from chipshooter.workbench.tab import Tab

PAGES = {
    "": "Plan a board",
    "week": "Plan the week",
    "machine": "Describe a machine",
    "calibration": "Calibrate a machine",
}
LABELS = {
    **{key: field.label for key, field in week_fields.FIELDS.items()},
    **{name: field.title for name, field in Choices.model_fields.items()},
    "minutes": "Minutes to spend",
    "load_s": "Seconds to load a program",
    "size_x": "Bare board along x, mm",
    "size_y": "Bare board along y, mm",
    "size": "Bare board",
}
"""What the page calls each field, by the name of the argument that it stands for."""

# Warnings about what the page shows in a place of its own.
_SHOWN_ELSEWHERE: tuple[NoticeKind, ...] = (
    "skipped",
    "other-side",
    "left-out",
    "guessed-part-data",
    "new-types",
)

_Variables = dict[str, Any]


def page(bench: Workbench, tab: Tab, name: str, names: Sequence[str]) -> str:
    """A whole page with these sections."""
    template = _environment().get_template("workbench.html")
    shown = sections(bench, tab, names)
    return template.render(
        title=PAGES[name], pages=PAGES, page=name, notice=None, root=bench.root, sections=shown
    )


def sections(bench: Workbench, tab: Tab, names: Iterable[str]) -> dict[str, str]:
    """The HTML of some sections. A view that several of them need is computed once."""
    common: _Variables = {
        "tab": tab,
        "choices": tab.choices,
        "worded": lambda message: worded(bench, message),
    }
    contexts = cache(lambda view: view(bench, tab))
    return {
        name: _environment()
        .get_template(f"step_{name}.html")
        .render(ChainMap(*map(contexts, _VIEWS[name]), common))
        for name in names
    }


def worded(bench: Workbench, message: object) -> str:
    """A message in the page's words: with its labels, and with paths from the work folder."""
    if isinstance(message, ValidationError):
        fault = message.errors()[0]
        field = str(fault["loc"][0])
        return f"“{LABELS.get(field, field)}” cannot be {fault['input']!r:.60}. {fault['msg']}."
    labels = {name: f"“{label}”" for name, label in LABELS.items()}
    return with_labels(bench.without_root(str(message)), labels)


def _to_show(warnings: Iterable[Notice]) -> list[Notice]:
    return [notice for notice in warnings if notice.kind not in _SHOWN_ELSEWHERE]


def _board(bench: Workbench, tab: Tab) -> _Variables:
    choices = tab.choices
    tables = bench.tables()
    context: _Variables = {"tables": tables, "survey": None, "fault": None, "warnings": []}
    if not tab.board:
        return context
    try:
        survey = tab.survey()
    except InputError as error:
        context["fault"] = error
    else:
        context |= {
            "survey": survey,
            "fault": survey.fault,
            "warnings": _to_show(survey.warnings),
            "sides": Counter(part.side for part in survey.placements.parts),
            "drawings": [board_drawing(one.parts, 400, one.stencil) for one in survey.sides],
            "small_drawings": [
                board_drawing(one.parts, 280 if len(survey.sides) == 1 else 260)
                for one in survey.sides
            ],
            "labels": {name: label_of(name, data.parts) for name, data in survey.types.items()},
        }
    doubts = filter(None, [context["fault"], *context["warnings"]])
    context["asked"] = {name for doubt in doubts for name in doubt.arguments}
    context["questions"] = {
        "columns": column_choices(bench.root / tab.board, "columns", choices.encoding),
        "bom_columns": choices.bom
        and column_choices(bench.root / choices.bom, "bom_columns", choices.encoding),
    }
    return context


def _search(bench: Workbench, tab: Tab) -> _Variables:
    choices = tab.choices
    machines, lines = bench.toml_files()
    result = "line.json" if choices.is_for_a_line else "plan.json"
    earlier = [*bench.files(f"*/{result}"), *bench.files(f"{PLANS}/*/{result}")]
    present = {
        (board, job.searches[version.folder].side): version
        for board, job in tab.state.jobs.items()
        for version in job.history
    }
    moved = (version.trays.get("") for version in present.values())
    others = [name for name in bench.files() if not name.endswith((".toml", ".html"))]
    context: _Variables = {
        "machines": machines,
        "lines": lines,
        "trays": [*filter(None, moved), *reversed(earlier), *others],
        "earlier": [*reversed(earlier), *others],
        "stations": (),
        "fault": None,
    }
    try:
        context["stations"] = chipshooter.read_line(bench.line(choices)).stations
    except InputError as error:
        context["fault"] = error
    return context


def _plan(bench: Workbench, tab: Tab) -> _Variables:
    try:
        result = tab.plan()
        trays = [_tray(result, station) for station in result.plans]
    except InputError as error:
        return {"result": None, "fault": error if tab.history else None}
    now = result.now
    search = result.search
    sides = [_side(result, index) for index in range(len(now.boards))]
    # A search that left the side to the reader is as good as one that named it.
    as_asked = (tab.choices.model_copy(update={"side": side}) for side in (None, tab.side))
    inputs = (arguments.inputs_digest(bench, tab.board, choices) for choices in as_asked)
    return {
        "result": result,
        "fault": None,
        "is_line": isinstance(now, LinePlan),
        "sides": sides,
        "time_s": sum(_times_s(now)),
        "found_s": sum(_times_s(result.found)),
        "bound_s": sum(board.lower_bound_s for board in result.found.boards),
        "trays": trays,
        "is_estimated": any(plan.machine.estimated for plan in result.plans.values()),
        "is_outdated": search.inputs not in inputs,
        "warnings": _to_show(search.warnings),
        "commands": [*map(arguments.as_typed, (search.command, *result.timing_commands))],
    }


def _tray(result: ShownPlan, station: str) -> _Variables:
    plan = result.plan(station)
    return {
        "station": station,
        "plan": plan,
        "map": tray_map(plan, to_work_on=True),
        "places": [*places(plan)],
        "pinned": set(result.pinned(station).reels),
        "picks": Counter(reel for board in plan.boards for reel in board.reels),
        "labels": Labels([plan]),
    }


def _side(result: ShownPlan, index: int) -> _Variables:
    now = result.now
    seconds = time_by_cause(Build(now, index)) if isinstance(now, Plan) else {}
    return {
        "name": result.sides[now.boards[index].name],
        "time_s": _times_s(now)[index],
        "changes": changes_view(
            result.found.revision,
            now.boards[index].name,
            kind_of(now).boards(now)[index].parts,
            _times_s(result.found)[index],
            "line cycle" if isinstance(now, LinePlan) else "assembly time",
        ),
        "seconds": seconds,
        "bars": balance_bars(now, index) if isinstance(now, LinePlan) else split_bar(seconds),
    }


def _times_s(result: Plan | LinePlan) -> list[float]:
    """The time of each side: a machine's assembly time, or a line's cycle."""
    if isinstance(result, LinePlan):
        return [result.cycle_of(board.name) for board in result.boards]
    return [board.assembly_s for board in result.boards]


def _calibration(bench: Workbench, tab: Tab) -> _Variables:
    context: _Variables = {
        "machines": bench.toml_files()[0],
        "times_files": [*bench.files("*/times.csv"), *bench.files(f"{CALIBRATIONS}/*/times.csv")],
        "timings": [],
        "fault": None,
    }
    if not tab.times:
        return context
    try:
        timings = read_timings(bench.root / tab.times)
        fit = calibrating.fit_of(bench, tab)
        is_due = not fit or fit.digest != calibrating.digest_of(bench, tab)
    except InputError as error:
        return context | {"fault": error}
    calibration = fit and fit.calibration
    out = calibrating.fitted_file(tab)
    designed = tab.state.designs.get(tab.times)
    commands = designed and designed.command, ["calibrate", "fit", tab.times, "--out", out]
    return context | {
        "timings": timings,
        "warnings": designed.warnings if designed else [],
        "clock": clock,
        "real_plans": calibrating.real_plans(bench),
        "has_sheet": calibrating.sheet_file(bench, tab).is_file(),
        "is_due": is_due,
        "fit": fit,
        "calibration": calibration,
        "readings": {reading.row: reading for reading in calibration.readings}
        if calibration
        else {},
        "rates": calibration and rate_changes(calibration),
        "fitted_file": out,
        "is_saved": calibration and calibrating.is_saved(bench, tab, calibration),
        "commands": [arguments.as_typed(words) for words in commands if words],
    }


# What each section's template is filled in from.
_VIEWS: dict[str, list[Callable[[Workbench, Tab], _Variables]]] = {
    "board": [_board],
    "types": [_board, _search],
    "search": [_search, _board],
    "tray": [_plan],
    "files": [_plan],
    "design": [_calibration],
    "times": [_calibration],
    "fit": [_calibration],
    "equipment": [describing.view],
    "description": [describing.view],
    "jobs": [week.jobs_view],
    "hours": [week.jobs_view],
    "schedule": [week.result_view],
}


def _options(options: Iterable[object], chosen: object, empty: object = None) -> Markup:
    """A menu's options, each a value or a pair of value and text. `empty` names the empty value."""
    text_of_empty = empty if isinstance(empty, str) else None
    return _menu(tuple(options), "" if chosen is None else str(chosen), text_of_empty)


@lru_cache(maxsize=256)  # A table of types has the same few menus many hundred times.
def _menu(options: tuple[object, ...], chosen: str, empty: str | None) -> Markup:
    pairs = (option if isinstance(option, tuple) else (option, option) for option in options)
    texts = {} if empty is None else {"": empty}
    texts |= {str(value): text for value, text in pairs}
    if chosen:
        texts.setdefault(chosen, chosen)
    tag = Markup('<option value="{}"{}>{}</option>')
    return Markup().join(
        tag.format(value, " selected" * (value == chosen), text) for value, text in texts.items()
    )


@cache
def _environment() -> Environment:
    def read(folder: str, name: str) -> str | None:
        file = files(__package__) / folder / name
        return file.read_text(encoding="utf-8") if file.is_file() else None

    reports = page_environment()
    templates = FunctionLoader(lambda name: read("templates", name))
    environment = reports.overlay(loader=ChoiceLoader([templates, *filter(None, [reports.loader])]))
    environment.globals = {
        **reports.globals,
        "workbench_static": lambda name: Markup(read("static", name)),
        "LABELS": LABELS,
        "defaults": defaults,
        "forms": forms,
        "options": _options,
        "BUILT_IN": BUILT_IN,
        "to_show": _to_show,
        "MAX_BYTES": MAX_BYTES,
    }
    return environment
