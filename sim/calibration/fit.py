"""From measured times to a fitted machine."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

import numpy as np
from scipy.optimize import isotonic_regression

from chipshooter.scenarios.errors import InputError, blame
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats
from chipshooter.sim.calibration import advice, bend
from chipshooter.sim.calibration.estimator import Z_95, Estimator, Mask
from chipshooter.sim.calibration.model import TimedRun, TimeModel
from chipshooter.sim.calibration.rates import Rate, rates_of, with_rates
from chipshooter.sim.calibration.result import Calibration, Parameter, Reading
from chipshooter.sim.calibration.screening import Screened, screen
from chipshooter.sim.calibration.times_file import read_times
from chipshooter.sim.simulator import assembly_time

_ACCELERATES = (
    "The table accelerates: long moves are faster than short ones, so no one speed fits them all. "
    "Fit again with `curve=True`."
)


def fit_times(
    path: PathLike, machine: Machine | PathLike | None = None, *, curve: bool = False
) -> Calibration:
    """Fit a machine's rates to a times file. Without a machine, start from the plans' own."""
    times = read_times(path, None if machine is None else read_machine(machine))
    with blame(path):
        calibration = fit_machine(times.machine, times.runs, curve=curve)
    return replace(calibration, warnings=times.warnings + calibration.warnings)


def fit_machine(machine: Machine, runs: Sequence[TimedRun], *, curve: bool = False) -> Calibration:
    """Fit a machine's rates to the runs that were timed. With `curve`, the table gets one."""
    timed = [run for run in runs if run.time_s is not None]
    fit, accelerates, warnings = _screened(machine, timed, curve)
    estimator, values, intervals = _identify(fit)
    model = estimator.model

    stated = {rate.name for rate in rates_of(machine)}
    is_left = ~estimator.flat_prior & [rate.name in stated for rate in model.rates]
    rounded = [float(f"{value:.8g}") for value in values.round(9)]
    final = _in_order(
        model, np.where(is_left, model.start, rounded), estimator.flat_prior, intervals
    )
    changes = {}
    for rate, value, left in zip(model.rates, final.tolist(), is_left, strict=True):
        if not left or value != rate.start:
            changes[rate] = value
            if left:
                warnings.append(f"{rate.name} is open, but moved to {value:.4g} to stay in order.")
    needs_curve = accelerates and not curve
    estimated = needs_curve or not estimator.flat_prior.all()
    fitted = with_rates(model.machine, changes).model_copy(update={"estimated": estimated})

    noise_s = fit.estimator.noise_s
    readings = tuple(_readings(machine, fitted, timed, estimator.used))
    if not needs_curve:
        warnings += advice.misfit_warnings(readings, noise_s)
    remedies = advice.remedies(estimator, values, [run for run in runs if run.time_s is None])
    parameters = MappingProxyType(dict(_parameters(model, final, intervals, remedies)))
    return Calibration(fitted, parameters, readings, noise_s, accelerates, tuple(warnings))


def _screened(
    machine: Machine, runs: Sequence[TimedRun], curve: bool
) -> tuple[Screened, bool, list[str]]:
    """The fit without mistyped times, whether the table accelerates, and the warnings so far."""
    measured_s = np.array([run.time_s for run in runs])
    model = TimeModel(machine, runs)
    advice.check_size(model, measured_s)
    fit = screen(model, measured_s)
    curved = None if machine.table.curve else bend.screen_with_curve(model, runs, measured_s)
    if curve and curved is None and not machine.table.curve:
        raise InputError(
            "A curve needs long table moves of two lengths or more, and these runs lack them. "
            "Time the table boards of `calibrate design`, or leave out `curve=True`."
        )
    accelerates = curved is not None and bend.accelerates(fit, curved)
    judge = curved if curved is not None and (curve or accelerates) else fit
    advice.check_fit(judge, runs)
    warnings = list(advice.typo_warnings(judge, runs))
    if judge is fit:
        return fit, False, warnings
    if curve:
        model = TimeModel(bend.curved_machine(machine, judge), runs)
        return Screened(replace(judge.estimator, model=model), judge.values), accelerates, warnings
    # The moves that one speed cannot match are no typing errors, and must not bend the tacts.
    estimator = replace(
        fit.estimator,
        used=judge.estimator.used,
        noise_s=judge.estimator.noise_s,
        misfit_s=np.abs(fit.errors_s - judge.errors_s),
    )
    return Screened(estimator, fit.values), True, [_ACCELERATES, *warnings]


