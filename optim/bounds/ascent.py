"""Held and Karp's ascent. A round improves the prices on a few moves, then bounds on all."""

import math
import time
from typing import NamedTuple

import numpy as np

from chipshooter.optim.bounds.reels import Reels
from chipshooter.optim.bounds.relaxation import Relaxation
from chipshooter.optim.bounds.route import Route
from chipshooter.optim.bounds.shortest import tree_delay_s
from chipshooter.sim.stopping import should_stop

# Step sizes are shares of a typical move, and shrink geometrically. They shrink much faster at the
# end, so that the prices stop oscillating and the bound can meet a plan that is optimal.
_PROGRESS = (0.0, 0.8, 1.0)
_STEP_SIZES = (0.05, 2e-4, 1e-8)

_SEEDS = 4
_FEWEST_ROUNDS, _FEWEST_STEPS = 5, 20

# The work of a round, in seconds of one core: for each step and stop, and for each pair of stops.
_STEP_S, _PAIR_S = 1.5e-6, 4e-9


class Effort(NamedTuple):
    """Rounds of so many steps. With a `deadline` on the monotonic clock, fewer may be made."""

    rounds: int
    steps: int
    deadline: float = math.inf

    def within(self, stops: int, seconds: float) -> "Effort":
        """This effort, cut to work that takes about `seconds`. It has no rounds if none fit."""
        rounds, steps, _ = self
        step_s, proof_s = _STEP_S * stops, _PAIR_S * stops**2
        while (_SEEDS + rounds) * proof_s + rounds * steps * step_s > seconds:
            proofs_weigh_most = steps <= _FEWEST_STEPS or proof_s > steps * step_s / 2
            if proofs_weigh_most and rounds > _FEWEST_ROUNDS:
                rounds -= 1
            elif steps > _FEWEST_STEPS:
                steps -= 1
            else:
                return self._replace(rounds=0)
        return self._replace(rounds=rounds, steps=steps)


def tree_fits(stops: int, seconds: float) -> bool:
    """Whether the shortest tree, which even an ascent without rounds needs, is found in time."""
    return _PAIR_S * stops**2 <= seconds


def ascend(route: Route, reels: Reels, effort: Effort) -> float:
    """A delay that no plan avoids."""
    if should_stop():
        return 0.0
    relaxation = Relaxation(route, reels)
    best_s = tree_delay_s(route, relaxation.shortest)
    if not effort.rounds:
        return best_s
    for _ in range(_SEEDS - 1):
        if not should_stop():
            relaxation.seed()

    done, rounds = 0.0, effort.rounds
    while rounds > 0 and not should_stop():
        started = time.monotonic()
        progress = np.linspace(done, done + (1 - done) / rounds, effort.steps)
        relaxation.improve_prices(np.exp(np.interp(progress, _PROGRESS, np.log(_STEP_SIZES))))
        best_s = max(best_s, relaxation.prove())
        now = time.monotonic()
        fitting = (effort.deadline - now) / max(now - started, 1e-9)
        done, rounds = progress[-1], int(min(rounds - 1, fitting))
    return best_s
