"""`chipshooter simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chipshooter.commands import options

if TYPE_CHECKING:
    from chipshooter.scenarios.plan import Plan
    from chipshooter.sim.production import Production
    from chipshooter.sim.trace import Trace

_REELS_SHOWN = 10


@options.reads_boards
def simulate(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(help="A plan.json, or a board with --tray.", metavar="PLAN")
    ],
    machine: Annotated[
        str | None, typer.Option(help="Another machine than the plan's; fuji for a board.")
    ] = None,
    tray: Annotated[
        Path | None, typer.Option(help="Build a board from this tray, in its file's order.")
    ] = None,
    boards: Annotated[int | None, typer.Option(help="Build this many boards in a row.")] = None,
    mispick_rate: Annotated[float, typer.Option(help="The share of picks that miss.")] = 0,
    reel_size: Annotated[int | None, typer.Option(help="The parts on a full reel.")] = None,
    reel_change_s: Annotated[float, typer.Option(help="The stop for an empty reel.")] = 180,
    runs: Annotated[int, typer.Option(help="Repeat the run, for an interval.")] = 1,
    seed: options.Seed = 0,
    out: options.Out = None,
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Run a plan in the SimPy machine, once or in production.

    Of a plan for several boards, the first is run. With --out, writes the trace and the report.
    """
    from chipshooter.commands import terminal
    from chipshooter.inputs import plan_to_simulate
    from chipshooter.optim.problem import Progress
    from chipshooter.scenarios.files import check_writable
    from chipshooter.sim.batch import open_executor
    from chipshooter.sim.formula import cycle_times
    from chipshooter.sim.production import Faults, produce
    from chipshooter.sim.simulator import simulate_sequence

    faults = Faults(mispick_rate, reel_size, reel_change_s)
    plan = plan_to_simulate(file, machine, tray, options.read_options(context), terminal.warn)
    if out:
        check_writable(out)
    trace = simulate_sequence(plan.machine, plan.tray, plan.boards[0].sequence)
    formula_s = float(cycle_times(plan.machine, plan.tray, plan.boards[0].sequence).sum())
    production = None
    if boards is not None or faults != Faults() or runs != 1:
        with open_executor(scheduler) as executor, terminal.progress_display() as show:
            production = produce(
                *(plan, 1 if boards is None else boards, faults, runs, seed),
                executor=executor if scheduler else None,
                progress=lambda done: show(Progress("Building", done)),
            )

    if out:
        _write(out, plan, trace, production)
    if as_json:
        terminal.print_json(_document(trace, formula_s, production))
    else:
        _print_board(plan, trace, formula_s)
        if production:
            _print_production(production)
    terminal.note_estimates(plan.machine, as_json=as_json)


def _write(out: Path, plan: "Plan", trace: "Trace", production: "Production | None") -> None:
    from chipshooter.commands.terminal import note_written
    from chipshooter.outputs import report, trace_files
    from chipshooter.scenarios.files import write_files

    files = trace_files(trace) | {"report.html": report(plan)}
    if production:
        files["production.html"] = report(production)
    write_files(out, files)
    note_written(out, files)


def _document(trace: "Trace", formula_s: float, production: "Production | None") -> dict[str, Any]:
    document = {
        "assembly_s": trace.assembly_s,
        "formula_s": formula_s,
        "split": trace.split._asdict(),
        "boards": 1,
        "total_s": trace.assembly_s + trace.exchange_s,
        "boards_per_hour": trace.boards_per_hour,
    }
    if production:
        document |= {
            "boards": production.boards,
            "total_s": production.total_s,
            "boards_per_hour": production.boards_per_hour,
            "boards_per_hour_interval": production.interval,
            "time_s": production.time_s,
            "reels": production.reels.to_dict("records"),
            "runs": [
                {key: getattr(run, key) for key in ("total_s", "picks", "mispicks", "reel_changes")}
                for run in production.runs
            ],
        }
    return document | {"cycles": [cycle._asdict() for cycle in trace.cycle_records]}


def _print_board(plan: "Plan", trace: "Trace", formula_s: float) -> None:
    from chipshooter.commands.summary import split_text
    from chipshooter.commands.terminal import print_facts, say

    board, cycles = plan.boards[0], trace.cycle_records
    delayed = sum(cycle.cause != "turret" for cycle in cycles)
    say(f"{board.name} on {plan.machine.name}: {len(cycles):,} cycles, {delayed:,} of them delayed")
    print_facts(
        [
            ("Build time", f"{trace.assembly_s:.2f} s; the formula gives {formula_s:.2f} s"),
            ("Time goes to", split_text(trace.split)),
            ("Rate", f"{trace.boards_per_hour:.1f} boards an hour, exchange included"),
        ]
    )


def _print_production(production: "Production") -> None:
    from chipshooter.commands.summary import duration
    from chipshooter.commands.terminal import print_facts, print_table, say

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
