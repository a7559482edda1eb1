from dataclasses import replace

import numpy as np
import pytest

from chipshooter.optim.anneal.panels import find_copies, tile
from chipshooter.optim.problem import Settings
from chipshooter.optim.solve import solve
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.generator import generate_board
from chipshooter.scenarios.panel import make_panel
from chipshooter.scenarios.problem import Problem
from chipshooter.scenarios.tray import Tray

FUJI, MVII = read_machine("fuji"), read_machine("mvii")
BOARD = generate_board(60, 25, seed=2)


@pytest.mark.parametrize("pitch", [(100, 70), (-3, 2.5)])
def test_a_tiled_sequence_places_each_part_once_and_in_order(pitch):
    parts = make_panel(BOARD, (2, 3), pitch).parts
    copies = find_copies(MVII, parts)
    assert len(copies) == 60
    steps = Tray.in_order(BOARD.types).steps(sorted(copies, key=MVII.precedence))
    sequence = [step.part for step in tile(MVII, copies, steps)]
    assert sorted(part.ref for part in sequence) == sorted(part.ref for part in parts)
    assert sequence == sorted(sequence, key=MVII.precedence)


@pytest.mark.parametrize("turns", [(1, -1), (1, -1, 1, -1), (-1, 1, 1), (1, 1j, -1, -1j)])
def test_turned_boards_are_found_and_each_is_kept_whole(turns):
    centre = complex(*np.mean([(part.x, part.y) for part in BOARD.parts], axis=0))
    parts = [
        replace(part, ref=f"{part.ref}@{number}", x=spot.real, y=spot.imag)
        for number, turn in enumerate(turns)
        for part in BOARD.parts
        for spot in [250 * number + turn * (complex(part.x, part.y) - centre)]
    ]
    copies = find_copies(FUJI, parts)
    assert [[part.ref.split("@")[1] for part in row] for row in copies.values()] == [
        [str(number) for number in range(len(turns))]
    ] * len(BOARD.parts)


def test_what_is_no_exact_panel_is_not_taken_for_one():
    first, *others = make_panel(BOARD, (2, 1), (100, 0)).parts
    assert find_copies(FUJI, BOARD.parts) is None
    assert find_copies(FUJI, [replace(first, x=first.x + 1), *others]) is None


def test_a_panel_takes_no_longer_than_its_boards_and_the_moves_between_them():
    one, eight = (
        solve(Problem(FUJI, (Job(board),)), settings=Settings(effort=0.05)).total_s
        for board in (BOARD, make_panel(BOARD, (4, 2), (100, 70)))
    )
    assert eight < 8 * one + 7 * 100 / FUJI.mm_per_s
