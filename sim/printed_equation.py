"""The thesis's Equation 2.1 as it is printed, and the cases that it does not cover.

    P + Σ (max(R, F(i)) + P)              for i = 2 … k + 1
      + Σ (max(R, F(i + k), T(i)) + P)    for i = 2 … n − k
      + Σ (max(R, T(i)) + P)              for i = n − k + 1 … n

R is the index, P the pick-and-place time, and F(i) and T(i) are the moves of tray and table from
part i − 1 to part i. The print has j for some of the i, which can only be a slip.
"""

from itertools import pairwise

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Steps

SHORT, SPEEDS, SLOWED, HOMES = "n <= k", "several speeds", "a slowed table", "home positions"


def printed_terms(machine: Machine, steps: Steps) -> list[float]:
    """The equation's terms in order, at the fastest speed that a part has.

    A move to or from a part that does not exist counts as none.
    """
    n, k = len(steps), machine.lag
    number = min(machine.speed_index(step.part) for step in steps)
    speed = machine.speeds[number]
    section = machine.tray.section
    table, tray = machine.table_axis(number), machine.tray_axis(number)
    table_s, tray_s = {}, {}
    for i, ((a, old), (b, new)) in enumerate(pairwise(steps), start=2):
        joints = abs(int(section(new.slot)) - int(section(old.slot)))
        table_s[i] = table.move_s(float(machine.table.distance_mm((a.x, a.y), (b.x, b.y))))
        tray_s[i] = tray.move_s(abs(new.position - old.position), joints)

    def term(*moves_s: float) -> float:
        return float(max(speed.index_s, *moves_s) + speed.dwell_s)

    return [
        speed.dwell_s,
        *(term(tray_s.get(i, 0.0)) for i in range(2, k + 2)),
        *(term(tray_s[i + k], table_s[i]) for i in range(2, n - k + 1)),
        *(term(table_s.get(i, 0.0)) for i in range(n - k + 1, n + 1)),
    ]


def beyond_the_equation(machine: Machine, steps: Steps) -> tuple[str, ...]:
    """What a case has that the printed equation does not provide for."""
    parts = [step.part for step in steps]
    present = {
        SHORT: len(parts) <= machine.lag,
        SPEEDS: len({machine.speed_index(part) for part in parts}) > 1,
        SLOWED: max(machine.table_factor(parts[:-1]), parts[0].carried_factor) > 1,
        HOMES: bool(machine.table.home or machine.tray.home),
    }
    return tuple(name for name, is_present in present.items() if is_present)
