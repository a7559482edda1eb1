"""`chipshooter schedule`."""

from pathlib import Path
from typing import Annotated

import typer

import chipshooter
from chipshooter.commands.parsing import options
from chipshooter.commands.parsing.cluster import open_executor
from chipshooter.commands.parsing.lines import LineFile, Machines, line_of, trays_by_station
from chipshooter.commands.printing import terminal
from chipshooter.commands.printing.summary import left_out_facts, print_merge_candidates
from chipshooter.commands.printing.terminal import print_facts, print_table, say
from chipshooter.scenarios.defaults import DEFAULT_MACHINE
from chipshooter.viz.text.schedule import (
    WITHOUT_FAULTS,
    about_changes,
    about_due_times,
    about_hidden_work,
    about_hours,
    about_other_ways,
    due_rows,
)
from chipshooter.viz.text.wording import duration


@options.reads_boards
def schedule(
    context: typer.Context,
    boards: options.BoardFiles,
    machine: options.MachineName = "fuji",
    line: LineFile = None,
    machines: Machines = None,
    quantities: options.Quantities = None,
    current: Annotated[
        list[str] | None,
        typer.Option(
            help="The tray, plan or program on the machine now. For a line, a line.json, or for "
            "each machine STATION=TRAY.",
            metavar="TRAY",
        ),
    ] = None,
    change_s: options.ChangeS = options.CHANGE_S,
    operators: Annotated[
        int, typer.Option(help="How many stations of a line are changed over at once.")
    ] = 1,
    alternate: Annotated[
        bool, typer.Option("--alternate", help="Set up one tray while the other runs.")
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(
            help="When work can start, for due dates and shifts; else now.",
            metavar='"2031-03-17 06:00"',
        ),
    ] = None,
    shifts: Annotated[
        list[str] | None,
        typer.Option(help="When work goes on; else always.", metavar='"Mon-Fri 06:00-22:00"'),
    ] = None,
    closed: Annotated[
        list[str] | None, typer.Option(help="A day without work.", metavar="2031-12-25")
    ] = None,
    seed: options.Seed = 0,
    seconds: Annotated[float | None, typer.Option(help="Search each set-up this long.")] = None,
    margin: options.Margin = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Group a week's boards into set-ups, and order those, on a machine or a line.

    Meets the due times of a jobs file where it can, and then minimizes the total time. Writes
    schedule.json, schedule.csv, sheet.csv, report.html and a folder for each set-up. A board that
    cannot be built is reported, the others go on, and the exit status is 2.
    """
    options.check_out(out)
    is_line = line is not None or machines is not None
    tray = current[-1] if current else None
    with open_executor(scheduler) as executor, terminal.progress_display() as show:
        result = chipshooter.schedule(
            options.expanded(boards),
            machine if options.is_given(context, "machine") else DEFAULT_MACHINE,
            line=line_of(line, machines) if is_line else None,
            quantities=options.parse_quantities(quantities),
            current=trays_by_station(current, "--current") if is_line else tray,
            change_s=change_s,
            alternate=alternate,
            operators=operators,
            start=start,
            shifts=shifts,
            closed=closed,
            seed=seed,
            seconds=seconds,
            margin=margin,
            keep_going=True,
            progress=show,
            executor=executor,
            **options.read_options(context),
        )
    terminal.deliver(result, _print, result.lines[0].line.machines, context, out)
    terminal.refuse(result.refused)


def _print(result: "chipshooter.Schedule") -> None:
    trays = [(tray,) * result.alternate for tray in ("Tray", *result.trays)]
    rows = [
        (
            *(number, *trays[number]),
            ", ".join(f"{board.quantity:,} × {board.name}" for board in plan.boards),
            *(plan.reels_put_on, duration(result.changing_s[number - 1]), duration(plan.build_s)),
        )
        for number, plan in enumerate(result.setups, start=1)
    ]
    header = "Set-up", *trays[0], "Boards", "Reels put on", "Changeover", "Build time"
    print_table(header, rows, left=2 + result.alternate)
    say()
    if verdict := about_due_times(result):
        print_table(("Board", "Due", "Finished", ""), due_rows(result))
        say(f"\n{verdict}")
    print_facts(left_out_facts(*result.setups))
    say(f"This schedule takes {duration(result.total_s)}, with changeovers and board exchange.")
    sentences = about_hours(result), about_hidden_work(result), about_changes(result)
    for sentence in filter(None, (*sentences, *about_other_ways(result), WITHOUT_FAULTS)):
        say(sentence)
    print_merge_candidates(result.lone_plans)
