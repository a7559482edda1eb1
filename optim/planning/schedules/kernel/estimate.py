"""The estimated times of jobs in a given order and grouping. A set of reels is a row of bits.

A reel stays on from its last use if every set-up in between has room for it. Taking the set-ups in
turn, and keeping the most recently used reels first, puts on as few reels by each set-up as the
rule that keeps the reels which are needed soonest.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from chipshooter.optim.compiled import inline
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.scenarios.schedule import ON_TIME_S

Bits = NDArray[np.uint64]

LEFT, RIGHT, BOTH = 0, 1, 2
"""The lanes: a set-up is on one of two trays that take turns, or on all that there is."""

# Reels that wait for later set-ups scatter a board's own. A tray full of them costs it this many
# times as much as inheriting all its reels does.
_CROWDING = 1.3

_ALTERNATE, _PAIRS, _NIBBLES, _BYTES = (np.uint64(2**64 // part) for part in (3, 5, 17, 255))
_as_bits = cast(Callable[[int], np.uint64], np.uint64)


class Reels(NamedTuple):
    """The reels that the jobs need. Each word of bits has reels of one tape."""

    needs: Bits
    """For each job and word."""
    loaded: Bits
    """For each lane and word, the reels that are on it at the start."""
    tape: Ints
    width: Floats
    per_slot: Floats
    """For each word: its tape, the slots that one more such reel takes, and the inverse of that."""
    slots: Floats
    """For each tape and number of reels, the slots that they take."""
    room: Floats
    most: Floats
    """For each lane: the slots that are easily filled, and the most that jobs may share."""
    first_lane: int


class JobTimes(NamedTuple):
    """The jobs' times. Except for `due_clock_s`, they are working time."""

    build_s: Floats
    sharing_s: Floats
    inheriting_s: Floats
    """What a job loses if its tray has as many reels again, and if all stay where they were."""
    due_s: Floats
    due_clock_s: Floats
    follows: Ints
    """The job that must be built before it, or −1."""
    change_s: float
    pause_at_s: Floats
    paused_s: Floats
    """When each pause begins, and the length of all the pauses before each and after the last."""


class Scratch(NamedTuple):
    """Room for the estimate's sums, by set-up. Row 0 stands for the start."""

    needs: Bits
    missing: Bits
    lane: Ints
    room: Floats
    crowding_s: Floats
    """What each slot costs it that holds a reel for a later set-up."""
    kept: Floats
    own: Ints
    alone: Floats
    """For each job, its number of reels and their slots."""


class Estimate(NamedTuple):
    """`nearness` sums a share from 0 to 1 for each late job, which is 0 if it is barely late."""

    late: int
    lateness_s: float
    total_s: float
    nearness: float


def new_scratch(reels: Reels) -> Scratch:
    """Room for one thread."""
    jobs, words = reels.needs.shape
    counts = np.bitwise_count(reels.needs).astype(np.int64)
    tapes = range(len(reels.slots))
    alone = sum(reels.slots[tape, counts[:, reels.tape == tape].sum(axis=1)] for tape in tapes)
    return Scratch(
        np.zeros((jobs + 1, words), np.uint64),
        np.zeros(words, np.uint64),
        np.zeros(jobs + 1, np.int64),
        np.zeros(jobs + 1),
        np.zeros(jobs + 1),
        np.zeros(jobs + 1),
        counts.sum(axis=1),
        np.asarray(alone, float),
    )


