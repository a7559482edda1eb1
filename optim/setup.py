"""The tray that a search starts from, and the spare reels that may stay on the one it finds."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from chipshooter.optim.problem import Problem
from chipshooter.scenarios.tray import Reel, Tray
from chipshooter.scenarios.tray_fit import NoRoomError, fit_tray
from chipshooter.scenarios.tray_rules import tray_faults


def starting_tray(problem: Problem) -> Tray:
    """A legal tray with every type, faster ones first, that leaves what it can where it is."""
    machine = problem.machine
    speeds = {part.type: machine.precedence(part) for part in problem.parts}
    by_speed = sorted(problem.tapes, key=speeds.__getitem__)
    tapes = {type_: problem.tapes[type_] for type_ in by_speed}
    for standing in _what_could_stay(problem):
        with suppress(NoRoomError):
            return fit_tray(machine, tapes, standing)
    return fit_tray(machine, tapes, problem.keep)


def with_spare_reels(problem: Problem, tray: Tray) -> Tray:
    """The tray with each spare reel of the current one where it was, or else taken off.

    One that has moved stays only if a double feeder would be illegal without it.
    """
    current, keep = problem.current or Tray(), problem.keep or Tray()
    spare = {r for r in tray.reels if not (r.type in problem.tapes or keep.holds(r.type))}
    in_use = {reel.slot for reel in tray.reels if reel not in spare}
    idle = {reel for reel in spare if reel.slot not in in_use}
    partners = [{reel} for reel in tray.reels if reel in spare - idle - set(current.reels)]
    for dropped in (idle, *partners):
        lighter = Tray(tuple(reel for reel in tray.reels if reel not in dropped))
        if not tray_faults(problem.machine, lighter, problem.tapes):
            tray = lighter
    return with_those_that_fit(problem, tray, current.reels)


def _what_could_stay(problem: Problem) -> Iterator[Tray]:
    """The current tray, then ever less of it to make room: spare feeders go first."""
    if problem.current is None:
        return
    reels = problem.current.reels
    needed = sorted({reel.slot for reel in reels if reel.type in problem.tapes})
    spare = sorted({reel.slot for reel in reels} - set(needed))
    for fixed, optional in ((needed, spare), ([], needed)):
        dropped = 0
        while dropped < len(optional):
            staying = {*fixed, *optional[: len(optional) - dropped]}
            own = [reel for reel in reels if reel.slot in staying]
            yield with_those_that_fit(problem, problem.keep or Tray(), own)
            dropped = 2 * dropped + 1


def with_those_that_fit(problem: Problem, tray: Tray, reels: Iterable[Reel]) -> Tray:
    """Add a feeder at a time, since half of a double feeder may be illegal alone."""
    missing = [reel for reel in reels if not tray.holds(reel.type)]
    with_all = Tray((*tray.reels, *missing))
    if not tray_faults(problem.machine, with_all, problem.tapes):
        return with_all
    by_slot: dict[int, list[Reel]] = {}
    for reel in missing:
        by_slot.setdefault(reel.slot, []).append(reel)
    for feeder in by_slot.values():
        for added in (feeder, feeder[:1], feeder[1:]):
            fuller = Tray((*tray.reels, *added))
            if not tray_faults(problem.machine, fuller, problem.tapes):
                tray = fuller
                break
    return tray
