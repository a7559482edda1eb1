"""The reports' figures as Plotly figures, for notebooks.

Each takes a result, and a plan, a balanced line or a machine may be given as its file. `board`
chooses one of several boards by its name or index, and is the first by default. A result of another
kind, a file that cannot be read or a board that is not there is an `InputError`.
"""

import plotly.graph_objects as go

from chipshooter.optim.compare import Comparison
from chipshooter.scenarios.checks.arguments import as_instance
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.plan import as_plan
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.schedule import Schedule
from chipshooter.sim.calibration.result import Calibration
from chipshooter.sim.opening import read_line_plan
from chipshooter.sim.production import LineProduction, Production
from chipshooter.sim.week import ScheduleProduction
from chipshooter.viz.figures.bars import split_bar
from chipshooter.viz.figures.build import Build
from chipshooter.viz.figures.calibration import predictions, rate_changes, residuals, table_curve
from chipshooter.viz.figures.comparison import method_bars
from chipshooter.viz.figures.line import balance_bars, board_by_station, board_flow
from chipshooter.viz.figures.production import lost_time, run_rates, station_bars
from chipshooter.viz.figures.schedule import alternatives, schedule_timeline
from chipshooter.viz.figures.summary import savings, time_by_cause
from chipshooter.viz.figures.theme import Spec
from chipshooter.viz.figures.timeline import overview, timeline
from chipshooter.viz.figures.travel import table_path, tray_position
from chipshooter.viz.figures.tray_map import tray_map


def split_figure(plan: Plan | PathLike, board: int | str | None = None) -> go.Figure:
    """A board's assembly time, divided into tact, table, tray and crossing."""
    return _with_legend(split_bar(time_by_cause(_build(plan, board))))


def timeline_figure(plan: Plan | PathLike, board: int | str | None = None) -> go.Figure:
    """The Gantt timeline, open on the first cycles, with a slider for the rest."""
    build = _build(plan, board)
    return go.Figure(timeline(build)).update_layout(
        height=340,
        margin_autoexpand=True,
        uniformtext_mode=False,  # The slider's tiny bars would hide every label.
        xaxis_rangeslider={"visible": True, "range": [0, build.trace.assembly_s]},
    )


def waits_figure(plan: Plan | PathLike, board: int | str | None = None) -> go.Figure:
    """The turret's waits along the whole board, by cause."""
    return _with_legend(overview(_build(plan, board)))


def board_figure(plan: Plan | PathLike, board: int | str | None = None) -> go.Figure:
    """The board to scale with the table's path, and the moves that make the turret wait."""
    return go.Figure(table_path(_build(plan, board)))


def tray_figure(plan: Plan | PathLike) -> go.Figure:
    """The tray as it stands on the machine: widths, double feeders, dead space, ribs, joints."""
    return go.Figure(tray_map(as_plan(plan)))


def tray_position_figure(plan: Plan | PathLike, board: int | str | None = None) -> go.Figure:
    """The tray's position over time, and the moves that make the turret wait."""
    return go.Figure(tray_position(_build(plan, board)))


def what_if_figure(plan: Plan | PathLike, board: int | str | None = None) -> go.Figure:
    """The time that a faster table, tray, tact or type would save."""
    return go.Figure(savings(_build(plan, board)))


def comparison_figure(comparison: Comparison, board: int | str | None = None) -> go.Figure:
    """Each method's assembly time by cause, with a tick at the lower bound."""
    return _with_legend(method_bars(as_instance(comparison, "`comparison=`", Comparison), board))


def production_figure(production: Production | LineProduction) -> go.Figure:
    """A production run's time by cause. For a line, there is a bar for each station."""
    if isinstance(production, LineProduction):
        return _with_legend(station_bars(production))
    as_instance(production, "`production=`", Production)
    return _with_legend(split_bar(lost_time(production)))


def runs_figure(production: Production | LineProduction) -> go.Figure:
    """Each run's boards per hour, with their mean and its 95% interval."""
    if not isinstance(production, LineProduction):
        as_instance(production, "`production=`", Production)
    return go.Figure(run_rates(production))


def schedule_figure(schedule: Schedule | ScheduleProduction) -> go.Figure:
    """The set-ups over time, each with its changeover and its boards, and after runs the odds."""
    if isinstance(schedule, ScheduleProduction):
        return go.Figure(schedule_timeline(schedule.schedule, schedule.jobs))
    return go.Figure(schedule_timeline(as_instance(schedule, "`schedule=`", Schedule)))


def alternatives_figure(schedule: Schedule) -> go.Figure:
    """A schedule's total beside a set-up per board, and one for all."""
    return go.Figure(alternatives(as_instance(schedule, "`schedule=`", Schedule)))


def calibration_figure(calibration: Calibration) -> go.Figure:
    """Measured against predicted times, with the starting and the fitted rates."""
    return go.Figure(predictions(as_instance(calibration, "`calibration=`", Calibration)))


def residuals_figure(calibration: Calibration) -> go.Figure:
    """Measured less fitted time for each run, with those that were left out."""
    return go.Figure(residuals(as_instance(calibration, "`calibration=`", Calibration)))


def rates_figure(calibration: Calibration) -> go.Figure:
    """Each fitted rate with its 95% interval, against its starting value."""
    return go.Figure(rate_changes(as_instance(calibration, "`calibration=`", Calibration)))


def curve_figure(machine: Machine | PathLike) -> go.Figure:
    """The curve of a table that accelerates: move time by distance."""
    return go.Figure(table_curve(read_machine(machine)))


def balance_figure(line: LinePlan | PathLike, board: int | str | None = None) -> go.Figure:
    """Each station's cycle by cause, with a tick at the lower bound."""
    return _with_legend(balance_bars(*_on_line(line, board)))


def stations_figure(line: LinePlan | PathLike, board: int | str | None = None) -> go.Figure:
    """The board to scale, with each part in the colour of its station."""
    return go.Figure(board_by_station(*_on_line(line, board)))


def flow_figure(line: LinePlan | PathLike, board: int | str | None = None) -> go.Figure:
    """A Gantt chart of the first boards on their way through the stations, without faults."""
    return go.Figure(board_flow(*_on_line(line, board)))


def _on_line(line: LinePlan | PathLike, board: int | str | None) -> tuple[LinePlan, int]:
    line = line if isinstance(line, LinePlan) else read_line_plan(line)
    return line, line.board_index(board)


def _build(plan: Plan | PathLike, board: int | str | None) -> Build:
    plan = as_plan(plan)
    return Build(plan, plan.board_index(board))


def _with_legend(spec: Spec) -> go.Figure:
    """In a report, the page explains the colours. Alone, the figure has to."""
    height = spec["layout"]["height"] + 30
    return go.Figure(spec).update_layout(showlegend=True, margin_t=30, height=height)
