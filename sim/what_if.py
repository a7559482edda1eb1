"""What a faster machine would save on one plan, each figure by simulation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import nlargest, nsmallest
from operator import itemgetter
from typing import Any, NamedTuple

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.formula import cycle_times
from chipshooter.sim.simulator import assembly_time

FASTER = 1.2
_TYPES_SHOWN = 2
_PARTS_PRICED = 20_000
_WORTH_SHOWING_S = 0.005


class Saving(NamedTuple):
    """A change, the cause of lost time that it works on, and the seconds that it saves a board."""

    change: str
    cause: str
    seconds: float


def what_if(machine: Machine, tray: Tray, sequence: Sequence[Part]) -> list[Saving]:
    """The savings without optimizing again, the largest first."""
    before_s = assembly_time(machine, tray, sequence)
    changes = [(what, cause, faster, sequence) for what, cause, faster in _faster(machine)]
    changes += [(what, "tact", machine, parts) for what, parts in _retyped(machine, tray, sequence)]
    savings = [
        Saving(what, cause, before_s - assembly_time(changed, tray, parts))
        for what, cause, changed, parts in changes
    ]
    return sorted(savings, key=lambda saving: -saving.seconds)


def _faster(machine: Machine) -> Iterator[tuple[str, str, Machine]]:
    def stated() -> dict[str, Any]:
        """The machine with its default rates written out, so that one can change alone."""
        keys = machine.to_dict()
        keys["tray"]["slots_per_s"] = machine.slots_per_s
        keys.setdefault("table", {})["mm_per_s"] = machine.mm_per_s or None
        return keys

    table, tray, tact = stated(), stated(), stated()
    if machine.table.curve:
        table["table"]["curve"] = [[mm, s / FASTER] for mm, s in machine.table.curve]
    else:
        table["table"]["mm_per_s"] *= FASTER
    tray["tray"]["slots_per_s"] *= FASTER
    for number, speed in enumerate(machine.speeds):
        table["speeds"][number]["free_mm"] = (speed.free_mm or 0) * FASTER
        tray["speeds"][number]["free_slots"] *= FASTER
        # A shorter index leaves table and tray less time, so they get less far in it.
        tact["speeds"][number] = {
            "tact_s": speed.tact_s / FASTER,
            "pick_place_s": speed.dwell_s / FASTER,
            "free_mm": (speed.free_mm or 0) / FASTER,
            "free_slots": speed.free_slots / FASTER,
        }
    for cause, keys in (("table", table), ("tray", tray), ("tact", tact)):
        try:
            yield f"A {cause} {FASTER - 1:.0%} faster", cause, Machine.model_validate(keys)
        except ValueError:  # The rate is at the limit of what a machine file may state.
            continue


def _retyped(
    machine: Machine, tray: Tray, sequence: Sequence[Part]
) -> list[tuple[str, list[Part]]]:
    """The types that gain most from the next faster speed, as the formula ranks them."""

    def time_s(parts: Sequence[Part]) -> float:
        return float(cycle_times(machine, tray, parts).sum())

    is_in_speed_order = list(sequence) == sorted(sequence, key=machine.precedence)
    to_beat_s, options = time_s(sequence) - _WORTH_SHOWING_S, []
    for type_, speed in _promising(machine, sequence):
        parts = [
            replace(part, speed=min(speed - 1, part.speed or 1)) if part.type == type_ else part
            for part in sequence
        ]
        # The slowest part on the turret governs, so the type may gain only among its new peers.
        orders = [parts, sorted(parts, key=machine.precedence)] if is_in_speed_order else [parts]
        best_s, order = min(((time_s(order), order) for order in orders), key=itemgetter(0))
        if best_s < to_beat_s:
            options.append((best_s, f"Speed {speed - 1}, not {speed}, for {type_}", order))
    return [option[1:] for option in nsmallest(_TYPES_SHOWN, options, key=itemgetter(0))]


def _promising(machine: Machine, sequence: Sequence[Part]) -> list[tuple[str, int]]:
    """The types, each with its speed, whose own tacts would shorten most."""
    gains_s: dict[tuple[str, int], float] = defaultdict(float)
    for part in sequence:
        if index := machine.speed_index(part):
            faster, own = machine.speeds[index - 1 : index + 1]
            gains_s[part.type, index + 1] += own.tact_s - faster.tact_s
    return nlargest(max(8, _PARTS_PRICED // len(sequence)), gains_s, key=gains_s.__getitem__)
