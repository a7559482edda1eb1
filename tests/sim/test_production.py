import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import pytest

from chipshooter import simulate_production
from chipshooter.optim.given import as_given
from chipshooter.scenarios.board import Board, Part, supplies
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.packing.fit import fit_tray
from chipshooter.sim.floor.conditions import Faults

PAPER = {"tape_mm": 8, "tape": "paper"}


@pytest.fixture
def plan():
    """Fifteen of A and five of B on one spot: nothing is ever delayed."""
    machine = read_machine("mvii")
    board = Board("b", tuple(Part(f"P{n}", 0, 0, "AB"[n >= 15], **PAPER) for n in range(20)))
    return as_given(board, machine, fit_tray(machine, supplies(board.parts)))


def test_without_faults_each_board_takes_assembly_and_exchange(plan):
    production = simulate_production(plan, 37, runs=2)
    assert production.total_s == pytest.approx(37 * (plan.total_s + 4))
    assert production.interval == pytest.approx((production.boards_per_hour,) * 2)
    assert production.reels.empty


def test_picks_agree_with_the_closed_form_and_each_miss_costs_a_cycle(plan):
    production = simulate_production(plan, 50, mispick_rate=0.1, runs=12, seed=1)
    assert fmean(run.picks for run in production.runs) == pytest.approx(1000 / 0.9, rel=0.01)
    for run in production.runs:
        assert run.picks - run.mispicks == 1000
        assert run.total_s == pytest.approx(50 * (plan.total_s + 4) + 0.2 * run.mispicks)
    low, high = production.interval
    assert low < 3600 / (plan.total_s + 4 + 0.2 * 20 * 0.1 / 0.9) < high


def test_rare_misses_are_not_lost_between_boards(plan):
    production = simulate_production(plan, 4000, mispick_rate=0.002, runs=4, seed=2)
    assert fmean(run.mispicks for run in production.runs) == pytest.approx(160, rel=0.1)


def test_a_reel_is_changed_when_a_pick_finds_it_empty(plan):
    production = simulate_production(plan, 20, reel_size=100, reel_change_s=60)
    # A needs 300 parts and B exactly one reel.
    assert production.reels[["type", "changes", "first_board"]].values.tolist() == [["A", 2, 7]]
    assert production.total_s == pytest.approx(20 * (plan.total_s + 4) + 120)
    assert production.time_s["reel changes"] == 120
    assert production.time_s["mispicks"] == 0


def test_missed_parts_use_up_the_reel(plan):
    single = as_given(Board("b", plan.boards[0].sequence[:15]), plan.machine, plan.tray)
    for run in simulate_production(single, 30, mispick_rate=0.2, reel_size=50, runs=3).runs:
        assert run.reel_changes == (run.picks - 1) // 50


def test_the_runs_are_those_of_the_first_release():
    released = Path(__file__).parents[1] / "released/format-1/plan.json"
    faults = {"mispick_rate": 0.05, "reel_size": 40, "reel_change_s": 50}
    production = simulate_production(released, 60, **faults, runs=2, seed=2)
    assert [(run.picks, run.reel_changes) for run in production.runs] == [(188, 3), (189, 3)]
    assert [run.total_s for run in production.runs] == pytest.approx([458.833333, 459.433333])
    assert list(production.reels.first_s) == pytest.approx([216.475556, 248.586389, 273.886389])


def test_an_executor_gives_the_same_runs(plan):
    faults = {"mispick_rate": 0.05, "reel_size": 40, "runs": 3, "seed": 5}
    with ThreadPoolExecutor(2) as executor:
        assert (
            simulate_production(plan, 9, **faults, executor=executor).runs
            == simulate_production(plan, 9, **faults).runs
        )


def test_memory_does_not_grow_with_the_boards(plan):
    def kept(boards):
        tracemalloc.start()
        production = simulate_production(plan, boards, reel_size=5000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert production.boards == boards
        return peak

    assert kept(12_000) < kept(3_000) + 400_000


@pytest.mark.parametrize(
    "keys", [{"mispick_rate": 1}, {"reel_size": 0}, {"reel_change_s": -1}, {"reel_size": "big"}]
)
def test_impossible_faults_are_refused(keys):
    with pytest.raises(InputError):
        Faults(**keys)
