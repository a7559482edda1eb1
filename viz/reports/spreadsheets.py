"""The set-up sheets, a schedule's timeline and a line's parts, as tables for a spreadsheet."""

from collections.abc import Iterator
from typing import NamedTuple

from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.schedule import Activity, Schedule
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.viz.reports.setup_sheet import BoardPicks, ReelUse, SetupSheet, setup_sheets
from chipshooter.viz.text.references import in_order


class _SheetRow(NamedTuple):
    """A reel. One that is taken off has only the place that it comes from."""

    action: str
    slot: int | None = None
    half: str | None = None
    feeder: str | None = None
    type: str = ""
    value: str = ""
    package: str = ""
    tape_mm: int | None = None
    tape: str | None = None
    speed: int | None = None
    guessed: str = ""
    from_slot: int | None = None
    from_half: str | None = None
    parts: int = 0
    boards: str = ""
    refs: str = ""
    design_types: str = ""


def sheet_csv(plan: Plan) -> str:
    """A plan's set-up sheet: the reels to take off, then those on the tray from left to right."""
    return csv_text(_SheetRow._fields, _rows(SetupSheet(plan)))


def schedule_sheet_csv(schedule: Schedule) -> str:
    """The sheets of all set-ups in one table, each row after the number of its set-up."""
    sheets = iter(setup_sheets(schedule.plans))
    rows = []
    for number, line in enumerate(schedule.lines, start=1):
        for share in line.stations:
            loads = (_SheetRow("load", type=type_) for type_ in share.loads or ())
            station = (share.name,) * schedule.is_on_a_line
            rows += [
                (number, *row, *station) for row in (_rows(next(sheets)) if share.plan else loads)
            ]
    return csv_text(("setup", *_SheetRow._fields, *("station",) * schedule.is_on_a_line), rows)


def schedule_csv(schedule: Schedule) -> str:
    """A row for each changeover and job, in order. `count` is of reels put on, or of boards."""
    header = *Activity._fields[:6], "duration_s", "tray", "due_s", "late_s", "working_s"
    late = schedule.late
    rows = []
    for row in schedule.activities:
        lateness = row.due_s, late.get(row.board or "")
        cells = *row[:6], row.end_s - row.start_s, row.tray, *lateness, row.working_s
        rows.append([round(cell, 3) if isinstance(cell, float) else cell for cell in cells])
    return csv_text(header, rows)


def stations_csv(line: LinePlan) -> str:
    """A row for each part with the station that places it, and for each row that none places."""
    rows: list[tuple[object, ...]] = []
    for board in line.boards:
        for station in line.stations:
            steps = enumerate(station.parts(board.name), start=1)
            rows += [
                (board.name, part.ref, part.type, part.package, station.name, step, "")
                for step, part in steps
            ]
        rows += [
            (board.name, row.ref, row.type, row.package, "", None, row.reason)
            for row in board.left_out
        ]
    return csv_text(("board", "ref", "type", "package", "station", "step", "left_out"), rows)


def _rows(sheet: SetupSheet) -> Iterator[_SheetRow]:
    taken_off = [
        _SheetRow(action, feeder=old.feeder, type=type_, from_slot=old.slot, from_half=old.half)
        for action, type_, old, new in sheet.plan.changeover
        if old and not new
    ]
    for row in (*taken_off, *(_row(use, sheet.plan) for use in sheet.reels)):
        _, value, package = sheet.labels[row.type]
        in_the_design = "; ".join(sheet.design_types.get(row.type, ()))
        yield row._replace(value=value, package=package, design_types=in_the_design)


def _row(use: ReelUse, plan: Plan) -> _SheetRow:
    def refs(picks: BoardPicks) -> str:
        listed = ", ".join(in_order(part.ref for part in picks.parts))
        return f"{picks.board.name}: {listed}" if len(plan.boards) > 1 else listed

    unchanged = "load" if plan.tray_before is None else "keep"
    old = use.change.old if use.change else None
    return _SheetRow(
        action=use.change.action if use.change else unchanged,
        slot=use.reel.slot,
        half=use.reel.half,
        feeder=use.reel.feeder,
        type=use.reel.type,
        tape_mm=use.tape.tape_mm if use.tape else None,
        tape=use.tape.tape if use.tape else None,
        speed=use.speed,
        guessed=" ".join(use.guessed),
        from_slot=old.slot if old else None,
        from_half=old.half if old else None,
        parts=use.needed,
        boards="; ".join(f"{picks.board.name} ({picks.board.side})" for picks in use.picks),
        refs="; ".join(map(refs, use.picks)),
    )
