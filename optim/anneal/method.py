"""The default search as a method: from a plain start, or for a panel from one of its boards."""

from dataclasses import replace

from chipshooter.optim.anneal.cooling import Cooling
from chipshooter.optim.anneal.encoding import Start, plain_start
from chipshooter.optim.anneal.panels import Copies, find_copies, tile
from chipshooter.optim.anneal.search import Search, default_moves
from chipshooter.optim.problem import INTERRUPTED, Problem, Progress, Settings, Solution
from chipshooter.scenarios.board import Board, Job

_SMALLEST_PANEL = 200
_FIRST_BOARD_SHARE = 0.2
# Every reel is used all along a panel, so its tray moves are slow to price.
_MENDING_EFFORT = 0.45


def anneal(problem: Problem, settings: Settings) -> Solution:
    """Anneal tray and sequences together. On Ctrl-C it returns the best plan so far."""
    could_be_panel = len(problem.jobs) == 1 and len(problem.parts) >= _SMALLEST_PANEL
    if could_be_panel and (copies := find_copies(problem.machine, problem.parts)):
        return _anneal_panel(problem, copies, settings)
    return Search(problem, plain_start(problem), settings, Cooling()).run()


def _anneal_panel(problem: Problem, copies: Copies, settings: Settings) -> Solution:
    def tell(progress: Progress) -> None:
        """One board's time is not the panel's, so it is left out."""
        own = Progress("Searching one board of the panel", progress.done)
        settings.progress(progress if progress is INTERRUPTED else own)

    quantity = problem.jobs[0].quantity * len(problem.parts) // len(copies)
    first = replace(problem, jobs=(Job(Board("first", tuple(copies)), quantity),))
    work = _FIRST_BOARD_SHARE * default_moves(len(problem.parts)) / default_moves(len(copies))
    seconds = settings.seconds and _FIRST_BOARD_SHARE * settings.seconds
    own = Settings(settings.seed, seconds, tell, effort=settings.effort * min(1, work))
    first_search = Search(first, plain_start(first), own, Cooling())
    found = first_search.run()

    seconds = settings.seconds and (1 - _FIRST_BOARD_SHARE) * settings.seconds
    rest = replace(settings, seconds=seconds, effort=_MENDING_EFFORT * settings.effort)
    start = Start(found.tray, [tile(problem.machine, copies, found.steps[0])])
    search = Search(problem, start, rest, Cooling().from_a_good_start())
    return search.best() if first_search.interrupted else search.run()
