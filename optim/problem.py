"""What every method is given, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from chipshooter.scenarios.board import Job, Part, Supply, supplies
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import DEFAULT_CHANGE_S
from chipshooter.scenarios.tray import Tray


class NotApplicableError(InputError):
    """The method cannot solve this kind of problem. The message says why."""


@dataclass(frozen=True)
class Problem:
    """Find one tray, and a sequence for each job, that minimize Σ quantity × assembly time.

    The reels of `keep` stay where they are. With a `current` tray, each reel that is not
    already in its place adds `change_s`. Both trays name their feeders.
    """

    machine: Machine
    jobs: tuple[Job, ...]
    keep: Tray | None = None
    current: Tray | None = None
    change_s: float = DEFAULT_CHANGE_S

    def __post_init__(self) -> None:
        if not self.jobs:
            raise InputError("There is no board to optimize.")
        if not 0 <= self.change_s < math.inf:
            raise InputError(f"A feeder change of {self.change_s} s is impossible: give 0 or more.")

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The parts of all the boards."""
        return tuple(part for job in self.jobs for part in job.board.parts)

    @cached_property
    def tapes(self) -> dict[str, Supply | None]:
        """The types that the boards need, in the order of first use, each with its tape."""
        return supplies(self.parts)


class Progress(NamedTuple):
    """What is being done, the share of it that is done, and the best total so far."""

    stage: str
    done: float | None = None
    best_s: float | None = None


INTERRUPTED = Progress("Interrupted: keeping the best plan so far")


def _ignore(progress: Progress) -> None:
    """Nobody is watching."""


@dataclass(frozen=True)
class Settings:
    """How to run a method. Without `seconds`, a seed gives the same plan on any computer.

    A method may stop as soon as its total reaches `bound_s`, which no plan can beat.
    `effort` scales the default search's number of moves.
    """

    seed: int = 0
    seconds: float | None = None
    progress: Callable[[Progress], None] = _ignore
    bound_s: float = 0.0
    effort: float = 1.0

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise InputError(f"The seed is {self.seed}, but must be 0 or more.")
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"The time limit is {self.seconds} s, but must be more than 0.")


@dataclass(frozen=True)
class Solution:
    """A method's answer, before the simulator has judged it.

    `total_s` is the method's own figure for Σ quantity × assembly time. `bound_s` is a bound on
    that total which the method proved on its way. `rounding_s` is how far the method's own
    arithmetic may leave `total_s` from the simulator's figure.
    """

    tray: Tray
    sequences: tuple[tuple[Part, ...], ...]
    total_s: float
    bound_s: float = 0.0
    rounding_s: float = 1e-6


Method = Callable[[Problem, Settings], Solution]
