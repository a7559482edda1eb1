"""A lower bound on the reels that a schedule puts on, from the tool switching problem.

The relaxation lets any reel stand anywhere, on a tray that holds as many reels as the real one
ever could. A set-up of several boards is then no better than those boards in a row. For a given
order, keeping the reels that are needed soonest is optimal, and a best-first search over the orders
gives the least of all, or a bound on it when the work runs out.

For many jobs, a second bound is higher. Between two jobs in a row, at least as many reels come off
as the two together have beyond the tray's room. The cheapest path through the jobs bounds the sum.
"""

import heapq
import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain
from operator import or_
from typing import NamedTuple

import numpy as np

from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.scenarios.board import Job, Supply, reel_counts, supplies
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.stopping import should_stop

# The search's work limit. Unlike a time limit, it gives the same bound on any computer.
_MOST_WORK, _MOST_JOBS_TO_SEARCH = 300_000, 20
_ASCENT_STEPS = 120


class FewestChanges(NamedTuple):
    """No schedule puts fewer `reels` on. `order` attains that in the relaxation, if it is known."""

    reels: int
    order: tuple[int, ...] | None


class _Prefix(NamedTuple):
    """The first boards of an order. Sets of reels are the bits of an integer.

    For the current tray and then each board, `last_used` has the reels that no later board of the
    prefix uses, and `room` says how many more reels could stay on the tray meanwhile.
    """

    order: tuple[int, ...]
    put_on: int
    last_used: tuple[int, ...]
    room: tuple[int, ...]

    def then(self, job: int, needed: int, capacity: int) -> "_Prefix":
        """The prefix with one more board. Of its reels, the most recently used are kept first."""
        room = list(self.room)
        missing = needed.bit_count()
        passable = capacity
        kept = [0] * len(room)
        for step in reversed(range(len(room))):
            kept[step] = min(passable, (self.last_used[step] & needed).bit_count())
            passable = min(passable - kept[step], room[step])
        passing = 0
        for step, count in enumerate(kept):
            room[step] -= passing
            passing += count
        return _Prefix(
            (*self.order, job),
            self.put_on + missing - passing,
            (*(reels & ~needed for reels in self.last_used), needed),
            (*room, capacity - missing),
        )


def fewest_changes(problem: LineProblem) -> FewestChanges:
    """A number of reels that every schedule of the jobs must put on, with one tray or two."""
    bits: dict[tuple[str, int], int] = {}

    def as_set(counts: Mapping[str, int]) -> int:
        reels = ((type_, number) for type_, count in counts.items() for number in range(count))
        return _union(bits.setdefault(reel, 1 << len(bits)) for reel in reels)

    stations = [station for station in problem.line.stations if station.takes]
    held = ({*(s.current or Tray()).reels, *(s.keep or Tray()).reels} for s in stations)
    current = Tray(tuple(chain.from_iterable(held)))
    tapes = set(supplies(problem.parts).values())
    all_reels = reel_counts(problem.parts).total() + len(current.reels)
    capacity = int(min(all_reels, sum(_capacity(station, tapes) for station in stations)))
    if any(station.machine is None for station in stations):
        # One reel of a type is enough for a station without a turret, whatever the type asks for.
        problem = replace(problem, jobs=tuple(map(_with_single_reels, problem.jobs)))
    needs = [as_set(reel_counts(job.board.parts)) for job in problem.jobs]
    loaded = as_set({type_: len(current.reels_of(type_)) for type_ in current.types})
    by_pairs = _by_pairs(needs, loaded & _union(needs), capacity)
    start = _Prefix((), 0, (loaded,), (0,))
    queue = [((_union(needs) & ~loaded).bit_count(), 0, start)]
    work = 0
    while work < (_MOST_WORK if len(needs) <= _MOST_JOBS_TO_SEARCH else 1) and not should_stop():
        least, _, prefix = heapq.heappop(queue)
        rest = [job for job in range(len(needs)) if job not in prefix.order]
        if not rest:
            return FewestChanges(least, prefix.order)
        for job in rest:
            longer = prefix.then(job, needs[job], capacity)
            later = _union(needs[other] for other in rest if other != job)
            # What stays for later boards has to fit beside this board's reels.
            waiting = (_union(longer.last_used) & later & ~needs[job]).bit_count()
            staying = min(waiting, longer.room[-1])
            bound = longer.put_on + (later & ~needs[job]).bit_count() - staying
            heapq.heappush(queue, (max(least, bound), len(rest), longer))
        work += len(rest) * len(needs)
    return FewestChanges(max(queue[0][0], by_pairs), None)


def _union(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)


def _by_pairs(needs: Sequence[int], loaded: int, capacity: int) -> int:
    """The reels that first fill the tray, and one more for each that has to come off."""
    sets = [loaded, *needs]
    if _union(sets).bit_count() <= capacity:
        return 0
    beyond = [[max(0, (one | other).bit_count() - capacity) for other in sets] for one in sets]
    return capacity - loaded.bit_count() + _path_bound(np.array(beyond, float))


def _path_bound(costs: Floats) -> int:
    """Held and Karp's bound on the cheapest path that starts at node 0 and visits all the others.

    A spanning tree is priced so that its nodes tend to two edges. The path's end has only one.
    """
    from scipy.sparse.csgraph import minimum_spanning_tree  # Slow to import.

    prices = np.zeros(len(costs))
    best = 0.0
    for size in np.geomspace(0.3, 0.005, _ASCENT_STEPS) * (1 + costs.mean()) / 4:
        priced = costs + prices + prices[:, None]
        # The tree's routine takes an entry of 0 for no edge.
        ends = np.array(minimum_spanning_tree(np.triu(priced - priced.min() + 1, 1)).nonzero())
        wanted = np.full(len(costs), 2)
        wanted[[0, 1 + int(prices[1:].argmin())]] = 1
        best = max(best, priced[*ends].sum() - prices @ wanted)
        prices += size * (np.bincount(ends.ravel(), minlength=len(costs)) - wanted)
    return math.ceil(best - 1e-6)


def _with_single_reels(job: Job) -> Job:
    parts = tuple(replace(part, reels=None) if part.reels else part for part in job.board.parts)
    return replace(job, board=replace(job.board, parts=parts))


def _capacity(station: Station, tapes: Container[Supply | None]) -> float:
    """The most reels of the jobs that a station holds: one a slot, and two in a double feeder."""
    if (machine := station.machine) is None:
        return station.equipment.most_types
    slots = machine.tray.slots
    doubles = (kind for kind in machine.feeders if kind.double and kind.supply in tapes)
    return slots + min(slots, sum(slots if kind.stock is None else kind.stock for kind in doubles))
