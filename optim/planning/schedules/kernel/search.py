"""How long and how hot the order is annealed, on several chains side by side."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from chipshooter.optim.compiled.rng import new_rng
from chipshooter.optim.planning.schedules.kernel.annealing import (
    LABEL,
    ORDER,
    Heat,
    OrderChain,
    anneal_order,
)
from chipshooter.optim.planning.schedules.kernel.estimate import JobTimes, Reels, new_scratch
from chipshooter.optim.planning.schedules.week import Grouping, Score
from chipshooter.sim.running.cores import side_by_side
from chipshooter.sim.running.deadline import Deadline

_MOVES_A_CUBED_JOB, _FEWEST_MOVES = 60, 40_000
_MOST_JOBS_PRICED = 1.6e8
_CHAINS, _SLICES = 4, 60
_SLICES_BETWEEN_SELECTIONS = 12
_HOT, _COLD = 0.25, 0.2
"""Temperatures, in reel changes. The first is multiplied by the root of a job's reels."""
_FIRST_LATE, _LAST_LATE = 8, 200
"""The price of a late job as it rises, in the same unit as the first temperature."""
_LATENESS_WEIGHT, _SHARE_FOR_LATENESS = 4, 0.3


class Found(NamedTuple):
    """A grouping with its estimated score."""

    score: Score
    grouping: Grouping


class OrderSearch(NamedTuple):
    """A search on some estimates. `effort` scales its moves, and `tell` hears the share done."""

    reels: Reels
    times: JobTimes
    seed: int
    effort: float
    deadline: Deadline
    tell: Callable[[float], None]

    def run(self, starts: Sequence[Grouping], *, shares: bool, warmth: float = 1.0) -> Found:
        """The best that chains find from these starts. Less `warmth` keeps more of them."""
        seeds = np.random.SeedSequence(self.seed).spawn(_CHAINS)
        chains = [self._chain(starts[n % len(starts)], seed) for n, seed in enumerate(seeds)]
        heats = self._heats(shares, warmth)
        for number, heat in enumerate(heats):
            if number and self.deadline.passed:
                break
            if heat.lateness_weight > heats[number - 1].lateness_weight:
                leader = min(chains, key=_score).best
                for chain in chains:
                    chain.current[:] = leader
            anneal = partial(anneal_order, self.reels, self.times, heat=heat)
            costs_s = side_by_side(anneal, chains)
            if number > _SLICES // 3 and number % _SLICES_BETWEEN_SELECTIONS == 0:
                chains[np.argmax(costs_s)].current[:] = chains[np.argmin(costs_s)].current
            self.tell((number + 1) / len(heats))
        return _found(min(chains, key=_score))

    def score(self, grouping: Grouping) -> Score:
        """The estimate for one grouping."""
        chain = self._chain(grouping, np.random.SeedSequence(0))
        anneal_order(self.reels, self.times, chain, Heat(0, 0.0, 0.0, 0.0, False))
        return _found(chain).score

    def _heats(self, shares: bool, warmth: float) -> list[Heat]:
        """First the late jobs are made few, and then their lateness short."""
        jobs, words = self.reels.needs.shape
        moves = min(_MOVES_A_CUBED_JOB * jobs**3, _MOST_JOBS_PRICED / jobs / words**0.8)
        moves = max(_FEWEST_MOVES, self.effort * moves) * (jobs > 1) / _CHAINS / _SLICES
        change_s = max(self.times.change_s, 1e-3 * float(self.times.build_s.mean()), 1e-3)
        step_s = change_s * math.sqrt(1 + np.bitwise_count(self.reels.needs).sum() / jobs)
        cold_s = _COLD * change_s
        hot_s = max(cold_s, warmth * _HOT * step_s)
        if np.isinf(self.times.due_s).all():
            temperatures = np.geomspace(hot_s, cold_s, _SLICES).tolist()
            return [Heat(int(moves), heat_s, 0.0, 0.0, shares) for heat_s in temperatures]
        last = round(_SHARE_FOR_LATENESS * _SLICES)
        prices_s = np.geomspace(_FIRST_LATE * step_s, _LAST_LATE * step_s, _SLICES - last).tolist()
        temperatures = np.geomspace(4 * hot_s, cold_s, _SLICES - last).tolist()
        heats = [
            Heat(int(moves), heat_s, late_s, 0.0, shares)
            for heat_s, late_s in zip(temperatures, prices_s, strict=True)
        ]
        return heats + [
            Heat(int(moves), heat_s, 1e4 * step_s, float(_LATENESS_WEIGHT), shares)
            for heat_s in np.geomspace(8 * hot_s, cold_s, last).tolist()
        ]

    def _chain(self, grouping: Grouping, seed: np.random.SeedSequence) -> OrderChain:
        state = np.zeros((2, len(self.times.build_s)), np.int64)
        state[ORDER] = [job for group in grouping for job in group]
        state[LABEL, state[ORDER]] = [
            number for number, group in enumerate(grouping) for _ in group
        ]
        score = np.full(3, np.inf)
        place = state[ORDER].copy()
        sums = new_scratch(self.reels)
        return OrderChain(state, state.copy(), state.copy(), score, place, sums, new_rng(seed))


def _score(chain: OrderChain) -> Score:
    late, lateness_s, total_s = chain.score
    return Score(int(late), round(lateness_s, 3), round(total_s, 6))


def _found(chain: OrderChain) -> Found:
    order, label = chain.best.tolist()
    groups = (tuple(jobs) for _, jobs in groupby(order, key=label.__getitem__))
    return Found(_score(chain), tuple(groups))
