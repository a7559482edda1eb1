"""How long a station works on a board when some picks miss, or come from another reel.

A cycle depends only on the last k + 2 picks and on the most delicate part on the board. So the
SimPy machine builds just the stretch from each disturbance to its last repeated pick and k + 2
steps beyond, with it and without it. The difference is added to the faultless board. The result
equals that of simulating the whole board.
"""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

import simpy

from chipshooter.scenarios.board import NOT_FOR_A_TURRET, Part
from chipshooter.scenarios.errors import Notice, warn
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.part_data import by_type
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.setups.two_trays import two_trays
from chipshooter.scenarios.tray import Step, Steps, Tray
from chipshooter.sim.floor.rearranging import moved_to, nearest_free, warn_of_stock
from chipshooter.sim.simulator import Shooter

Deviations = Mapping[int, tuple[int, ...]]
"""For each step that does not go as planned, the reel of each pick. All but the last one miss."""

_Cluster = tuple[tuple[int, tuple[int, ...]], ...]


class Work(ABC):
    """One station's work on one board. A reel is identified by its index in `reels`.

    `planned` has the reel of each step that picks from tape, `uses` the number of such steps for
    each type, and `clean_s` the faultless time by cause, exchange included.
    """

    def __init__(
        self, reels: Sequence[Reel], planned: Sequence[int], clean_s: Mapping[str, float]
    ) -> None:
        self.reels, self.planned, self.clean_s = tuple(reels), tuple(planned), dict(clean_s)
        self.cycle_s = sum(clean_s.values())
        self.uses = Counter(self.reels[reel].type for reel in self.planned)

    @abstractmethod
    def extra_s(self, deviations: Deviations) -> float:
        """How much longer than a faultless board this one takes, without its stops."""

    @abstractmethod
    def pick_s(self, deviations: Deviations, step: int) -> float:
        """The working time until a step's latest pick, given the deviations up to there."""

    @abstractmethod
    def with_second_reel(self, type_: str, *, on_one_tray: bool) -> "Work | None":
        """The same work with one more reel of a type, last in `reels`, if there is room for it."""

    def on_one_tray(self, name: str) -> "Work | None":
        """The work as it is done when two trays take turns, if the station `name` has trays."""
        return None

    def place_of(self, reel: Reel) -> str | None:
        """Where an operator finds one of its reels, if that is planned."""
        return None


