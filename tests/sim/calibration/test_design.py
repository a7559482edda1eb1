import numpy as np
import pytest
from scipy.spatial.distance import pdist

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.machine import Machine
from chipshooter.sim.calibration.design import design_runs
from chipshooter.sim.random_cases import random_machine
from support.legality import assert_legal
from support.plans import trace_of
from support.stopwatch import changed, design_for, values_of


def assert_usable(design, minutes):
    assert 0.9 * 60 * minutes < design.running_s <= 60 * minutes
    for experiment in design.experiments:
        sequence = experiment.plan.boards[0].sequence
        assert_legal(design.machine, experiment.plan.tray, sequence)
        points = np.array([(part.x, part.y) for part in sequence])
        assert ((points >= 0) & (points <= design.size_mm)).all()
        assert (pdist(points, "chebyshev") >= design.pitch_mm - 1e-6).all()


@pytest.mark.parametrize(("name", "reels"), [("fuji", 3), ("mvii", 4)])
def test_the_default_design_reaches_every_rate_from_one_small_tray(name, reels):
    design = design_for(name)
    assert_usable(design, 50)
    assert design.out_of_reach == ()
    assert {experiment.plan.tray for experiment in design.experiments} == {design.tray}
    assert len(design.tray.reels) == reels


@pytest.mark.parametrize("seed", range(6))
def test_any_machine_gets_legal_boards_that_fit(seed):
    machine = random_machine(np.random.default_rng(seed), slots=(3, 12, 60)[seed % 3])
    assert_usable(design_runs(machine, 20, [(60, 140), (90, 30)][seed % 2]), 20)


@pytest.mark.parametrize("factor", [0.75, 1 / 0.75])
def test_the_boards_isolate_their_rates_although_the_file_is_off(factor):
    design = design_for("mvii")
    free = {
        name: value * factor for name, value in values_of(design.machine).items() if "free" in name
    }
    hidden = changed(design.machine, free)
    causes = {"tact": set(), "table": {"table"}, "tray": {"tray"}}
    for experiment in design.experiments:
        if (kind := experiment.name.split("-")[-1]) in causes:
            trace = trace_of(hidden, design.tray, experiment.plan.boards[0].sequence[:12])
            assert {cycle.cause for cycle in trace.cycle_records} - {"turret"} == causes[kind]


def test_time_goes_where_most_parts_are_placed():
    run_s = {experiment.name: experiment.run_s for experiment in design_for("mvii").experiments}
    assert run_s["speed1-tact"] > 1.3 * run_s["speed8-tact"]


def test_a_tight_budget_drops_the_repeats():
    design = design_for("mvii", 10)
    assert_usable(design, 10)
    assert {experiment.timings for experiment in design.experiments} == {1}


def test_a_tray_too_short_to_delay_the_turret_is_said_to_be():
    machine = Machine(**read_machine("fuji").to_dict() | {"tray": {"slots": 1}})
    assert design_runs(machine, 10).out_of_reach == ("speeds[1].free_slots", "tray.slots_per_s")


@pytest.mark.parametrize(
    ("minutes", "size", "message"),
    [
        (1, (200, 150), r"Give `minutes=\d+` or more"),
        (float("nan"), (200, 150), "`minutes=` is nan"),
        (50, (200, 3), "200 × 3 mm"),
    ],
)
def test_impossible_requests_are_refused(minutes, size, message):
    with pytest.raises(InputError, match=message):
        design_runs(read_machine("mvii"), minutes, size)
