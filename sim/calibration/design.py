"""Which contrived boards to run, and for how long, within a budget of machine time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from chipshooter.scenarios.arguments import as_number, as_tuple
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.results import digest
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.plan import DEFAULT_CHANGE_S, BoardPlan, Plan
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.calibration.boards import Bench, Stretch
from chipshooter.sim.calibration.model import TimedRun, TimeModel
from chipshooter.sim.calibration.rates import Rate
from chipshooter.sim.calibration.stopwatch import STOPWATCH_S
from chipshooter.sim.formula import cycle_speeds, formula_time, tact_times
from chipshooter.sim.simulator import assembly_time

_SMALLEST_BOARD_MM, _LARGEST_BOARD_MM = 30, 2000
_MOST_MINUTES = 600
_FEWEST_PARTS = 12
_MOST_EXCHANGES = 25  # The operator has to count them, and the true exchange may be far longer.
_TYPICAL_BOARD_S = 40.0
_SHARE_FALL = 2.5  # Of eight speeds, the fastest then takes three parts in four.
_LEAST_STAKE = 0.004  # As if each rate, off by its whole tolerance, cost this share of a board.


@dataclass(frozen=True)
class Experiment:
    """A contrived board: `boards` of it in a row are timed, `timings` times over."""

    plan: Plan
    finds: str
    boards: int
    timings: int

    @property
    def name(self) -> str:
        """The board's name."""
        return self.plan.boards[0].name

    @property
    def run_s(self) -> float:
        """What the stopwatch shows if the machine file is right."""
        return self.boards * (self.plan.boards[0].assembly_s + self.plan.machine.exchange_s)


@dataclass(frozen=True)
class Design:
    """The runs of a calibration. `out_of_reach` names the rates that they will not determine."""

    machine: Machine
    size_mm: tuple[float, float]
    pitch_mm: float
    tray: Tray
    experiments: tuple[Experiment, ...]
    out_of_reach: tuple[str, ...]

    @property
    def running_s(self) -> float:
        """The machine time of all the runs."""
        return sum(experiment.timings * experiment.run_s for experiment in self.experiments)

    @property
    def setup_s(self) -> float:
        """The time to put the reels on."""
        return DEFAULT_CHANGE_S * len(self.tray.reels)

    @property
    def folders(self) -> dict[str, Experiment]:
        """The experiments by the names of their folders, which sort in the order to run them.

        A name ends in its plan's fingerprint, so a time can never be taken for another plan's.
        """
        return {
            f"{n:02}-{experiment.name}-id{fingerprint(experiment.plan)}": experiment
            for n, experiment in enumerate(self.experiments, start=1)
        }

    @property
    def runs(self) -> tuple[TimedRun, ...]:
        """One run for each reading of the stopwatch."""
        return tuple(
            TimedRun(experiment.name, experiment.plan.boards[0].steps, experiment.boards)
            for experiment in self.experiments
            for _ in range(experiment.timings)
        )

    def to_dict(self) -> dict[str, Any]:
        """The design as a JSON document."""
        keys = ("finds", "boards", "timings", "run_s")
        return {
            "size_mm": self.size_mm,
            "running_s": self.running_s,
            "setup_s": self.setup_s,
            "out_of_reach": self.out_of_reach,
            "plans": [
                {"plan": f"{folder}/plan.json"} | {key: getattr(experiment, key) for key in keys}
                for folder, experiment in self.folders.items()
            ],
        }


class _Sketch(NamedTuple):
    """A contrived board before its length is chosen."""

    name: str
    finds: str
    speed: int
    stretches: tuple[Stretch, ...]
    timings: int
    is_essential: bool = True

    @property
    def is_exchange(self) -> bool:
        return self.name == "exchange"


def fingerprint(plan: Plan) -> str:
    """Six digits that change with anything in a plan that its time on a machine depends on."""
    steps = (step for board in plan.boards for step in board.steps)
    moves = [(float(part.x), float(part.y), part.speed, reel.position) for part, reel in steps]
    return digest(repr(moves))[:6]