class TurretWork(Work):
    """A sequence on a turret machine. Any reel of a type can replace an empty one."""

    def __init__(self, machine: Machine, tray: Tray, steps: Steps, *more: Reel) -> None:
        self.machine, self.tray, self.steps = machine, tray, steps
        types = dict.fromkeys(step.reel.type for step in steps)
        used = dict.fromkeys(step.reel for step in steps)
        reels = list(used | dict.fromkeys(reel for type_ in types for reel in tray.reels_of(type_)))
        clean = _Scripted(machine, [(step,) for step in steps])
        clean.run()
        numbers = {reel: number for number, reel in enumerate(reels)}
        by_cause = clean.split.by_cause | {"exchange": machine.exchange_s}
        super().__init__([*reels, *more], [numbers[step.reel] for step in steps], by_cause)
        self._picks_s = clean.picks_s
        self._reach = machine.lag + 2
        self._most_delicate = list(accumulate(steps, self._more_delicate))
        self._known: dict[_Cluster, float] = {}
        self._steps_known = 0

    def extra_s(self, deviations: Deviations) -> float:
        return sum(map(self._cluster_s, self._clusters(deviations)))

    def pick_s(self, deviations: Deviations, step: int) -> float:
        return self._picks_s[step] + sum(
            self._cluster_s(cluster)
            if self._last_reached(cluster) < step
            else self._timed(cluster, step)
            for cluster in self._clusters(deviations)
        )

    def with_second_reel(self, type_: str, *, on_one_tray: bool) -> "TurretWork | None":
        reel = nearest_free(self.machine, self.tray, type_, on_one_tray=on_one_tray)
        return TurretWork(self.machine, self.tray, self.steps, reel) if reel else None

    def on_one_tray(self, name: str) -> "TurretWork":
        """The copy of the set-up on the other tray is taken to be just as fast."""
        machine = self.machine
        trays = two_trays(machine)
        holder = next((tray for tray in trays if all(map(tray.holds, self.reels))), None)
        # Both trays must be able to hold the set-up, so it is moved even if one holds it already.
        reels = Tray(self.reels)
        moved = [
            moved_to(tray, machine, reels, self.steps, name) for tray in trays if tray != holder
        ]
        if holder:
            work = TurretWork(machine, holder.part_of(self.tray), self.steps)
        else:
            work = TurretWork(machine, *moved[-1])
            message = f"{name}: the set-up lies across the joint, so it is moved onto one tray."
            if work.cycle_s > self.cycle_s:
                message += (
                    f" A board then takes {work.cycle_s:.2f} s, not {self.cycle_s:.2f} s. A "
                    "schedule with `alternate=True` makes a plan for one tray."
                )
            warn(Notice("trays-in-turn", message))
        warn_of_stock(machine, Tray(work.reels), name)
        return work

    def place_of(self, reel: Reel) -> str:
        return reel.place

    def _more_delicate(self, one: Step, other: Step) -> Step:
        return max(one, other, key=lambda step: self.machine.table_factor([step.part]))

    def _last_reached(self, cluster: Sequence[tuple[int, tuple[int, ...]]]) -> int:
        """The last step whose time a cluster may change. Others overtake a part that is missed."""
        overtaking = self.machine.repick_after - 1
        return self._reach + max(step + overtaking * (len(picks) - 1) for step, picks in cluster)

    def _clusters(self, deviations: Deviations) -> Iterator[_Cluster]:
        """The deviations in clusters that lie too far apart to affect each other."""
        cluster: list[tuple[int, tuple[int, ...]]] = []
        for step, picks in sorted(deviations.items()):
            if cluster and step > self._last_reached(cluster):
                yield tuple(cluster)
                cluster = []
            cluster.append((step, picks))
        if cluster:
            yield tuple(cluster)

    def _cluster_s(self, cluster: _Cluster) -> float:
        """A cluster's extra time. It is cached for one miss or none, since those often recur."""
        if (seconds := self._known.get(cluster)) is None:
            seconds = self._timed(cluster)
            if sum(len(picks) - 1 for _, picks in cluster) <= 1:
                if self._steps_known > 8 * len(self.steps) + 200:
                    self._known, self._steps_known = {}, 0
                self._known[cluster] = seconds
                self._steps_known += len(cluster)
        return seconds

    def _timed(self, cluster: _Cluster, until: int | None = None) -> float:
        """What a cluster adds to the board, or to the time of the last pick of step `until`."""
        first = max(0, cluster[0][0] - self._reach)
        last = min(len(self.steps) - 1, self._last_reached(cluster))

        def seconds(deviations: Deviations) -> float:
            tries: list[Steps] = [(self._most_delicate[first - 1],)] if first else []
            for step in range(first, last + 1):
                reels = deviations.get(step, (self.planned[step],))
                tries.append(tuple(Step(self.steps[step].part, self.reels[n]) for n in reels))
            shooter = _Scripted(self.machine, tries)
            total_s = shooter.run()
            return total_s if until is None else shooter.picks_s[until - last - 1]

        return seconds(dict(cluster)) - seconds({})


class TimedWork(Work):
    """Parts without a plan to simulate, whose time the station's equipment states.

    Only parts on tape can miss or run out. The others are placed after them.
    """

    def __init__(self, station: Station, parts: Sequence[Part], *more: Reel) -> None:
        self._station, self._parts = station, parts
        self._taped = [part for part in parts if part.mount not in NOT_FOR_A_TURRET]
        tray = Tray.in_order(by_type(self._taped))
        super().__init__(
            [*tray.reels, *more],
            [tray.reel(part.type).slot - 1 for part in self._taped],
            {"tact": station.equipment.assembly_s(parts), "exchange": station.board_exchange_s},
        )

    def extra_s(self, deviations: Deviations) -> float:
        misses = sum(len(picks) - 1 for picks in deviations.values())
        return self._station.equipment.repick_s * misses

    def pick_s(self, deviations: Deviations, step: int) -> float:
        return self._station.equipment.assembly_s(self._taped[:step]) + self.extra_s(deviations)

    def with_second_reel(self, type_: str, *, on_one_tray: bool) -> "TimedWork":
        return TimedWork(self._station, self._parts, Reel(len(self.reels) + 1, type_))


class _Scripted(Shooter):
    """A machine that is given each step's tries, of which only the last one grips.

    `picks_s` has the time at which each step's last try begins.
    """

    def __init__(self, machine: Machine, tries: Sequence[Steps]) -> None:
        super().__init__(simpy.Environment(), machine, tuple(first for first, *_ in tries))
        self._numbers = {first.part.ref: number for number, (first, *_) in enumerate(tries)}
        self._again = [deque(again) for _, *again in tries]
        self.picks_s = [0.0] * len(tries)

    def grips(self, step: Step) -> bool:
        number = self._numbers[step.part.ref]
        self.picks_s[number] = self.env.now
        if not self._again[number]:
            return True
        self.pick_again(self._again[number].popleft())
        return False