@inline
def estimate(reels: Reels, times: JobTimes, sums: Scratch, order: Ints, label: Ints) -> Estimate:
    """Neighbours with one label share a set-up. If they do not fit it, the total is infinite."""
    late = 0
    lateness_s = nearness = start_s = end_s = 0.0
    setup = first = 0
    sums.lane[0] = BOTH
    while first < len(order):
        setup += 1
        end = first + 1
        while end < len(order) and label[order[end]] == label[order[first]]:
            end += 1
        needed, slots, inheriting_s = _gather(reels, times, sums, order[first:end], setup)
        if end > first + 1 and slots > reels.most[BOTH]:
            return Estimate(len(order) + 1, math.inf, math.inf, 0.0)
        lane = reels.first_lane if sums.lane[setup - 1] == BOTH else 1 - sums.lane[setup - 1]
        sums.lane[setup] = lane if slots <= reels.most[lane] else BOTH
        sums.room[setup] = max(0.0, reels.room[sums.lane[setup]] - slots)
        sums.crowding_s[setup] = _CROWDING * inheriting_s / max(1.0, reels.room[sums.lane[setup]])
        staying, crowding_s = _keep(reels, sums, setup)
        end_s += crowding_s

        overlaps = sums.lane[setup] != BOTH and sums.lane[setup - 1] != BOTH
        ready_s = (start_s if overlaps else end_s) + times.change_s * (needed - staying)
        # A reel that stays is moved if that pays, or if there is time for it anyway.
        ready_s += staying * min(times.change_s, inheriting_s / max(needed, 1))
        start_s = max(end_s, ready_s)
        end_s = start_s
        for place in range(first, end):
            job = order[place]
            others = (needed - sums.own[job]) / max(sums.own[job], 1) if end > first + 1 else 0.0
            end_s += times.build_s[job] + times.sharing_s[job] * others
            over_s = end_s - times.due_s[job]
            if over_s > ON_TIME_S:
                late += 1
                lateness_s += _clock_s(times, end_s) - times.due_clock_s[job]
                nearness += over_s / (over_s + times.build_s[job] + 10 * times.change_s)
        first = end
    return Estimate(late, lateness_s, end_s, nearness)


@inline
def _gather(
    reels: Reels, times: JobTimes, sums: Scratch, jobs: Ints, setup: int
) -> tuple[int, float, float]:
    """Note a set-up's reels. Return their number, their slots, and the jobs' `inheriting_s`."""
    words = len(reels.tape)
    for word in range(words):
        sums.needs[setup, word] = reels.needs[jobs[0], word]
    inheriting_s = times.inheriting_s[jobs[0]]
    if len(jobs) == 1:
        return sums.own[jobs[0]], sums.alone[jobs[0]], inheriting_s
    for job in jobs[1:]:
        inheriting_s += times.inheriting_s[job]
        for word in range(words):
            sums.needs[setup, word] |= reels.needs[job, word]
    needed = of_tape = 0
    slots = 0.0
    for word in range(words):
        of_tape += _count(sums.needs[setup, word])
        if word + 1 == words or reels.tape[word + 1] != reels.tape[word]:
            slots += reels.slots[reels.tape[word], of_tape]
            needed += of_tape
            of_tape = 0
    return needed, slots, inheriting_s


@inline
def _keep(reels: Reels, sums: Scratch, setup: int) -> tuple[int, float]:
    """How many of a set-up's reels can stay on for it, and what that costs the set-ups between."""
    lane = sums.lane[setup]
    for word in range(len(reels.tape)):
        sums.missing[word] = sums.needs[setup, word]
    staying = 0
    passable = 1e9
    earlier = setup
    while earlier > 0 and passable > 0.4:
        earlier -= 1
        sums.kept[earlier] = 0.0
        if earlier and lane != BOTH and sums.lane[earlier] != lane:
            # Which tray a reel of a coupled set-up stands on is not known.
            passable *= sums.lane[earlier] != BOTH
            continue
        is_missing = False
        for word in range(len(reels.tape)):
            there = sums.needs[earlier, word] if earlier else reels.loaded[lane, word]
            count = _count(sums.missing[word] & there)
            count = min(count, int(passable * reels.per_slot[word]))
            sums.missing[word] &= ~there
            is_missing |= sums.missing[word] != 0
            sums.kept[earlier] += count * reels.width[word]
            passable -= count * reels.width[word]
            staying += count
        passable = min(passable, sums.room[earlier]) * is_missing
    passing = crowding_s = 0.0
    for between in range(earlier + 1, setup):
        passing += sums.kept[between - 1]
        if lane == BOTH or sums.lane[between] == lane:
            sums.room[between] -= passing
            crowding_s += passing * sums.crowding_s[between]
    return staying, crowding_s


@inline
def _count(bits: np.uint64) -> int:
    """The number of bits that are set. The compiler makes one instruction of this."""
    bits -= bits >> _as_bits(1) & _ALTERNATE
    bits = (bits & _PAIRS) + (bits >> _as_bits(2) & _PAIRS)
    return int(np.int64(((bits + (bits >> _as_bits(4))) & _NIBBLES) * _BYTES >> _as_bits(56)))


@inline
def _clock_s(times: JobTimes, working_s: float) -> float:
    low = 0
    high = len(times.pause_at_s)
    while low < high:
        middle = (low + high) // 2
        if times.pause_at_s[middle] < working_s - ON_TIME_S:
            low = middle + 1
        else:
            high = middle
    return float(working_s + times.paused_s[low])