def design_runs(
    machine: Machine, minutes: float = 50.0, size_mm: tuple[float, float] = (200.0, 150.0)
) -> Design:
    """Contrived boards that isolate each rate, and take at most `minutes` on the machine."""
    width, height = (as_number(side, "`size=`") for side in as_tuple(size_mm, "`size=`", 2))
    minutes, size_mm = as_number(minutes, "`minutes=`"), (width, height)
    _check(minutes, size_mm)
    bench = Bench(machine, size_mm)
    sketches = list(_sketches(bench))
    if _total_s(bench, sketches, [0.0] * len(sketches)) > 0.7 * 60 * minutes:
        # Readings that guard against typing errors give way to longer runs.
        sketches = [sketch._replace(timings=1) for sketch in sketches if sketch.is_essential]
    if (least_s := _total_s(bench, sketches, [0.0] * len(sketches))) > 60 * minutes:
        raise InputError(
            f"{minutes:g} minutes are too few to run each board of {machine.name} once. "
            f"Give `minutes={ceil(least_s / 60)}` or more."
        )
    lengths_s = _share_out(bench, sketches, 60 * minutes)
    runs = [_run(bench, *pair) for pair in zip(sketches, lengths_s, strict=True)]
    model = TimeModel(machine, runs)
    errors = np.sqrt(np.diag(_covariance(model, model.slopes(model.start), sketches)))
    return Design(
        machine,
        size_mm,
        bench.pitch_mm,
        bench.tray,
        tuple(
            Experiment(_plan(bench, run), sketch.finds, run.boards, sketch.timings)
            for sketch, run in zip(sketches, runs, strict=True)
        ),
        tuple(
            rate.name
            for rate, error in zip(model.rates, errors, strict=True)
            if 2 * error > rate.tolerance(rate.start)
        ),
    )


def _check(minutes: float, size_mm: tuple[float, float]) -> None:
    if not 0 < minutes <= _MOST_MINUTES:
        raise InputError(
            f"`minutes=` is {minutes:g}, but must be above 0 and at most {_MOST_MINUTES}."
        )
    if not all(_SMALLEST_BOARD_MM <= side <= _LARGEST_BOARD_MM for side in size_mm):
        raise InputError(
            f"The board size is {size_mm[0]:g} × {size_mm[1]:g} mm, but each side must be "
            f"from {_SMALLEST_BOARD_MM} to {_LARGEST_BOARD_MM} mm."
        )


def _sketches(bench: Bench) -> Iterator[_Sketch]:
    """Two readings of a board show that one is mistyped; a third, or a mixed board, says which."""
    yield _Sketch("exchange", "the board exchange", 0, (bench.still,), 3)
    table_rate = "the table's time" if bench.machine.table.curve else "the free millimetres"
    for speed in range(len(bench.machine.speeds)):
        hop, shuttle = bench.hop_for(speed), bench.shuttle_for(speed)
        name, at = f"speed{speed + 1}", f"at speed {speed + 1}"
        yield _Sketch(f"{name}-tact", f"the tact {at}", speed, (bench.still,), 2)
        yield _Sketch(f"{name}-table", f"{table_rate} {at}", speed, (hop,), 2)
        if shuttle:
            yield _Sketch(f"{name}-tray", f"the free slots {at}", speed, (shuttle,), 2)
        mix = (hop, bench.still, *filter(None, [shuttle]))
        yield _Sketch(f"{name}-mixed", f"a check on the other runs {at}", speed, mix, 1, False)
    for hop in bench.hops:
        if hop != bench.hop_for(0):
            needed = hop == bench.hops[-1] or bool(bench.machine.table.curve)
            finds = f"the table's speed over {hop.hop_mm:g} mm"
            yield _Sketch(f"table-{hop.hop_mm:g}mm", finds, 0, (hop,), 2, needed)
    others = [pair for pair in bench.shuttles if pair != bench.shuttle_for(0)]
    for pair in {pair.slots: pair for pair in others}.values():
        finds = f"the tray's speed over {pair.slots:g} slots"
        yield _Sketch(f"tray-{pair.slots:g}slots", finds, 0, (pair,), 2, pair == others[-1])
    for pair in bench.crossings[:1]:
        yield _Sketch("crossing", "the time to cross a joint", 0, (pair,), 3)


def _share_out(bench: Bench, sketches: Sequence[_Sketch], budget_s: float) -> Floats:
    """The length of each run that makes the error on a typical board least.

    Time goes to the runs where a second more cuts the variance most, until it is worth the same
    everywhere. A reading's error does not grow with its run, so lengths count squared.
    """
    timings = np.array([sketch.timings for sketch in sketches])
    lengths_s = np.full(len(sketches), budget_s / timings.sum())
    for _ in range(3):
        runs = [_run(bench, *pair) for pair in zip(sketches, lengths_s, strict=True)]
        model = TimeModel(bench.machine, runs)
        per_second = model.slopes(model.start) / model.times(model.start)[:, None]
        stakes = np.array([_stake(bench.machine, rate) for rate in model.rates])
        for _ in range(10):
            covariance = _covariance(model, per_second * lengths_s[:, None], sketches)
            worth = lengths_s * np.sum((per_second @ covariance * stakes) ** 2, axis=1)
            lengths_s *= (worth / worth.max() + 1e-12) ** 0.2
            lengths_s *= budget_s / (timings @ lengths_s)
            lengths_s = _with_checks(sketches, lengths_s)
    low, high = 0.0, 2.0
    for _ in range(12):
        middle = (low + high) / 2
        fits = _total_s(bench, sketches, (middle * lengths_s).tolist()) <= budget_s
        low, high = (middle, high) if fits else (low, middle)
    return np.asarray(low * lengths_s)


