"""Telling mistyped times from good ones, before the rates are read off."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chipshooter.scenarios.motion import Floats
from chipshooter.sim.calibration.estimator import Estimator
from chipshooter.sim.calibration.model import TimeModel
from chipshooter.sim.calibration.stopwatch import STOPWATCH_S

_FALSE_ALARMS = 0.005  # The share of faultless files in which some time is flagged.
_LEAST_TYPO_S = 1.5  # A slow thumb or a rounded second is not a typing error.
_MEDIAN_TO_DEVIATION = 1.4826


class Screened(NamedTuple):
    """A fit that leaves out the times that look mistyped."""

    estimator: Estimator
    values: Floats

    @property
    def errors_s(self) -> Floats:
        """Measured less predicted, for every run."""
        return self.estimator.errors_s(self.values)

    def rivals(self, typo: int) -> list[int]:
        """The runs that could as well be the mistyped one, since nothing else tells them apart."""
        estimator = self.estimator
        slopes = estimator.model.slopes(self.values)
        shared = slopes @ estimator.covariance(self.values) @ slopes.T
        noise, errors_s = estimator.noise_s**2, self.errors_s
        # The residuals, and their variances, that the fit would have with the typo in it.
        spread = noise + shared[typo, typo]
        dragged_s = errors_s - shared[typo] * errors_s[typo] / spread
        variance = np.maximum(noise - np.diag(shared) + shared[typo] ** 2 / spread, 1e-12)
        explains = dragged_s**2 / variance > errors_s[typo] ** 2 / spread - 4
        return [int(run) for run in np.flatnonzero(explains & estimator.used)]


def screen(model: TimeModel, measured_s: Floats) -> Screened:
    """Fit the times that agree with each other, then let the rest back in, the likeliest first."""
    every, none = np.ones(len(measured_s), dtype=bool), np.zeros(len(model.rates), dtype=bool)
    estimator = Estimator(model, measured_s, used=every, flat_prior=none)
    values = estimator.search(model.start, robust=True)
    sizes_s = np.abs(estimator.errors_s(values))
    noise_s = max(STOPWATCH_S, _MEDIAN_TO_DEVIATION * float(np.median(sizes_s)))
    used = sizes_s <= 3 * noise_s
    let_in = ~every
    while True:
        estimator = replace(estimator, used=used.copy(), noise_s=noise_s)
        estimator, values = estimator.with_fitted_noise(values)
        noise_s, residuals = estimator.noise_s, _studentized(estimator, values)
        limit = estimator.quantile(values, _FALSE_ALARMS / len(used))
        waiting = np.where(used | let_in, np.inf, residuals)
        doubtful = np.where(used, residuals, 0.0)
        if waiting.min() <= limit:
            used[waiting.argmin()] = let_in[waiting.argmin()] = True
        elif doubtful.max() > limit:
            used[doubtful.argmax()] = False
        else:
            return Screened(*estimator.with_fitted_noise(estimator.search(values)))


def _studentized(estimator: Estimator, values: Floats) -> Floats:
    """How many standard errors each time lies from what the other runs predict for it."""
    errors_s, noise = np.abs(estimator.errors_s(values)), estimator.noise_s**2
    predicted = estimator.prediction_variance(values)
    variance = np.maximum(np.where(estimator.used, noise - predicted, noise + predicted), 1e-12)
    unaided_s = np.where(estimator.used, errors_s * noise / variance, errors_s)
    return np.where(unaided_s < _LEAST_TYPO_S, 0.0, errors_s / np.sqrt(variance))
