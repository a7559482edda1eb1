"""Balancing a line."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Unpack

from chipshooter.api.earlier import open_earlier
from chipshooter.api.inputs import Boards, read_inputs
from chipshooter.api.lines import Trays, line_trays, with_settings
from chipshooter.api.reading import read_line
from chipshooter.api.revising import Request, after_changeover, revise_line
from chipshooter.optim.planning.lines import balancing
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.problem import Progress, Settings, ignore_progress
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S
from chipshooter.scenarios.files.line import LineLike
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.sim.running.deadline import TimeLimit, as_deadline
from chipshooter.sim.running.interrupted import marks_interruption


@marks_interruption
def balance(
    boards: Boards,
    line: LineLike,
    *,
    quantities: Sequence[int] | None = None,
    keep: Trays | None = None,
    current: Trays | None = None,
    revise: LinePlan | PathLike | None = None,
    change_s: float = DEFAULT_CHANGE_S,
    seed: int = 0,
    seconds: TimeLimit = None,
    margin: float | None = None,
    origin: tuple[float, float] | str | None = None,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
    **options: Unpack[ReadOptions],
) -> LinePlan:
    """Each part given to one station of a line, so that Σ quantity × line cycle is short.

    Args:
        boards: A board or a placement file, several of them, or one jobs file. Each station has
            one tray for them all.
        line: A line, a line file, or a list of machines and stations, such as ["mvii", "mvii"].
        quantities: How many of each board to build; 1 each by default.
        keep: Reels that must stay where they are: a tray by each station's name, or a balanced
            line or its file, whose stations have the same names.
        current: The trays on the machines now, given like `keep`. Each reel that is put on then
            costs `change_s`, and a machine without such a tray starts empty.
        revise: The balanced line of an earlier revision, with the same stations. Every unchanged
            part keeps its station, its reel and its place in the order, as for `optimize`.
        change_s: The seconds that it takes to put one reel on.
        seed: Without `seconds`, a seed gives the same balance.
        seconds: A time limit for the whole call, in place of a set amount of work.
        margin: How much slower than stated the tables and trays may be, as for `optimize`.
        origin: The origin of the machines' own programs, as x and y in the placement file, in mm.
        progress: A function that is called with a `Progress` from time to time.
        executor: Where independent solves run, such as a Dask client's `get_executor()`.
        **options: How to read the placement files, as for `optimize`, which also takes
            `side="both"`.

    Returns:
        The balanced line, with each machine's simulated plan and a bound on the cycle.

    Raises:
        InputError: If a file or an argument is faulty, no station can place a surface-mount part,
            the stages cannot be kept, or the reels do not fit the trays.

    Warns:
        InputWarning: For what a reader had to assume, for guessed speeds and tapes, and for
            through-hole, tray and hand parts that no station takes, which are left out.
    """
    settings = Settings(seed, as_deadline(seconds), progress or ignore_progress)
    line = with_settings(read_line(line), margin, origin)
    if (earlier := None if revise is None else open_earlier(revise)) is not None:
        line = after_changeover(line, earlier)
    trays = line_trays(line, keep=keep, current=current)
    read = partial(
        read_inputs, boards, line, options, quantities=quantities, trays=trays, both_sides=True
    )
    if earlier is not None:
        return revise_line(
            earlier, Request(read, options, quantities is not None, change_s, settings)
        )
    inputs = read()
    return balancing.balance(LineProblem(inputs.line, inputs.jobs, change_s), settings, executor)
