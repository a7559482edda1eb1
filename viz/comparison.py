"""The report that sets the methods side by side."""

from chipshooter.optim.compare import Comparison
from chipshooter.scenarios.plan import Plan, board_index
from chipshooter.viz.bars import Bar, labelled_bars
from chipshooter.viz.build import Build
from chipshooter.viz.page import render_page
from chipshooter.viz.summary import time_by_cause
from chipshooter.viz.theme import Spec
from chipshooter.viz.wording import in_seconds


def comparison_report(comparison: Comparison) -> str:
    """One HTML page that needs no network."""
    boards = [
        {
            "name": name,
            "solved": rows.dropna(subset="assembly_s").sort_values("assembly_s").to_dict("records"),
            "unsolved": rows[rows["assembly_s"].isna()].to_dict("records"),
            "best_plan": next(iter(_plans(comparison, str(name))), None),
            "bars": method_bars(comparison, str(name)),
        }
        for name, rows in comparison.table.groupby("board", sort=False)
    ]
    return render_page(
        "comparison.html",
        f"The methods on {comparison.machine.name}",
        machine=comparison.machine,
        boards=boards,
    )


def method_bars(comparison: Comparison, board: int | str | None = None) -> Spec:
    """Each method's time on one board by cause, the shortest first, against the best bound."""
    names = list(dict.fromkeys(trial.board for trial in comparison.trials))
    plans = _plans(comparison, names[board_index(names, board)])
    rows = [
        Bar(plan.method, in_seconds(plan.total_s), time_by_cause(Build(plan))) for plan in plans
    ]
    return labelled_bars(rows, max((plan.lower_bound_s for plan in plans), default=None))


def _plans(comparison: Comparison, board: str) -> list[Plan]:
    """The plans for one board, the shortest first."""
    plans = (trial.plan for trial in comparison.trials if trial.plan and trial.board == board)
    return sorted(plans, key=lambda plan: plan.total_s)
