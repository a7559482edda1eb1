"""Simulated annealing of the jobs' order, and of the labels that group them into set-ups."""

from typing import NamedTuple

from chipshooter.optim.compiled import inline, lean_kernel
from chipshooter.optim.compiled.rng import Rng, acceptance_threshold, below, mostly_low, percent
from chipshooter.optim.planning.schedules.kernel.estimate import (
    Estimate,
    JobTimes,
    Reels,
    Scratch,
    estimate,
)
from chipshooter.scenarios.motion import Floats, Ints

ORDER, LABEL = 0, 1
# Of two groupings with one time, that with fewer set-ups is less work.
_SETUP_S = 1e-4


class OrderChain(NamedTuple):
    """`current`, `trial` and `best` each have a row with the order, and one with each job's label.

    `score` is that of the best: its late jobs, their lateness and the total time.
    """

    current: Ints
    trial: Ints
    best: Ints
    score: Floats
    place: Ints
    sums: Scratch
    rng: Rng


class Heat(NamedTuple):
    """Some moves at one temperature. Without `shares`, each job keeps a set-up of its own.

    To the total time, each late job adds from a half to all of `late_s`, and `lateness_weight`
    times its lateness.
    """

    moves: int
    temperature: float
    late_s: float
    lateness_weight: float
    shares: bool


@lean_kernel
def anneal_order(reels: Reels, times: JobTimes, chain: OrderChain, heat: Heat) -> float:
    """Anneal, keep the best of all that was priced, and return the cost that the chain ends at."""
    _copy(chain.current, chain.trial)
    current_s = 0.0
    has_sides = False
    for first in times.follows:
        has_sides |= first >= 0
    for move in range(heat.moves + 1):
        if move:
            _propose(chain, heat.shares)
        if has_sides:
            _put_sides_in_order(times, chain)
        found = estimate(reels, times, chain.sums, chain.trial[ORDER], chain.trial[LABEL])
        total_s = found.total_s + (_SETUP_S * _setups(chain.trial) if heat.shares else 0.0)
        if _is_better(found, total_s, chain.score):
            chain.score[0], chain.score[1], chain.score[2] = found.late, found.lateness_s, total_s
            _copy(chain.trial, chain.best)
        cost_s = total_s + heat.late_s * (found.late + found.nearness) / 2
        cost_s += heat.lateness_weight * found.lateness_s
        if not move or cost_s <= current_s + acceptance_threshold(chain.rng, heat.temperature):
            current_s = cost_s
            _copy(chain.trial, chain.current)
        else:
            _copy(chain.current, chain.trial)
    return current_s


@inline
def _is_better(found: Estimate, total_s: float, score: Floats) -> bool:
    if found.late != score[0]:
        return bool(found.late < score[0])
    if abs(found.lateness_s - score[1]) > 1e-4:
        return bool(found.lateness_s < score[1])
    return bool(total_s < score[2] - 1e-7)


@inline
def _propose(chain: OrderChain, shares: bool) -> None:
    """Reverse a run of jobs, move one, or swap two jobs. A moved run may join a neighbour."""
    rng, order, label = chain.rng, chain.trial[ORDER], chain.trial[LABEL]
    jobs = len(order)
    first = below(rng, jobs)
    if shares and percent(rng, 20):
        _split_or_merge(order, label, first, rng)
        return
    other = (first + 1 + below(rng, jobs - 1)) % jobs
    kind = below(rng, 100)
    if kind < 10:
        order[first], order[other] = order[other], order[first]
        if percent(rng, 50):
            label[order[first]], label[order[other]] = label[order[other]], label[order[first]]
        return
    low = min(first, other)
    high = max(first, other) + 1
    if shares and percent(rng, 50):
        low = _start_of_setup(order, label, low)
        high = _end_of_setup(order, label, high - 1)
    _reverse(order, low, high)
    if kind < 45:
        return
    # Reversing both pieces again moves a short run from one end of the range to the other.
    length = 1 + mostly_low(rng, min(high - low - 1, 1 if kind < 70 else 8))
    goes_left = percent(rng, 50)
    cut = low + length if goes_left else high - length
    if not goes_left or percent(rng, 50):
        _reverse(order, low, cut)
    if goes_left or percent(rng, 50):
        _reverse(order, cut, high)
    if shares and percent(rng, 60):
        moved = order[low:cut] if goes_left else order[cut:high]
        start = low if goes_left else cut
        neighbour = start - 1 if percent(rng, 50) else start + length
        joined = label[order[neighbour]] if 0 <= neighbour < jobs else _new_label(rng)
        for job in moved:
            label[job] = joined


@inline
def _split_or_merge(order: Ints, label: Ints, place: int, rng: Rng) -> None:
    is_first = place > 0 and label[order[place - 1]] != label[order[place]]
    new = label[order[place - 1]] if is_first else _new_label(rng)
    for job in order[place : _end_of_setup(order, label, place)]:
        label[job] = new


@inline
def _new_label(rng: Rng) -> int:
    return below(rng, 1 << 30)


@inline
def _start_of_setup(order: Ints, label: Ints, place: int) -> int:
    while place and label[order[place - 1]] == label[order[place]]:
        place -= 1
    return place


@inline
def _end_of_setup(order: Ints, label: Ints, place: int) -> int:
    while place + 1 < len(order) and label[order[place + 1]] == label[order[place]]:
        place += 1
    return place + 1


@inline
def _setups(state: Ints) -> int:
    count = 1
    for place in range(1, state.shape[1]):
        count += state[LABEL, state[ORDER, place]] != state[LABEL, state[ORDER, place - 1]]
    return count


@inline
def _put_sides_in_order(times: JobTimes, chain: OrderChain) -> None:
    """A second side that comes before its first changes places with it."""
    order, label = chain.trial[ORDER], chain.trial[LABEL]
    for place in range(len(order)):
        chain.place[order[place]] = place
    for second in range(len(order)):
        first = times.follows[second]
        if first >= 0 and chain.place[second] < chain.place[first]:
            order[chain.place[second]], order[chain.place[first]] = first, second
            label[first], label[second] = label[second], label[first]


@inline
def _reverse(order: Ints, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        order[start + step], order[end - 1 - step] = order[end - 1 - step], order[start + step]


@inline
def _copy(source: Ints, target: Ints) -> None:
    for row in range(2):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]
