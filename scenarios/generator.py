"""Seeded boards that look like real ones, and odd machines and sequences for checking."""

from dataclasses import replace
from typing import Any

import numpy as np

from chipshooter.scenarios import board_file
from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.packages import guess
from chipshooter.scenarios.tray import Reel, Tray
from chipshooter.scenarios.tray_rules import load, next_slot

_VALUES = ("10", "1", "4.7", "22", "100", "47", "2.2", "33", "68", "15", "3.3", "150", "470", "5.6")
_CHIPS = ("SOT-23-5", "SOIC-8", "QFN-24", "SOT-23", "TSSOP-16", "QFN-32", "SOD-123", "LQFP-48")
_MM2_PER_PART = 60
_PANEL_GAP_MM = 2


def generate_board(
    parts: int, types: int, seed: int = 0, name: str = "generated", panel: tuple[int, int] = (1, 1)
) -> Board:
    """A board with passives clustered round its chips, on which a few types dominate.

    `panel` repeats it along x and y; `parts` counts those of one board.
    """
    if not 1 <= types <= parts:
        raise InputError(f"A board of {parts} parts cannot have {types} types.")
    rng = np.random.default_rng(seed)
    chips = types // 5
    passives = [_passive(number) for number in range(types - chips)]
    kinds = [("U", f"IC{n + 1}", _CHIPS[n % len(_CHIPS)]) for n in range(chips)] + passives
    size = np.sqrt(parts * _MM2_PER_PART * np.array([1.5, 1 / 1.5])) + 20
    centres = rng.uniform(0.1, 0.9, (max(1, chips), 2)) * size

    popularity = 1 / np.arange(1, len(passives) + 1) ** 1.2
    extra = rng.choice(len(passives), parts - types, p=popularity / popularity.sum())
    uses = sorted([*range(types), *(chips + extra)], key=lambda kind: kinds[kind][0])
    home_chip = rng.integers(len(centres), size=types)
    placed: list[Part] = []
    for kind in rng.permutation(uses):
        letter, value, package = kinds[kind]
        if kind < chips:
            spot = centres[kind]
        else:
            # Common passives serve every chip; rare ones belong to one circuit.
            is_common = kind - chips < 5 or rng.random() < 0.25
            centre = centres[rng.integers(len(centres)) if is_common else home_chip[kind]]
            angle = rng.uniform(0, 2 * np.pi)
            spot = centre + (4 + rng.gamma(2, 2.5)) * np.array([np.cos(angle), np.sin(angle)])
        x, y = np.round(np.clip(spot, 1, size - 1), 2).tolist()
        part = Part(letter, x, y, f"{value} {package}", package, 90.0 * int(rng.integers(4)))
        placed.append(replace(part, **guess(package).values()))
    board, pitch = Board(name, _numbered(placed)), np.ceil(size) + _PANEL_GAP_MM
    return board if panel == (1, 1) else board_file.panel(board, panel, tuple(pitch.tolist()))


def _passive(number: int) -> tuple[str, str, str]:
    letter, unit = (("C", "nF"), ("R", "k"), ("C", "uF"), ("R", "R"))[number % 4]
    decade, value = divmod(number // 4, len(_VALUES))
    package = ("0402", "0603", "0402", "0402", "0805", "0603", "1206")[number % 7]
    return letter, f"{float(_VALUES[value]) * 1.01**decade:.4g}{unit}", package


def _numbered(parts: list[Part]) -> tuple[Part, ...]:
    return tuple(
        replace(part, ref=f"{letter}{number}")
        for letter in "CRU"
        for number, part in enumerate((p for p in parts if p.ref == letter), start=1)
    )


def random_machine(rng: np.random.Generator, slots: int = 40) -> Machine:
    """A machine with any mix of the model's features, and rates that follow no pattern."""

    def draw(low: float, high: float) -> float:
        return round(float(rng.uniform(low, high)), 3)

    def sometimes(**keys: Any) -> dict[str, Any]:
        return keys if rng.random() < 0.4 else {}

    speeds = [
        {"tact_s": tact, "free_mm": draw(1, 40), "free_slots": int(rng.integers(1, 7)) / 2}
        | sometimes(pick_place_s=round(tact * draw(0.1, 0.8), 4))
        for tact in sorted(draw(0.1, 0.8) for _ in range(rng.choice([1, 1, 2, 4])))
    ]
    curve = np.cumsum([[draw(1, 40), draw(0, 0.4)] for _ in range(3)], axis=0).tolist()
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
            | sometimes(home=[draw(-50, 150), draw(-50, 150)]),
            "tray": {"slots": slots}
            | sometimes(slots_per_s=draw(3, 20))
            | sometimes(joints=joints, crossing_s=draw(0, 0.6))
            | sometimes(home=int(rng.integers(1, slots + 1))),
        }
        | sometimes(feeders=feeders, dead_space=dead_space)
    )


def random_case(rng: np.random.Generator, machine: Machine) -> tuple[Tray, tuple[Part, ...]]:
    """Scattered reels, and a sequence in no order: often short, or with parts on one spot."""
    reels = _random_reels(rng, machine)
    count = rng.choice([1, rng.integers(1, machine.lag + 1), *rng.integers(2, 80, size=3)])
    spots = rng.uniform(0, rng.choice([10, 60, 300]), (rng.integers(1, 3 * count), 2)).tolist()
    sequence = []
    for number in range(count):
        x, y = spots[rng.integers(len(spots))]
        speed = int(rng.integers(1, len(machine.speeds) + 2)) if rng.random() < 0.3 else 1
        reel = reels[rng.integers(len(reels))]
        sequence.append(Part(f"P{number + 1}", x, y, reel.type, speed=speed))
    return Tray(tuple(reels)), tuple(sequence)


def _random_reels(rng: np.random.Generator, machine: Machine) -> list[Reel]:
    reels: list[Reel] = []
    slot = int(rng.integers(1, machine.tray.slots // 4 + 2))
    while slot <= machine.tray.slots:
        if machine.feeders:
            feeder = machine.feeders[rng.integers(len(machine.feeders))]
            reels += load(slot, feeder, (f"{slot}a", f"{slot}b"))
            slot = next_slot(machine, slot, feeder, feeder)
        else:
            reels.append(Reel(slot, str(slot)))
            slot += 1
        slot += int(rng.choice([0, 0, 1, machine.tray.slots // 4]))
    return reels
