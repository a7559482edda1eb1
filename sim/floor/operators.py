"""Operators who walk from station to station to change reels, and to get stopped machines going."""

from collections.abc import Callable
from typing import NamedTuple

import simpy

from chipshooter.sim.simulator import Process

# There are never more calls than reels, so more operators than this would make no difference.
_MOST_NEEDED = 10_000


class _Call(NamedTuple):
    station: int
    work_s: float
    when_done: Callable[[], None]
    done: simpy.Event


class Operators:
    """They start at the first station, and wait where they last worked.

    The nearest free one answers a call. Calls that have to wait are answered in their order, but
    those of a station in `stopped` go first. `busy_s` sums the walks and the work that are over.
    """

    def __init__(self, env: simpy.Environment, count: int, walk_s: float) -> None:
        self._env = env
        self._walk_s = walk_s
        self._free_at = [0] * min(count, _MOST_NEEDED)
        self._calls: list[_Call] = []
        self._attended: dict[int, tuple[float, float]] = {}
        self.stopped: set[int] = set()
        self.busy_s = 0.0

    def call(
        self, station: int, work_s: float, when_done: Callable[[], None] = lambda: None
    ) -> simpy.Event:
        """Ask for some work at a station. The event happens when it is done."""
        call = _Call(station, work_s, when_done, self._env.event())
        self._calls.append(call)
        self._answer()
        return call.done

    def attended_s(self, station: int) -> float:
        """For how long so far at least one operator has been working at a station."""
        total_s, until_s = self._attended.get(station, (0.0, 0.0))
        return total_s - max(0.0, until_s - self._env.now)

    def _answer(self) -> None:
        if self._calls and self._free_at:
            call = min(self._calls, key=lambda call: call.station not in self.stopped)
            nearest = min(self._free_at, key=lambda station: abs(station - call.station))
            self._calls.remove(call)
            self._free_at.remove(nearest)
            self._env.process(self._work(call, self._walk_s * abs(nearest - call.station)))

    def _work(self, call: _Call, walk_s: float) -> Process:
        yield self._env.timeout(walk_s)
        now = self._env.now
        until_s = max(now + call.work_s, self._attended.get(call.station, (0.0, 0.0))[1])
        self._attended[call.station] = self.attended_s(call.station) + until_s - now, until_s
        yield self._env.timeout(call.work_s)
        self.busy_s += walk_s + call.work_s
        call.when_done()
        call.done.succeed()
        self._free_at.append(call.station)
        self._answer()
