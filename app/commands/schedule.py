"""`chipshooter schedule`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chipshooter.commands import options

if TYPE_CHECKING:
    from chipshooter.optim.schedule import Schedule


@options.reads_boards
def schedule(
    context: typer.Context,
    boards: options.Boards,
    machine: options.MachineName = "fuji",
    quantities: options.Quantities = None,
    current: options.Current = None,
    change_s: options.ChangeS = 180,
    seed: options.Seed = 0,
    seconds: Annotated[float | None, typer.Option(help="Search each set-up this long.")] = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Group a week's boards into set-ups, and order those.

    Minimizes changeover plus build time. Writes schedule.json, report.html and a folder for each
    set-up. A board that cannot be built is reported, the others go on, and the exit status is 2.
    """
    import json
    from dataclasses import replace

    from chipshooter.commands import terminal
    from chipshooter.inputs import make_problem
    from chipshooter.optim.problem import Settings
    from chipshooter.optim.schedule import schedule as plan_week
    from chipshooter.outputs import in_folder, plan_files, report
    from chipshooter.scenarios.files import check_writable, write_files
    from chipshooter.sim.batch import open_executor

    chosen, loaded = options.load_orders(context)
    problem = make_problem(chosen, loaded.jobs or loaded.all_jobs(), None, current, change_s)
    check_writable(out)
    with open_executor(scheduler) as executor, terminal.progress_display() as show:
        week = plan_week(problem, Settings(seed, seconds, show), executor)
    unread = {name: str(error) for name, error in loaded.refused.items()}
    week = replace(week, refused={**unread, **week.refused})

    document = _document(week)
    files = {"schedule.json": json.dumps(document, indent=1), "report.html": report(week)}
    for number, plan in enumerate(week.setups, start=1):
        files |= in_folder(f"setup-{number}", plan_files(plan, loaded.guessed))
    write_files(out, files)
    if as_json:
        terminal.print_json(document)
    else:
        _print(week)
    terminal.note_estimates(chosen, as_json=as_json)
    terminal.note_written(out, files)
    terminal.warn_of_leftovers(out, files, "setup-*/plan.json", "setup-*/*-sequence.csv")
    terminal.refuse(week.refused)


def _document(week: "Schedule") -> dict[str, Any]:
    from chipshooter.optim.schedule import ONE_FOR_ALL, PER_BOARD
    from chipshooter.scenarios.plan_file import plan_to_dict

    return {
        "total_s": week.total_s,
        "changeover_s": week.changeover_s,
        "build_s": week.build_s,
        "setup_per_board_s": week.alternatives[PER_BOARD],
        "one_for_all_s": week.alternatives[ONE_FOR_ALL],
        "refused": week.refused,
        "setups": [plan_to_dict(plan) for plan in week.setups],
    }


def _print(week: "Schedule") -> None:
    from chipshooter.commands.summary import duration
    from chipshooter.commands.terminal import print_table, say
    from chipshooter.optim.schedule import build_s
    from chipshooter.scenarios.changeover import changeover_s

    rows = [
        (
            *(number, ", ".join(f"{board.quantity} × {board.name}" for board in plan.boards)),
            *(len(plan.tray.reels), f"{changeover_s(plan) / 60:.0f} min", duration(build_s(plan))),
        )
        for number, plan in enumerate(week.setups, start=1)
    ]
    print_table(("Set-up", "Boards", "Reels", "Changeover", "Build"), rows, left=2)
    say(f"\nThis schedule takes {duration(week.total_s)}.")
    for way, total_s in week.alternatives.items():
        say(f"{way.capitalize()} {f'takes {duration(total_s)}' if total_s else 'does not fit'}.")
