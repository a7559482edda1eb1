"""The programs that a design may choose from, before their length is known."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.tray import Steps
from chipshooter.sim.calibration.boards import Bench, Move
from chipshooter.sim.calibration.cycles import speeds_by_load
from chipshooter.sim.formula import motions

CHECK, EXCHANGE = "check", "exchange"

_FEWEST_REAL_MOVES = 6
_LONG_HOP = 3  # From the longest.


class Sketch(NamedTuple):
    """The moves of a program in their order and their proportions.

    `lead` is the speed index of one heavy part that is placed before them.
    """

    name: str
    finds: str
    moves: Sequence[Move]
    lead: int | None = None

    def stretched(self, parts: int) -> list[Move]:
        """The moves for so many parts."""
        lead = [] if self.lead is None else [Move(self.lead, 0.0)]
        return lead + [self.moves[n * len(self.moves) // parts] for n in range(parts)]

    def rows(self, machine: Machine, parts: float) -> Floats:
        """Roughly its cycles for so many parts, as `Cycles.of_rows` takes them."""
        speed, mm, slots, crossings = np.array(self.moves).T
        loads = np.argsort(speeds_by_load(machine)) + 1
        load = np.maximum.accumulate(loads[speed.astype(int)])
        load = load if self.lead is None else np.maximum(load, loads[self.lead])
        number = np.full(len(speed), parts / len(speed))
        first = [speed[0], 0, 0, 0, 0, 1]
        return np.vstack([first, np.column_stack([speed, load, mm, slots, crossings, number])])


def sketches(bench: Bench, work: Sequence[Steps]) -> list[Sketch]:
    """The exchange and the check run, which every design has, and then all others."""
    machine, real = bench.machine, [_moves(bench.machine, steps) for steps in work]
    every = sorted((move for moves in real for move in moves), key=lambda move: move.speed)
    found = [
        Sketch(EXCHANGE, "the board exchange", [Move(0, 0.0)]),
        Sketch(CHECK, "a check on work like real boards", real[0]),
    ]
    for label, speeds in _bands(len(machine.speeds)):
        own = [move for move in every if move.speed in speeds]
        found += _contrived(bench, label, speeds)
        if len(own) >= _FEWEST_REAL_MOVES and len(machine.speeds) > 1:
            name = f"{label.replace(' to ', '-').replace(' ', '')}-real"
            found.append(Sketch(name, f"moves like a real board's at {label}", own))
    for lead in range(1, len(machine.speeds)):
        for mm in sorted({bench.hops_mm[-n:][0] for n in (_LONG_HOP, _LONG_HOP + 2)}):
            finds = f"whether the table slows after a part of speed {lead + 1}"
            found.append(Sketch(f"after-speed{lead + 1}-{mm:g}mm", finds, [Move(0, mm)], lead))
    return found


def essentials(bench: Bench, candidates: Sequence[Sketch]) -> list[int]:
    """The places of the sketches that test table and tray for a bend, and the table for slowing.

    They come in the order of their importance, after the exchange, the check run and the tact.
    """
    free_mm, near, hops = bench.machine.table_axis().free_distance(), bench.pitch_mm, bench.hops_mm
    short, middle = (next((mm for mm in hops if mm >= n * free_mm), hops[-1]) for n in (1.1, 2))
    long = hops[-_LONG_HOP:][0]
    beside = [slots for slots, crossings in bench.shuttles if not crossings]
    one, two, far = (min(beside, key=lambda s: abs(s - n), default=0) for n in (1, 2, 1e6))
    # The same long move is made on a bare board, and after a part of the slowest speed.
    wanted: list[tuple[list[Move], int | None]] = [
        ([Move(0, near)], None),
        ([Move(0, long)], None),
        ([Move(0, long)], len(bench.machine.speeds) - 1),
    ]
    moves = (near, one), (short, 0), (near, two), (near, far), (middle, 0)
    wanted += [([Move(0, mm, slots)], None) for mm, slots in moves]
    wanted += [([Move(0, near, *own)], None) for own in bench.shuttles if own[1]][:1]
    offered = [(sketch.moves, sketch.lead) for sketch in candidates]
    return list(dict.fromkeys([0, 1, *(offered.index(own, 2) for own in wanted if own in offered)]))


def _moves(machine: Machine, steps: Steps) -> list[Move]:
    cycles = motions(machine, steps)
    mm = np.r_[0.0, cycles.mm[machine.lag + 1 :]].tolist()
    slots, crossings = [0.0, *cycles.slots[1:].tolist()], [0, *cycles.crossings[1:].tolist()]
    speeds = (machine.speed_index(step.part) for step in steps)
    return list(map(Move, speeds, mm, slots, crossings))


def _bands(speeds: int) -> Iterator[tuple[str, range]]:
    """Each speed alone, and some neighbours together, for when programs are few."""
    for speed in range(speeds):
        yield f"speed {speed + 1}", range(speed, speed + 1)
    ends = {(first, first + 2) for first in range(1, speeds - 1)}
    ends |= {(1, speeds), (1, speeds // 2), (speeds // 2, speeds)}
    for first, end in sorted(ends):
        if end - first > 1:
            yield f"speeds {first + 1} to {end}", range(first, end)


def _contrived(bench: Bench, label: str, speeds: range) -> Iterator[Sketch]:
    """Programs in which every cycle makes the same move."""
    name, near = label.replace(" to ", "-").replace(" ", ""), bench.pitch_mm
    yield Sketch(f"{name}-tact", f"the tact at {label}", [Move(s, near) for s in speeds])
    for mm in bench.hops_mm:
        moves = [Move(speed, mm) for speed in speeds]
        yield Sketch(f"{name}-table-{mm:g}mm", f"table moves of {mm:g} mm at {label}", moves)
    for slots, crossings in bench.shuttles:
        moves = [Move(speed, near, slots, crossings) for speed in speeds]
        unit = "slot" if slots == 1 else "slots"
        finds = f"tray moves of {slots:g} {unit}{' across a joint' * bool(crossings)} at {label}"
        yield Sketch(f"{name}-{'crossing' if crossings else 'tray'}-{slots:g}{unit}", finds, moves)
