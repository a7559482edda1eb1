"""A plan in a few lines of the terminal."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import chipshooter
from chipshooter.commands.terminal import print_facts, print_table, say


def print_plan(plan: "chipshooter.Plan") -> None:
    """The build time, its bound, where it goes, and what it saves."""
    split: dict[str, float] = defaultdict(float)
    for index, board in enumerate(plan.boards):
        for cause, seconds in chipshooter.simulate(plan, board=index).split.by_cause.items():
            split[cause] += board.quantity * seconds

    names = ", ".join(board.name for board in plan.boards)
    parts = sum(len(board.sequence) for board in plan.boards)
    say(f"{names} on {plan.machine.name}: {parts:,} parts, {len(plan.tray.reels)} reels")
    count = sum(board.quantity for board in plan.boards)
    rate = 3600 / (plan.total_s / count + plan.machine.exchange_s)
    batch = f" for {count:,} boards" if count > 1 else ""
    proof = "optimal" if plan.status == "optimal" else "no plan can save more than that"
    facts = [
        ("Build time", f"{duration(plan.total_s)}{batch}, {rate:.1f} boards an hour"),
        ("Lower bound", f"{duration(plan.lower_bound_s)}, gap {plan.gap:.2%}: {proof}"),
        ("Time goes to", split_text(split)),
    ]
    if before_s := sum(board.quantity * (board.file_order_s or 0) for board in plan.boards):
        saved_s = before_s - plan.total_s
        saving = f"{duration(saved_s)} ({saved_s / before_s:.0%})"
        facts.append(("Saving", f"{saving} over file order, which takes {duration(before_s)}"))
    print_facts(facts + _changeover_facts(plan))
    if len(plan.boards) > 1:
        say()
        header = ("Board", "Quantity", "Time", "Bound", "On its own tray", "Sharing costs")
        print_table(header, map(_board_row, plan.boards))


def duration(seconds: float) -> str:
    """Seconds for a board, hours for a batch."""
    return f"{seconds:.2f} s" if abs(seconds) < 3600 else f"{seconds / 3600:.2f} h"


def split_text(seconds: Mapping[str, float]) -> str:
    """Where the time goes, from the seconds by cause."""
    text = (
        f"tact {duration(seconds['tact'])}, table delay {duration(seconds['table'])}, "
        f"tray delay {duration(seconds['tray'])}"
    )
    return f"{text}, crossing {duration(seconds['crossing'])}" if seconds["crossing"] else text


def _changeover_facts(plan: "chipshooter.Plan") -> list[tuple[str, str]]:
    facts = []
    if plan.current is not None:
        counts = Counter(change.action for change in plan.changeover)
        work = ", ".join(f"{action} {count}" for action, count in counts.items())
        facts.append(
            ("Changeover", f"{plan.changeover_s / 60:.0f} min: {work}" if work else "none")
        )
    if spare := plan.spare:
        facts.append(("Not needed", "; ".join(spare)))
    return facts


def _board_row(board: "chipshooter.BoardPlan") -> tuple[object, ...]:
    times = (board.name, board.quantity, duration(board.assembly_s), duration(board.lower_bound_s))
    if board.alone_s is None:
        return *times, "", ""
    cost_s = board.assembly_s - board.alone_s
    return *times, duration(board.alone_s), f"{cost_s:.2f} s ({cost_s / board.alone_s:.1%})"
