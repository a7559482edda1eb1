"""The simulator against the formula, cycle by cycle, on random machines and boards."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.generator import random_case, random_machine
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.formula import cycle_times
from chipshooter.sim.simulator import simulate_sequence

TOLERANCE_S = 1e-9


@dataclass(frozen=True)
class Validation:
    """What was compared. `covered` counts the cases that have each hard feature."""

    cases: int
    cycles: int
    max_error_s: float
    worst_case: int
    covered: Mapping[str, int]

    @property
    def passed(self) -> bool:
        """Whether every cycle agrees within a nanosecond."""
        return self.max_error_s <= TOLERANCE_S


def validate(machine: Machine | None = None, cases: int = 500, seed: int = 0) -> Validation:
    """Time random sequences both ways, on one machine or on a new random one for each case."""
    if cases < 1:
        raise InputError(f"The number of cases is {cases}, but must be 1 or more.")
    rng = np.random.default_rng(seed)
    covered: Counter[str] = Counter()
    errors, cycles = [], 0
    for _ in range(cases):
        chosen = machine or random_machine(rng)
        tray, sequence = random_case(rng, chosen)
        trace = simulate_sequence(chosen, tray, sequence)
        simulated = [cycle.duration_s for cycle in trace.cycle_records]
        expected = cycle_times(chosen, tray, sequence)
        same_length = len(simulated) == len(expected)
        errors.append(np.abs(simulated - expected).max() if same_length else trace.assembly_s)
        cycles += len(expected)
        covered.update(_features(chosen, tray, sequence))
    worst = int(np.argmax(errors))
    return Validation(cases, cycles, float(errors[worst]), worst + 1, dict(covered))


def _features(machine: Machine, tray: Tray, sequence: tuple[Part, ...]) -> list[str]:
    speeds = [machine.speed_index(part) for part in sequence]
    reels = [tray.reel(part.type) for part in sequence]
    present = {
        "one part": len(sequence) == 1,
        "n <= k": len(sequence) <= machine.lag,
        "coincident parts": len({(part.x, part.y) for part in sequence}) < len(sequence),
        "speeds out of order": speeds != sorted(speeds),
        "double feeders": any(reel.half for reel in reels),
        "a joint crossed": len({machine.tray.section(reel.slot) for reel in reels}) > 1,
        "a table curve": bool(machine.table.curve),
        "home positions": bool(machine.table.home or machine.tray.home),
    }
    return [feature for feature, is_present in present.items() if is_present]
