"""Balance a line: propose an assignment, solve its machines, learn from that, and repeat.

Short solves choose among the assignments. The best of those is then solved at full effort.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from chipshooter.optim.planning.lines.assigning import Assigner
from chipshooter.optim.planning.lines.bound import cycle_bound
from chipshooter.optim.planning.lines.enumerating import by_least_cycle
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.lines.routing import Assignment
from chipshooter.optim.problem import Progress, Settings
from chipshooter.optim.solve import DisagreementError, Proof, solve
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.errors import InputError, Notice, warn
from chipshooter.scenarios.line_plan import LineBoard, LinePlan, StationPlan
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.plan import SAME_TIME_S, Plan
from chipshooter.scenarios.problem import Problem
from chipshooter.sim.running.deadline import Deadline
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.running.tasks import note_share, run_all

_ROUNDS, _FEWEST_ROUNDS = 12, 4
_SHORT_EFFORT, _BRIEF_PROPOSAL = 0.03, 0.3
_FINALISTS, _FINALIST_EFFORT = 4, 0.1
_LEAST_FULL_EFFORT = 0.75
_ROUNDS_SHARE_OF_TIME = 0.45
_STEP_SHARE_OF_TIME = _ROUNDS_SHARE_OF_TIME / (2 * _ROUNDS)  # A round proposes, and then solves.
_LEAST_SHARE_OF_TIME_TO_SOLVE = 0.4
_MOST_ENUMERATED_SOLVES, _ENUMERATING_SHARE_OF_TIME = 200, 0.3
_BOUND_SHARE_OF_TIME, _LEAST_BOUND_S = 0.1, 0.5
_CLOSE_ENOUGH, _WORTH_SOLVING_AGAIN = 1e-4, 0.006
"""Shares of the cycle."""

_Task = tuple[Problem, Settings]
Solver = Callable[[Problem, Settings, Proof], Plan]
"""What makes a machine's plan."""


class _Trial(NamedTuple):
    """An assignment with its plans. `cost_s` is the cycle, with the prices of the reels.

    `rank_s` also has the small price of large parts that come before chips.
    """

    assignment: Assignment
    plan: LinePlan
    cost_s: float
    rank_s: float

    @property
    def cycles_s(self) -> Floats:
        """For each board and station."""
        names = [board.name for board in self.plan.boards]
        return np.array([[share.cycle_s(name) for share in self.plan.stations] for name in names])

    @property
    def evened_s(self) -> float:
        """Its rank if the stations that place parts could share their work evenly."""
        places_parts = [bool(share.station.takes) for share in self.plan.stations]
        quantities = [board.quantity for board in self.plan.boards]
        mean_s = np.average(self.cycles_s[:, places_parts].mean(axis=1), weights=quantities)
        return self.rank_s - self.plan.cycle_s + float(mean_s)


def balance(problem: LineProblem, settings: Settings, executor: Executor | None = None) -> LinePlan:
    """The best balance that is found. On Ctrl-C it is the best so far."""
    warn(*problem.routing.notices())
    with settings.stoppable(), settings.announcing_compilation():
        return _Balancing(problem, settings, executor, _annealed).run()


def balance_setup(
    problem: LineProblem, settings: Settings, solver: Solver, proof: Proof
) -> LinePlan:
    """The balance of one set-up of a schedule. Without a proof, one proposal has to do."""
    if proof != "tact":
        return _Balancing(problem, settings, None, solver).run(proof)
    return _Balancing(problem, settings, None, solver, _BRIEF_PROPOSAL).at_once()


