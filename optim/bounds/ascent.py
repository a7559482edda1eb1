"""Held and Karp's ascent: rounds of a climb on a few candidate moves, and a proof on all moves."""

import math
import time
from typing import NamedTuple

import numpy as np

from chipshooter.optim.bounds.reels import Reels
from chipshooter.optim.bounds.relaxation import Relaxation
from chipshooter.optim.bounds.route import Route
from chipshooter.optim.bounds.shortest import tree_delay_s

# Strides shrink geometrically, as shares of a typical move. The steep end removes the noise that
# a dense board would otherwise lose, and lets the bound meet a plan that is optimal.
_PROGRESS = (0.0, 0.8, 1.0)
_STRIDES = (0.05, 5e-4, 1e-9)

_SEEDS = 4
_FEWEST_ROUNDS, _FEWEST_STEPS = 5, 20

# The work of a round, in seconds of one core: for each step and stop, and for each pair of stops.
_STEP_S, _PAIR_S = 1.5e-6, 2.5e-9


class Effort(NamedTuple):
    """Rounds of so many steps. With a `deadline` on the monotonic clock, rounds may be skipped."""

    rounds: int
    steps: int
    deadline: float = math.inf

    def within(self, stops: int, seconds: float) -> "Effort":
        """This effort, cut to work that takes about `seconds`. It has no rounds if none fit."""
        rounds, steps, _ = self
        proof_s = _PAIR_S * stops**2
        while (_SEEDS + rounds) * proof_s + rounds * steps * stops * _STEP_S > seconds:
            if rounds == _FEWEST_ROUNDS and steps <= _FEWEST_STEPS:
                return self._replace(rounds=0)
            if rounds > _FEWEST_ROUNDS and (
                steps <= _FEWEST_STEPS or proof_s > steps * stops * _STEP_S / 3
            ):
                rounds -= 1
            else:
                steps -= 1
        return self._replace(rounds=rounds, steps=steps)


def ascend(route: Route, reels: Reels, effort: Effort) -> float:
    """A delay that no plan avoids."""
    relaxation = Relaxation(route, reels)
    shortest = relaxation.seed()
    best_s = tree_delay_s(route, shortest)
    typical_s = max(np.mean(shortest.travel_s**4) ** 0.25, reels.level_s[:, 2:3].max(initial=0) / 2)
    if not effort.rounds:
        return best_s
    for number in range(1, _SEEDS):
        relaxation.seed(by_reel=number == _SEEDS - 1)

    started, done = time.monotonic(), 0.0
    while done < effort.rounds and time.monotonic() < effort.deadline:
        progress = (done + np.linspace(0, 1, effort.steps)) / effort.rounds
        relaxation.climb(typical_s * np.exp(np.interp(progress, _PROGRESS, np.log(_STRIDES))))
        best_s = max(best_s, relaxation.prove())
        used = (time.monotonic() - started) / (effort.deadline - started)
        done = max(done + 1, effort.rounds * used)
    return best_s
