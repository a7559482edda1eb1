"""For a long order: whether to improve the tray that is on the machine, or to set up a fresh one.

A search from the current tray inherits its rough order, and the gaps around its spare reels. That
can cost a few percent of every board, which is far more than a long order's whole changeover.
"""

from collections.abc import Callable
from dataclasses import replace

from chipshooter.optim.anneal.encoding import plain_start
from chipshooter.optim.problem import Progress, Settings, Solution
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.setups.changeover import reels_to_put_on
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.formula import formula_time
from chipshooter.sim.running.stopping import should_stop

# An order is long if moving every reel that could stay takes less than this share of its time.
_LONG_ORDER = 0.1
_TRIAL_SHARE = 0.08
# By this share of the time, trials may misjudge which of the two full searches ends better.
_TRIAL_ERROR = 0.02


def could_pay(problem: Problem) -> bool:
    """Whether reels are on the machine, and the order is long enough to think of moving all."""
    if not problem.current or not problem.current.reels:
        return False
    start = plain_start(problem)
    start_s = problem.total_s(formula_time(problem.machine, tuple(steps)) for steps in start.steps)
    return _most_saved_s(problem) < _LONG_ORDER * start_s


def from_the_better_tray(
    search: Callable[[Problem, Settings], Solution], problem: Problem, settings: Settings
) -> Solution:
    """Try both trays briefly, and search in full from each one that may win, changeover included.

    Two full searches share a time limit. Without one, each makes all of its usual moves.
    """
    deadline, current = settings.deadline(), problem.current or Tray()
    fresh = replace(problem, current=None)
    found: list[Solution] = []
    spent = 0.0

    def cost_s(solution: Solution) -> float:
        return solution.total_s + problem.change_s * reels_to_put_on(current, solution.tray)

    def run(posed: Problem, share: float, effort: float) -> None:
        nonlocal spent

        def tell(progress: Progress) -> None:
            settings.progress(progress._replace(done=spent + share * (progress.done or 0.0)))

        if not (found and should_stop()):
            step = replace(settings, seconds=deadline.share(share), progress=tell, effort=effort)
            found.append(search(posed, step))
        spent += share

    for posed in (problem, fresh):
        run(posed, _TRIAL_SHARE, _TRIAL_SHARE * settings.effort)
    lead_s = cost_s(found[0]) - cost_s(found[-1])
    error_s = _TRIAL_ERROR * found[0].total_s
    contenders = [fresh] if lead_s > -error_s else []
    if lead_s <= error_s + _most_saved_s(problem):
        contenders.insert(0, problem)
    for posed in contenders:
        run(posed, (1 - 2 * _TRIAL_SHARE) / len(contenders), settings.effort)
    # Of equally fast plans, a full search's has more slack, and the first leaves more reels alone.
    return min((*found[2:], *found[:2]), key=lambda solution: round(cost_s(solution), 6))


def _most_saved_s(problem: Problem) -> float:
    """The changeover that is saved if every reel which the boards need stays where it is."""
    loaded = (problem.current or Tray()).reels
    kept = set((problem.keep or Tray()).reels)
    return problem.change_s * sum(r.type in problem.tapes and r not in kept for r in loaded)
