"""What is to be balanced."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from chipshooter.optim.planning.lines.routing import Assignment, Options, Routing
from chipshooter.scenarios.board import Board, Job, Part, carrying
from chipshooter.scenarios.checks.arguments import as_number, check_field
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.line import Line
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.packing.fit import NoRoomError
from chipshooter.scenarios.problem import Problem


@dataclass(frozen=True)
class LineProblem:
    """Give each part to a station, so that Σ quantity × line cycle is least.

    Once any station has a `current` tray, each reel that is put on adds `change_s`, and the
    machines without one start empty. In a schedule, `ready_types` has for each station the types
    that are there without being on a tray. The boards have distinct names.
    """

    line: Line
    jobs: tuple[Job, ...]
    change_s: float = DEFAULT_CHANGE_S
    ready_types: tuple[frozenset[str], ...] = ()

    def __post_init__(self) -> None:
        if not self.jobs:
            raise InputError("There is no board to balance.")
        check_field(self, "change_s", as_number, least=0)

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The parts of all the boards."""
        return tuple(part for job in self.jobs for part in job.board.parts)

    @cached_property
    def board_of(self) -> NDArray[np.int32]:
        """For each part, the index of its job."""
        sizes = [len(job.board.parts) for job in self.jobs]
        return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)

    @cached_property
    def quantity(self) -> int:
        """How many boards are built, of all kinds."""
        return sum(job.quantity for job in self.jobs)

    @cached_property
    def has_changeover(self) -> bool:
        """Whether putting a reel on costs time."""
        return bool(self.ready_types) or any(s.current is not None for s in self.line.stations)

    @cached_property
    def is_searched(self) -> NDArray[np.bool_]:
        """For each station, whether its time and its changeover come from a search for a plan."""
        kinds = (station.equipment for station in self.line.stations)
        return np.array([bool(kind.problem(self.jobs, self.change_s, False)) for kind in kinds])

    @cached_property
    def routing(self) -> Routing:
        """Where the parts may go."""
        return Routing(self.line, [job.board for job in self.jobs])

    @property
    def allowed(self) -> Options:
        """For each part and station, whether the part may go there."""
        return self.routing.allowed

    @cached_property
    def earliest(self) -> Assignment:
        """Each part on the first station that it may go to. This ignores the room on the trays."""
        return self.routing.earliest(self.allowed)

    @cached_property
    def factors(self) -> Floats:
        """For each station and part, the table factor that the part would cause there."""
        kinds = (station.equipment for station in self.line.stations)
        return np.array([[kind.table_factor(part) for part in self.parts] for kind in kinds])

    def check_possible(self) -> None:
        """Refuse a part that no station takes, or pins and stages that the line cannot keep."""
        _ = self.allowed

    def keeps_stages(self, assignments: Assignment) -> NDArray[np.bool_]:
        """Whether no part comes before one of a lower stage, for one assignment or for many."""
        holds = np.ones(assignments.shape[:-1], bool)
        for number, job in enumerate(self.jobs):
            stations = assignments[..., self.board_of == number]
            stages = np.array([part.stage for part in job.board.parts])
            for stage in np.unique(stages)[1:]:
                last = stations[..., stages < stage].max(axis=-1)
                holds &= last <= stations[..., stages >= stage].min(axis=-1)
        return holds

    def is_forced(self, board: int, station: int, carried_factor: float) -> bool:
        """Whether a station gets the same parts in every balance, and at least this factor."""
        allowed = self.allowed[self.board_of == board]
        is_always_earlier = ~allowed[:, station:].any(axis=1)
        factors = self.factors[station, self.board_of == board][is_always_earlier]
        has_no_choice = (allowed[allowed[:, station]].sum(axis=1) == 1).all()
        return bool(has_no_choice and factors.max(initial=1.0) >= carried_factor)

    def shares(self, assignment: Assignment, station: int) -> tuple[Job, ...]:
        """The boards that get parts at a station, with only those parts, and as they arrive."""
        shares = []
        for number, job in enumerate(self.jobs):
            stations = assignment[self.board_of == number]
            factors = self.factors[station, self.board_of == number]
            carried = float(factors[stations < station].max(initial=1.0))
            if parts := carrying(compress(job.board.parts, stations == station), carried):
                share = Board(
                    job.board.name, parts, product=job.board.product, landmarks=job.board.landmarks
                )
                shares.append(replace(job, board=share))
        return tuple(shares)

    def machine_problem(self, assignment: Assignment, station: int) -> Problem | None:
        """What a search has to solve for a station, if it gets any parts and needs a plan."""
        jobs = self.shares(assignment, station)
        equipment = self.line.stations[station].equipment
        return equipment.problem(jobs, self.change_s, self.has_changeover) if jobs else None

    def fits(self, assignment: Assignment, station: int) -> bool:
        """Whether a station has room for the reels of its parts."""
        types = {part.type for part in compress(self.parts, assignment == station)}
        try:
            if problem := self.machine_problem(assignment, station):
                problem.check_fits()
        except NoRoomError:
            return False
        return len(types) <= self.line.stations[station].equipment.most_types

    def machine_problems(self, assignment: Assignment) -> list[Problem]:
        """The distinct problems of all the stations that get parts."""
        problems = (self.machine_problem(assignment, n) for n in range(len(self.line.stations)))
        return list(dict.fromkeys(filter(None, problems)))
