"""A line: stations that each board passes in turn, with buffers between them."""

from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from typing import Any, get_args

from chipshooter.scenarios.board import NOT_FOR_A_TURRET, Mount, Part
from chipshooter.scenarios.checks.arguments import (
    as_instance,
    as_integer,
    as_number,
    as_tuple,
    check_field,
)
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.patterns import as_patterns, fitting_pattern
from chipshooter.scenarios.stations.equipment import Equipment
from chipshooter.scenarios.stations.placer import FixedTime, Placer
from chipshooter.scenarios.stations.turret import Turret
from chipshooter.scenarios.tray import Tray

MOST_STATIONS = 20

_LONGEST_S = 3600
_LARGEST_BUFFER = 1000
_LARGEST_COUNT = 10_000
_TIMES = ("seconds_per_part", "seconds_per_board", "seconds_per_trip")
_COUNTS = ("nozzles", "reels")
_PLACER_KEYS = (*_TIMES, *_COUNTS)


@dataclass(frozen=True)
class Station:
    """One place in a line: a turret `machine`, or else a placer, a bench, a printer or an oven.

    Without a turret, a board takes `seconds_per_board`, plus `seconds_per_part` for each part,
    plus `seconds_per_trip` for each trip on which the head collects up to `nozzles` parts. Such a
    station holds up to `reels` types. With `seconds_per_board` alone it takes no parts.
    `exchange_s` is the time to move one board out and the next in; a machine brings its own.
    `mounts` are the kinds of part that it takes: by default "smd" and "unknown", and without a
    turret also "tray". `exclude` has patterns of parts that it must not get.
    `buffer` is how many boards can wait before it. A machine's reels in `keep`
    stay where they are, and `current` is the tray that its changeover starts from.
    A station of any further kind has none of those times and no machine, but `custom`
    equipment. For every kind, `equipment` says what the station can place, and how fast.
    """

    machine: Machine | None = None
    name: str = ""
    buffer: int = 0
    seconds_per_part: float | None = None
    exchange_s: float | None = field(default=None, compare=False)
    mounts: tuple[Mount, ...] | None = field(default=None, compare=False)
    keep: Tray | None = None
    current: Tray | None = None
    custom: Equipment | None = None
    seconds_per_board: float | None = None
    seconds_per_trip: float | None = None
    nozzles: int | None = None
    reels: int | None = None
    exclude: tuple[str, ...] = ()
    equipment: Equipment = field(init=False, repr=False, compare=False)
    # Two stations are equal whether they state a default or leave it out.
    _in_effect: object = field(init=False, repr=False)

    def __post_init__(self) -> None:
        as_instance(self.name, "name", str)
        check_field(self, "buffer", as_integer, "buffer", least=0, most=_LARGEST_BUFFER)
        for key in (*_TIMES, "exchange_s"):
            if (value := getattr(self, key)) is not None:
                if as_number(value, key, least=0) > _LONGEST_S:
                    raise InputError(f"{key} is {value:g}, but the limit is {_LONGEST_S:,}.")
                object.__setattr__(self, key, float(value))
        for key in _COUNTS:
            if getattr(self, key) is not None:
                check_field(self, key, as_integer, key, least=1, most=_LARGEST_COUNT)
        object.__setattr__(self, "exclude", tuple(as_patterns(self.exclude)))
        if self.mounts is not None:
            object.__setattr__(self, "mounts", as_tuple(self.mounts, "mounts"))
        object.__setattr__(self, "equipment", self._checked_equipment())
        self._check_mounts()
        object.__setattr__(self, "_in_effect", (self.board_exchange_s, self.takes))

    @property
    def _placer_keys(self) -> dict[str, Any]:
        """Those of its keys that describe a station without a turret."""
        return {key: value for key in _PLACER_KEYS if (value := getattr(self, key)) is not None}

    def _check_mounts(self) -> None:
        if not self.equipment.usual_mounts:
            if self.mounts or self.nozzles or self.reels:
                raise InputError(
                    "a station with seconds_per_board alone takes no parts, so it has no mounts, "
                    "nozzles or reels. Remove those, or add seconds_per_part or seconds_per_trip."
                )
        elif self.mounts is not None and not (
            self.mounts and {*map(str, self.mounts)} <= {*get_args(Mount)}
        ):
            raise InputError(
                f"mounts is {list(self.mounts)}, but must list some of "
                f"{', '.join(get_args(Mount))}."
            )

    def _checked_equipment(self) -> Equipment:
        keys = self._placer_keys
        if self.custom is not None and (self.machine or keys):
            raise InputError(
                f"a station is of one kind. Remove its machine or {next(iter(keys), _TIMES[0])}."
            )
        if self.machine is not None:
            return self._checked_turret(as_instance(self.machine, "machine", Machine))
        if self.keep is not None or self.current is not None:
            raise InputError("keep and current are trays, which only a machine has. Remove them.")
        if self.custom is not None:
            return self.custom
        if self.seconds_per_part or self.seconds_per_trip:
            return Placer(**keys)
        if self.seconds_per_board:
            return FixedTime(self.seconds_per_board)
        if zero := next((key for key in _TIMES if key in keys), None):
            raise InputError(f"{zero} is 0, but must be more than 0.")
        raise InputError(
            "a station needs a machine, or seconds_per_part, seconds_per_trip or "
            "seconds_per_board if it has no turret. Add one."
        )

    def _checked_turret(self, machine: Machine) -> Turret:
        if key := next(iter(self._placer_keys), None):
            raise InputError(f"{key} is for a station without a turret. Remove it, or the machine.")
        if others := [mount for mount in self.mounts or () if mount in NOT_FOR_A_TURRET]:
            raise InputError(
                f"mounts has {', '.join(others)}, which a turret cannot place. "
                "Give such parts a station with seconds_per_part."
            )
        for key in ("keep", "current"):
            if getattr(self, key) is not None:
                as_instance(getattr(self, key), key, Tray)
        if self.exchange_s is not None:
            machine = machine.model_copy(update={"exchange_s": self.exchange_s})
            object.__setattr__(self, "machine", machine)
        return Turret(machine, self.keep, self.current)

    def __repr__(self) -> str:
        return f"Station({self.name!r}, {self.equipment.description})"

    @property
    def board_exchange_s(self) -> float:
        """What each board spends here on top of its assembly, even if it gets no part."""
        return self.machine.exchange_s if self.machine else self.exchange_s or 0.0

    @property
    def takes(self) -> tuple[Mount, ...]:
        """The mounts that it places."""
        return self.mounts or self.equipment.usual_mounts

    def objection(self, part: Part) -> str | None:
        """Why it cannot place a part, as a text that follows its name."""
        if not self.takes:
            return "takes no parts"
        if not self.takes_mount(part):
            return f"does not take the mount {part.mount or 'smd'}"
        if self.exclude and (pattern := fitting_pattern(self.exclude, part)):
            return f'excludes "{pattern}"'
        return self.equipment.objection(part)

    def takes_mount(self, part: Part) -> bool:
        """Whether it places this kind of part. One without a mount counts as "smd"."""
        return (part.mount or "smd") in self.takes

    def can_place(self, part: Part) -> bool:
        """Whether it takes the part's mount, does not exclude the part, and can feed it."""
        return not self.objection(part)

    def to_dict(self) -> dict[str, Any]:
        """What the station is, as a JSON document."""
        trays = {"keep": self.keep, "current": self.current}
        return {
            "name": self.name,
            "machine": self.machine and self.machine.to_dict(),
            "buffer": self.buffer,
            "seconds_per_part": self.seconds_per_part,
            "exchange_s": self.board_exchange_s,
            "mounts": list(self.takes),
            **self._placer_keys,
            **({"exclude": list(self.exclude)} if self.exclude else {}),
            **{key: [asdict(reel) for reel in tray.reels] for key, tray in trays.items() if tray},
            **(asdict(self.custom) if self.custom else {}),
        }


