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
    """The tray with those reels of the current one that no board needs and none is hindered by."""
    current, keep = problem.current or Tray(), problem.keep or Tray()
    wanted = [r for r in tray.reels if r.type in problem.tapes or keep.holds(r.type)]
    trimmed = Tray(tuple(wanted))
    if tray_faults(problem.machine, trimmed, problem.tapes):
        trimmed = tray
    return with_those_that_fit(problem, trimmed, current.reels)


def _what_could_stay(problem: Problem) -> Iterator[Tray]:
    """The needed reels of the current tray, then ever fewer of them, to make room."""
    if problem.current is None:
        return
    reels = problem.current.reels
    slots = sorted({reel.slot for reel in reels if reel.type in problem.tapes})
    dropped = 0
    while dropped < len(slots):
        staying = set(slots[: len(slots) - dropped])
        own = [reel for reel in reels if reel.slot in staying]
        yield with_those_that_fit(problem, problem.keep or Tray(), own)
        dropped = 2 * dropped + 1


def with_those_that_fit(problem: Problem, tray: Tray, reels: Iterable[Reel]) -> Tray:
    """Add a feeder at a time, since half of a double feeder may be illegal alone."""
    by_slot: dict[int, list[Reel]] = {}
    for reel in reels:
        if not tray.holds(reel.type):
            by_slot.setdefault(reel.slot, []).append(reel)
    for feeder in by_slot.values():
        for added in (feeder, feeder[:1], feeder[1:]):
            fuller = Tray((*tray.reels, *added))
            if not tray_faults(problem.machine, fuller, problem.tapes):
                tray = fuller
                break
    return tray
