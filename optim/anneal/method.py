"""The default search as a method: from a plain start, or for a panel from one of its boards."""

from dataclasses import replace

from chipshooter.optim.anneal import fresh_tray
from chipshooter.optim.anneal.cooling import Cooling
from chipshooter.optim.anneal.encoding import Start, plain_start
from chipshooter.optim.anneal.panels import Copies, find_copies, tile
from chipshooter.optim.anneal.search import Search, default_moves
from chipshooter.optim.problem import Progress, Settings, Solution
from chipshooter.scenarios.board import Board, Job
from chipshooter.scenarios.problem import Problem
from chipshooter.sim.formula import formula_time
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import should_stop

_SMALLEST_PANEL = 200
# What the first board gains, every board gains, and the search of the whole panel adds little.
_FIRST_BOARD_SHARE, _MOST_FIRST_BOARD_EFFORT = 0.55, 3
# Every reel is used all along a panel, so its tray moves are slow to price.
_PANEL_EFFORT = 0.35


def anneal(problem: Problem, settings: Settings) -> Solution:
    """Anneal tray and sequences together. On Ctrl-C it returns the best plan so far."""
    if fresh_tray.could_pay(problem):
        return fresh_tray.from_the_better_tray(_anneal, problem, settings)
    return _anneal(problem, settings)


def _anneal(problem: Problem, settings: Settings) -> Solution:
    could_be_panel = len(problem.jobs) == 1 and len(problem.parts) >= _SMALLEST_PANEL
    if could_be_panel and (copies := find_copies(problem.machine, problem.parts)):
        return _anneal_panel(problem, copies, settings)
    return _search(problem, plain_start(problem), settings, Cooling())


def _search(problem: Problem, start: Start, settings: Settings, cooling: Cooling) -> Solution:
    if not should_stop():
        return Search(problem, start, settings, cooling).run()
    steps = tuple(map(tuple, start.steps))
    times_s = (formula_time(problem.machine, sequence) for sequence in steps)
    return Solution(start.tray, steps, problem.total_s(times_s))


def _anneal_panel(problem: Problem, copies: Copies, settings: Settings) -> Solution:
    def tell(progress: Progress) -> None:
        """Report progress without a time, since one board's time is not the panel's."""
        settings.progress(Progress(Phase.SEARCHING_ONE_BOARD, progress.done))

    quantity = problem.jobs[0].quantity * len(problem.parts) // len(copies)
    first = replace(problem, jobs=(Job(Board("first", tuple(copies)), quantity),))
    work = _FIRST_BOARD_SHARE * default_moves(len(problem.parts)) / default_moves(len(copies))
    deadline = settings.deadline()
    effort = settings.effort * min(_MOST_FIRST_BOARD_EFFORT, work)
    first_settings = Settings(
        settings.seed, deadline.share(_FIRST_BOARD_SHARE), tell, effort=effort
    )
    found = _search(first, plain_start(first), first_settings, Cooling())

    rest = replace(settings, seconds=deadline, effort=_PANEL_EFFORT * settings.effort)
    start = Start(found.tray, [tile(problem.machine, copies, found.steps[0])])
    return _search(problem, start, rest, Cooling().from_a_good_start())
