"""The Python API. Wherever it takes a board, machine, tray or plan, it takes a file's path too."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Unpack

from chipshooter.inputs import load_jobs, make_problem, plan_to_simulate
from chipshooter.optim import bounds
from chipshooter.optim import schedule as scheduling
from chipshooter.optim.many import solve_family
from chipshooter.optim.problem import Progress, Settings
from chipshooter.outputs import plan_files, report
from chipshooter.scenarios.board import Board, Job, Part
from chipshooter.scenarios.board_file import ReadOptions, load_board
from chipshooter.scenarios.errors import InputError, InputWarning
from chipshooter.scenarios.examples import demo_board
from chipshooter.scenarios.files import PathLike, write_file, write_files
from chipshooter.scenarios.generator import generate_board
from chipshooter.scenarios.jobs_file import orders
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.machine_file import read_machine
from chipshooter.scenarios.plan import DEFAULT_CHANGE_S, Plan
from chipshooter.scenarios.plan_file import read_plan
from chipshooter.scenarios.tray import Reel, Tray
from chipshooter.scenarios.tray_file import read_tray
from chipshooter.sim.production import Faults, Production, produce
from chipshooter.sim.simulator import simulate_sequence
from chipshooter.sim.trace import Trace
from chipshooter.sim.validate import validate

if TYPE_CHECKING:
    from chipshooter.optim.compare import Comparison
    from chipshooter.outputs import Result
    from chipshooter.sim.calibration.result import Calibration

__all__ = [
    "Board",
    "InputError",
    "InputWarning",
    "Machine",
    "Part",
    "Plan",
    "Reel",
    "Tray",
    "calibrate",
    "compare",
    "demo_board",
    "generate_board",
    "lower_bounds",
    "optimize",
    "read_board",
    "read_machine",
    "read_plan",
    "read_tray",
    "schedule",
    "simulate",
    "simulate_production",
    "validate",
    "write_plan",
    "write_report",
]

Boards = Board | PathLike | Sequence[Board | PathLike]


def read_board(path: PathLike, **options: Unpack[ReadOptions]) -> Board:
    """One side of a placement file. What the reader had to assume comes as an `InputWarning`.

    The options are those of the command line: `side`, `units`, `bom`, `columns`, `include`,
    `exclude`, `parts`, `panel` and `pitch`.
    """
    reading = load_board(path, **options)
    _warn(reading.warnings)
    return reading.board


def optimize(
    boards: Boards,
    machine: Machine | PathLike = "fuji",
    *,
    method: str = "anneal",
    seed: int = 0,
    seconds: float | None = None,
    quantities: Sequence[int] | None = None,
    keep: Tray | PathLike | None = None,
    current: Tray | PathLike | None = None,
    change_s: float = DEFAULT_CHANGE_S,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
) -> Plan:
    """One tray, and a sequence for each board, that make Σ quantity × assembly time short.

    The reels of `keep` stay where they are. With a `current` tray, each reel that is put on costs
    `change_s`. Without `seconds`, a seed gives the same plan on any computer.
    """
    chosen = read_machine(machine)
    jobs = _jobs(boards, quantities, chosen, keep, current)
    problem = make_problem(chosen, jobs, keep, current, change_s)
    return solve_family(problem, method, _settings(seed, seconds, progress), executor)


def schedule(
    boards: Boards,
    machine: Machine | PathLike = "fuji",
    *,
    quantities: Sequence[int] | None = None,
    current: Tray | PathLike | None = None,
    change_s: float = DEFAULT_CHANGE_S,
    seed: int = 0,
    seconds: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    executor: Executor | None = None,
) -> scheduling.Schedule:
    """The boards grouped into set-ups and ordered, for the least changeover plus build time."""
    chosen = read_machine(machine)
    jobs = _jobs(boards, quantities, chosen, current)
    problem = make_problem(chosen, jobs, None, current, change_s)
    return scheduling.schedule(problem, _settings(seed, seconds, progress), executor)


def simulate(
    plan: Plan | Board | PathLike,
    machine: Machine | PathLike | None = None,
    *,
    tray: Tray | PathLike | None = None,
    board: int = 0,
) -> Trace:
    """The timeline of a plan's first board, or of the one at index `board`.

    Given a board and a `tray` in place of a plan, it places the parts in the board's order.
    """
    timed = plan_to_simulate(plan, machine, tray, {}, _warn)
    return simulate_sequence(timed.machine, timed.tray, timed.boards[board].sequence)


def simulate_production(
    plan: Plan | PathLike,
    boards: int,
    *,
    mispick_rate: float = 0.0,
    reel_size: int | None = None,
    reel_change_s: float = DEFAULT_CHANGE_S,
    runs: int = 1,
    seed: int = 0,
    executor: Executor | None = None,
) -> Production:
    """Build a plan's first board many times over, with missed picks and reels that run out."""
    faults = Faults(mispick_rate, reel_size, reel_change_s)
    return produce(
        plan_to_simulate(plan, None, None, {}, _warn), boards, faults, runs, seed, executor
    )


def lower_bounds(board: Board | PathLike, machine: Machine | PathLike = "fuji") -> bounds.Bounds:
    """Each bound that applies to the machine, and the best of them."""
    chosen = read_machine(machine)
    return bounds.lower_bounds(_jobs(board, None, chosen)[0].board, chosen)


def compare(
    boards: Boards,
    machine: Machine | PathLike = "fuji",
    *,
    methods: Sequence[str] | None = None,
    seed: int = 0,
    seconds: float | None = None,
    executor: Executor | None = None,
) -> "Comparison":
    """Every method, or those named, on each board. `seconds` holds for each run."""
    from chipshooter.optim import compare as comparing

    chosen = read_machine(machine)
    listed = [job.board for job in _jobs(boards, None, chosen)]
    return comparing.compare(listed, chosen, methods, Settings(seed, seconds), executor)


def calibrate(
    times: PathLike, machine: Machine | PathLike | None = None, *, curve: bool = False
) -> "Calibration":
    """Fit a machine's rates to a times file. With `curve`, fit a table that accelerates."""
    from chipshooter.sim.calibration.fit import fit_times  # SciPy is slow to import.

    calibration = fit_times(times, machine, curve=curve)
    _warn(calibration.warnings)
    return calibration


def write_plan(plan: Plan, folder: PathLike) -> None:
    """Write plan.json, the CSV files for the machine, and report.html: all of them or none."""
    write_files(folder, plan_files(plan, {}))


def write_report(result: "Result", path: PathLike) -> None:
    """Write the report of any result, as one HTML file that needs no network."""
    write_file(path, report(result))


def _jobs(
    boards: Boards,
    quantities: Sequence[int] | None,
    machine: Machine,
    *trays: Tray | PathLike | None,
) -> tuple[Job, ...]:
    listed = [boards] if isinstance(boards, str) or not isinstance(boards, Sequence) else boards
    return load_jobs(orders(listed, quantities), machine, {}, _warn, trays).all_jobs()


def _settings(
    seed: int, seconds: float | None, progress: Callable[[Progress], None] | None
) -> Settings:
    return Settings(seed, seconds, progress) if progress else Settings(seed, seconds)


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)
