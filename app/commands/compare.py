"""`chipshooter compare`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from chipshooter.commands import options

if TYPE_CHECKING:
    from chipshooter.optim.compare import Comparison

_FILES = ("comparison.csv", "comparison.html")


@options.reads_boards
def compare(
    context: typer.Context,
    boards: options.Boards,
    machine: options.MachineName = "fuji",
    methods: Annotated[
        list[str] | None,
        typer.Option("--method", help="Only this method; repeat it for more.", metavar="METHOD"),
    ] = None,
    seed: options.Seed = 0,
    seconds: Annotated[float | None, typer.Option(help="The time limit of each run.")] = None,
    out: options.Out = None,
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Run every method on each board, and show time, gap and run time side by side.

    With --out, writes the table as comparison.csv and a chart as comparison.html. A board that
    cannot be built is reported, the others go on, and the exit status is 2.
    """
    from chipshooter.commands import terminal
    from chipshooter.optim.compare import compare as compare_methods
    from chipshooter.optim.problem import Settings
    from chipshooter.scenarios.files import check_writable, write_files
    from chipshooter.sim.batch import open_executor

    chosen, loaded = options.load_orders(context)
    if out:
        check_writable(out, _FILES)
    listed = [job.board for job in loaded.jobs or loaded.all_jobs()]
    with open_executor(scheduler) as executor, terminal.progress_display() as show:
        settings = Settings(seed, seconds, show)
        comparison = compare_methods(listed, chosen, methods, settings, executor)
    refused = {name: str(error) for name, error in loaded.refused.items()}
    refused |= {trial.board: trial.note for trial in comparison.trials if trial.status == "failed"}

    if out:
        write_files(out, _files(comparison))
        terminal.note_written(out, _FILES)
    if as_json:
        document = {"machine": chosen.name, "seed": seed, "results": _rows(comparison)}
        terminal.print_json(document | {"refused": refused})
    else:
        _print(comparison)
    terminal.note_estimates(chosen, as_json=as_json)
    terminal.refuse(refused)


def _rows(comparison: "Comparison") -> list[dict[Any, Any]]:
    """The table with None for what is missing."""
    table = comparison.table
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _files(comparison: "Comparison") -> dict[str, str]:
    from chipshooter.scenarios.tables.writer import csv_text
    from chipshooter.viz.comparison import comparison_report

    rows = _rows(comparison)
    table = csv_text(list(rows[0]), (list(row.values()) for row in rows))
    return dict(zip(_FILES, (table, comparison_report(comparison)), strict=True))


def _print(comparison: "Comparison") -> None:
    from chipshooter.commands.terminal import print_table, say

    rows = [row for row in _rows(comparison) if row["status"] != "failed"]
    if rows:
        header = ("Board", "Method", "Status", "Time", "Bound", "Gap", "Run time")
        print_table(header, map(_cells, rows), left=3)
    if reasons := dict.fromkeys(row["note"] for row in rows if row["note"]):
        say()
        for reason in reasons:
            say(reason)


def _cells(row: dict[str, Any]) -> list[str]:
    cells = [row["board"], row["method"], row["status"]]
    if row["assembly_s"] is None:
        return cells
    times = (f"{row[key]:.2f} s" for key in ("assembly_s", "lower_bound_s"))
    return [*cells, *times, f"{row['gap']:.2%}", f"{row['run_s']:.2f} s"]
