"""Whether the table accelerates: a curve against one speed, on the same times."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats
from chipshooter.sim.calibration.model import TimedRun, TimeModel
from chipshooter.sim.calibration.rates import with_curve
from chipshooter.sim.calibration.screening import Screened, screen

_MOST_POINTS = 8
_LEAST_RATIO = 1.3
_FALSE_ALARMS = 1e-4
_TYPO_COST = 16.0  # What a time costs a model that cannot explain it, however wild it is.


def screen_with_curve(
    straight: TimeModel, runs: Sequence[TimedRun], measured_s: Floats
) -> Screened | None:
    """The fit with a curve for the table, or None if the runs have too few lengths of move."""
    distances_mm = _distances_mm(straight)
    if len(distances_mm) < 2:
        return None
    return screen(TimeModel(with_curve(straight.machine, distances_mm), runs), measured_s)


def accelerates(straight: Screened, curved: Screened) -> bool:
    """Whether the curve explains the times better than chance would, and long moves are faster."""
    mm, seconds = _points(curved)
    if len(mm) < 3:
        return False
    noise_s = min(straight.estimator.noise_s, curved.estimator.noise_s)
    straight_cost, curved_cost = (
        np.minimum((fit.errors_s / noise_s) ** 2, _TYPO_COST).sum() for fit in (straight, curved)
    )
    # One stray time is a typing error, even where a curve could be bent through it.
    enough = max(float(chdtri(len(mm) - 2, _FALSE_ALARMS)), 1.5 * _TYPO_COST)
    above_chord_s = seconds - np.interp(mm, mm[[0, -1]], seconds[[0, -1]])
    return bool(straight_cost - curved_cost > enough and above_chord_s.sum() > 0)


def curved_machine(start: Machine, curved: Screened) -> Machine:
    """The machine to fit a curve from. Below the shortest move, the curve keeps its first slope."""
    mm, seconds = _points(curved)
    at_rest_s = seconds[0] - mm[0] * (seconds[1] - seconds[0]) / (mm[1] - mm[0])
    index_s = min(speed.index_s for speed in start.speeds)
    return with_curve(start, mm.tolist(), round(float(np.clip(at_rest_s, 0, 0.6 * index_s)), 4))


def _points(curved: Screened) -> tuple[Floats, Floats]:
    model = curved.estimator.model
    is_point = [rate.key == "curve" for rate in model.rates]
    return np.array(model.machine.table.curve)[:, 0], curved.values[is_point]


def _distances_mm(model: TimeModel) -> list[float]:
    """Where the curve gets its points: at the moves that are made most often, well apart."""
    beyond = model.cycles.mm > max(model.machine.table_axis().free_distance(), 3.0)
    lengths_mm, kind = np.unique(model.cycles.mm[beyond].round(1), return_inverse=True)
    moves = np.bincount(kind, model.counts[beyond])
    chosen: list[float] = []
    for mm in lengths_mm[np.argsort(-moves, kind="stable")].tolist():
        if all(max(mm / other, other / mm) >= _LEAST_RATIO for other in chosen):
            chosen.append(mm)
    return sorted(chosen[:_MOST_POINTS])
