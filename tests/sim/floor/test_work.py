"""The short cut through a disturbed board, against the SimPy machine building all of it."""

import pytest
import simpy
from hypothesis import given, settings

from chipshooter import Part, read_machine
from chipshooter.scenarios.revision import revised
from chipshooter.scenarios.tray import Step, Tray
from chipshooter.sim.floor.work import TurretWork
from chipshooter.sim.random_cases import random_case, random_machine
from chipshooter.sim.simulator import Shooter
from support.strategies import rngs


class Repicking(Shooter):
    """Takes each step's reels in turn, and picks the part again after each but the last."""

    def __init__(self, machine, steps, reels_by_step):
        pairs = zip(steps, reels_by_step, strict=True)
        firsts = [Step(step.part, reels[0]) for step, reels in pairs]
        super().__init__(simpy.Environment(), machine, firsts)
        self.again = {s.part: list(r[1:]) for s, r in zip(steps, reels_by_step, strict=True)}
        self.gripped_s = {}

    def grips(self, step):
        if again := self.again[step.part]:
            self.pick_again(Step(step.part, again.pop(0)))
            return False
        self.gripped_s[step.part] = self.env.now
        return True


@settings(max_examples=120)
@given(rngs)
def test_a_disturbed_board_takes_as_long_as_in_the_whole_simulation(rng):
    machine = revised(random_machine(rng), {("repick_after",): int(rng.choice([1, 1, 2, 5, 12]))})
    steps = random_case(rng, machine)
    work = TurretWork(machine, Tray(tuple({step.reel for step in steps})), steps)
    share = rng.choice([0.03, 0.1, 0.5])
    deviations = {
        number: tuple(
            int(rng.integers(len(work.reels))) if rng.random() < 0.3 else planned
            for _ in range(rng.choice([1, 2, 2, 3, 9]))
        )
        for number, planned in enumerate(work.planned)
        if rng.random() < share
    }
    picks = (deviations.get(number, [planned]) for number, planned in enumerate(work.planned))
    whole = Repicking(machine, steps, [[work.reels[reel] for reel in reels] for reels in picks])
    expected_s = whole.run() + machine.exchange_s
    for _ in ("simulated", "remembered"):
        assert work.cycle_s + work.extra_s(deviations) == pytest.approx(expected_s, abs=1e-9)
    step = int(rng.integers(len(steps)))
    so_far = {number: reels for number, reels in deviations.items() if number <= step}
    picks = (so_far.get(number, [planned]) for number, planned in enumerate(work.planned))
    whole = Repicking(machine, steps, [[work.reels[reel] for reel in reels] for reels in picks])
    whole.run()
    assert work.pick_s(so_far, step) == pytest.approx(whole.gripped_s[steps[step].part], abs=1e-9)


@pytest.mark.parametrize(
    ("repick_after", "missed", "extra_s"),
    [
        (1, 0, 0.25),
        # The picks are from the slots 1, 2, 3, 1, 4. Each slot beyond the first takes 0.15 s.
        (3, 0, 0.25 + 0.15 + 2 * 0.15),
        # After the last step, the turret turns twice with nothing to pick.
        (3, 3, 3 * 0.25),
    ],
)
def test_a_part_is_picked_again_so_many_cycles_later_from_where_the_tray_then_is(
    repick_after, missed, extra_s
):
    machine = revised(read_machine("fuji"), {("repick_after",): repick_after})
    tray = Tray.in_order("ABCD")
    work = TurretWork(machine, tray, tray.steps([Part(name, 0, 0, name) for name in "ABCD"]))
    assert work.extra_s({missed: (missed, missed)}) == pytest.approx(extra_s)
