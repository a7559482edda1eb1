"""A grouping solved set-up by set-up, each from the reels that the earlier ones left."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from chipshooter.optim.planning.lines.balancing import Solver, balance_setup
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.schedules.keeping import solve_setup
from chipshooter.optim.planning.schedules.turns import Turn
from chipshooter.optim.planning.schedules.week import Grouping, Week
from chipshooter.optim.problem import Settings
from chipshooter.optim.solve import Proof
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.line import Line, Station
from chipshooter.scenarios.line_plan import LinePlan, StationPlan
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packing.reuse import with_those_that_fit
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.setups.two_trays import OneTray, feeders_in_use
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.running.tasks import note_share
from chipshooter.sim.simulator import assembly_time

# While the other tray runs, a move delays nothing. It is still work, so it keeps a small price.
_PRICE_OF_A_HIDDEN_CHANGE = 0.02
_MOST_PARTS_TO_FINISH, _PARTS_A_JOB = 1500, 100


class Attempt(NamedTuple):
    """A grouping with the tray and the settings of each set-up.

    If `keep_in_place` is set, no loaded reel moves. An attempt that `is_spare` is given up on a
    request to stop, since there is a schedule already.
    """

    grouping: Grouping
    turns: Sequence[Turn]
    settings: Sequence[Settings]
    proof: Proof = "tact"
    keep_in_place: bool = False
    is_spare: bool = False


def solve_in_turn(week: Week, attempt: Attempt) -> Schedule | None:
    """The schedule of one attempt, or None if it was given up."""
    groups = [week.of_only(group).jobs for group in attempt.grouping]
    turns = attempt.turns
    stations = week.problem.line.stations
    loaded = [_at_the_start(station) for station in stations]
    ready: list[frozenset[str]] = [frozenset()] * len(stations)
    setups: list[LinePlan] = []
    for number, (jobs, (tray, _)) in enumerate(zip(groups, turns, strict=True)):
        if should_stop() and (attempt.is_spare or is_too_much_to_finish(chain(*groups[number:]))):
            return None
        later = [
            job
            for group, turn in zip(groups[number + 1 :], turns[number + 1 :], strict=True)
            if tray is None or turn.tray in (tray, None)
            for job in group
        ]
        solver = partial(solve_setup, later=later, keep_in_place=attempt.keep_in_place)
        setup = _Setup(week, jobs, solver, attempt.settings[number], attempt.proof)
        if not week.lone_turret:
            setups.append(setup.on_the_line(loaded, ready))
            loaded = [share.tray or Tray() for share in setups[-1].stations]
            ready = [*map(partial(_left_ready, later=later), setups[-1].stations, ready)]
        elif tray is None:
            setups.append(setup.as_line(plan := setup.on_both(loaded[0])))
            loaded = [plan.tray]
        else:
            running = setups[-1] if number and turns[number - 1].tray else None
            following = [turn.feeders for turn in turns[number + 1 : number + 2] if turn.tray]
            taken = feeders_in_use((running and running.stations[0].tray) or Tray())
            taken |= sum(following, Counter())
            plan = setup.on_one(tray, loaded[0], taken, running.build_s if running else 0.0)
            setups.append(setup.as_line(plan))
            loaded = [Tray((*(r for r in loaded[0].reels if not tray.holds(r)), *plan.tray.reels))]
        note_share((number + 1) / len(groups))
    return week.schedule(setups, [turn.tray.name if turn.tray else "both" for turn in turns])


def is_too_much_to_finish(jobs: Iterable[Job]) -> bool:
    """Whether even plans without any search would keep a user waiting after Ctrl-C."""
    return sum(_PARTS_A_JOB + len(job.board.parts) for job in jobs) > _MOST_PARTS_TO_FINISH


def _at_the_start(station: Station) -> Tray:
    """A station's kept reels are on it, whether or not its current tray lists them."""
    current = station.current or Tray()
    if station.machine and station.keep:
        return with_those_that_fit(station.machine, {}, station.keep, current.reels)
    return current


def _left_ready(share: StationPlan, before: frozenset[str], later: Sequence[Job]) -> frozenset[str]:
    """The types at a station without a tray. If it is full, those that are needed soonest stay."""
    if share.station.machine:
        return frozenset()
    needed = set(share.reel_counts)
    soonest = dict.fromkeys(type_ for job in later for type_ in job.board.types)
    spare = [type_ for type_ in soonest if type_ in before - needed]
    room = min(len(spare), share.station.equipment.most_types - len(needed))
    return frozenset([*needed, *spare[: int(room)]])


