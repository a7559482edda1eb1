"""A population of chains on threads, cooled in slices, in which the better replace the worse."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from copy import deepcopy
from dataclasses import replace
from statistics import fmean

import numpy as np

from chipshooter.optim.anneal.arrays import Chain, Timing
from chipshooter.optim.anneal.chain import Slice, run_slice
from chipshooter.optim.anneal.cooling import Cooling
from chipshooter.optim.anneal.encoding import Encoding, Start
from chipshooter.optim.anneal.mix import Mix
from chipshooter.optim.problem import Problem, Progress, Settings, Solution
from chipshooter.scenarios.motion import Floats
from chipshooter.sim.stopping import request_stop, should_stop

_MOVES_BY_PARTS = {0: 1e6, 20: 3e6, 100: 42e6, 400: 38e6, 1250: 180e6, 20_000: 900e6}
_MOVES_A_SECOND = 8e6
_MOST_SLICES = 200
_FEWEST_SLICES = 12
_LONGEST_SLICE_S = 0.2  # A request to stop is seen only between slices.
_SLICES_BETWEEN_SELECTIONS = 4
_PILOT_SHARE = 0.02
_QUENCH = 0.05
_ROUNDING_TICKS = 10


def default_moves(parts: int) -> float:
    """The work for a problem. It depends on nothing else, so that a seed repeats anywhere."""
    return float(np.interp(parts, list(_MOVES_BY_PARTS), list(_MOVES_BY_PARTS.values())))


class Search:
    """A short pilot run, which is enough for an easy board, and then the long one."""

    def __init__(
        self, problem: Problem, start: Start, settings: Settings, cooling: Cooling
    ) -> None:
        started = time.monotonic()
        self._settings = settings
        self._encoding = encoding = Encoding(problem, start)
        if np.isinf(encoding.rack.change_cost).all():
            cooling = replace(cooling, eased_until=0, lagless_until=0, tray_share=0)
        self._cooling = cooling
        self._hot, self._cold = (s / encoding.tick_s for s in cooling.temperatures_s(problem))
        self._good_enough = encoding.cost(settings.bound_s) + _ROUNDING_TICKS
        self._seeds = np.random.SeedSequence(settings.seed)
        self._best = encoding.new_chain(self._seeds)
        self._best_cost = self._run_slice(self._best, encoding.timing, Slice(0.0, 0, 0, 0))
        # That first slice may have been compiled, which is not held against the time limit.
        self._seconds = settings.seconds and max(
            0.8 * settings.seconds, started + settings.seconds - time.monotonic()
        )

    def run(self) -> Solution:
        """Search until the work is done, the time is up, the bound is met, or Ctrl-C."""
        with ThreadPoolExecutor(os.cpu_count()) as threads:
            try:
                for done in self._both_runs(threads):
                    best_s = self._encoding.total_s(self._best)
                    self._settings.progress(Progress("Searching", done, best_s))
                    if self._best_cost <= self._good_enough or should_stop():
                        break
            except KeyboardInterrupt:
                request_stop()
        return self._encoding.solution(self._best)

    def _both_runs(self, threads: Executor) -> Iterator[float]:
        if self._seconds:
            moves = self._seconds * _MOVES_A_SECOND
        else:
            moves = default_moves(self._encoding.parts.total) * self._settings.effort
        for before, share in ((0, _PILOT_SHARE), (_PILOT_SHARE, 1 - _PILOT_SHARE)):
            for done in self._cool(threads, moves * share, self._seconds and self._seconds * share):
                yield before + done * share

    def _cool(self, threads: Executor, moves: float, seconds: float | None) -> Iterator[float]:
        """One run from the start, which yields after each slice how far it has come."""
        cooling, parts = self._cooling, self._encoding.parts.total
        counts = [cooling.chains(moves / parts, done) for done in np.linspace(0, 1, 20)]
        slices, work = self._slicing(moves / fmean(counts), seconds)
        chains = [self._encoding.new_chain(seed) for seed in self._seeds.spawn(counts[0])]
        scores = np.zeros(len(chains))
        for number, done in enumerate(_course(slices, seconds), start=1):
            temperature = (
                self._hot * (self._cold / self._hot) ** done * (1 if done < 1 else _QUENCH)
            )
            costs = self._run_all(threads, chains, done, work._replace(temperature=temperature))
            # A warm chain's cost jitters, so chains are judged by their recent mean.
            scores = 0.7 * scores + 0.3 * costs
            ranking = np.argsort(scores, kind="stable")[: cooling.chains(moves / parts, done)]
            chains, scores = [chains[rank] for rank in ranking], scores[ranking]
            if done > cooling.all_chains_until and number % _SLICES_BETWEEN_SELECTIONS == 0:
                for good in range(max(1, len(chains) // 4)):
                    chains[-1 - good] = deepcopy(chains[good])._replace(rng=chains[-1 - good].rng)
                    scores[-1 - good] = scores[good]
            yield done

    def _slicing(self, moves_per_chain: float, seconds: float | None) -> tuple[int, Slice]:
        """A slice first lists every part's partners, so it should last some moves for each part."""
        parts = self._encoding.parts.total
        per_round = max(512, parts)
        slices = int(np.clip(moves_per_chain / max(4000, 50 * parts), _FEWEST_SLICES, _MOST_SLICES))
        slices = max(slices, int((seconds or 0) / _LONGEST_SLICE_S))
        # A tray move takes longer to price the more parts there are.
        tray_moves = round(per_round * self._cooling.tray_share * 600 / (400 + parts))
        return slices, Slice(
            0.0, max(1, round(moves_per_chain / slices / per_round)), per_round, tray_moves
        )

    def _run_all(self, threads: Executor, chains: list[Chain], done: float, work: Slice) -> Floats:
        timing = self._cooling.timing(self._encoding.timing, done)
        costs = np.array(
            list(threads.map(lambda chain: self._run_slice(chain, timing, work), chains))
        )
        if self._cooling.is_true(done) and costs.min() < self._best_cost:
            self._best, self._best_cost = deepcopy(chains[costs.argmin()]), costs.min()
        return costs

    def _run_slice(self, chain: Chain, timing: Timing, work: Slice) -> float:
        return run_slice(
            self._encoding.parts_of(chain), timing, self._encoding.rack, chain, work, Mix()
        )


def _course(slices: int, seconds: float | None) -> Iterator[float]:
    """How far the run has come at each slice, by count or by the clock. The last is at 1."""
    if seconds is None:
        yield from (number / slices for number in range(slices))
    else:
        started, done, slice_share = time.monotonic(), 0.0, 0.0
        while done + slice_share < 1:
            yield done
            now = (time.monotonic() - started) / seconds
            done, slice_share = now, now - done
    yield 1.0
