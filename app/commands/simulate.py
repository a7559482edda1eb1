"""`chipshooter simulate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

import chipshooter
from chipshooter.commands.parsing import options
from chipshooter.commands.parsing.cluster import open_executor
from chipshooter.commands.printing import terminal
from chipshooter.commands.printing.production import (
    print_line_production,
    print_production,
    print_schedule_production,
)
from chipshooter.commands.printing.summary import split_text
from chipshooter.commands.printing.terminal import print_facts, say
from chipshooter.scenarios.checks.arguments import ArgumentError

# These go to `simulate_production`. One machine's plan gets such a run only if one is changed.
_OF_PRODUCTION = (
    *("boards", "mispick_rate", "stop_rate", "stop_s", "reel_size", "reel_change_s", "part_used"),
    *("operators", "walk_s", "buffers", "alternate", "swap_s", "runs"),
)

_Result: TypeAlias = (
    "chipshooter.Trace | chipshooter.Production | chipshooter.LineProduction"
    " | chipshooter.ScheduleProduction"
)


@options.reads_boards
def simulate(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(
            help="A plan.json, line.json or schedule.json, a program, or a board with --tray.",
            metavar="PLAN",
        ),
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
    stop_rate: Annotated[
        float, typer.Option(help="The share of picks at which the machine stops for an operator.")
    ] = 0,
    stop_s: Annotated[float, typer.Option(help="The operator's time for a stop.")] = options.STOP_S,
    reel_size: Annotated[
        str | None,
        typer.Option(
            help="The parts on a full reel where --parts does not say, or usual to go by the tape.",
            metavar="N|usual",
        ),
    ] = None,
    reel_change_s: Annotated[
        float, typer.Option(help="The time to change an empty reel.")
    ] = options.CHANGE_S,
    part_used: Annotated[
        bool, typer.Option("--part-used", help="Start each reel with a random amount.")
    ] = False,
    operators: Annotated[int, typer.Option(help="How many people attend to the line.")] = 1,
    walk_s: Annotated[
        float, typer.Option(help="Their walk from one station to the next.")
    ] = options.WALK_S,
    buffers: Annotated[
        str | None,
        typer.Option(help="The places between a line's stations, if not its own.", metavar="2,0"),
    ] = None,
    alternate: Annotated[
        bool, typer.Option("--alternate", help="Go on from the other tray while a reel is changed.")
    ] = False,
    swap_s: Annotated[float, typer.Option(help="The time to change trays.")] = options.SWAP_S,
    what_if: Annotated[
        bool, typer.Option(help="Try one more buffer place, operator and reel.")
    ] = True,
    runs: Annotated[
        int, typer.Option(help="Repeat the run up to 1,000 times. A schedule takes 50.")
    ] = 1,
    seed: options.Seed = 0,
    out: options.Out = None,
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Run a plan, a program, a balanced line or a schedule in SimPy, once or in production.

    A schedule gives each job's likely finish, and its odds of being on time.
    With --out, writes the trace and the report.
    """
    from chipshooter.api import simulation  # Slow to import.

    options.check_out(out)
    reading = options.read_options(context)
    if swap_s != options.SWAP_S and not alternate:
        raise ArgumentError(
            "--swap-s is the time to change trays. Add --alternate, or leave it out."
        )
    if stop_s != options.STOP_S and not stop_rate:
        raise ArgumentError("--stop-s is the time of a stop. Add --stop-rate, or leave it out.")
    places = options.parse_counts(buffers, "--buffers", "2,0")
    plan = simulation.ready_to_run(file, machine, tray, reading)
    is_line = isinstance(plan, chipshooter.LinePlan)
    run = {name: context.params[name] for name in _OF_PRODUCTION}
    defaults = {parameter.name: parameter.default for parameter in context.command.params}
    result: _Result
    if not isinstance(plan, chipshooter.Plan) or any(run[name] != defaults[name] for name in run):
        run = {name: value for name, value in run.items() if options.is_given(context, name)}
        if not isinstance(plan, chipshooter.Schedule):
            run.setdefault("boards", simulation.BOARDS_ON_A_LINE if is_line else 1)
        run.update(reel_size=_reel_size(reel_size), buffers=places, what_if=what_if, seed=seed)
        with open_executor(scheduler) as executor, terminal.progress_display() as show:
            result = chipshooter.simulate_production(
                plan, board=board or 0, progress=show, executor=executor, **run
            )
    else:
        result = chipshooter.simulate(plan, board=board or 0)
    if out:
        terminal.note_written(out, chipshooter.write_result(result, out))
    terminal.print_result(result, _print, _machines(plan), as_json=as_json)


def _machines(
    plan: "chipshooter.Plan | chipshooter.LinePlan | chipshooter.Schedule",
) -> Sequence["chipshooter.Machine"]:
    if isinstance(plan, chipshooter.Plan):
        return [plan.machine]
    return (plan if isinstance(plan, chipshooter.LinePlan) else plan.lines[0]).line.machines


def _print(result: _Result) -> None:
    if isinstance(result, chipshooter.ScheduleProduction):
        print_schedule_production(result)
    elif isinstance(result, chipshooter.LineProduction):
        print_line_production(result)
    elif isinstance(result, chipshooter.Production):
        _print_board(result.trace)
        print_production(result)
    else:
        _print_board(result)


def _reel_size(text: str | None) -> Any:
    """A word is passed on as it is, for the API to judge."""
    try:
        return text and int(text)
    except ValueError:
        return text


def _print_board(trace: "chipshooter.Trace") -> None:
    plan = trace.plan
    formula_s = trace.formula_s
    board = plan.boards[trace.board]
    cycles = trace.cycle_records
    delayed = sum(cycle.cause != "turret" for cycle in cycles)
    say(f"{board.name} on {plan.machine.name}: {len(cycles):,} cycles, {delayed:,} of them delayed")
    print_facts(
        [
            ("Assembly time", f"{trace.assembly_s:.2f} s; the formula gives {formula_s:.2f} s"),
            ("Time goes to", split_text(trace.split.by_cause)),
            ("Build time", f"{trace.build_s:.2f} s with the board exchange"),
            ("Rate", f"{trace.boards_per_hour:.1f} boards an hour"),
        ]
    )
    if others := [other.name for other in plan.boards if other is not board]:
        say(f"The plan also has {', '.join(others)}. Choose one with --board.")
