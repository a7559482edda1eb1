"""Which annealing runs a search makes, and how long each of them is."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chipshooter.optim.anneal.arrays import Chain, Rack, as_weights
from chipshooter.optim.anneal.cooling import Cooling
from chipshooter.optim.anneal.encoding import Encoding, Start
from chipshooter.optim.anneal.population import Budget, Population, cost_of
from chipshooter.optim.anneal.shortlist import Entry, Shortlist
from chipshooter.optim.problem import Progress, Settings, Solution
from chipshooter.scenarios.problem import Problem
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import request_stop, should_stop

_MOVES_BY_PARTS = {0: 0.7e6, 20: 1.4e6, 100: 9.5e6, 400: 12.5e6, 1250: 52e6, 20_000: 420e6}
# The more delay the pilot run leaves, the more a longer search can gain.
_EFFORT_BY_DELAY = {0.0: 0.3, 0.005: 1.0, 0.05: 1.1, 0.2: 1.2}
_MOVES_A_SECOND = 3e6
_PILOT_SHARE = 0.02
_LEAST_PILOT_MOVES = 3.5e5
_SHARE_WITH_REELS_IN_PLACE = 0.4
_ROUNDING_TICKS = 10
# The share of the time that may be traded for slack. A tiny job trades none.
_TOLERANCE = 0.002
_TINY_JOB = 30


def default_moves(parts: int) -> float:
    """The usual number of moves. It ignores the clock, so that seeded runs are reproducible."""
    return float(np.interp(parts, list(_MOVES_BY_PARTS), list(_MOVES_BY_PARTS.values())))


class _AnnealingRun(NamedTuple):
    """One annealing run, with its share of the budget."""

    start: Chain
    rack: Rack
    cooling: Cooling
    share: float


class Search:
    """A short pilot run for time alone, and then a long one that also seeks slack and less travel.

    The reels that are on the machine stay in place in both. If moving one could pay, a third run
    may do so, and counts only if it does better.
    """

    def __init__(
        self, problem: Problem, start: Start, settings: Settings, cooling: Cooling
    ) -> None:
        deadline = settings.deadline()
        self._settings, self._cooling = settings, cooling
        self._encoding = encoding = Encoding(problem, start)
        self._bound = max(0.0, encoding.cost(settings.bound_s)) + _ROUNDING_TICKS
        self._tact = -encoding.cost(0.0)
        tolerance = _TOLERANCE * self._tact if encoding.parts.total > _TINY_JOB else 0.0
        self._start = encoding.new_chain()
        self._shortlist = Shortlist(tolerance + _ROUNDING_TICKS)
        self._offer(self._start)
        self._moves = default_moves(encoding.parts.total) * settings.effort
        self._budget = Budget(self._moves)
        self._whole = 1.0
        if left_s := deadline.for_a_search().left_s:  # The first offer may have been compiled.
            self._budget = Budget(left_s * _MOVES_A_SECOND, left_s)

    def run(self) -> Solution:
        """Search until the work is done, the time is up, or Ctrl-C."""
        try:
            for done in self._slices():
                self._settings.progress(
                    Progress(Phase.SEARCHING, done, self._shortlist.best.total_s)
                )
                if should_stop():
                    break
        except KeyboardInterrupt:
            request_stop()
        return self._encoding.solution(self._shortlist.best.chain)

    def _slices(self) -> Iterator[float]:
        """Make the runs, and yield after each slice the share of the work that is done."""
        seeds = np.random.SeedSequence(self._settings.seed)
        spent = 0.0
        for start, rack, cooling, share in self._runs():
            population = Population(self._encoding, rack, cooling, self._budget.share(share))
            for done, chain in population.cool(start, seeds):
                if chain:
                    self._offer(chain)
                yield min(1.0, (spent + done * share) / self._whole)
            spent += share

    def _runs(self) -> Iterator[_AnnealingRun]:
        """Each run is planned from the results of those before it."""
        rack, cooling, shortlist = self._encoding.rack, self._cooling, self._shortlist
        is_in_place = self._start.layout.stays.astype(bool)
        in_place = rack._replace(change_cost=np.where(is_in_place, np.inf, rack.change_cost))
        pilot = min(0.5, max(_PILOT_SHARE, _LEAST_PILOT_MOVES / self._budget.moves))
        yield _AnnealingRun(self._start, in_place, cooling.for_time_alone(), pilot)

        rest = (1 - pilot) * self._worthwhile_share()
        self._whole = max(1.0, pilot + rest)
        changes = rack.change_cost[is_in_place & np.isfinite(rack.change_cost)]
        if changes.min(initial=np.inf) >= self._avoidable_delay():
            yield _AnnealingRun(self._start, in_place, cooling, rest)
            return
        yield _AnnealingRun(self._start, in_place, cooling, _SHARE_WITH_REELS_IN_PLACE * rest)

        shortlist.cap(shortlist.best.time)
        # A hot run moves every reel, and few find their way back. Mostly that cannot pay.
        if changes.sum() > self._avoidable_delay() / 2:
            move_s = changes.min() * self._encoding.tick_s
            cooling = cooling.from_a_good_start().no_hotter_than(move_s / 3, self._encoding.problem)
        yield _AnnealingRun(
            shortlist.best.chain, rack, cooling, (1 - _SHARE_WITH_REELS_IN_PLACE) * rest
        )

    def _worthwhile_share(self) -> float:
        """The share of the budget to spend. A time limit is used up unless the bound is met."""
        delay = max(0.0, self._avoidable_delay()) / self._tact
        share = float(np.interp(delay, list(_EFFORT_BY_DELAY), list(_EFFORT_BY_DELAY.values())))
        if self._budget.seconds:
            return 1.0 if delay else min(1.0, share * self._moves / self._budget.moves)
        return share

    def _avoidable_delay(self) -> float:
        """The most that a plan could gain on the fastest so far, as a cost."""
        return self._encoding.cost(self._shortlist.fastest.total_s) - self._bound

    def _offer(self, chain: Chain) -> None:
        encoding = self._encoding
        weighted = encoding.timing._replace(weights=as_weights(*self._cooling.weights))
        overall = cost_of(encoding, chain, weighted)
        time_ = cost_of(encoding, chain, encoding.timing)  # Last, since `total_s` reads its costs.
        self._shortlist.offer(Entry(time_, overall, encoding.total_s(chain), chain))
        if self._avoidable_delay() <= 0:  # An optimal plan is not given up for slack.
            self._shortlist.cap(self._shortlist.fastest.time + _ROUNDING_TICKS)
