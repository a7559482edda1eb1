"""The report of a plan: what an engineer shows a manager and hands an operator."""

from collections.abc import Sequence
from typing import Any

from chipshooter.optim.planning.merging import MergeCandidate
from chipshooter.scenarios.plan import Plan
from chipshooter.sim.what_if import if_slower
from chipshooter.viz.figures.bars import split_bar
from chipshooter.viz.figures.build import Build, main_cause, why
from chipshooter.viz.figures.replay import replay_data
from chipshooter.viz.figures.summary import costliest, savings, time_by_cause
from chipshooter.viz.figures.timeline import overview, timeline
from chipshooter.viz.figures.travel import table_path, tray_position
from chipshooter.viz.figures.tray_map import tray_map
from chipshooter.viz.reports.changes import changes_view
from chipshooter.viz.reports.page import boards_title, page_environment, render_page
from chipshooter.viz.reports.setup_sheet import SetupSheet
from chipshooter.viz.text.merging import merge_summary


def plan_report(plan: Plan, merging: Sequence[MergeCandidate] = ()) -> str:
    """One HTML page that needs no network."""
    return render_page(
        "plan.html",
        boards_title([board.name for board in plan.boards]),
        plan=plan,
        machine=plan.machine,
        views=[_view(Build(plan, index)) for index in range(len(plan.boards))],
        tray_map=tray_map(plan),
        merging=merge_summary(merging),
        sheet=SetupSheet(plan),
    )


def load_templates() -> None:
    """Compile the report's templates now, so that writing it takes less time."""
    names = "plan base parts notices board changes merging setup_sheet today order"
    for name in names.split():
        page_environment().get_template(f"{name}.html")


def _view(build: Build) -> dict[str, Any]:
    """All that the page shows of one board."""
    board = build.board
    seconds = time_by_cause(build)
    return {
        "board": board,
        "changes": changes_view(
            build.plan.revision, board.name, board.sequence, board.assembly_s, "assembly time"
        ),
        "trace": build.trace,
        "delayed": len(build.delayed),
        "slowings": build.slowings,
        "seconds": seconds,
        "costliest": [(cycle, main_cause(cycle), why(cycle)) for cycle in costliest(build)],
        "split": split_bar(seconds),
        "timeline": timeline(build),
        "overview": overview(build),
        "replay": replay_data(build),
        "table_path": table_path(build),
        "tray_position": tray_position(build),
        "savings": savings(build),
        "if_slower": if_slower(build.plan.machine, build.board.steps),
    }
