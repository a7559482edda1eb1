import json
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings

import chipshooter
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.schedules import scheduling
from chipshooter.optim.planning.schedules.scheduling import schedule
from chipshooter.optim.planning.schedules.week import Week
from chipshooter.optim.problem import Settings
from chipshooter.scenarios.board import Board, Job, Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.line import Line, Station
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.revision import revised
from chipshooter.scenarios.schedule import COUPLED, ONE_FOR_ALL, PER_BOARD
from chipshooter.scenarios.setups.two_trays import beyond_stock, feeders_in_use
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.random_cases import random_machine
from chipshooter.sim.simulator import assembly_time
from support.shared import SHARED, needs_shared
from support.strategies import random_board, rngs

SIX_SLOTS = Machine.model_validate(read_machine("fuji").to_dict() | {"tray": {"slots": 6}})
TWO_OF_FOUR = revised(SIX_SLOTS, {("tray", "slots"): 8, ("tray", "joints"): [4]})


@pytest.fixture(autouse=True, scope="module")
def short_searches():
    """These tests are about grouping and changes, and not about the last percent of a sequence."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduling, "_EFFORT_FOR_A_SETUP", 0.01)
        patch.setattr(scheduling, "_EFFORT_TO_CHOOSE", 0.005)
        patch.setattr(scheduling, "_EFFORT_TO_ESTIMATE", 0.003)
        yield


def week_of(machine, jobs, current=None, **options):
    return Week(LineProblem(Line([Station(machine, current=current)]), jobs), **options)


def scheduled(*boards, quantity=10, current=None, machine=SIX_SLOTS, **options):
    jobs = tuple(
        Job(Board(types, tuple(Part(f"P{n}", 20 * n, 0, t) for n, t in enumerate(types))), quantity)
        for types in boards
    )
    return schedule(week_of(machine, jobs, current, **options), Settings())


def test_boards_that_share_reels_run_together_so_each_reel_is_loaded_once():
    result = scheduled("ABCD", "WXYZ", "ABCE", "WXYV")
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
    result = scheduled("ABCDEF", "UVWXYZ", current=Tray.in_order("UVWXYZ"))
    assert [plan.boards[0].name for plan in result.setups] == ["UVWXYZ", "ABCDEF"]
    assert result.changeover_s == 6 * 180


def test_boards_that_could_share_do_not_where_the_quantity_pays_for_a_change():
    result = scheduled("ABCDE", "CEADB", quantity=100_000)
    assert len(result.setups) == 2
    assert result.total_s < result.alternatives[ONE_FOR_ALL]


def test_a_board_that_fits_no_tray_is_reported_and_the_others_go_on():
    result = scheduled("ABC", "ABCDEFG")
    assert [board.name for board in result.setups[0].boards] == ["ABC"]
    assert "7 reels" in result.refused["ABCDEFG"]


def test_on_a_tight_tray_with_double_feeders_the_changes_meet_their_bound():
    case = json.loads((Path(__file__).parent / "tight-schedule.json").read_text("utf-8"))
    boards = [[Part(**part) for part in board] for board in case["boards"]]
    jobs = tuple(Job(Board(f"b{n}", parts), 5) for n, parts in enumerate(boards))
    result = schedule(week_of(Machine(**case["machine"]), jobs), Settings())
    assert result.reels_put_on == result.fewest_reels == 35


def test_trays_in_turn_hide_each_changeover_behind_the_build_before_it():
    result = scheduled("AB", "CDEF", "GHIJ", quantity=900, machine=TWO_OF_FOUR, alternate=True)
    assert result.trays == ("left", "right", "left")
    assert result.setups[0].boards[0].name == "AB"
    builds_s = [plan.build_s for plan in result.setups]
    assert builds_s[0] < 720 < builds_s[1]
    assert result.total_s == pytest.approx(360 + 720 + builds_s[1] + builds_s[2])
    assert result.alternatives[COUPLED] == pytest.approx(1800 + sum(builds_s), rel=0.02)
    assert result.timeline.end_s.max() == pytest.approx(result.total_s)


def test_a_set_up_that_needs_both_trays_hides_no_changeover():
    result = scheduled("ABCDEF", "WXYZ", quantity=5000, machine=TWO_OF_FOUR, alternate=True)
    assert "both" in result.trays
    assert result.total_s == pytest.approx(result.changeover_s + result.build_s)


def test_the_first_set_up_takes_the_tray_that_has_its_reels():
    current = Tray.in_order("WXYZABCD")
    result = scheduled("ABCD", current=current, machine=TWO_OF_FOUR, alternate=True)
    assert (result.trays, result.changeover_s) == (("right",), 0)


def test_trays_in_turn_need_a_joint():
    with pytest.raises(InputError, match="no joint"):
        scheduled("AB", alternate=True)


@settings(max_examples=5)
@given(rngs)
def test_any_schedule_keeps_to_its_trays_the_stock_and_its_bound(rng):
    slots = int(rng.integers(12, 24))
    keys = random_machine(rng, slots).to_dict()
    keys["tray"]["joints"] = [joint := int(rng.integers(4, slots - 3))]
    machine = Machine(**keys)
    boards = [random_board(rng, int(rng.integers(2, 9)), 12, f"b{n}") for n in range(4)]
    jobs = tuple(Job(board, int(rng.choice([1, 400]))) for board in boards)
    due_s = {"b0": float(rng.uniform(500, 5000))}
    result = schedule(week_of(machine, jobs, alternate=True, due_s=due_s), Settings())

    built = [board for plan in result.setups for board in plan.boards]
    assert sorted([*(b.name for b in built), *result.refused]) == ["b0", "b1", "b2", "b3"]
    assert all(b.assembly_s == pytest.approx(assembly_time(machine, b.steps)) for b in built)
    assert result.reels_put_on >= result.fewest_reels
    total_s, loaded = 0.0, set()
    for number, (plan, tray) in enumerate(zip(result.setups, result.trays, strict=True)):
        sides = {"left" if reel.slot <= joint else "right" for reel in plan.tray.reels}
        assert tray == "both" or sides == {tray}
        assert set(plan.current.reels) <= loaded
        loaded = {r for r in loaded if tray not in ("both", "left" if r.slot <= joint else "right")}
        loaded |= set(plan.tray.reels)
        total_s += plan.changeover_s + plan.build_s
        if number and "both" not in (tray, result.trays[number - 1]):
            before = result.setups[number - 1]
            assert tray != result.trays[number - 1]
            assert not beyond_stock(
                machine, feeders_in_use(plan.tray) + feeders_in_use(before.tray)
            )
            total_s -= min(plan.changeover_s, before.build_s)
    assert result.total_s == pytest.approx(total_s)


@needs_shared
def test_trays_in_turn_save_a_fifth_on_three_real_boards():
    files = [SHARED / "boards" / f"{name}.csv" for name in ("ciaa-nxp", "ulx3s", "pslab")]
    result = chipshooter.schedule(files, "mvii", quantities=[200] * 3, alternate=True)
    assert result.total_s <= 0.8 * result.alternatives[COUPLED]


def test_a_due_time_is_met_even_though_that_takes_more_changes():
    boards, due_s = ("ABCDEF", "UVWXYZ", "ABCDEG"), {"ABCDEF": 1200, "UVWXYZ": 2250}
    result = scheduled(*boards, due_s=due_s)
    assert [board.name for plan in result.setups for board in plan.boards] == list(boards)
    assert result.late == {}
    assert result.reels_put_on == 18 > result.fewest_reels == 13


def test_boards_of_one_set_up_go_in_the_order_of_their_due_times():
    result = scheduled("AB", "BA", quantity=100, due_s={"BA": 430})
    assert ([b.name for b in result.setups[0].boards], result.late) == (["BA", "AB"], {})


def test_a_due_time_that_cannot_be_met_is_named_and_costs_no_other_its_own():
    result = scheduled("ABCDEF", "UVWXYZ", "GH", due_s={"ABCDEF": 60, "UVWXYZ": 1500, "GH": 400})
    assert [plan.boards[0].name for plan in result.setups] == ["GH", "UVWXYZ", "ABCDEF"]
    assert result.late == {"ABCDEF": pytest.approx(result.total_s - 60)}
    assert result.to_dict()["late"] == ["ABCDEF"]


def test_due_times_that_only_the_simulator_finds_possible_are_met():
    # The estimate charges the second board for reels that stand where the first one left them.
    boards, quantity = ("ABCD", "ABCE", "WX"), 3000
    ends_s = {}
    for count in (1, 2):
        ends_s[boards[count - 1]] = 1.001 * scheduled(*boards[:count], quantity=quantity).total_s
    assert scheduled(*boards, quantity=quantity, due_s=ends_s).late == {}
