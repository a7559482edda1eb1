from itertools import pairwise

import pytest

from chipshooter.optim.planning.scheduling import schedule
from chipshooter.optim.problem import Problem, Settings
from chipshooter.optim.schedule import ONE_FOR_ALL, PER_BOARD
from chipshooter.scenarios.board import Board, Job, Part
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray

SIX_SLOTS = Machine.model_validate(read_machine("fuji").to_dict() | {"tray": {"slots": 6}})


def week(*boards, quantity=10, current=None):
    jobs = tuple(
        Job(Board(types, tuple(Part(f"P{n}", 20 * n, 0, t) for n, t in enumerate(types))), quantity)
        for types in boards
    )
    return schedule(Problem(SIX_SLOTS, jobs, current=current), Settings())


def test_boards_that_share_reels_run_together_so_each_reel_is_loaded_once():
    result = week("ABCD", "WXYZ", "ABCE", "WXYV")
    assert result.changeover_s == 10 * 180
    assert result.alternatives[ONE_FOR_ALL] is None
    assert result.total_s <= result.alternatives[PER_BOARD]
    assert sorted(b.name for plan in result.setups for b in plan.boards) == [
        "ABCD",
        "ABCE",
        "WXYV",
        "WXYZ",
    ]
    assert all(after.current == before.tray for before, after in pairwise(result.setups))
    assert result.timeline.end_s.iloc[-1] == pytest.approx(result.total_s)


def test_the_board_whose_reels_are_loaded_goes_first():
    result = week("ABCDEF", "UVWXYZ", current=Tray.in_order("UVWXYZ"))
    assert [plan.boards[0].name for plan in result.setups] == ["UVWXYZ", "ABCDEF"]
    assert result.changeover_s == 6 * 180


def test_boards_that_could_share_do_not_where_the_quantity_pays_for_a_change():
    result = week("ABCDE", "CEADB", quantity=100_000)
    assert len(result.setups) == 2
    assert result.total_s < result.alternatives[ONE_FOR_ALL]


def test_a_board_that_fits_no_tray_is_reported_and_the_others_go_on():
    result = week("ABC", "ABCDEFG")
    assert [board.name for board in result.setups[0].boards] == ["ABC"]
    assert "7 reels" in result.refused["ABCDEFG"]
