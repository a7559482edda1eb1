import pytest

from chipshooter import read_machine
from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine, Speed, TraySpec
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.what_if import if_slower, what_if
from support.plans import example_plan


def savings(machine, tray, sequence):
    return {change: seconds for change, _, seconds in what_if(machine, tray.steps(sequence))}


def test_the_savings_of_the_worked_example_by_hand():
    plan = example_plan()
    saved = savings(plan.machine, plan.tray, plan.boards[0].sequence)
    # The table gets 42 mm in an index and then 28 mm/s, on moves of 70, 60, 60, 40 and 50 mm.
    assert saved["A table 20% faster"] == pytest.approx(4.5 - (28 + 18 + 18 + 8) / 28)
    # The one move of two slots takes 2.5 s in place of 3 s.
    assert saved["A tray 20% faster"] == pytest.approx(0.5)
    # All 14 dwells shorten. An index gains only where nothing else moves for 1.25 s or more:
    # cycle 3 stays on its reel, and the table's two moves of 30 mm take 9/7 s.
    assert saved["A tact 20% faster"] == pytest.approx(14 * 0.1 / 6 + 0.25 + 2 * (1.5 - 9 / 7))
    assert list(saved.values()) == sorted(saved.values(), reverse=True)


def test_a_type_at_a_faster_speed_joins_the_faster_parts():
    speeds = tuple(Speed(tact_s=s, free_mm=50, free_slots=5) for s in (0.2, 0.5))
    machine = Machine(name="two speeds", heads=12, speeds=speeds, tray=TraySpec(slots=5))
    types = ["fast"] + ["slow", "common", "common"] * 2
    parts = [Part(f"P{n}", n, 0, type_, speed=1 + (n > 0)) for n, type_ in enumerate(types)]
    saved = savings(machine, Tray.in_order(["fast", "slow", "common"]), parts)
    assert saved["Speed 1, not 2, for common"] == pytest.approx(4 * 0.3)
    assert saved["Speed 1, not 2, for slow"] == pytest.approx(2 * 0.3)


def test_a_slower_machine_worked_by_hand():
    # On fuji, 18 mm are free. At 0.9 of its speed the table just makes it, but one slot is late.
    steps = Tray.in_order("AB").steps([Part("R1", 0, 0, "A"), Part("C1", 18, 0, "B")])
    times_s = if_slower(read_machine("fuji"), steps)
    assert times_s[0.1] == pytest.approx(0.6 + 0.15 / 0.9 - 0.15)
    assert times_s[0.2] == pytest.approx(0.6 + (0.15 + 0.135) / 0.8 - 2 * 0.15)
