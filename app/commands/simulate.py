"""`chipshooter simulate`."""

from pathlib import Path
from typing import Annotated

import typer

import chipshooter
from chipshooter.commands import options, terminal
from chipshooter.commands.cluster import open_executor
from chipshooter.commands.summary import duration, split_text
from chipshooter.commands.terminal import print_facts, print_table, say

_REELS_SHOWN = 10


@options.reads_boards
def simulate(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(help="A plan.json, a program, or a board with --tray.", metavar="PLAN")
    ],
    machine: Annotated[
        str | None, typer.Option(help="Another machine than the plan's; else fuji.")
    ] = None,
    tray: Annotated[
        Path | None, typer.Option(help="Build from this tray, or that of a plan or program.")
    ] = None,
    board: Annotated[
        str | None, typer.Option(help="One of a family's boards; else the first.", metavar="NAME")
    ] = None,
    boards: Annotated[
        int | None, typer.Option(help="Build up to 1,000,000 boards in a row.")
    ] = None,
    mispick_rate: Annotated[float, typer.Option(help="The share of picks that miss.")] = 0,
    reel_size: Annotated[int | None, typer.Option(help="The parts on a full reel.")] = None,
    reel_change_s: Annotated[float, typer.Option(help="The stop for an empty reel.")] = 180,
    runs: Annotated[
        int, typer.Option(help="Repeat the run up to 1,000 times, for an interval.")
    ] = 1,
    seed: options.Seed = 0,
    out: options.Out = None,
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Run a plan or a program in the SimPy machine, once or in production.

    With --out, writes the trace and the report.
    """
    options.check_out(out)
    reading = options.read_options(context)
    trace = chipshooter.simulate(file, machine, tray=tray, board=board or 0, **reading)
    production = None
    if (
        boards is not None
        or mispick_rate
        or reel_size is not None
        or reel_change_s != 180
        or runs != 1
    ):
        with open_executor(scheduler) as executor, terminal.progress_display() as show:
            production = chipshooter.simulate_production(
                trace.plan,
                1 if boards is None else boards,
                board=trace.board,
                mispick_rate=mispick_rate,
                reel_size=reel_size,
                reel_change_s=reel_change_s,
                runs=runs,
                seed=seed,
                progress=show,
                executor=executor,
            )
    result = production or trace
    if out:
        terminal.note_written(out, chipshooter.write_result(result, out))
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        _print_board(trace)
        if production:
            _print_production(production)
    terminal.note_estimates(trace.plan.machine, as_json=as_json)


def _print_board(trace: "chipshooter.Trace") -> None:
    plan, formula_s = trace.plan, trace.formula_s
    board, cycles = plan.boards[trace.board], trace.cycle_records
    delayed = sum(cycle.cause != "turret" for cycle in cycles)
    say(f"{board.name} on {plan.machine.name}: {len(cycles):,} cycles, {delayed:,} of them delayed")
    print_facts(
        [
            ("Assembly time", f"{trace.assembly_s:.2f} s; the formula gives {formula_s:.2f} s"),
            ("Time goes to", split_text(trace.split.by_cause)),
            ("Build time", f"{trace.assembly_s + trace.exchange_s:.2f} s with the board exchange"),
            ("Rate", f"{trace.boards_per_hour:.1f} boards an hour"),
        ]
    )
    if others := [own.name for own in plan.boards if own is not board]:
        say(f"The plan also has {', '.join(others)}. Choose one with --board.")


def _print_production(production: "chipshooter.Production") -> None:
    rate = f"{production.boards_per_hour:.2f} boards an hour"
    if production.interval is None:
        rate += "; give --runs for an interval"
    elif production.faults.mispick_rate:
        rate += ", 95% interval {:.2f} to {:.2f}".format(*production.interval)
    times = ", ".join(f"{cause} {duration(s)}" for cause, s in production.time_s.items() if s)
    say(f"\n{production.boards:,} boards in a row")
    print_facts([("Total", duration(production.total_s)), ("Rate", rate), ("Time goes to", times)])
    if reels := production.reels.head(_REELS_SHOWN).to_dict("records"):
        rows = [
            (
                reel["type"],
                f"{reel['changes']:.1f}",
                f"{reel['first_board']:.0f}",
                duration(reel["first_s"]),
            )
            for reel in reels
        ]
        say()
        print_table(("Reels that run out first", "Changes", "First on board", "After"), rows)
