"""From what a caller gives, objects or paths, to a checked problem or plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from chipshooter.optim.given import as_given, retimed
from chipshooter.optim.problem import Problem
from chipshooter.scenarios.board import Board, Job, Supply, supplies
from chipshooter.scenarios.board_file import Reading, ReadOptions, load_board
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike
from chipshooter.scenarios.jobs_file import Order
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.machine_file import read_machine
from chipshooter.scenarios.part_data import complete
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.plan_file import read_plan
from chipshooter.scenarios.tray import Reel, Tray
from chipshooter.scenarios.tray_file import as_tray, mounted_tray

Warn = Callable[[Sequence[str]], None]


class Loaded(NamedTuple):
    """Jobs with distinct names, the guessed fields by type, and the boards that were refused."""

    jobs: tuple[Job, ...]
    guessed: dict[str, list[str]]
    refused: dict[str, InputError]

    def all_jobs(self) -> tuple[Job, ...]:
        """The jobs, for work that cannot do without any one of them."""
        for error in self.refused.values():
            raise error
        return self.jobs


def load_jobs(
    orders: Sequence[Order],
    machine: Machine,
    options: ReadOptions,
    warn: Warn,
    trays: Sequence[Tray | PathLike | None] = (),
) -> Loaded:
    """Read each order's board. One that cannot be read does not stop the others.

    A guessed tape gives way to one that another board states, or that a feeder on `trays` takes.
    """
    readings: list[tuple[Reading, Job]] = []
    refused = {}
    for order in orders:
        try:
            reading = _reading(order, options)
            readings.append((reading, Job(reading.board, order.quantity)))
            warn(reading.warnings_on(machine))
        except InputError as error:
            refused[str(order.board)] = error

    reels = [reel for tray in trays if tray is not None for reel in as_tray(tray).reels]
    tapes = _best_known_tapes([reading for reading, _ in readings], reels, machine)
    if machine.feeders and (unknown := [reel.place for reel in reels if reel.type not in tapes]):
        warn([f"No feeder is named for {', '.join(unknown)}, so the narrowest is assumed."])
    jobs: dict[str, Job] = {}
    for reading, job in readings:
        parts = [
            replace(part, **tapes[part.type]._asdict()) if _is_guessed(reading, part.type) else part
            for part in job.board.parts
        ]
        name = _free_name(job.board, jobs)
        jobs[name] = replace(job, board=Board(name, tuple(parts)))
    guessed = {type_: fields for r, _ in readings for type_, fields in r.guessed.items()}
    return Loaded(tuple(jobs.values()), guessed, refused)


def make_problem(
    machine: Machine,
    jobs: tuple[Job, ...],
    keep: Tray | PathLike | None,
    current: Tray | PathLike | None,
    change_s: float,
) -> Problem:
    """A problem whose kept and current trays are known to be legal."""
    parts = [part for job in jobs for part in job.board.parts]
    trays = [
        None if tray is None else mounted_tray(tray, machine, parts) for tray in (keep, current)
    ]
    return Problem(machine, jobs, trays[0], trays[1], change_s)


def plan_to_simulate(
    source: Plan | Board | PathLike,
    machine: Machine | PathLike | None,
    tray: Tray | PathLike | None,
    options: ReadOptions,
    warn: Warn,
) -> Plan:
    """A plan, perhaps on another machine; or a board in the order of its file, with a tray."""
    if tray is None:
        if isinstance(source, Board) or options:
            raise InputError(
                "To simulate a board, give the tray that it is built from with --tray."
            )
        plan = source if isinstance(source, Plan) else read_plan(source)
        return retimed(plan, read_machine(machine or plan.machine))
    if isinstance(source, Plan):
        raise InputError("A plan has its own tray. Leave the tray out, or give a board.")
    chosen = read_machine(machine or "fuji")
    (job,) = load_jobs([Order(source)], chosen, options, warn, [tray]).all_jobs()
    return as_given(job.board, chosen, mounted_tray(tray, chosen, job.board.parts, whole=True))


def _reading(order: Order, options: ReadOptions) -> Reading:
    if isinstance(order.board, Board):
        parts, guessed = complete(order.board.parts, ())
        return Reading(Board(order.board.name, tuple(parts)), (), guessed)
    own = options.copy()
    own["side"], own["bom"] = order.side or options.get("side"), order.bom or options.get("bom")
    return load_board(order.board, **own)


def _is_guessed(reading: Reading, type_: str) -> bool:
    return {"tape_mm", "tape"} <= set(reading.guessed.get(type_, ()))


def _best_known_tapes(
    readings: list[Reading], reels: list[Reel], machine: Machine
) -> dict[str, Supply]:
    found = [
        (type_, tape, _is_guessed(reading, type_))
        for reading in readings
        for type_, tape in supplies(reading.board.parts).items()
        if tape
    ]
    by_feeder: dict[str | None, Supply] = {feeder.name: feeder.supply for feeder in machine.feeders}
    return (
        {type_: tape for type_, tape, _ in found}
        | {reel.type: by_feeder[reel.feeder] for reel in reels if reel.feeder in by_feeder}
        | {type_: tape for type_, tape, is_guess in found if not is_guess}
    )


def _free_name(board: Board, taken: dict[str, Job]) -> str:
    name = board.name
    if name in taken and taken[name].board.parts[0].side != board.parts[0].side:
        name = f"{name}-{board.parts[0].side}"
    numbered = (f"{name}-{number}" for number in range(2, len(taken) + 2))
    return next(option for option in (name, *numbered) if option not in taken)
