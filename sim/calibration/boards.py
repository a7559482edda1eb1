"""Contrived boards, on which every cycle is the same, and the one tray that they share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, count, product
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Reel, Step, Steps, Tray
from chipshooter.scenarios.tray_rules import load, tray_faults

MARGIN_MM = 5.0
PITCH_MM = 2.5
MOST_PARTS = 400
_BEYOND = 1.4  # A file that is 25% short has the true free distance at 1.33 times its own.
_RUNG_RATIO = 1.6


class Stretch(NamedTuple):
    """Cycles that are all alike: the table hops so far, and the picks alternate between reels."""

    hop_mm: float
    reels: tuple[Reel, Reel]

    @property
    def slots(self) -> float:
        """How far the tray moves in each cycle."""
        return self.reels[1].position - self.reels[0].position


class Bench:
    """What contrived boards are made from: a bare board, a few reels, and the moves they allow."""

    def __init__(self, machine: Machine, size_mm: tuple[float, float]) -> None:
        self.machine = machine
        self._upright = size_mm[1] > size_mm[0]
        self._length, self._width = (side - 2 * MARGIN_MM for side in sorted(size_mm)[::-1])
        self.pitch_mm = min(PITCH_MM, floor(100 * self._free_mm(0.55)) / 100)
        self.tray = _shared_tray(machine)
        first, *others = {reel.slot: reel for reel in reversed(self.tray.reels)}.values()
        self.still = Stretch(0.0, (first, first))
        pairs = [Stretch(0.0, (left, right)) for right, left in combinations([first, *others], 2)]
        pairs.sort(key=lambda pair: pair.slots)
        self.shuttles = [pair for pair in pairs if not self._crosses(pair)]
        self.crossings = [pair for pair in pairs if self._crosses(pair)]
        self.hops = [self.still._replace(hop_mm=mm) for mm in self._rungs_mm()]

    def hop_for(self, speed: int) -> Stretch:
        """The shortest hop that is sure to outlast the index, or else the longest there is."""
        sure_mm = self._sure_mm(speed)
        return next((hop for hop in self.hops if hop.hop_mm >= sure_mm), self.hops[-1])

    def shuttle_for(self, speed: int) -> Stretch | None:
        """The shortest tray move that is sure to outlast the index, or else the longest."""
        pairs = self.shuttles + self.crossings
        sure = (pair for pair in pairs if pair.slots >= _sure_slots(self.machine, speed))
        return next(sure, max(pairs, key=lambda pair: pair.slots, default=None))

    def capacity(self, stretches: Sequence[Stretch]) -> int:
        """The most parts that a board with these stretches may have."""
        if not self.pitch_mm:
            return MOST_PARTS
        hop_mm = max(stretch.hop_mm for stretch in stretches)
        room_mm = min(hop_mm - self.pitch_mm, self._length - hop_mm) if hop_mm else self._length
        spots = (floor(max(0.0, room_mm) / self.pitch_mm) + 1) * self._rows
        return min(MOST_PARTS, spots * (2 if all(stretch.hop_mm for stretch in stretches) else 1))

    def steps(self, speed: int, stretches: Sequence[Stretch], parts: int) -> Steps:
        """A board at one speed, in equal shares of the stretches.

        The parts wind up and down in columns; in a hop, each has a twin further along the board.
        """
        tapes = {feeder.name: feeder.supply._asdict() for feeder in self.machine.feeders}
        spots, steps, twin_due = self._spots(), [], False
        for number in range(parts):
            hop_mm, reels = stretches[number * len(stretches) // parts]
            is_twin = twin_due and hop_mm > 0
            if not is_twin:
                along, across = next(spots)
            twin_due = hop_mm > 0 and not is_twin
            x, y = round(along + hop_mm * is_twin, 3), round(across, 3)
            reel = reels[number % 2]
            part = Part(f"P{number + 1}", *((y, x) if self._upright else (x, y)), reel.type)
            part = replace(part, speed=speed + 1, **tapes.get(reel.feeder or "", {}))
            steps.append(Step(part, reel))
        return tuple(steps)

    @property
    def _rows(self) -> int:
        return floor(self._width / (self.pitch_mm or PITCH_MM)) + 1

    def _spots(self) -> Iterator[tuple[float, float]]:
        for column in count():
            for row in range(self._rows)[:: -1 if column % 2 else 1]:
                yield MARGIN_MM + column * self.pitch_mm, MARGIN_MM + row * self.pitch_mm

    def _crosses(self, pair: Stretch) -> bool:
        return len({self.machine.tray.section(reel.position) for reel in pair.reels}) > 1

    def _free_mm(self, share: float) -> float:
        """How far the table gets in a share of the shortest index."""
        speeds = range(len(self.machine.speeds))
        return min(self.machine.table_axis(speed).free_distance(share) for speed in speeds)

    def _sure_mm(self, speed: int) -> int:
        # With a curve, the index may be longer than stated just when the move is shorter.
        share = _BEYOND * 1.25 if self.machine.table.curve else _BEYOND
        return ceil(max(self.machine.table_axis(speed).free_distance(share), 2 * PITCH_MM))

    def _rungs_mm(self) -> list[float]:
        """Hops from just beyond the free distance to the board's length, to show any bend."""
        longest = floor(self._length)
        shortest = min(self._sure_mm(0), ceil(longest / _RUNG_RATIO))
        steps = max(1, min(6, round(np.log(longest / shortest) / np.log(_RUNG_RATIO))))
        rungs = set(np.geomspace(shortest, longest, steps + 1).round().tolist())
        if self.machine.table.curve:
            first_mm = max(ceil(self._free_mm(1.1)), 2 * PITCH_MM)
            points = [first_mm, *(mm for mm, _ in self.machine.table.curve)]
            rungs |= {float(mm) for mm in points if first_mm <= mm <= longest}
        return sorted(rungs)


