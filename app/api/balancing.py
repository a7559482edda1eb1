"""Balancing a line."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Unpack

from chipshooter.api.earlier import open_earlier
from chipshooter.api.inputs import Boards, read_inputs
from chipshooter.api.reading import read_line
from chipshooter.api.revising import Request, after_changeover, revise_line
from chipshooter.optim.planning.lines import balancing
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.problem import Progress, Settings, ignore_progress
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S
from chipshooter.scenarios.files.line import LineLike
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.line import Line
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.scenarios.revision import with_margin, with_origin
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.opening import opened
from chipshooter.sim.running.deadline import TimeLimit, as_deadline
from chipshooter.sim.running.interrupted import marks_interruption

Trays = Mapping[str, Tray | PathLike] | LinePlan | PathLike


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
    line = _with_settings(read_line(line), margin, origin)
    if (earlier := None if revise is None else open_earlier(revise)) is not None:
        line = after_changeover(line, earlier)
    trays = {
        (name, role): tray
        for role, given in (("keep", keep), ("current", current))
        for name, tray in _by_station(given, role, line).items()
    }
    read = partial(
        read_inputs, boards, line, options, quantities=quantities, trays=trays, both_sides=True
    )
    if earlier is not None:
        return revise_line(
            earlier, Request(read, options, quantities is not None, change_s, settings)
        )
    inputs = read()
    return balancing.balance(LineProblem(inputs.line, inputs.jobs, change_s), settings, executor)


def _with_settings(line: Line, margin: float | None, origin: object) -> Line:
    machines = line.turrets
    if origin is not None and not any(machine.program for machine in machines.values()):
        raise ArgumentError(
            f"`origin=` is for a machine's own program, but no machine of {line.name} describes "
            "one. Add [program] to a machine's file."
        )
    revised = {
        name: with_margin(with_origin(machine, origin if machine.program else None), margin)
        for name, machine in machines.items()
    }
    stations = (replace(station, machine=revised.get(station.name)) for station in line.stations)
    return replace(line, stations=tuple(stations))


def _by_station(given: Trays | None, role: str, line: Line) -> Mapping[str, Tray | PathLike]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        balanced = given if isinstance(given, Tray) else opened(given)
        if not isinstance(balanced, LinePlan):
            raise ArgumentError(
                f"`{role}=` is one tray, but a line has a tray for each machine. Give a line.json, "
                f'or name the station, as in `{role}={{"STATION": "tray.csv"}}`.'
            )
        given = {station.name: station.tray for station in balanced.stations if station.tray}
    names = list(line.turrets)
    if unknown := [name for name in given if name not in names]:
        raise ArgumentError(
            f'`{role}=` has a tray for "{unknown[0]}", but the stations with a tray are '
            f"{', '.join(names) or 'none'}. Use one of those names."
        )
    return given
