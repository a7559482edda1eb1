"""`chipshooter batch`."""

from pathlib import Path
from typing import Annotated

import typer

from chipshooter.commands import options


@options.reads_boards
def batch(
    context: typer.Context,
    boards: options.Boards,
    machine: options.MachineName = "fuji",
    method: Annotated[str, typer.Option(help="As for optimize.")] = "anneal",
    seed: options.Seed = 0,
    seconds: Annotated[float | None, typer.Option(help="Search each board this long.")] = None,
    out: options.OutFolder = Path("out"),
    as_json: options.Json = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Optimize a catalogue, each board on a tray of its own.

    Writes a folder for each board as soon as it is done. A board that cannot be built is
    reported, the others go on, and the exit status is 2.
    """
    from chipshooter.commands import terminal
    from chipshooter.optim.many import solve_each
    from chipshooter.optim.problem import Problem, Progress, Settings
    from chipshooter.optim.solve import find_method
    from chipshooter.outputs import plan_files
    from chipshooter.scenarios.errors import InputError
    from chipshooter.scenarios.files import check_writable, file_stems, write_files
    from chipshooter.sim.batch import open_executor

    find_method(method)
    chosen, loaded = options.load_orders(context)
    check_writable(out)
    refused = {name: str(error) for name, error in loaded.refused.items()}
    names = [job.board.name for job in loaded.jobs]
    problems = [Problem(chosen, (job,)) for job in loaded.jobs]
    done = []
    with open_executor(scheduler) as executor, terminal.progress_display() as show:
        plans = solve_each(problems, method, Settings(seed, seconds), executor)
        for number, (name, stem) in enumerate(zip(names, file_stems(names), strict=True)):
            show(Progress("Optimizing", number / len(names)))
            plan = next(plans)
            if isinstance(plan, InputError):
                refused[name] = str(plan)
            else:
                write_files(out / stem, plan_files(plan, loaded.guessed))
                done.append((plan.boards[0], plan.gap, str(out / stem)))

    if as_json:
        results = [
            {"name": b.name, "assembly_s": b.assembly_s, "lower_bound_s": b.lower_bound_s}
            | {"gap": gap, "folder": folder}
            for b, gap, folder in done
        ]
        terminal.print_json({"boards": results, "refused": refused})
    else:
        rows = [(b.name, folder, f"{b.assembly_s:.2f} s", f"{gap:.2%}") for b, gap, folder in done]
        terminal.print_table(("Board", "Folder", "Time", "Gap"), rows, left=2)
    terminal.note_estimates(chosen, as_json=as_json)
    terminal.refuse(refused)
