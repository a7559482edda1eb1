"""One set-up of a schedule, solved with the later ones in mind."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from chipshooter.optim.problem import Settings
from chipshooter.optim.solve import Proof, solve
from chipshooter.scenarios.board import Job, supplies
from chipshooter.scenarios.packing.fit import NoRoomError, Tapes, fit_tray
from chipshooter.scenarios.packing.reuse import with_spare_reels
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.setups.rules import tray_faults
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.stopping import should_stop


def solve_setup(
    setup: Problem, settings: Settings, proof: Proof, *, later: Sequence[Job], keep_in_place: bool
) -> Plan:
    """The plan in which the spare reels that are needed last make room for the new ones.

    The set-up's loaded reels move wherever that pays. If `keep_in_place` is set, no loaded reel
    moves, and room is held for the reels that come next. Without that room the search would spread
    its reels over single feeders, and they would have to move when a later set-up needs the slots.
    """
    current = setup.current or Tray()
    coming = supplies(part for job in later for part in job.board.parts)
    coming = {type_: tape for type_, tape in coming.items() if type_ not in setup.tapes}
    packed = _with_fewest_taken_off(setup, coming)
    if packed is None:
        return solve(setup, "anneal", settings, proof)
    standing = _in_slots(packed, (reel.slot for reel in set(packed.reels) & set(current.reels)))
    if keep_in_place:
        packed = _with_room_held(setup, standing, coming) or packed
    kept = set((setup.keep or Tray()).reels)
    fixed = [reel for reel in packed.reels if reel.type in coming or reel in kept]
    keep = _in_slots(packed, (reel.slot for reel in (*fixed, *standing.reels * keep_in_place)))
    plan = solve(replace(setup, keep=keep, current=standing), "anneal", settings, proof)
    needed = {reel for reel in plan.tray.reels if reel.type in setup.tapes or reel in kept}
    tray = with_spare_reels(setup.machine, setup.tapes, plan.tray, needed, current)
    return replace(plan, tray=tray, current=current)


def _with_fewest_taken_off(setup: Problem, coming: Tapes) -> Tray | None:
    """A tray that keeps the set-up's loaded reels, and as many reels of later set-ups as fit."""
    current = setup.current or Tray()
    loose = Tray(tuple(set(current.reels) - set((setup.keep or Tray()).reels)))
    useless = [r for r in loose.reels if r.type not in setup.tapes and r.type not in coming]
    last_first = [reel for type_ in reversed(list(coming)) for reel in loose.reels_of(type_)]
    for count in range(len(last_first) + 1):
        leaving = [*useless, *last_first[:count]]
        if _packed(setup, _without(setup, leaving), {}):
            # Put back each reel whose removal made no useful room, such as one on another tape.
            for reel in () if should_stop() else last_first[:count][::-1]:
                fewer = [other for other in leaving if other != reel]
                leaving = fewer if _packed(setup, _without(setup, fewer), {}) else leaving
            return _packed(setup, _without(setup, leaving), {})
    return None


def _without(setup: Problem, leaving: Sequence[Reel]) -> Tray:
    """The current tray without some reels.

    A double feeder whose other reel stays is filled with a missing reel, or else left as it is.
    """
    current = setup.current or Tray()
    gone = set(leaving)
    staying = [reel for reel in current.reels if reel not in gone]
    missing = [
        type_
        for type_, count in setup.reel_counts.items()
        for _ in range(count - len(current.reels_of(type_)))
    ]
    slots = {reel.slot for reel in staying}
    in_slot = Counter(reel.slot for reel in current.reels)
    lone = [reel for reel in staying if in_slot[reel.slot] == 1]
    vacant = [replace(r, half="left" if r.half == "right" else "right") for r in lone if r.half]
    for half in (*vacant, *(reel for reel in leaving if reel.slot in slots)):
        tape = setup.machine.supply_of(half.feeder)
        if type_ := next((name for name in missing if setup.tapes[name] == tape), None):
            missing.remove(type_)
            staying.append(replace(half, type=type_))
        elif half in gone:
            staying.append(half)
    return Tray(tuple(staying))


def _with_room_held(setup: Problem, standing: Tray, coming: Tapes) -> Tray | None:
    """The set-up's tray around these reels, with as many of the coming types as fit too."""
    held: Tapes = {}
    tray = None
    waiting = [type_ for type_ in coming if not standing.holds(type_)]
    count = min(len(waiting), setup.machine.tray.slots)
    while waiting and not should_stop():
        more = {**held, **{type_: coming[type_] for type_ in waiting[:count]}}
        if fuller := _packed(setup, standing, more):
            held, tray, waiting = more, fuller, waiting[count:]
        elif count > 1:
            count //= 2
        else:  # No further reel of this tape fits either.
            waiting = [type_ for type_ in waiting if coming[type_] != coming[waiting[0]]]
    return tray


def _packed(setup: Problem, standing: Tray, others: Tapes) -> Tray | None:
    tapes = dict(sorted(setup.tapes.items(), key=lambda item: item[1] or ()))
    if tray_faults(setup.machine, standing, tapes):
        return None
    try:
        wanted = tapes | dict(sorted(others.items(), key=lambda item: item[1] or ()))
        return fit_tray(setup.machine, wanted, standing, setup.reel_counts, quickly=True)
    except NoRoomError:
        return None


def _in_slots(tray: Tray, slots: Iterable[int]) -> Tray:
    chosen = set(slots)
    return Tray(tuple(reel for reel in tray.reels if reel.slot in chosen))
