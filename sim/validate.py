"""The simulator against the formula, cycle by cycle, on random machines and boards."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import simpy

from chipshooter.scenarios.arguments import as_integer
from chipshooter.scenarios.limits import MAX_CASES
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Steps
from chipshooter.sim.formula import cycle_times
from chipshooter.sim.random_cases import random_case, random_machine
from chipshooter.sim.simulator import Recorder
from chipshooter.sim.stopping import should_stop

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

    def to_dict(self) -> dict[str, Any]:
        """The result as a JSON document."""
        return vars(self) | {"passed": self.passed}


def cross_check(machine: Machine | None, cases: int, seed: int) -> Validation:
    """Time random sequences both ways, on one machine or on a new random one for each case."""
    cases = as_integer(cases, "`cases=`", least=1, most=MAX_CASES)
    rng = np.random.default_rng(as_integer(seed, "`seed=`", least=0))
    covered: Counter[str] = Counter()
    errors, cycles = [], 0
    for _ in range(cases):
        chosen = machine or random_machine(rng)
        steps = random_case(rng, chosen)
        recorder = Recorder(simpy.Environment(), chosen, steps)
        assembly_s = recorder.run()
        simulated = [cycle.duration_s for cycle in recorder.cycles]
        expected = cycle_times(chosen, steps)
        same_length = len(simulated) == len(expected)
        errors.append(np.abs(simulated - expected).max() if same_length else assembly_s)
        cycles += len(expected)
        covered.update(_features(chosen, steps))
        if should_stop():
            break
    worst = int(np.argmax(errors))
    return Validation(len(errors), cycles, float(errors[worst]), worst + 1, dict(covered))


def _features(machine: Machine, steps: Steps) -> list[str]:
    sequence, reels = zip(*steps, strict=True)
    speeds = [machine.speed_index(part) for part in sequence]
    present = {
        "one part": len(sequence) == 1,
        "n <= k": len(sequence) <= machine.lag,
        "coincident parts": len({(part.x, part.y) for part in sequence}) < len(sequence),
        "speeds out of order": speeds != sorted(speeds),
        "double feeders": any(reel.half for reel in reels),
        "a joint crossed": len({machine.tray.section(reel.slot) for reel in reels}) > 1,
        "a table curve": bool(machine.table.curve),
        "a tray curve": bool(machine.tray.curve),
        "a slowed table": machine.table_factor(sequence[:-1]) > 1,
        "several reels of a type": len(set(reels)) > len({reel.type for reel in reels}),
        "home positions": bool(machine.table.home or machine.tray.home),
    }
    return [feature for feature, is_present in present.items() if is_present]
