"""Simulates what a faster machine would save on one plan, and what a slower one would cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from heapq import nlargest, nsmallest
from operator import itemgetter
from typing import NamedTuple

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.revision import scaled
from chipshooter.scenarios.tray import Step, Steps
from chipshooter.sim.formula import formula_time
from chipshooter.sim.simulator import assembly_time

FASTER = 1.2
SLOWER = (0.1, 0.2)
_TYPES_SHOWN = 2
_PARTS_PRICED = 20_000
_WORTH_SHOWING_S = 0.005


class Saving(NamedTuple):
    """A change, the cause of lost time that it works on, and the seconds that it saves a board."""

    change: str
    cause: str
    seconds: float


def what_if(machine: Machine, steps: Steps) -> list[Saving]:
    """The savings without optimizing again, the largest first."""
    before_s = assembly_time(machine, steps)
    changes = [(what, cause, faster, steps) for what, cause, faster in _faster(machine)]
    if machine.table_factor(step.part for step in steps) > 1:
        light = tuple(
            Step(replace(part, table_factor=1.0, carried_factor=1.0), reel) for part, reel in steps
        )
        changes.append(("A table that never has to slow down", "table", machine, light))
    changes += [(what, "tact", machine, retyped) for what, retyped in _retyped(machine, steps)]
    savings = [
        Saving(what, cause, before_s - assembly_time(changed, new_steps))
        for what, cause, changed, new_steps in changes
    ]
    return sorted(savings, key=lambda saving: -saving.seconds)


def if_slower(machine: Machine, steps: Steps) -> dict[float, float]:
    """The assembly time if the speeds and free distances of table and tray fall by each share."""
    times_s = {}
    for share in SLOWER:
        with suppress(InputError):  # A rate is at the limit of what a machine file may state.
            slower = scaled(machine, table=1 / (1 - share), tray=1 / (1 - share))
            times_s[share] = assembly_time(slower, steps)
    return times_s


def _faster(machine: Machine) -> Iterator[tuple[str, str, Machine]]:
    for cause in ("table", "tray", "tact"):
        with suppress(InputError):  # The rate is at the limit of what a machine file may state.
            faster = scaled(machine, **{cause: 1 / FASTER})
            yield f"A {cause} {FASTER - 1:.0%} faster", cause, faster


def _retyped(machine: Machine, steps: Steps) -> list[tuple[str, Steps]]:
    """The types that gain most from the next faster speed, as the formula ranks them."""

    def by_speed(unsorted: Steps) -> Steps:
        return tuple(sorted(unsorted, key=lambda step: machine.precedence(step.part)))

    is_in_speed_order = steps == by_speed(steps)
    to_beat_s = formula_time(machine, steps) - _WORTH_SHOWING_S
    options = []
    for type_, speed in _promising(machine, [step.part for step in steps]):
        faster = tuple(
            Step(replace(part, speed=min(speed - 1, part.speed or 1)), reel)
            if part.type == type_
            else Step(part, reel)
            for part, reel in steps
        )
        # The slowest part on the turret sets the speed, so the type may have to move to gain.
        orders = [faster, by_speed(faster)] if is_in_speed_order else [faster]
        timed = [(formula_time(machine, order), order) for order in orders]
        best_s, order = min(timed, key=itemgetter(0))
        if best_s < to_beat_s:
            options.append((best_s, f"Speed {speed - 1}, not {speed}, for {type_}", order))
    return [option[1:] for option in nsmallest(_TYPES_SHOWN, options, key=itemgetter(0))]


def _promising(machine: Machine, sequence: Sequence[Part]) -> list[tuple[str, int]]:
    """The types, each with its speed, whose own tacts would shorten most."""
    gains_s: dict[tuple[str, int], float] = defaultdict(float)
    for part in sequence:
        if index := machine.speed_index(part):
            faster, present = machine.speeds[index - 1 : index + 1]
            gains_s[part.type, index + 1] += present.tact_s - faster.tact_s
    return nlargest(max(8, _PARTS_PRICED // len(sequence)), gains_s, key=gains_s.__getitem__)
