"""What may stand where on a machine's tray. The optimizers and the file readers share these."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from chipshooter.scenarios.board import Part, Supply, supplies
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Feeder, Machine
from chipshooter.scenarios.reel import Half, Reel
from chipshooter.scenarios.tray import Tray

_MOST_FAULTS_SHOWN = 8


class MountedFeeder(NamedTuple):
    """One feeder in its slot, with its one or two reels."""

    slot: int
    feeder: Feeder
    reels: tuple[Reel, ...]


def dead_space(machine: Machine, left: Feeder, right: Feeder) -> int:
    """The empty slots between two neighbours that no joint separates."""
    for rule in machine.dead_space:
        if rule.left == left.name and rule.right == right.name:
            return rule.slots
    return (left.width + right.width + 1) // 2 - 1


def next_slot(machine: Machine, slot: int, left: Feeder, right: Feeder) -> int:
    """The first slot that a right-hand neighbour may take: past the dead space, or a joint."""
    last_empty = slot + dead_space(machine, left, right)
    for joint in machine.tray.joints:
        if slot <= joint < last_empty:
            return joint + 1
    return last_empty + 1


def load(slot: int, feeder: Feeder, types: Iterable[str]) -> list[Reel]:
    """The reels of one feeder, filled from the left."""
    halves: tuple[Half | None, ...] = ("left", "right") if feeder.double else (None,)
    return [
        Reel(slot, type_, half, feeder.name) for type_, half in zip(types, halves, strict=False)
    ]


def feeders_for(machine: Machine, supply: Supply | None) -> tuple[Feeder, ...]:
    """The machine's kinds of feeder that take a tape; all of them where the tape is unknown."""
    return tuple(kind for kind in machine.feeders if supply in (None, (kind.tape_mm, kind.tape)))


def mounted_feeders(machine: Machine, tray: Tray) -> list[MountedFeeder]:
    """The feeders of a tray from left to right. Each reel must name one of the machine's."""
    kinds: dict[str | None, Feeder] = {feeder.name: feeder for feeder in machine.feeders}
    return [MountedFeeder(slot, kinds[reels[0].feeder], reels) for slot, reels in _by_slot(tray)]


def name_feeders(machine: Machine, tray: Tray, parts: Iterable[Part]) -> Tray:
    """Fill in the feeders that a tray leaves out, from each reel's tape and half.

    A reel that none of the parts uses takes its tape from its partner in a double feeder.
    Failing that, it is taken to be in the narrowest feeder.
    """
    tapes = supplies(parts)
    named: list[Reel] = []
    for slot, reels in _by_slot(tray):
        supply = next(filter(None, (tapes.get(reel.type) for reel in reels)), None)
        kinds = [
            feeder
            for feeder in feeders_for(machine, supply)
            if feeder.double == (reels[0].half is not None)
        ]
        kinds.sort(key=lambda feeder: (slot in feeder.blocked_slots, feeder.width))
        names = [reel.feeder for reel in reels if reel.feeder] + [kind.name for kind in kinds]
        named += [replace(reel, feeder=reel.feeder or next(iter(names), None)) for reel in reels]
    return Tray(tuple(named))


def check_tray(machine: Machine, tray: Tray, parts: Iterable[Part] = ()) -> None:
    """Refuse a tray that breaks a rule of the machine, or lacks a reel for one of the parts."""
    tapes = supplies(parts)
    faults = [f'It has no reel of "{type_}": add one.' for type_ in tapes if not tray.holds(type_)]
    faults += tray_faults(machine, tray, tapes)
    if faults:
        shown = faults[:_MOST_FAULTS_SHOWN]
        if len(faults) > len(shown):
            shown.append(f"And {len(faults) - len(shown)} more.")
        message = "\n  ".join([f"The tray cannot be used on {machine.name}.", *shown])
        raise InputError(message, kind="illegal-tray")


