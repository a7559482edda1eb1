"""Least squares on the measured times, with the starting rates as weak evidence beside them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, least_squares
from scipy.special import stdtrit

from chipshooter.scenarios.motion import Floats
from chipshooter.sim.calibration.model import TimeModel
from chipshooter.sim.calibration.stopwatch import STOPWATCH_S

Mask = NDArray[np.bool_]

Z_95 = 1.96
"""The standard errors that a 95% interval reaches either way."""

# That expectation counts for this many readings, so that a few lucky ones prove nothing.
_STOPWATCH_WEIGHT = 2
# The weight of a flat prior keeps the equations solvable, and moves no rate that times determine.
_FLAT_WEIGHT = 1e-5
_SCAN = np.linspace(-4, 4, 33)
_RANDOM_STARTS = 3


@dataclass(frozen=True)
class Estimator:
    """The fit of the `used` runs.

    Each rate has a normal prior round its starting value, unless it is marked in `flat_prior`.
    `misfit_s` is the error of each run, beside the stopwatch's, that the model is known to make.
    """

    model: TimeModel
    measured_s: Floats
    used: Mask
    flat_prior: Mask
    noise_s: float = STOPWATCH_S
    misfit_s: Floats | float = 0.0

    @cached_property
    def _run_weights(self) -> Floats:
        return np.asarray(self.used / np.hypot(self.noise_s, self.misfit_s))

    @cached_property
    def _rate_weights(self) -> Floats:
        return np.asarray(np.where(self.flat_prior, _FLAT_WEIGHT, 1.0) / self.model.prior_sigma)

    @cached_property
    def _limits(self) -> Floats:
        return np.array([rate.limits for rate in self.model.rates]).T

    def errors_s(self, values: Floats) -> Floats:
        """Measured less predicted, for every run."""
        return self.measured_s - self.model.times(values)

    def cost(self, values: Floats, *, robust: bool = False) -> Floats:
        """χ², or a sum that grows only in proportion to a wild error."""
        squares = self._residuals(values) ** 2
        return np.asarray((2 * np.sqrt(1 + squares) - 2 if robust else squares).sum(axis=-1))

    def descend(self, values: Floats, *, robust: bool = False, held: int | None = None) -> Floats:
        """The nearest minimum of the cost, with one rate held still if asked."""
        moving = np.arange(len(values)) != held
        lows, highs = self._limits
        start = np.clip(values, lows, highs)

        def complete(own: Floats) -> Floats:
            every = start.copy()
            every[moving] = own
            return np.asarray(every)

        def residuals(own: Floats) -> Floats:
            return self._residuals(complete(own))

        def jacobian(own: Floats) -> Floats:
            return self._jacobian(complete(own))[:, moving]

        result = least_squares(
            residuals,
            start[moving],
            jacobian,
            bounds=(lows[moving], highs[moving]),
            method="trf" if robust else "dogbox",
            x_scale=self.model.prior_sigma[moving],
            loss="soft_l1" if robust else "linear",
            ftol=1e-3 if robust or held is not None else 1e-6,
            max_nfev=60 if held is None else 12,
        )
        return complete(result.x)

    def search(self, values: Floats, *, robust: bool = False) -> Floats:
        """The best minimum from several starts, and from a scan of each rate over its range.

        A free distance that covers every move has no slope, so descent alone would never move it.
        """
        minima = [self.descend(start, robust=robust) for start in self._starts(values)]
        best = min(minima, key=lambda minimum: float(self.cost(minimum, robust=robust)))
        for step in np.diag(self.model.prior_sigma):
            candidates = np.clip(best + np.outer(_SCAN, step), *self._limits)
            costs = self.cost(candidates, robust=robust)
            if costs.min() < self.cost(best, robust=robust) - 0.1:
                best = self.descend(candidates[costs.argmin()], robust=robust)
        return best

    def with_fitted_noise(self, values: Floats) -> tuple[Self, Floats]:
        """The fit with the noise that its own residuals show, and its values."""
        estimator = self
        for _ in range(8):
            values = estimator.descend(values)
            before_s = estimator.noise_s
            squares = np.sum((estimator.errors_s(values) * estimator._run_weights * before_s) ** 2)
            variance = (squares + _STOPWATCH_WEIGHT * STOPWATCH_S**2) / estimator.freedom(values)
            estimator = replace(estimator, noise_s=float(np.sqrt(variance)))
            if abs(estimator.noise_s / before_s - 1) < 0.05:
                break
        return estimator, values

    def covariance(self, values: Floats) -> Floats:
        """The covariance of the rates, as far as the slopes at these values tell."""
        inverse = np.linalg.pinv(self._jacobian(values) * self.model.prior_sigma, rcond=1e-14)
        inverse *= self.model.prior_sigma[:, None]
        return np.asarray(inverse @ inverse.T)

    def prediction_variance(self, values: Floats) -> Floats:
        """The variance of each run's predicted time."""
        slopes = self.model.slopes(values)
        return np.asarray(np.sum(slopes @ self.covariance(values) * slopes, axis=1))

    def freedom(self, values: Floats) -> float:
        """The degrees of freedom behind the noise: the readings that no rate has used up."""
        leverage = self.prediction_variance(values) * self._run_weights**2
        return float(self.used.sum() - leverage.sum() + _STOPWATCH_WEIGHT)

    def quantile(self, values: Floats, outside: float) -> float:
        """The number of standard errors that chance exceeds, either way, this seldom."""
        return float(stdtrit(self.freedom(values), 1 - outside / 2))

    def with_t_noise(self, values: Floats) -> Self:
        """The fit with its noise widened by Student's t, so that `Z_95` gives a 95% interval."""
        return replace(self, noise_s=self.noise_s * self.quantile(values, 0.05) / Z_95)

    def profile_limit(self, values: Floats, rate: int, farthest: float) -> float:
        """The end of a rate's 95% profile-likelihood interval that lies towards `farthest`.

        Slopes alone would miss that a free distance can grow without end once it hides a move.
        """
        covariance = self.covariance(values)
        together = covariance[rate] / covariance[rate, rate]
        best = float(self.cost(values))

        @cache
        def excess(value: float) -> float:
            if value == values[rate]:
                return -Z_95
            guess = values + together * (value - values[rate])
            starts = [guess] if self.flat_prior.all() else [guess, self._exposed(guess, 0.6)]
            for start in starts:
                start[rate] = value
            cost = min(float(self.cost(self.descend(start, held=rate))) for start in starts)
            return float(np.sqrt(max(0.0, cost - best))) - Z_95

        farthest = float(np.clip(farthest, *self._limits[:, rate]))
        span = Z_95 * np.sqrt(covariance[rate, rate])
        by_slopes = float(np.clip(farthest, values[rate] - span, values[rate] + span))
        if abs(excess(by_slopes)) < 0.03 * Z_95:
            return by_slopes
        if excess(by_slopes) > 0:
            return float(brentq(excess, values[rate], by_slopes, xtol=0.02 * span))
        if excess(farthest) < 0:
            return farthest
        return float(brentq(excess, by_slopes, farthest, xtol=0.02 * span))

    def _residuals(self, values: Floats) -> Floats:
        runs = -self.errors_s(values) * self._run_weights
        return np.concatenate([runs, (values - self.model.start) * self._rate_weights], axis=-1)

    def _jacobian(self, values: Floats) -> Floats:
        runs = self.model.slopes(values) * self._run_weights[:, None]
        return np.vstack([runs, np.diag(self._rate_weights)])

    def _starts(self, values: Floats) -> Iterator[Floats]:
        yield values
        yield self._exposed(values, 0.3)
        rng = np.random.default_rng(0)
        for _ in range(_RANDOM_STARTS):
            yield self._exposed(values, 0.8) * rng.uniform(0.75, 1.3, len(values))

    def _exposed(self, values: Floats, share: float) -> Floats:
        """The values with shorter free distances, so that hidden moves delay the turret."""
        is_free = [rate.key in ("free_mm", "free_slots") for rate in self.model.rates]
        return np.where(is_free, share * values, values)