def _identify(fit: Screened) -> tuple[Estimator, Floats, Floats]:
    """Give a flat prior to the rates that the times determine, and every rate a 95% interval.

    The others keep their normal priors, so that their errors widen the intervals and do not
    shift the values.
    """
    estimator, values = fit.estimator.with_t_noise(fit.values), fit.values
    rates = estimator.model.rates
    tolerances = np.array([rate.tolerance(at) for rate, at in zip(rates, values, strict=True)])
    flat_prior = np.ones(len(rates), dtype=bool)
    while True:
        estimator = replace(estimator, flat_prior=flat_prior.copy())
        widths = np.where(flat_prior, _spans(estimator, fit.values) / tolerances, 0.0)
        if widths.max() > 1:
            flat_prior[widths.argmax()] = False
            continue
        values = estimator.descend(fit.values)
        limits = np.array([rate.limits for rate in rates])
        intervals = values[:, None] + np.outer(_spans(estimator, values), (-1, 1))
        intervals = intervals.clip(limits[:, :1], limits[:, 1:])
        for rate in np.flatnonzero(flat_prior).tolist():
            for end, way in enumerate((-1.5, 1.5)):
                farthest = values[rate] + way * tolerances[rate]
                intervals[rate, end] = estimator.profile_limit(values, rate, farthest)
                flat_prior[rate] &= intervals[rate, end] != farthest
        if (flat_prior == estimator.flat_prior).all():
            return estimator, values, intervals


def _spans(estimator: Estimator, values: Floats) -> Floats:
    return np.asarray(Z_95 * np.sqrt(np.diag(estimator.covariance(values))))


def _in_order(model: TimeModel, values: Floats, identified: Mask, intervals: Floats) -> Floats:
    """The nearest values in which no tact, nor point of the curve, is below the one before it."""
    weights = np.where(identified, 1.0, 1e-12) / (np.ptp(intervals, axis=1) + 1e-9) ** 2
    ordered = values.copy()
    for key in ("tact_s", "curve"):
        own = np.array([rate.key == key for rate in model.rates])
        if (np.diff(values[own]) < 0).any():
            ordered[own] = isotonic_regression(values[own], weights=weights[own]).x.round(8)
    return ordered


def _parameters(
    model: TimeModel, values: Floats, intervals: Floats, remedies: Mapping[Rate, str]
) -> Iterator[tuple[str, Parameter]]:
    for rate, value, ends in zip(model.rates, values.tolist(), intervals.tolist(), strict=True):
        low, high, remedy = min(*ends, value), max(*ends, value), remedies.get(rate)
        yield rate.name, Parameter(value, low, high, not remedy, rate.start, rate.meaning, remedy)


def _readings(
    start: Machine, fitted: Machine, runs: Sequence[TimedRun], used: Mask
) -> Iterator[Reading]:
    """Each run as the simulator times it, which owes nothing to the formula behind the fit."""
    board_s = {
        steps: [assembly_time(machine, steps) + machine.exchange_s for machine in (start, fitted)]
        for steps in {run.steps for run in runs}
    }
    for run, is_used in zip(runs, used, strict=True):
        start_s, fitted_s = (run.boards * seconds for seconds in board_s[run.steps])
        yield Reading(
            run.row, run.name, run.boards, run.time_s or 0.0, start_s, fitted_s, not is_used
        )