def tray_faults(machine: Machine, tray: Tray, tapes: Mapping[str, Supply | None]) -> list[str]:
    """Each rule that the tray breaks, in the operator's words. `tapes` are those known by type."""
    faults = [*_slot_faults(machine, tray)]
    kinds: dict[str | None, Feeder] = {feeder.name: feeder for feeder in machine.feeders}
    for reel in tray.reels:
        if fault := _feeder_fault(machine, reel, kinds.get(reel.feeder), tapes.get(reel.type)):
            faults.append(f'{reel.place.capitalize()} ("{reel.type}"): {fault}.')
    if faults or not machine.feeders:
        return faults
    mounted = mounted_feeders(machine, tray)
    return [*_spacing_faults(machine, mounted), *_stock_faults(mounted)]


def _by_slot(tray: Tray) -> Iterator[tuple[int, tuple[Reel, ...]]]:
    for slot, reels in groupby(tray.reels, key=attrgetter("slot")):
        yield slot, tuple(reels)


def _slot_faults(machine: Machine, tray: Tray) -> Iterator[str]:
    for slot, reels in _by_slot(tray):
        if len(reels) == 1 and slot <= machine.tray.slots:
            continue
        types = " and ".join(f'"{reel.type}"' for reel in reels)
        if slot > machine.tray.slots:
            yield f"Slot {slot} ({types}): the tray ends at slot {machine.tray.slots}."
        if len(reels) == 1:
            continue
        if [reel.half for reel in reels] != ["left", "right"]:
            yield (
                f"Slot {slot} holds {types}. Only a double feeder holds two reels, "
                "one left and one right."
            )
        elif reels[0].feeder != reels[1].feeder:
            yield (
                f"Slot {slot} has two feeders, {reels[0].feeder} and {reels[1].feeder}. "
                "Both reels of a double feeder must have the same kind of tape."
            )


def _feeder_fault(
    machine: Machine, reel: Reel, feeder: Feeder | None, supply: Supply | None
) -> str | None:
    if not machine.feeders:
        if reel.half or reel.feeder:
            return "the machine has no kinds of feeder, so leave half and feeder empty"
        return None
    if feeder is None:
        fitting = [kind.name for kind in feeders_for(machine, supply)]
        if not fitting:
            return f"the machine has no feeder for {supply} tape"
        found = f'there is no feeder "{reel.feeder}"' if reel.feeder else "the feeder is not named"
        return f"{found}; use one of {', '.join(fitting)}"
    if supply not in (None, (feeder.tape_mm, feeder.tape)):
        return f"the reel has {supply} tape, but {feeder.name} takes {feeder.supply} tape"
    if feeder.double and reel.half is None:
        return f"{feeder.name} is a double feeder, so half must be left or right"
    if not feeder.double and reel.half is not None:
        return f"{feeder.name} is a single feeder, so half must be empty"
    if reel.slot in feeder.blocked_slots:
        return f"a rib blocks this slot for {feeder.name}; move the feeder along"
    return None


def _spacing_faults(machine: Machine, mounted: list[MountedFeeder]) -> Iterator[str]:
    for left, right in pairwise(mounted):
        if right.slot < next_slot(machine, left.slot, left.feeder, right.feeder):
            needed = dead_space(machine, left.feeder, right.feeder)
            empty = right.slot - left.slot - 1
            yield (
                f"Slots {left.slot} and {right.slot}: {left.feeder.name} then {right.feeder.name} "
                f"need {needed} empty slot{'s' * (needed > 1)} of dead space between them, "
                f"but have {empty}."
            )


def _stock_faults(mounted: list[MountedFeeder]) -> Iterator[str]:
    by_kind: dict[str, list[MountedFeeder]] = {}
    for entry in mounted:
        by_kind.setdefault(entry.feeder.name, []).append(entry)
    for of_kind in by_kind.values():
        feeder, count = of_kind[0].feeder, len(of_kind)
        if feeder.stock is not None and count > feeder.stock:
            yield (
                f"Slots {_slots(of_kind)} take {count} of {feeder.name}, "
                f"but the stock is {feeder.stock}."
            )
        half_filled = [entry for entry in of_kind if feeder.double and len(entry.reels) == 1]
        if len(half_filled) > 1:
            yield (
                f"Slots {_slots(half_filled)} each have a half-filled {feeder.name}. "
                "Only one may be half filled: put two of the reels in one feeder."
            )


def _slots(mounted: list[MountedFeeder]) -> str:
    return ", ".join(str(entry.slot) for entry in mounted)