def _with_checks(sketches: Sequence[_Sketch], lengths_s: Floats) -> Floats:
    """Keep the runs that show a typing error or a bend long enough, whatever else they add."""
    speeds = np.array([sketch.speed for sketch in sketches])
    is_mixed = [len(sketch.stretches) > 1 for sketch in sketches]
    longest_s = np.array([lengths_s[speeds == speed].max() for speed in speeds])
    return np.asarray(
        np.maximum(lengths_s, np.maximum(0.5 * longest_s * is_mixed, 0.4 * lengths_s.mean()))
    )


def _stake(machine: Machine, rate: Rate) -> float:
    """The share of a typical board's time that an error of one unit in a rate puts at stake.

    Most parts of most boards are chips at the fastest speeds, and an optimized plan has about
    a quarter of its moves near the free distance. Every rate also has to be worth reporting.
    """
    shares = np.arange(1, len(machine.speeds) + 1) ** -_SHARE_FALL
    shares /= shares.sum()
    cycle_s = float(shares @ [speed.tact_s for speed in machine.speeds])
    match rate.key:
        case "tact_s":
            stake = shares[rate.entry] / cycle_s
        case "pick_place_s":
            stake = shares[rate.entry] / 4 / cycle_s
        case "free_mm":
            stake = machine.table_axis().travel_s(shares[rate.entry] / 4 / cycle_s)
        case "free_slots":
            stake = machine.tray_axis().travel_s(shares[rate.entry] / 4 / cycle_s)
        case "exchange_s":
            stake = 1 / _TYPICAL_BOARD_S
        case _:
            stake = 0.0
    return float(np.hypot(stake, _LEAST_STAKE / rate.tolerance(rate.start)))


def _covariance(model: TimeModel, slopes: Floats, sketches: Sequence[_Sketch]) -> Floats:
    weights = np.array([sketch.timings for sketch in sketches]) / STOPWATCH_S**2
    return np.asarray(np.linalg.inv(slopes.T * weights @ slopes + np.diag(model.prior_sigma**-2)))


def _total_s(bench: Bench, sketches: Sequence[_Sketch], lengths_s: Sequence[float]) -> float:
    runs = [_run(bench, *pair) for pair in zip(sketches, lengths_s, strict=True)]
    model = TimeModel(bench.machine, runs)
    return float(model.times(model.start) @ [sketch.timings for sketch in sketches])


def _run(bench: Bench, sketch: _Sketch, length_s: float) -> TimedRun:
    """The run of about this length, on as few boards as will hold its parts."""
    machine = bench.machine

    def board_s(parts: int) -> float:
        steps = bench.steps(sketch.speed, sketch.stretches, parts)
        return formula_time(machine, steps) + machine.exchange_s

    if sketch.is_exchange:
        parts, boards = 1, int(np.clip(length_s // board_s(1), 2, _MOST_EXCHANGES))
    else:
        cycle_s = (board_s(2 * _FEWEST_PARTS) - board_s(_FEWEST_PARTS)) / _FEWEST_PARTS
        fixed_s = board_s(_FEWEST_PARTS) - _FEWEST_PARTS * cycle_s
        most = bench.capacity(sketch.stretches)
        boards = max(1, ceil(length_s / (fixed_s + most * cycle_s)))
        parts = min(most, max(_FEWEST_PARTS, round((length_s / boards - fixed_s) / cycle_s)))
    return TimedRun(sketch.name, bench.steps(sketch.speed, sketch.stretches, parts), boards)


def _plan(bench: Bench, run: TimedRun) -> Plan:
    machine, (sequence, reels) = bench.machine, zip(*run.steps, strict=True)
    assembly_s = assembly_time(machine, run.steps)
    bound_s = min(assembly_s, float(tact_times(machine, cycle_speeds(machine, sequence)).sum()))
    board = BoardPlan(run.name, run.boards, sequence, assembly_s, bound_s, reels=reels)
    return Plan(machine, bench.tray, (board,), method="calibration")
