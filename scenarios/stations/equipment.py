"""All that balancing, simulating and reporting a line need to know of a kind of station."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from chipshooter.scenarios.board import Job, Mount, Part, Supply
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.packing.fit import Tapes
from chipshooter.scenarios.problem import Problem


class Pace(NamedTuple):
    """The times of a station's parts of one speed.

    Each such part takes `tact_s`. A board takes `index_s` less if its fastest part has this speed.
    """

    tact_s: float
    index_s: float = 0.0


class Trips(NamedTuple):
    """A head collects up to `parts` at once, and each such trip takes `seconds`."""

    parts: int = 1
    seconds: float = 0.0


class Room(NamedTuple):
    """An estimate of the slots that reels take at a station. By default they take none.

    `reels` has the number that each type adds to those that are kept there, and `slots` the fewest
    slots for 0, 1, 2 and more such reels of each tape. `most` is the number of free slots, and up
    to `easy` of them can be filled in any order. Filling more than `section` costs `crossing_s`.
    """

    reels: Mapping[str, int] = {}
    slots: Mapping[Supply | None, Floats] = {}
    most: float = 0.0
    easy: float = 0.0
    section: float = 0.0
    crossing_s: float = 0.0


@dataclass(frozen=True)
class Equipment(ABC):
    """What stands at a station. A kind is a frozen dataclass that inherits from this one.

    The defaults describe a station that has room for anything, and whose time follows from its
    parts alone. Such a kind needs only `description` and `paces`.
    """

    is_precise: ClassVar[bool] = True
    """Whether it is the better place for BGAs, fine-pitch parts and connectors."""

    @property
    def usual_name(self) -> str:
        """What its station is called unless it is given a name."""
        return "station"

    @property
    @abstractmethod
    def description(self) -> str:
        """A few words for a report, such as "no turret, 0.8 s a part"."""

    # What it can place.

    @property
    def usual_mounts(self) -> tuple[Mount, ...]:
        """The mounts that it takes unless its station lists others. Without any, it places none."""
        return "smd", "tray", "unknown"

    @property
    def most_types(self) -> float:
        """How many types it holds at most, whatever their tapes."""
        return math.inf

    def objection(self, part: Part) -> str | None:
        """Why it cannot place a part whose mount it takes. The text follows the station's name."""
        return None

    def has_room(self, type_: str, tape: Supply | None, reels: int) -> bool:
        """Whether it could hold the reels of a type, if it had no others to place."""
        return True

    def room(self, tapes: Tapes, counts: Counter[str]) -> Room:
        """The room that these types would take. `counts` has the reels that each asks for."""
        if self.most_types == math.inf:
            return Room()
        slots = dict.fromkeys(tapes.values(), np.arange(len(tapes) + 1.0))
        return Room(dict.fromkeys(tapes, 1), slots, self.most_types, self.most_types)

    # The estimate and the bound of its time.

    @property
    @abstractmethod
    def paces(self) -> tuple[Pace, ...]:
        """Its speeds, the fastest first. No board may take less time than they add up to."""

    @property
    def fill_cycles(self) -> int:
        """How many more tacts of its slowest part a board takes than it has parts."""
        return 0

    @property
    def board_s(self) -> float:
        """The time that it takes for every board, even for one that gets no part here."""
        return 0.0

    @property
    def trips(self) -> Trips:
        """The trips of its head, whose time comes on top of its paces."""
        return Trips()

    def speed_index(self, part: Part) -> int:
        """Where a part's speed stands in `paces`."""
        return 0

    @property
    def y_factor(self) -> float:
        """How many times as far as along x a move along y counts."""
        return 1.0

    def table_factor(self, part: Part) -> float:
        """How many times as long its moves take once a part lies on the board."""
        return 1.0

    def travel_delay_s(self, speed: int, mm: Floats, factor: float) -> Floats:
        """What moves of these lengths add to the tact of a speed, under a table factor."""
        return np.zeros_like(mm)

    # Its plan, and its work on the floor.

    def problem(self, jobs: tuple[Job, ...], change_s: float, must_load: bool) -> Problem | None:
        """What a search has to solve for these boards, if their time depends on a plan.

        With `must_load`, each reel that is not on the station yet costs `change_s`.
        """
        return None

    def assembly_s(self, parts: Sequence[Part]) -> float:
        """How long it takes to place these parts, unless a search has made a plan for them."""
        counts = Counter(map(self.speed_index, parts))
        if not counts:
            return self.board_s
        trips_s = math.ceil(len(parts) / self.trips.parts) * self.trips.seconds
        tacts_s = sum(count * self.paces[speed].tact_s for speed, count in counts.items())
        fill_s = self.fill_cycles * self.paces[max(counts)].tact_s
        return self.board_s + trips_s + tacts_s + fill_s - self.paces[min(counts)].index_s

    @property
    def repick_s(self) -> float:
        """What a missed pick costs, unless there is a plan to simulate: one more part."""
        return self.paces[0].tact_s + self.trips.seconds / self.trips.parts


_kinds_by_key: dict[str, type[Equipment]] = {}


def register(key: str, kind: type[Equipment]) -> None:
    """Let files describe a further kind of station, whose fields are then a station's keys.

    A station is of this kind if it has the field `key`.
    """
    _kinds_by_key[key] = kind


def registered_kind(keys: Container[str]) -> type[Equipment] | None:
    """The registered kind that a station's keys describe, if any."""
    return next((kind for key, kind in _kinds_by_key.items() if key in keys), None)
