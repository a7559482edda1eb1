"""`chipshooter balance`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import chipshooter
from chipshooter.commands.parsing import options
from chipshooter.commands.parsing.cluster import open_executor
from chipshooter.commands.parsing.lines import LineFile, Machines, line_of, trays_by_station
from chipshooter.commands.printing import terminal
from chipshooter.commands.printing.changes import print_revision
from chipshooter.commands.printing.summary import left_out_facts
from chipshooter.commands.printing.terminal import print_facts, print_table, say
from chipshooter.scenarios.errors import listed
from chipshooter.viz.text.changes import line_work
from chipshooter.viz.text.line import pace_remarks
from chipshooter.viz.text.products import hourly_rate, order_size
from chipshooter.viz.text.wording import bound_condition, count, duration, in_seconds, percent

_TRAYS = "A line.json, or for each machine STATION=TRAY."


@options.reads_boards
def balance(
    context: typer.Context,
    boards: options.BoardFiles,
    line: LineFile = None,
    machines: Machines = None,
    quantities: options.Quantities = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(help=f"Reels that stay where they are. {_TRAYS}", metavar="TRAYS"),
    ] = None,
    current: Annotated[
        list[str] | None,
        typer.Option(help=f"The reels that are on now. {_TRAYS}", metavar="TRAYS"),
    ] = None,
    revise: options.Revise = None,
    change_s: options.ChangeS = options.CHANGE_S,
    seed: options.Seed = 0,
    seconds: options.SecondsOption = None,
    margin: options.Margin = None,
    origin: options.Origin = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Share the parts among the stations of a line, for the shortest cycle.

    Several boards share one tray on each machine. Writes line.json, stations.csv, report.html and
    a folder for each station. Ctrl-C stops the search and keeps the best balance so far.
    """
    deadline = options.command_deadline(seconds)
    earlier = options.earlier_plan(revise)
    if isinstance(earlier, chipshooter.LinePlan) and line is None and machines is None:
        stations = earlier.line
    else:
        stations = chipshooter.read_line(line_of(line, machines))
    trays = {
        "keep": trays_by_station(keep, "--keep"),
        "current": trays_by_station(current, "--current"),
    }
    balance_line(context, stations, revise=earlier, seconds=deadline, **trays)


def balance_line(context: typer.Context, line: "chipshooter.Line", **keywords: Any) -> None:
    """Balance, write and print, with the flags that `balance` and `optimize` have in common."""
    flags = context.params
    out = Path(flags["out"])
    options.check_out(out, "line.json", "stations.csv", "report.html")
    with open_executor(flags["scheduler"]) as executor, terminal.progress_display() as show:
        plan = chipshooter.balance(
            options.expanded([*map(Path, flags["boards"])]),
            line,
            quantities=options.parse_quantities(flags["quantities"]),
            progress=show,
            executor=executor,
            **{name: flags[name] for name in ("change_s", "seed", "margin", "origin")},
            **keywords,
            **options.read_options(context),
        )
    terminal.deliver(plan, print_line, plan.line.machines, context, out)


def print_line(plan: "chipshooter.LinePlan") -> None:
    """The line's cycle, its bound, and each station's share."""
    boards = [plan.board(board.name) for board in plan.boards]
    names = ", ".join(f"{board.name} ({board.parts[0].side} side)" for board in boards)
    parts = count(sum(len(board.parts) for board in boards), "part")
    say(f"{names} on {plan.name}: {parts}, {count(len(plan.stations), 'station')}")
    print_facts([*_facts(plan), *left_out_facts(plan)])
    say()
    rows = []
    for station in plan.stations:
        placed = sum(len(station.parts(board.name)) for board in boards)
        cycle_s = plan.mean(station.cycle_s)
        times = map(in_seconds, (cycle_s, plan.cycle_s - cycle_s))
        rows.append((station.name, f"{placed:,}", len(station.reel_counts), *times))
    print_table(("Station", "Parts", "Types", "Cycle", "To spare"), rows)
    for remark in pace_remarks(plan):
        say(remark)
    if len(boards) > 1:
        say()
        rows = []
        for board in plan.boards:
            times = map(in_seconds, (plan.cycle_of(board.name), board.lower_bound_s))
            rows.append((board.name, f"{board.quantity:,}", *times))
        print_table(("Board", "Quantity", "Line cycle", "Bound"), rows)
    if plan.revision:
        cycles_s = {board.name: plan.cycle_of(board.name) for board in plan.boards}
        print_revision(plan, cycles_s, "line cycle", line_work(plan))


def _facts(plan: "chipshooter.LinePlan") -> Iterator[tuple[str, str]]:
    whose = "on average" if len(plan.boards) > 1 else f"set by {plan.bottleneck.name}"
    if plan.quantity > plan.product_quantity:
        whose += " for a side"
    rate = f"{hourly_rate(plan)} boards an hour"
    yield "Line cycle", f"{in_seconds(plan.cycle_s)}, {whose}: {rate}"
    proof = f"no balance can beat the bound{bound_condition(plan.has_precedence)}"
    yield "Lower bound", f"{in_seconds(plan.lower_bound_s)}, gap {percent(plan.gap)}: {proof}"
    if plan.quantity > 1:
        yield "Build time", f"{duration(plan.total_s)} for {order_size(plan)}"
    shared = f"{plan.extra_reels}, for {listed([*plan.shared_types])}"
    yield "Extra reels", shared if plan.extra_reels else "none: each type is on one station"
    if plan.reels_put_on is not None:
        reels = count(plan.reels_put_on, "reel")
        yield "Changeover", f"{duration(plan.changeover_s)} of work, to put on {reels}"