def _sure_slots(machine: Machine, speed: int) -> int:
    return floor(machine.tray_axis(speed).free_distance(_BEYOND)) + 1


def _shared_tray(machine: Machine) -> Tray:
    """Three reels for a short move and two long ones, and a fourth beyond a joint."""
    short = _sure_slots(machine, 0)
    long = max(3 * short, *(_sure_slots(machine, speed) for speed in range(len(machine.speeds))))
    edges = (0, *machine.tray.joints, machine.tray.slots)
    section = int(np.diff(edges).argmax())
    first, last = edges[section] + 1, edges[section + 1]
    # The reels stand by a joint, and count inwards from it.
    end, inwards = (first, 1) if last == machine.tray.slots else (last, -1)
    span = min(short + long, last - first)
    wanted = [end + inwards * step for step in (0, span, min(short, span // 3 or 1))]
    if machine.tray.joints:
        wanted.append(end - inwards * short)
    tray = Tray()
    for slot in wanted:
        tray = _with_reel_near(machine, tray, slot)
    if not tray.reels:
        raise InputError(f"No feeder of {machine.name} can be mounted. Check their stock and ribs.")
    letters = zip(tray.reels, "ABCDEFGH", strict=False)
    return Tray(tuple(replace(reel, type=f"reel {letter}") for reel, letter in letters))


def _with_reel_near(machine: Machine, tray: Tray, wanted: int) -> Tray:
    """The tray with one more feeder, as near to a slot as the rules allow, if they allow any."""
    section = machine.tray.section
    empty = set(range(1, machine.tray.slots + 1)) - {reel.slot for reel in tray.reels}
    feeders = sorted(machine.feeders, key=lambda feeder: (feeder.double, feeder.width))
    for slot in sorted(empty, key=lambda at: (section(at) != section(wanted), abs(at - wanted))):
        types = [f"{slot} left", f"{slot} right"]
        loads = [load(slot, feeder, types[:reels]) for reels, feeder in product((1, 2), feeders)]
        for reels in loads or [[Reel(slot, types[0])]]:
            if not tray_faults(machine, larger := Tray((*tray.reels, *reels)), {}):
                return larger
    return tray