@dataclass(frozen=True)
class Line:
    """Stations in the order in which a board passes them.

    A station without a name is called after its machine, with its place in the line if that is
    needed to tell it apart: mvii-1 and mvii-2.
    """

    stations: tuple[Station, ...]
    name: str = "line"

    def __post_init__(self) -> None:
        as_instance(self.name, "The line's name", str)
        given = as_tuple(self.stations, "stations")
        stations = [as_instance(station, "A station", Station) for station in given]
        if not 1 <= len(stations) <= MOST_STATIONS:
            raise InputError(
                f"The line has {len(stations)} stations, but must have from 1 to {MOST_STATIONS}."
            )
        usual = [station.name or station.equipment.usual_name for station in stations]
        names = [
            name if station.name or usual.count(name) == 1 else f"{name}-{number}"
            for number, (station, name) in enumerate(zip(stations, usual, strict=True), start=1)
        ]
        name, count = Counter(names).most_common(1)[0]
        if count > 1:
            raise InputError(f'{count} stations are called "{name}". Give each its own name.')
        named = (replace(station, name=name) for station, name in zip(stations, names, strict=True))
        object.__setattr__(self, "stations", tuple(named))

    def __repr__(self) -> str:
        return f"Line({self.name!r}: {', '.join(station.name for station in self.stations)})"

    def may_go(self, part: Part, station: Station) -> bool:
        """Whether a part is pinned to no other station. Letter case counts only if it must."""
        if not part.station or part.station == station.name:
            return True
        is_exact = any(part.station == other.name for other in self.stations)
        return not is_exact and part.station.casefold() == station.name.casefold()

    @property
    def fixed_s(self) -> float:
        """The longest cycle of a station that places nothing, such as an oven, or else 0."""
        fixed = (station for station in self.stations if not station.takes)
        return max((s.equipment.board_s + s.board_exchange_s for s in fixed), default=0.0)

    @property
    def machines(self) -> tuple[Machine, ...]:
        """Its turret machines. Those with the same name are listed once."""
        return tuple({machine.name: machine for machine in self.turrets.values()}.values())

    @property
    def turrets(self) -> dict[str, Machine]:
        """Each turret machine by the name of its station."""
        return {station.name: station.machine for station in self.stations if station.machine}
