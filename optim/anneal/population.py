"""One annealing run: chains on threads, cooled in slices, in which the better replace the worse."""

import time
from collections.abc import Iterator
from copy import deepcopy
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from chipshooter.optim.anneal.arrays import Chain, Rack, TourTiming
from chipshooter.optim.anneal.chain import Slice, choose_reels, run_slice
from chipshooter.optim.anneal.cooling import Cooling
from chipshooter.optim.anneal.encoding import Encoding
from chipshooter.optim.anneal.mix import Mix, mix_for
from chipshooter.optim.compiled.rng import new_rng
from chipshooter.sim.running.cores import side_by_side

_MOST_SLICES = 200
_FEWEST_SLICES = 12
_MOVES_A_PART_IN_A_SLICE = 100  # Enough to outweigh listing the partners in each slice.
_LONGEST_SLICE_S = 0.2  # A request to stop is seen only between slices.
_SLICES_BETWEEN_SELECTIONS = 6
_PRICE_ONLY = Slice(0.0, 0, 0, 0)


class Budget(NamedTuple):
    """The work for a run. With `seconds` it follows the clock, and `moves` is only an estimate."""

    moves: float
    seconds: float | None = None

    def share(self, share: float) -> "Budget":
        """A part of the work."""
        return Budget(share * self.moves, self.seconds and share * self.seconds)


class Population:
    """Copies of one chain, under the tray rules and costs of `rack`."""

    def __init__(self, encoding: Encoding, rack: Rack, cooling: Cooling, budget: Budget) -> None:
        self._encoding, self._rack, self._budget = encoding, rack, budget
        self._mix = mix_for(len(rack.change_cost))
        self._cooling = cooling.on_a_fixed_tray() if np.isinf(rack.change_cost).all() else cooling

    def cool(
        self, start: Chain, seeds: np.random.SeedSequence
    ) -> Iterator[tuple[float, Chain | None]]:
        """After each slice, yield the progress, and the best chain unless the machine is eased."""
        cooling, encoding = self._cooling, self._encoding
        size = partial(cooling.chains, self._budget.moves / encoding.parts.total)
        slices, work = self._slicing(self._budget.moves / fmean(map(size, np.linspace(0, 1, 20))))
        first, last = (s / encoding.tick_s for s in cooling.temperatures_s(encoding.problem))
        chains = [deepcopy(start)._replace(rng=new_rng(seed)) for seed in seeds.spawn(size(0))]
        scores = np.zeros(len(chains))
        for number, done in enumerate(_progress_by_slice(slices, self._budget.seconds), start=1):
            timing = cooling.timing(encoding.timing, done)
            work = work._replace(temperature=cooling.temperature(first, last, done))
            costs = np.array(side_by_side(partial(self._run, timing, work), chains))
            yield done, chains[costs.argmin()] if cooling.is_true(done) else None
            # A warm chain's cost jitters, so chains are judged by their recent mean.
            scores = 0.7 * scores + 0.3 * costs
            ranking = np.argsort(scores, kind="stable")[: size(done)]
            chains, scores = [chains[rank] for rank in ranking], scores[ranking]
            if done > cooling.all_chains_until and number % _SLICES_BETWEEN_SELECTIONS == 0:
                for good in range(max(1, len(chains) // 4)):
                    chains[-1 - good] = deepcopy(chains[good])._replace(rng=chains[-1 - good].rng)
                    scores[-1 - good] = scores[good]

    def _slicing(self, moves_per_chain: float) -> tuple[int, Slice]:
        parts = self._encoding.parts.total
        per_round, per_slice = max(512, parts), max(4000, _MOVES_A_PART_IN_A_SLICE * parts)
        slices = int(np.clip(moves_per_chain / per_slice, _FEWEST_SLICES, _MOST_SLICES))
        slices = max(slices, int((self._budget.seconds or 0) / _LONGEST_SLICE_S))
        rounds = max(1, round(moves_per_chain / slices / per_round))
        # A tray move takes longer to price the more parts there are.
        tray_moves = round(per_round * self._cooling.tray_share * 600 / (400 + parts))
        return slices, Slice(0.0, rounds, per_round, tray_moves)

    def _run(self, timing: TourTiming, work: Slice, chain: Chain) -> float:
        arguments = self._encoding.parts_of(chain), timing, self._rack, chain, work, self._mix
        if len(self._encoding.parts.choosers):
            choose_reels(*arguments)
        return run_slice(*arguments)


def cost_of(encoding: Encoding, chain: Chain, timing: TourTiming) -> float:
    """What a chain costs as it stands."""
    return run_slice(encoding.parts_of(chain), timing, encoding.rack, chain, _PRICE_ONLY, Mix())


def _progress_by_slice(slices: int, seconds: float | None) -> Iterator[float]:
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
