"""Packing a tray while reels are already on the machine, so that few of them have to move."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packing.fit import Counts, NoRoomError, Tapes, fit_tray
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.setups.changeover import origins
from chipshooter.scenarios.setups.rules import tray_faults
from chipshooter.scenarios.tray import Tray


def fit_around(machine: Machine, tapes: Tapes, counts: Counts, keep: Tray, current: Tray) -> Tray:
    """A legal tray with these types and the kept reels, and as much of the current one as fits."""
    for staying in _ever_fewer(current, tapes):
        with suppress(NoRoomError):
            fixed = with_those_that_fit(machine, tapes, keep, staying)
            return fit_tray(machine, tapes, fixed, counts)
    return fit_tray(machine, tapes, keep, counts)


def with_spare_reels(
    machine: Machine, tapes: Tapes, tray: Tray, needed: Set[Reel], current: Tray
) -> Tray:
    """The tray with each spare reel either left where the current tray has it, or taken off.

    A reel is spare unless it is `needed`. If it has moved, it stays only where its double feeder
    would be illegal without it.
    """
    spare = set(tray.reels) - needed
    in_use = {reel.slot for reel in tray.reels if reel not in spare}
    idle = {reel for reel in spare if reel.slot not in in_use}
    moved = spare - idle - set(current.reels)
    partners = [{reel} for reel in tray.reels if reel in moved]
    for dropped in (idle, *partners):
        lighter = Tray(tuple(reel for reel in tray.reels if reel not in dropped))
        if not tray_faults(machine, lighter, tapes):
            tray = lighter
    return with_those_that_fit(machine, tapes, tray, current.reels)


def with_those_that_fit(machine: Machine, tapes: Tapes, tray: Tray, reels: Iterable[Reel]) -> Tray:
    """The tray with as many of these reels as the rules allow.

    A reel that the tray has in another place is not added again. The others are added a feeder at
    a time, since half of a double feeder may be illegal alone.
    """
    offered = Tray(tuple(reels))
    there = set(origins(offered, tray).values())
    missing = [reel for reel in offered.reels if reel not in there]
    with_all = Tray((*tray.reels, *missing))
    if not tray_faults(machine, with_all, tapes):
        return with_all
    taken = {reel.position for reel in tray.reels} | {r.slot for r in tray.reels if not r.half}
    by_slot: dict[int, list[Reel]] = {}
    for reel in missing:
        if reel.position not in taken and reel.slot not in taken:
            by_slot.setdefault(reel.slot, []).append(reel)
    return _with_feeders(machine, tapes, tray, list(by_slot.values()))


def _with_feeders(machine: Machine, tapes: Tapes, tray: Tray, feeders: list[list[Reel]]) -> Tray:
    """The tray with all of some feeders' reels, or else with what fits of each half of them."""
    reels = [reel for feeder in feeders for reel in feeder]
    for added in (reels, reels[:1], reels[1:]) if len(feeders) == 1 else (reels,):
        fuller = Tray((*tray.reels, *added))
        if not (added and tray_faults(machine, fuller, tapes)):
            return fuller
    if len(feeders) == 1:
        return tray
    middle = len(feeders) // 2
    tray = _with_feeders(machine, tapes, tray, feeders[:middle])
    return _with_feeders(machine, tapes, tray, feeders[middle:])


def _ever_fewer(current: Tray, tapes: Tapes) -> Iterator[list[Reel]]:
    """The current reels, then fewer and fewer of them to make room. Spare feeders go first."""
    needed = sorted({reel.slot for reel in current.reels if reel.type in tapes})
    spare = sorted({reel.slot for reel in current.reels} - set(needed))
    for fixed, optional in ((needed, spare), ([], needed)):
        dropped = 0
        while dropped < len(optional):
            staying = {*fixed, *optional[: len(optional) - dropped]}
            yield [reel for reel in current.reels if reel.slot in staying]
            dropped = 2 * dropped + 1
