"""The tray rules as tables for the kernels, and trays as layouts."""

from collections.abc import Container
from functools import lru_cache

import numpy as np

from chipshooter.optim.anneal.arrays import CELLS_PER_SLOT, NONE, Int32s, Layout, Rack, as_int32
from chipshooter.scenarios.board import Supply
from chipshooter.scenarios.machine import Feeder, Machine
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.reel import HALF_OFFSET, Reel
from chipshooter.scenarios.setups.changeover import origins
from chipshooter.scenarios.setups.rules import next_slot, tray_faults
from chipshooter.scenarios.tray import Tray

# Taking a spare reel off is free. This small share of a change's cost discourages needless ones.
_SPARE_SHARE = 0.005
_ANY_FEEDER = Feeder(name="any", tape_mm=1, tape="paper")
_HALVES = {round(offset * CELLS_PER_SLOT): half for half, offset in HALF_OFFSET.items()}


def without_spares(problem: Problem, tray: Tray) -> tuple[Tray, dict[Reel, Reel]]:
    """The tray as the search sees it, and the spare reels that share a feeder, by their partners.

    Spare reels are left out, since any reel may take their place. They stay if the dead space
    between their neighbours depends on them.
    """
    kept = set((problem.keep or Tray()).reels)
    used = Tray(tuple(reel for reel in tray.reels if reel.type in problem.tapes or reel in kept))
    in_slot = {reel.slot: reel for reel in used.reels}
    spares = set(tray.reels) - set(used.reels)
    partners = {in_slot[reel.slot]: reel for reel in spares if reel.slot in in_slot}
    if tray_faults(problem.machine, Tray((*used.reels, *partners.values())), {}):
        return tray, {}
    return used, partners


def encode_rack(problem: Problem, start: Tray, partnered: Container[Reel], change: float) -> Rack:
    """The rules for the reels of a starting tray, which are numbered from the left.

    `change` is what it costs to put a reel on.
    """
    machine, keep, current = problem.machine, problem.keep or Tray(), problem.current or Tray()
    kinds = _kinds(machine)
    kept = {reel: reel for reel in keep.reels}
    standing = origins(current, start) | kept
    numbers = {reel: number for number, reel in enumerate(start.reels)}
    homes = [standing.get(reel) for reel in start.reels]
    spare_cost = np.zeros(machine.tray.slots + 1)
    spare_cost[[r.slot for r in current.reels if r.type not in problem.tapes]] = (
        _SPARE_SHARE * change
    )
    return Rack(
        slots=machine.tray.slots,
        has_reels=bool(current.reels or keep.reels),
        plain=not (machine.feeders or current.reels or keep.reels),
        double=as_int32([int(kind.double) for kind in kinds]),
        stock=as_int32(
            [machine.tray.slots if kind.stock is None else kind.stock for kind in kinds]
        ),
        first_fit=_first_fit(machine),
        next_slot=_next_slot(machine),
        choices=_choices(machine, start),
        twin=as_int32([numbers[_twin(start, reel)] for reel in start.reels]),
        home_cell=as_int32([reel.position * CELLS_PER_SLOT if reel else NONE for reel in homes]),
        home_kind=as_int32([_kind_of(machine, reel) if reel else NONE for reel in homes]),
        has_spare_partner=as_int32([int(reel in partnered) for reel in start.reels]),
        spare_cost=spare_cost,
        change_cost=np.array([np.inf if reel in kept else change for reel in start.reels]),
    )


def encode_layout(machine: Machine, rack: Rack, start: Tray) -> Layout:
    """The starting tray, with the gaps that make `lay_out` put its feeders where they are."""
    kind = as_int32([_kind_of(machine, reel) for reel in start.reels])
    cell = as_int32([reel.position * CELLS_PER_SLOT for reel in start.reels])
    slot = as_int32([reel.slot for reel in start.reels])
    stays = (cell == rack.home_cell) & (kind == rack.home_kind)
    earliest = rack.next_slot[np.r_[0, kind[:-1]], np.r_[0, slot[:-1]], kind]
    is_apart = slot > rack.first_fit[kind, np.minimum(earliest, rack.slots)]
    is_lone = np.bincount(slot)[slot] == 1
    return Layout(
        order=as_int32(range(len(kind))),
        gap=as_int32(np.where(is_apart & ~stays, slot - earliest, 0)),
        preferred_feeder=kind.copy(),
        stays=stays.astype(np.int32),
        lone_half=as_int32(np.where(is_lone & ~stays, cell - slot * CELLS_PER_SLOT, 0)),
        rank=np.arange(len(kind), dtype=np.int64),
        kind=kind,
        cell=cell,
        travel=np.zeros_like(cell),
        in_use=np.zeros((len(rack.stock), 2), np.int32),
    )


def decode_layout(machine: Machine, start: Tray, layout: Layout) -> list[Reel]:
    """Each reel of the starting tray, by its number, in the place that a layout gives it."""
    reels = []
    for reel, cell, kind in zip(start.reels, layout.cell.tolist(), layout.kind, strict=True):
        slot = round(cell / CELLS_PER_SLOT)
        feeder = machine.feeders[kind].name if machine.feeders else None
        reels.append(Reel(slot, reel.type, _HALVES[cell - slot * CELLS_PER_SLOT], feeder))
    return reels


def _kinds(machine: Machine) -> tuple[Feeder, ...]:
    return machine.feeders or (_ANY_FEEDER,)


def _kind_of(machine: Machine, reel: Reel) -> int:
    return [kind.name for kind in machine.feeders].index(reel.feeder) if reel.feeder else 0


@lru_cache(maxsize=8)
def _first_fit(machine: Machine) -> Int32s:
    slots = np.arange(machine.tray.slots + 2)
    free = (np.setdiff1d(slots, kind.blocked_slots) for kind in _kinds(machine))
    return as_int32([unblocked[np.searchsorted(unblocked, slots)] for unblocked in free])


@lru_cache(maxsize=8)
def _next_slot(machine: Machine) -> Int32s:
    """Slot 0 stands for the tray's left end, after which any feeder may take slot 1."""
    kinds = _kinds(machine)
    table = np.ones((len(kinds), machine.tray.slots + 1, len(kinds)), np.int32)
    for left, slot, right in np.ndindex(table.shape):
        if slot:
            table[left, slot, right] = next_slot(machine, slot, kinds[left], kinds[right])
    return table


def _choices(machine: Machine, start: Tray) -> Int32s:
    kinds = _kinds(machine)
    by_preference = sorted(
        kinds, key=lambda kind: (kind.double, kind.stock is not None, kind.width)
    )
    of_supply: dict[Supply, list[int]] = {}
    for kind in by_preference:
        of_supply.setdefault(kind.supply, []).append(kinds.index(kind))
    rows = [of_supply[kinds[_kind_of(machine, reel)].supply] for reel in start.reels]
    most = max(map(len, rows))
    return as_int32([row + [NONE] * (most - len(row)) for row in rows])


def _twin(tray: Tray, reel: Reel) -> Reel:
    ring = tray.reels_of(reel.type)
    return ring[(ring.index(reel) + 1) % len(ring)]