class _Balancing:
    def __init__(
        self,
        problem: LineProblem,
        settings: Settings,
        executor: Executor | None,
        solver: Solver,
        proposal_effort: float = 1.0,
    ) -> None:
        self._problem, self._settings, self._executor = problem, settings, executor
        self._solver = solver
        self._deadline = settings.deadline()
        self._rounds_deadline = self._deadline.share(_ROUNDS_SHARE_OF_TIME)
        self._assigner = Assigner(
            problem, settings.seed, self._share_s(_STEP_SHARE_OF_TIME), proposal_effort
        )
        self._plans: dict[Problem, Plan] = {}

    def at_once(self) -> LinePlan:
        first = self._assigner.first()
        for problem in self._problem.machine_problems(first):
            self._note(problem, self._solver(problem, self._settings, "tact"))
        return self._line_plan(first)

    def run(self, proof: Proof = "usual") -> LinePlan:
        problem = self._problem
        self._settings.progress(Progress(Phase.BALANCING, 0))
        first = self._under_the_fixed_time() or self._trial(self._assigner.first())
        limit_s = self._share_s(_BOUND_SHARE_OF_TIME)
        board_s = limit_s and max(limit_s, _LEAST_BOUND_S) / len(problem.jobs)
        bounds_s = [cycle_bound(problem, board, board_s) for board in range(len(problem.jobs))]
        bound_s = float(np.average(bounds_s, weights=[job.quantity for job in problem.jobs]))
        good_enough_s = bound_s * (1 + _CLOSE_ENOUGH)
        trials = self._with_enumerated(self._rounds(first, good_enough_s))
        best = self._best_finalist(trials, good_enough_s)
        if not should_stop():
            best = self._rebalanced(self._solved_fully(best.assignment, proof), proof)
        return self._with_bounds(best.plan, bounds_s)

    def _under_the_fixed_time(self) -> _Trial | None:
        """An even balance without extra reels, if an oven or the like is slower still."""
        fixed_s = self._problem.line.fixed_s
        even = self._assigner.even() if fixed_s else None
        if even is None or self._assigner.tacts_s(even) > fixed_s + SAME_TIME_S:
            return None
        trial = self._trial(even)
        return trial if trial.cost_s <= fixed_s + SAME_TIME_S else None

    def _rounds(self, first: _Trial, good_enough_s: float) -> list[_Trial]:
        """The assignments that were tried, the best first."""
        settings = self._settings
        trials = [first]
        rounds = max(_FEWEST_ROUNDS, round(_ROUNDS * settings.effort))
        for number in range(1, rounds):
            # The first assignment ignored the delays, so the second is made whatever the limit.
            deadline = self._rounds_deadline if number > 1 else Deadline()
            if deadline.passed or trials[0].cost_s <= good_enough_s:
                break
            settings.progress(Progress(Phase.BALANCING, number / rounds, trials[0].plan.cycle_s))
            # An uneven assignment with little work in all may be the best once it is evened out.
            is_bold = number >= rounds // 2 and number % 2 == 0
            base = min(trials, key=attrgetter("evened_s")) if is_bold else trials[0]
            known = [base, *(trial for trial in trials if trial is not base)]
            self._assigner.learn([(trial.assignment, trial.cycles_s) for trial in known])
            for propose in self._proposers(number, rounds, base):
                found = propose(deadline)
                if found is None or deadline.passed:
                    break
                if not any(np.array_equal(found, trial.assignment) for trial in trials):
                    trials = sorted([*trials, self._trial(found)], key=_rank)
                    break
        return trials

    def _proposers(
        self, number: int, rounds: int, best: _Trial
    ) -> Iterator[Callable[[Deadline], Assignment | None]]:
        """The ways to find a round's assignment. The next is used if one finds nothing new."""
        if number >= rounds // 2:
            yield partial(self._assigner.another, near=best.assignment)
        elif number % 2 == 0 and best.rank_s > best.cost_s:
            yield self._assigner.in_order
        yield self._assigner.another

    def _with_enumerated(self, trials: list[_Trial]) -> list[_Trial]:
        """On a small problem, try every assignment that its tacts do not rule out."""
        weights = np.array([job.quantity for job in self._problem.jobs]) / self._problem.quantity
        most_plans = len(self._plans) + _MOST_ENUMERATED_SOLVES * self._settings.effort
        deadline = self._deadline.share(_ENUMERATING_SHARE_OF_TIME)
        for assignment, cycles_s in by_least_cycle(self._problem):
            to_beat_s = trials[0].rank_s - SAME_TIME_S
            least_s = weights @ cycles_s.max(axis=1)
            is_spent = len(self._plans) >= most_plans or deadline.passed
            if is_spent or least_s >= trials[0].cost_s - SAME_TIME_S:
                break
            to_beat_s -= self._assigner.reels_s(assignment) + self._assigner.order_s(assignment)
            if self._could_beat(to_beat_s, assignment, cycles_s, weights):
                trials = sorted([*trials, self._trial(assignment)], key=_rank)
        return trials

    def _could_beat(
        self, limit_s: float, assignment: Assignment, cycles_s: Floats, weights: Floats
    ) -> bool:
        """Solve one machine after another, for as long as the mean cycle stays below a limit."""
        line = self._problem.line
        if weights @ cycles_s.max(axis=1) >= limit_s:
            return False
        numbers = range(len(line.stations))
        problems = [self._problem.machine_problem(assignment, number) for number in numbers]
        for number in sorted(numbers, key=lambda number: problems[number] not in self._plans):
            problem = problems[number]
            if problem not in self._plans and not self._problem.fits(assignment, number):
                return False
            if problem:
                self._solve_briefly([problem] * (problem not in self._plans), _SHORT_EFFORT)
                if problem not in self._plans:
                    return False
                share = StationPlan(line.stations[number], self._plans[problem])
                cycles_s[:, number] = [share.cycle_s(job.board.name) for job in self._problem.jobs]
                if weights @ cycles_s.max(axis=1) >= limit_s:
                    return False
        return True

    def _best_finalist(self, trials: list[_Trial], good_enough_s: float) -> _Trial:
        """The best few differ by less than a short solve's noise, so they are solved for longer."""
        finalists = trials[:_FINALISTS]
        if any(trial.plan.extra_reels for trial in finalists) and not should_stop():
            # A balance that splits types must beat one that does not, in simulated time.
            found = self._assigner.unsplit()
            if found is not None and self._assigner.tacts_s(found) < trials[0].cost_s:
                finalists.append(self._trial(found))
        if not (self._deadline.limit_s or should_stop() or trials[0].cost_s <= good_enough_s):
            self._settings.progress(
                Progress(Phase.COMPARING_BALANCES, None, trials[0].plan.cycle_s)
            )
            problems = (self._problem.machine_problems(trial.assignment) for trial in finalists)
            self._solve_briefly([*dict.fromkeys(chain.from_iterable(problems))], _FINALIST_EFFORT)
            finalists = [self._judged(trial.assignment) for trial in finalists]
        return min(finalists, key=_rank)

    def _rebalanced(self, best: _Trial, proof: Proof) -> _Trial:
        """Balance again if full effort has gained more on one machine than on another."""
        if self._deadline.limit_s or should_stop():
            return best
        self._assigner.learn([(best.assignment, best.cycles_s)])
        found = self._assigner.another(Deadline(), best.assignment)
        if found is None or should_stop():
            return best
        if self._assigner.cost_s(found) > best.cost_s - _WORTH_SOLVING_AGAIN * best.plan.cycle_s:
            return best
        return min(best, self._solved_fully(found, proof), key=_rank)

    def _share_s(self, share: float) -> float | None:
        return self._deadline.limit_s and share * self._deadline.limit_s

    def _trial(self, assignment: Assignment) -> _Trial:
        problems = self._problem.machine_problems(assignment)
        unsolved = [problem for problem in problems if problem not in self._plans]
        self._solve_briefly(unsolved, _SHORT_EFFORT)
        return self._judged(assignment)

    def _solve_briefly(self, problems: list[Problem], effort: float) -> None:
        seconds = self._share_s(_STEP_SHARE_OF_TIME)
        effort = effort * self._settings.effort
        tasks = _sharing_time(problems, Settings(self._settings.seed, seconds, effort=effort))
        for number, plan in run_all(
            partial(_solve, self._solver, "tact"), tasks, self._executor, at_once=not seconds
        ):
            self._note(problems[number], plan)

    def _judged(self, assignment: Assignment) -> _Trial:
        for problem in self._problem.machine_problems(assignment):
            if problem not in self._plans:  # Ctrl-C dropped it, so this solve returns at once.
                self._note(problem, self._solver(problem, Settings(self._settings.seed), "tact"))
        plan = self._line_plan(assignment)
        reels_s = plan.changeover_s / plan.quantity + self._assigner.other_reels_s(assignment)
        cost_s = plan.cycle_s + reels_s
        return _Trial(assignment, plan, cost_s, cost_s + self._assigner.order_s(assignment))

    def _solved_fully(self, assignment: Assignment, proof: Proof) -> _Trial:
        settings = self._settings
        problems = self._problem.machine_problems(assignment)
        seconds = self._deadline.for_a_search(_LEAST_SHARE_OF_TIME_TO_SOLVE).left_s
        effort = settings.effort * max(_LEAST_FULL_EFFORT, 1 / max(1, len(problems)))
        # One machine's time is not the line's cycle, so only the share of its work is passed on.
        of_each = replace(settings, seconds=seconds, progress=_note_progress, effort=effort)
        tasks = _sharing_time(problems, of_each)
        tell = partial(settings.tell, Phase.SOLVING_MACHINES)
        solve_one = partial(_solve, self._solver, proof)
        for number, plan in run_all(
            solve_one, tasks, self._executor, at_once=not seconds, tell=tell
        ):
            self._note(problems[number], plan)
        return self._judged(assignment)

    def _note(self, problem: Problem, plan: Plan | InputError) -> None:
        """Keep a machine's better plan, with the bounds of the later solve, which works longer."""
        if isinstance(plan, InputError):
            if problem not in self._plans:
                raise plan
            message = f"{problem.machine.name} keeps the plan of a short search. {plan}"
            warn(Notice("incomplete", message))
            return
        known = self._plans.get(problem, plan)
        if known.total_s + known.changeover_s < plan.total_s + plan.changeover_s - SAME_TIME_S:
            pairs = zip(known.boards, plan.boards, strict=True)
            boards = (
                replace(
                    old,
                    lower_bound_s=min(old.assembly_s, new.lower_bound_s),
                    file_order_s=new.file_order_s,
                )
                for old, new in pairs
            )
            plan = replace(known, boards=tuple(boards))
        self._plans[problem] = plan

    def _line_plan(self, assignment: Assignment) -> LinePlan:
        problem = self._problem
        stations = []
        for number, station in enumerate(problem.line.stations):
            if searched := problem.machine_problem(assignment, number):
                stations.append(StationPlan(station, self._plans[searched]))
            else:
                shares = (_by_stage(job.board) for job in problem.shares(assignment, number))
                stations.append(StationPlan(station, shares=tuple(shares)))
        boards = (LineBoard.of(job.board, job.quantity) for job in problem.jobs)
        return LinePlan(problem.line.name, tuple(stations), tuple(boards), self._settings.seed)

    def _with_bounds(self, plan: LinePlan, bounds_s: list[float]) -> LinePlan:
        boards = []
        for number, (board, bound_s) in enumerate(zip(plan.boards, bounds_s, strict=True)):
            for station, share in enumerate(plan.stations):
                # A machine that has the same task in every balance brings its own bound.
                planned = share.board_plan(board.name)
                if planned and self._problem.is_forced(number, station, planned.carried_factor):
                    bound_s = max(bound_s, planned.lower_bound_s + share.station.board_exchange_s)
            cycle_s = plan.cycle_of(number)
            if bound_s > cycle_s + SAME_TIME_S:
                raise DisagreementError(
                    f"{board.name} has a cycle of {cycle_s} s, below its bound of {bound_s} s."
                )
            is_met = cycle_s <= bound_s * (1 + 1e-5)
            boards.append(replace(board, lower_bound_s=cycle_s if is_met else bound_s))
        return replace(plan, boards=tuple(boards))


def _rank(trial: _Trial) -> tuple[float, int]:
    return trial.rank_s, trial.plan.extra_reels


def _by_stage(board: Board) -> Board:
    return replace(board, parts=tuple(sorted(board.parts, key=attrgetter("stage"))))


def _sharing_time(problems: list[Problem], settings: Settings) -> list[_Task]:
    """Each problem with a share of the time limit, in proportion to its number of parts."""
    seconds = settings.limit_s
    parts = sum(len(problem.parts) for problem in problems)
    return [
        (problem, replace(settings, seconds=seconds and seconds * len(problem.parts) / parts))
        for problem in problems
    ]


def _note_progress(progress: Progress) -> None:
    if progress.done is not None:
        note_share(progress.done)


def _solve(solver: Solver, proof: Proof, task: _Task) -> Plan:
    return solver(*task, proof)


def _annealed(problem: Problem, settings: Settings, proof: Proof) -> Plan:
    return solve(problem, "anneal", settings, proof)