class _Setup(NamedTuple):
    week: Week
    jobs: tuple[Job, ...]
    solver: Solver
    settings: Settings
    proof: Proof

    def on_the_line(self, loaded: Sequence[Tray], ready: Sequence[frozenset[str]]) -> LinePlan:
        """The balance, in which a type leaves its station only if that pays for a change."""
        line, change_s = self.week.problem.line, self.week.problem.change_s
        stations = tuple(
            replace(station, current=tray) if station.machine else station
            for station, tray in zip(line.stations, loaded, strict=True)
        )
        problem = LineProblem(Line(stations, line.name), self.jobs, self.week.reel_s, tuple(ready))
        balanced = balance_setup(problem, self.settings, self.solver, self.proof)
        shares = []
        for share, types in zip(balanced.stations, ready, strict=True):
            if share.plan:
                shares.append(replace(share, plan=replace(share.plan, change_s=change_s)))
            else:
                loads = tuple(type_ for type_ in share.reel_counts if type_ not in types)
                shares.append(replace(share, loads=loads, change_s=change_s))
        return replace(balanced, stations=tuple(shares))

    def as_line(self, plan: Plan) -> LinePlan:
        """The lone turret's plan, under the names of its line and its station."""
        line = self.week.problem.line
        share = StationPlan(replace(line.stations[0], current=plan.current), plan)
        return replace(LinePlan.of(plan), name=line.name, stations=(share,))

    @property
    def _problem(self) -> Problem:
        [station] = self.week.problem.line.stations
        assert station.machine is not None
        return Problem(station.machine, self.jobs, station.keep, None, self.week.problem.change_s)

    def on_both(self, loaded: Tray) -> Plan:
        """The plan for the coupled trays."""
        plan = self._solved(self._problem.machine, loaded, self._problem.change_s)
        return replace(plan, current=_legal(self._problem.machine, loaded))

    def on_one(self, tray: OneTray, loaded: Tray, taken: Counter[str], hidden_s: float) -> Plan:
        """The plan for one tray, while the other runs for `hidden_s` with `taken` feeders."""
        machine, change_s = self._problem.machine, self._problem.change_s
        alone, current = tray.as_machine(machine, taken), tray.part_of(loaded)
        missing = sum(not current.holds(type_) for type_ in self._problem.tapes)
        prices = [change_s]
        if missing < len(self._problem.tapes) and (missing + 1) * change_s < hidden_s:
            prices.insert(0, _PRICE_OF_A_HIDDEN_CHANGE * change_s)
        plans: list[Plan] = []
        for price_s in prices:
            plan = self._solved(alone, Tray(tray.inward(current.reels)), price_s)
            plan = replace(_on_the_machine(plan, tray, machine), current=current, change_s=change_s)
            plans.append(plan)
            if plan.changeover_s <= hidden_s or should_stop():
                break
        return min(plans, key=lambda plan: max(hidden_s, plan.changeover_s) + plan.build_s)

    def _solved(self, machine: Machine, loaded: Tray, change_s: float) -> Plan:
        current = _legal(machine, loaded)
        setup = replace(self._problem, machine=machine, current=current, change_s=change_s)
        return self.solver(setup, self.settings, self.proof)


def _legal(machine: Machine, loaded: Tray) -> Tray:
    """The loaded reels, less feeders that the other tray needs and any second half-filled one."""
    return with_those_that_fit(machine, {}, Tray(), loaded.reels)


def _on_the_machine(plan: Plan, tray: OneTray, machine: Machine) -> Plan:
    """A one-tray plan in the machine's slot numbers, timed again if the tray has a home."""
    boards = [replace(board, reels=tray.outward(board.reels)) for board in plan.boards]
    status = plan.status
    if machine.tray.home is not None:
        boards = [
            replace(board, assembly_s=assembly_time(machine, board.steps)) for board in boards
        ]
        status = "feasible"
    reels = Tray(tray.outward(plan.tray.reels))
    return replace(plan, machine=machine, tray=reels, boards=tuple(boards), status=status)
