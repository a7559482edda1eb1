"""The course of one annealing run, from 0 to 1: its temperature, its timing and its population.

A reel with many parts cannot move at any useful temperature, so its place would be an accident of
the start. The run therefore begins on an easier machine, whose tray is faster and has no lag, and
on which reels find their places by the parts that follow each other. It ends on the true one.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np

from chipshooter.optim.anneal.arrays import Ints, Timing, as_int32
from chipshooter.optim.problem import Problem
from chipshooter.scenarios.motion import Floats
from chipshooter.sim.formula import table_delay_s

_FAR_MM = 100.0
_WARM = 0.4
_LEAST_SLOT_S = 1e-3


@dataclass(frozen=True)
class Cooling:
    """The figures are tuned on real boards. Each `_until` is a share of the run."""

    hot: float = 0.72
    cold: float = 0.11
    """The first and last temperature, as multiples of the machine's own delays."""
    tray_scale: float = 0.4
    """The tray's times at the start, as a share of the true ones."""
    eased_until: float = 0.3
    lagless_until: float = 0.26
    moves_per_part_and_chain: float = 13_000
    all_chains_until: float = 0.3
    many_chains_until: float = 0.8
    tray_share: float = 0.32
    """Tray moves for each sequence move, on a board of 200 parts."""

    def from_a_good_start(self) -> Self:
        """A run that is warm enough to mend a plan, but not to lose it."""
        return replace(self, hot=_WARM * self.hot, eased_until=0, lagless_until=0)

    def temperatures_s(self, problem: Problem) -> tuple[float, float]:
        """The first and last temperature, from the delay of one more slot or typical table move."""
        machine = problem.machine
        tray = machine.tray_axis()
        slot_s = tray.travel_s(1)
        if tray.curve:  # What counts is the first slots that the index does not hide.
            slot_s = max(float(tray.delay_s(tray.free_distance() + 2)) / 2, _LEAST_SLOT_S)
        largest = max((job.board.parts for job in problem.jobs), key=len)
        extent = np.ptp([(part.x, part.y) for part in largest], axis=0) + 1
        step_mm = math.sqrt(extent.prod() / len(largest))
        near_s, far_s = table_delay_s(machine, 0, [_FAR_MM, _FAR_MM + step_mm])
        # A table that is never late would otherwise make the last temperature 0.
        step_s = max(float(far_s - near_s), slot_s / 20)
        return self.hot * (slot_s + step_s), self.cold * min(slot_s, step_s)

    def is_true(self, done: float) -> bool:
        """Whether costs at this point are those of the real machine."""
        return done >= max(self.eased_until, self.lagless_until)

    def timing(self, true: Timing, done: float) -> Timing:
        """The machine as the chains see it at this point."""
        timing = true
        if done < self.eased_until:
            scale = self.tray_scale ** (1 - done / self.eased_until)
            times = "tray_curve" if len(true.tray_curve) else "travel"
            eased: dict[str, Any] = {
                key: as_int32(getattr(true, key) * scale) for key in (times, "tray_free")
            }
            timing = timing._replace(**eased)
        if done < self.lagless_until:
            table_free, slowing = (
                np.roll(own, -true.lag, -1) for own in (true.table_free, true.slowing)
            )
            timing = timing._replace(
                lag=0, table_free=cast(Ints, table_free), slowing=cast(Floats, slowing)
            )
        return timing

    def chains(self, moves_per_part: float, done: float) -> int:
        """The size of the population, which falls to two. It is even, to keep two cores busy."""
        most = min(16, max(2, moves_per_part / self.moves_per_part_and_chain))
        thinning = (done - self.all_chains_until) / (self.many_chains_until - self.all_chains_until)
        return 2 * round(math.pow(most / 2, 1 - min(1, max(0, thinning))))
