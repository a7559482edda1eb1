"""What to tell the engineer: why times are refused, which look mistyped, and what to run next."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.motion import Floats
from chipshooter.sim.calibration.estimator import Estimator
from chipshooter.sim.calibration.model import TimedRun, TimeModel
from chipshooter.sim.calibration.rates import MOST_TIMES_OFF, Rate
from chipshooter.sim.calibration.result import Reading
from chipshooter.sim.calibration.screening import Screened

_MOST_TYPOS = 0.1
_MOST_NOISE_S, _MOST_NOISE_SHARE = 2.0, 0.03
_LONG_EXCHANGE_S = 30.0
_CHECK_THE_FILE = (
    "Check that each time is in its own row, is for all of that row's boards, "
    "and is in seconds or m:ss, and that `machine=` is the machine that was timed."
)
_SETTLING_BOARDS = {
    "tact_s": "speed{0}-tact: short moves from one reel at speed {0}",
    "pick_place_s": "speed{0}-tact and speed{0}-table: short and long table moves at speed {0}",
    "free_mm": "speed{0}-tact and speed{0}-table: short and long table moves at speed {0}",
    "free_slots": "speed{0}-tact and speed{0}-tray: no tray moves and long ones at speed {0}",
    "mm_per_s": "speed1-table and the table boards: table moves of different lengths",
    "curve": "the table boards, with a `size=` that has room for a move of this length",
    "slots_per_s": "speed1-tray and the tray boards: tray moves of different lengths",
    "crossing_s": "crossing and speed1-tray: tray moves across a joint and beside it",
    "exchange_s": "exchange and speed1-tact: many boards of one part, and a few of many",
}


class NoFitError(InputError):
    """No machine of this kind takes the measured times."""

    def __init__(self, reason: str, remedy: str = _CHECK_THE_FILE) -> None:
        super().__init__(f"The times fit no machine: {reason}. {remedy}")


def check_size(model: TimeModel, measured_s: Floats) -> None:
    """Refuse times that are all far too long or too short, as in a wrong unit."""
    # A short run is mostly exchange, which the machine file need not even state.
    exchange_s = np.array([[0.0], [_LONG_EXCHANGE_S], [model.machine.exchange_s]])
    is_exchange = [rate.key == "exchange_s" for rate in model.rates]
    predicted_s = model.times(np.where(is_exchange, exchange_s, model.start))
    at_most, at_least, ratio = np.median(measured_s / predicted_s, axis=1)
    if at_most < 1 / MOST_TIMES_OFF or at_least > MOST_TIMES_OFF:
        raise NoFitError(f"they are about {ratio:.3g} times what {model.machine.name} would take")


def check_fit(fit: Screened, runs: Sequence[TimedRun]) -> None:
    """Refuse a fit that leaves much unexplained, or that needs impossible rates."""
    estimator = fit.estimator
    worst = "; ".join(_against(fit, runs, run) for run in np.argsort(-np.abs(fit.errors_s))[:3])
    typos = int((~estimator.used).sum())
    if typos > 1 + _MOST_TYPOS * len(runs) or typos == len(runs):
        raise NoFitError(f"{typos} of the {len(runs)} contradict the rest, above all {worst}")
    usual_s = float(np.median(estimator.measured_s))
    if estimator.noise_s > max(_MOST_NOISE_S, _MOST_NOISE_SHARE * usual_s):
        raise NoFitError(
            f"the best one is still {estimator.noise_s:.1f} s off a run, above all {worst}"
        )
    rates = estimator.model.rates
    for rate, value in zip(rates, fit.values, strict=True):
        low, high = rate.limits
        if value < 1.001 * low or value > high / 1.001:
            raise NoFitError(
                f"{rate.meaning} would be over {MOST_TIMES_OFF:g} times off its stated value"
            )
    covariance = estimator.covariance(fit.values)
    for fast, slow in pairwise(i for i, rate in enumerate(rates) if rate.key == "tact_s"):
        variance = covariance[fast, fast] + covariance[slow, slow] - 2 * covariance[fast, slow]
        if fit.values[fast] - fit.values[slow] > 5 * np.sqrt(variance):
            raise NoFitError(
                f"{rates[slow].meaning} would be {fit.values[slow]:.3f} s, shorter than the "
                f"{fit.values[fast]:.3f} s of the speed before it",
                "Speeds count from the fastest: check the speeds that these runs were set to.",
            )


def typo_warnings(fit: Screened, runs: Sequence[TimedRun]) -> Iterator[str]:
    """A line for each time that was left out."""
    for typo in np.flatnonzero(~fit.estimator.used).tolist():
        rivals = " or ".join(str(runs[rival]) for rival in fit.rivals(typo)[:3])
        caveat = f" The fault could also be in {rivals}." if rivals else ""
        yield (
            f"A time looks mistyped and was left out: {_against(fit, runs, typo)}.{caveat} "
            "Correct it, or time the run again."
        )


def misfit_warnings(readings: Sequence[Reading], noise_s: float) -> Iterator[str]:
    """A line if the simulator, on the fitted machine, misses a good time by more than chance."""
    worst = max((r for r in readings if not r.flagged), key=lambda r: abs(r.residual_s))
    if abs(worst.residual_s) > max(5 * noise_s, 0.005 * worst.measured_s):
        yield (
            f"The fitted machine is still {abs(worst.residual_s):.1f} s off row {worst.row} "
            f"({worst.plan}). Time the runs that settle the open rates, or correct all "
            "times by one factor with `chipshooter calibrate scale`."
        )


def remedies(estimator: Estimator, values: Floats, spare: Sequence[TimedRun]) -> dict[Rate, str]:
    """For each open rate, the run that would settle it: a spare one if there is one that can."""
    model = estimator.model
    covariance = estimator.covariance(values)
    slopes = TimeModel(model.machine, spare).slopes(values) if spare else np.empty((0, len(values)))
    advice = {}
    for place in np.flatnonzero(~estimator.flat_prior).tolist():
        rate = model.rates[place]
        enough = (rate.tolerance(values[place]) / 3) ** 2
        if chosen := _settling(covariance, slopes / estimator.noise_s, place, enough):
            advice[rate] = f"Time {' and '.join(str(spare[run]) for run in sorted(chosen))}."
        else:
            boards = _SETTLING_BOARDS[rate.key].format(rate.entry + 1)
            advice[rate] = f"From `calibrate design`, time {boards}."
    return advice


def _settling(covariance: Floats, slopes: Floats, rate: int, enough: float) -> list[int]:
    """The few runs that bring a rate's variance down far enough, or none if a few cannot."""
    chosen: list[int] = []
    while len(chosen) < min(4, len(slopes)):
        shared = slopes @ covariance
        spreads = 1 + np.sum(shared * slopes, axis=1)
        gains = shared[:, rate] ** 2 / spreads
        gains[chosen] = -1
        chosen.append(best := int(gains.argmax()))
        covariance = covariance - np.outer(shared[best], shared[best]) / spreads[best]
        if covariance[rate, rate] <= enough:
            return chosen
    return []


def _against(fit: Screened, runs: Sequence[TimedRun], run: int) -> str:
    measured_s = fit.estimator.measured_s[run]
    implied_s = measured_s - fit.errors_s[run]
    return f"{runs[run]} has {measured_s:g} s where the rest imply {implied_s:.1f} s"
