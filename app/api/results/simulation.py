"""How the trace of one board and a production run are written."""

from chipshooter.api.results import Files, ResultKind
from chipshooter.api.results.subjects import about_boards, about_lines
from chipshooter.scenarios.files.results import Subject
from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.sim.floor.records import Stay
from chipshooter.sim.production import LineProduction, Production
from chipshooter.sim.trace import Cycle, Operation, Trace
from chipshooter.viz.reports.plan import plan_report
from chipshooter.viz.reports.production import line_production_report, production_report


def _trace_files(trace: Trace) -> Files:
    return {
        "cycles.csv": csv_text(Cycle._fields, trace.cycle_records),
        "operations.csv": csv_text(Operation._fields, trace.operation_records),
        "report.html": plan_report(trace.plan),
    }


def _about_a_line_run(run: LineProduction) -> Subject:
    name = f"{run.plan.boards[run.board].name} on {run.plan.name}"
    return about_lines("simulation", [run.plan], name)


TRACE: ResultKind[Trace] = ResultKind(
    report=lambda trace: plan_report(trace.plan),
    files=_trace_files,
    subject=lambda trace: about_boards("simulation", [trace.plan]),
)
PRODUCTION: ResultKind[Production] = ResultKind(
    report=production_report,
    files=lambda run: _trace_files(run.trace) | {"production.html": production_report(run)},
    subject=lambda run: about_boards("simulation", [run.plan]),
)
LINE_PRODUCTION: ResultKind[LineProduction] = ResultKind(
    report=line_production_report,
    files=lambda run: {
        "stays.csv": csv_text(Stay._fields, run.stays),
        "production.html": line_production_report(run),
    },
    subject=_about_a_line_run,
)
