"""Odd machines and sequences, on which the simulator is checked against the formula."""

from typing import Any

import numpy as np

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.setups.rules import load, next_slot
from chipshooter.scenarios.tray import Step, Steps


def random_machine(rng: np.random.Generator, slots: int = 40) -> Machine:
    """A machine with any mix of the model's features, and rates that follow no pattern."""

    def draw(low: float, high: float) -> float:
        return round(float(rng.uniform(low, high)), 3)

    def sometimes(**keys: Any) -> dict[str, Any]:
        return keys if rng.random() < 0.4 else {}

    speeds = [
        {"tact_s": tact, "free_mm": draw(1, 40), "free_slots": int(rng.integers(1, 7)) / 2}
        | sometimes(pick_place_s=round(tact * draw(0.1, 0.8), 4))
        | sometimes(table_factor=draw(1, 2.5))
        for tact in sorted(draw(0.1, 0.8) for _ in range(rng.choice([1, 1, 2, 4])))
    ]
    curve = np.cumsum([[draw(1, 40), draw(0, 0.4)] for _ in range(3)], axis=0).tolist()
    tray_curve = np.cumsum([[draw(0.5, 4), draw(0, 0.3)] for _ in range(3)], axis=0).tolist()
    tray_curve[0][0] *= rng.random() < 0.8  # It may take time to start at all.
    joints = sorted({int(joint) for joint in rng.integers(1, slots, size=2)})
    ribs = [int(slot) for slot in rng.integers(1, slots + 1, size=2)]
    feeders = [
        {"name": "double", "tape_mm": 8, "tape": "paper", "double": True}
        | sometimes(stock=int(rng.integers(3))),
        {"name": "single", "tape_mm": 8, "tape": "paper"} | sometimes(stock=3),
        {"name": "medium", "tape_mm": 12, "tape": "embossed", "width": 2, "blocked_slots": ribs},
        {"name": "wide", "tape_mm": 24, "tape": "embossed", "width": 3},
    ]
    left, right = (str(feeders[kind]["name"]) for kind in rng.integers(4, size=2))
    dead_space = [{"left": left, "right": right, "slots": int(rng.integers(3))}]
    return Machine.model_validate(
        {
            "name": "random",
            "heads": 2 * int(rng.choice([1, 1, 2, 3, 6, 8])),
            "exchange_s": draw(0, 5),
            "speeds": speeds,
            "table": sometimes(mm_per_s=draw(30, 400))
            | sometimes(curve=curve)
            | sometimes(home=[draw(-50, 150), draw(-50, 150)])
            | sometimes(y_factor=draw(0.4, 2.5)),
            "tray": {"slots": slots}
            | sometimes(slots_per_s=draw(3, 20))
            | sometimes(curve=tray_curve)
            | sometimes(joints=joints, crossing_s=draw(0, 0.6))
            | sometimes(home=int(rng.integers(1, slots + 1))),
        }
        | sometimes(feeders=feeders, dead_space=dead_space)
    )


def random_case(rng: np.random.Generator, machine: Machine) -> Steps:
    """A sequence in no order, from scattered reels: often short, or with parts on one spot."""
    reels = _random_reels(rng, machine)
    count = rng.choice(np.r_[1, rng.integers(1, machine.lag + 1), rng.integers(2, 80, size=3)])
    spots = rng.uniform(0, rng.choice([10, 60, 300]), (rng.integers(1, 3 * count), 2)).tolist()
    heavy = {reel.type: float(rng.uniform(1, 3)) for reel in reels if rng.random() < 0.05}
    carried = 1.4 if count % 8 == 7 else 1.0
    steps = []
    for number in range(count):
        x, y = spots[rng.integers(len(spots))]
        speed = int(rng.integers(1, len(machine.speeds) + 2)) if rng.random() < 0.3 else 1
        reel = reels[rng.integers(len(reels))]
        factor = heavy.get(reel.type)
        part = Part(
            f"P{number + 1}",
            x,
            y,
            reel.type,
            speed=speed,
            table_factor=factor,
            carried_factor=carried,
        )
        steps.append(Step(part, reel))
    return tuple(steps)


def _random_reels(rng: np.random.Generator, machine: Machine) -> list[Reel]:
    reels: list[Reel] = []
    slot = int(rng.integers(1, machine.tray.slots // 4 + 2))
    while slot <= machine.tray.slots:
        if machine.feeders:
            feeder = machine.feeders[rng.integers(len(machine.feeders))]
            reels += load(slot, feeder, map(str, rng.integers(40, size=2)))
            slot = next_slot(machine, slot, feeder, feeder)
        else:
            reels.append(Reel(slot, str(rng.integers(40))))
            slot += 1
        slot += int(rng.choice([0, 0, 1, machine.tray.slots // 4]))
    return reels
