"""From what a caller gives, objects or paths, to a checked problem or plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from chipshooter.optim.given import as_given, retimed
from chipshooter.optim.problem import Problem
from chipshooter.scenarios.board import Board, Job
from chipshooter.scenarios.board_file import Reading, ReadOptions, load_board
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike
from chipshooter.scenarios.jobs_file import Order
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.machine_file import read_machine
from chipshooter.scenarios.part_data import complete
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.plan_file import read_plan
from chipshooter.scenarios.tray import Tray
from chipshooter.scenarios.tray_file import mounted_tray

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
    orders: Sequence[Order], machine: Machine, options: ReadOptions, warn: Warn
) -> Loaded:
    """Read each order's board. One that cannot be read does not stop the others."""
    jobs: dict[str, Job] = {}
    guessed: dict[str, list[str]] = {}
    refused = {}
    for order in orders:
        try:
            reading = _reading(order, options)
            board = replace(reading.board, name=_free_name(reading.board, jobs))
            jobs[board.name] = Job(board, order.quantity)
        except InputError as error:
            refused[str(order.board)] = error
            continue
        warn(reading.warnings_on(machine))
        guessed |= reading.guessed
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

    (job,) = load_jobs([Order(source)], chosen, options, warn).all_jobs()
    return as_given(job.board, chosen, mounted_tray(tray, chosen, job.board.parts))


def _reading(order: Order, options: ReadOptions) -> Reading:
    if isinstance(order.board, Board):
        parts, guessed = complete(order.board.parts, ())
        return Reading(Board(order.board.name, tuple(parts)), (), guessed)
    own = options.copy()
    own["side"], own["bom"] = order.side or options.get("side"), order.bom or options.get("bom")
    return load_board(order.board, **own)


def _free_name(board: Board, taken: dict[str, Job]) -> str:
    name = board.name
    if name in taken and taken[name].board.parts[0].side != board.parts[0].side:
        name = f"{name}-{board.parts[0].side}"
    numbered = (f"{name}-{number}" for number in range(2, len(taken) + 2))
    return next(option for option in (name, *numbered) if option not in taken)
