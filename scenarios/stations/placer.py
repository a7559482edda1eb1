"""Stations without a turret, whose time is an estimate from a few figures."""

from dataclasses import dataclass

from chipshooter.scenarios.board import Mount
from chipshooter.scenarios.stations.equipment import Equipment, Pace, Trips


@dataclass(frozen=True)
class Placer(Equipment):
    """A gantry placer or a bench. Its fields are keys of a station."""

    seconds_per_part: float = 0.0
    seconds_per_board: float = 0.0
    seconds_per_trip: float = 0.0
    nozzles: int = 1
    reels: int | None = None

    @property
    def description(self) -> str:
        times_s = {
            "board": self.seconds_per_board,
            "part": self.seconds_per_part,
            f"trip of {self.nozzles}" if self.nozzles > 1 else "trip": self.seconds_per_trip,
        }
        terms = [f"{seconds:g} s a {unit}" for unit, seconds in times_s.items() if seconds]
        room = [f"up to {self.reels} type{'s' * (self.reels > 1)}"] if self.reels else []
        return ", ".join(["no turret", *terms, *room])

    @property
    def most_types(self) -> float:
        return self.reels or super().most_types

    @property
    def paces(self) -> tuple[Pace, ...]:
        return (Pace(self.seconds_per_part),)

    @property
    def board_s(self) -> float:
        return self.seconds_per_board

    @property
    def trips(self) -> Trips:
        return Trips(self.nozzles, self.seconds_per_trip)


@dataclass(frozen=True)
class FixedTime(Equipment):
    """A printer, an oven or an inspection, which places nothing."""

    seconds_per_board: float

    @property
    def description(self) -> str:
        return f"a fixed {self.seconds_per_board:g} s a board"

    @property
    def usual_mounts(self) -> tuple[Mount, ...]:
        return ()

    @property
    def paces(self) -> tuple[Pace, ...]:
        return (Pace(0.0),)

    @property
    def board_s(self) -> float:
        return self.seconds_per_board
