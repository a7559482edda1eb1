"""The simulator against the cycle formula and the printed Equation 2.1, cycle by cycle."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import simpy

from chipshooter.scenarios.checks.arguments import as_integer
from chipshooter.scenarios.checks.limits import MAX_CASES
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Steps
from chipshooter.sim.formula import cycle_times
from chipshooter.sim.printed_equation import beyond_the_equation, printed_terms
from chipshooter.sim.random_cases import random_case, random_machine
from chipshooter.sim.running.stopping import should_stop
from chipshooter.sim.simulator import Recorder

TOLERANCE_S = 1e-9

_CASES_WITH_CYCLES = 1000


class Timed(NamedTuple):
    """One time, worked out in three ways. A way that has no such cycle gives 0."""

    simulated_s: float
    formula_s: float
    printed_s: float


class Case(NamedTuple):
    """One board. The errors are the largest in any cycle, against the simulator.

    `beyond` names what the board has that the printed equation does not provide for. To bound the
    memory, only the first 1,000 cases keep their `cycles`.
    """

    name: str
    parts: int
    lag: int
    total: Timed
    formula_error_s: float
    printed_error_s: float
    beyond: tuple[str, ...]
    cycles: tuple[Timed, ...]

    @property
    def is_as_printed(self) -> bool:
        """Whether the printed equation gives every cycle."""
        return self.printed_error_s <= TOLERANCE_S


@dataclass(frozen=True)
class Validation:
    """What was compared. `covered` counts the cases that have each hard feature.

    `subject` says in words what the cases are, and `results` has each of them.
    """

    cases: int
    cycles: int
    max_error_s: float
    worst_case: int
    covered: Mapping[str, int]
    subject: str = ""
    results: tuple[Case, ...] = field(default=(), repr=False)

    @property
    def passed(self) -> bool:
        """Whether every cycle agrees with the cycle formula within a nanosecond."""
        return self.max_error_s <= TOLERANCE_S

    @property
    def as_printed(self) -> int:
        """In how many cases Equation 2.1 gives every cycle as it is printed."""
        return sum(case.is_as_printed for case in self.results)

    @property
    def failures(self) -> dict[str, int]:
        """For each feature that the printed equation lacks, how many cases with it fail."""
        failed = (case for case in self.results if not case.is_as_printed)
        return dict(Counter(name for case in failed for name in case.beyond).most_common())

    def to_dict(self) -> dict[str, Any]:
        """The result as a JSON document."""
        keys = "cases cycles max_error_s worst_case covered passed subject as_printed failures"
        return {key: getattr(self, key) for key in keys.split()}


def cross_check(machine: Machine | None, cases: int, seed: int) -> Validation:
    """Time random sequences each way, on one machine or on a new random one for each case."""
    cases = as_integer(cases, "`cases=`", least=1, most=MAX_CASES)
    rng = np.random.default_rng(as_integer(seed, "`seed=`", least=0))

    def drawn() -> Iterator[tuple[str, Machine, Steps]]:
        for number in range(1, cases + 1):
            chosen = machine or random_machine(rng)
            yield f"Case {number}", chosen, random_case(rng, chosen)

    where = machine.name if machine else "random machines"
    return _compared(drawn(), f"random boards on {where}, seed {seed}")


def check_plan(plan: Plan) -> Validation:
    """Time each board of a plan each way."""
    names = ", ".join(board.name for board in plan.boards)
    cases = ((board.name, plan.machine, board.steps) for board in plan.boards)
    return _compared(cases, f"the plan for {names} on {plan.machine.name}")


def _compared(cases: Iterable[tuple[str, Machine, Steps]], subject: str) -> Validation:
    covered: Counter[str] = Counter()
    results: list[Case] = []
    for name, machine, steps in cases:
        case = _case(name, machine, steps)
        results.append(case if len(results) < _CASES_WITH_CYCLES else case._replace(cycles=()))
        covered.update(_features(machine, steps))
        if should_stop():
            break
    cycles = sum(case.parts + case.lag for case in results)
    worst = int(np.argmax([case.formula_error_s for case in results]))
    error_s = results[worst].formula_error_s
    return Validation(
        len(results), cycles, error_s, worst + 1, dict(covered), subject, tuple(results)
    )


def _case(name: str, machine: Machine, steps: Steps) -> Case:
    recorder = Recorder(simpy.Environment(), machine, steps)
    recorder.run()
    simulated = [cycle.duration_s for cycle in recorder.cycles]
    ways = simulated, cycle_times(machine, steps), printed_terms(machine, steps)
    times_s = np.array(list(zip_longest(*ways, fillvalue=0.0)))
    _, formula_error_s, printed_error_s = np.abs(times_s - times_s[:, :1]).max(axis=0).tolist()
    return Case(
        name,
        len(steps),
        machine.lag,
        Timed(*times_s.sum(axis=0).tolist()),
        formula_error_s,
        printed_error_s,
        beyond_the_equation(machine, steps),
        tuple(Timed(*row) for row in times_s.tolist()),
    )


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
        "a type with its own table factor": any(part.table_factor for part in sequence[:-1]),
        "heavy parts from an earlier station": sequence[0].carried_factor > 1,
        "unequal table axes": machine.table.y_factor != 1,
        "several reels of a type": len(set(reels)) > len({reel.type for reel in reels}),
        "home positions": bool(machine.table.home or machine.tray.home),
    }
    return [feature for feature, is_present in present.items() if is_present]
