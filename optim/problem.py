"""How a method is run on a `Problem`, and what it gives back."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.checks.arguments import ArgumentError, as_integer, check_field
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.tray import Steps, Tray
from chipshooter.sim.running import stopping
from chipshooter.sim.running.deadline import Deadline, TimeLimit, as_deadline
from chipshooter.sim.running.phases import Phase


class Progress(NamedTuple):
    """What is being done, the share of it that is done (0 to 1), and the best total so far.

    `stage` is a text to show, and `kind` is what a program should go by.
    """

    stage: str
    done: float | None = None
    best_s: float | None = None

    @property
    def kind(self) -> str:
        """A short name for the stage, such as "compiling", "searching" or "interrupted"."""
        is_ours = isinstance(self.stage, Phase)
        return Phase(self.stage).name.lower().replace("_", "-") if is_ours else "other"


def ignore_progress(progress: Progress) -> None:
    """The callback for when nobody is watching."""


@dataclass(frozen=True)
class Settings:
    """How to run a method. Without `seconds`, a seed gives the same plan on any computer.

    A method may stop as soon as its total reaches `bound_s`, which no plan can beat.
    `effort` scales the default search's number of moves.
    """

    seed: int = 0
    seconds: TimeLimit = None
    progress: Callable[[Progress], None] = ignore_progress
    bound_s: float = 0.0
    effort: float = 1.0

    def __post_init__(self) -> None:
        check_field(self, "seed", as_integer, least=0)
        as_deadline(self.seconds)
        if not callable(self.progress):
            raise ArgumentError(f"`progress=` is {self.progress!r:.60}, but must be a function.")

    @property
    def limit_s(self) -> float | None:
        """The whole time limit, if there is one."""
        return self.deadline().limit_s

    def deadline(self) -> Deadline:
        """The time limit as a deadline. One that is not running yet runs from now."""
        return as_deadline(self.seconds)

    def tell(self, phase: Phase, done: float) -> None:
        """Report that a share of a phase is done."""
        self.progress(Progress(phase, done))

    def stoppable(self) -> AbstractContextManager[None]:
        """A block in which Ctrl-C ends the work with the best result so far."""
        return stopping.stoppable(lambda: self.progress(Progress(Phase.INTERRUPTED)))

    def announcing_compilation(self) -> AbstractContextManager[None]:
        """A block in which the progress tells of a kernel that has to be compiled."""
        from chipshooter.optim.compiled import on_first_compile  # Slow to import.

        return on_first_compile(lambda: self.progress(Progress(Phase.COMPILING)))


@dataclass(frozen=True)
class Solution:
    """A method's answer, before the simulator has judged it.

    `steps` has a sequence for each job. `total_s` is the method's own figure for Σ quantity ×
    assembly time, and `bound_s` is a bound on that total which it proved on its way. `rounding_s`
    is how far the method's own arithmetic may leave `total_s` from the simulator's figure.
    """

    tray: Tray
    steps: tuple[Steps, ...]
    total_s: float
    bound_s: float = 0.0
    rounding_s: float = 1e-6

    @property
    def sequences(self) -> tuple[tuple[Part, ...], ...]:
        """For each job, its parts in the order of placement."""
        return tuple(tuple(step.part for step in steps) for steps in self.steps)


Method = Callable[[Problem, Settings], Solution]
