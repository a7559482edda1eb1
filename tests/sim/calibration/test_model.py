import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chipshooter.scenarios.files.machine import read_machine
from chipshooter.sim.calibration.model import TimedRun, TimeModel
from chipshooter.sim.random_cases import random_case, random_machine
from support.stopwatch import changed, hidden_machine, timed, values_of


def random_runs(seed):
    rng = np.random.default_rng(seed)
    machine = random_machine(rng)
    return machine, [TimedRun("run", random_case(rng, machine), boards) for boards in (1, 3)]


@given(st.integers(0, 10_000))
def test_the_model_times_another_machine_as_the_simulator_does(seed):
    start, runs = random_runs(seed)
    hidden, model = hidden_machine(start, seed), TimeModel(start, runs)
    if start.table.curve:  # Its points keep their places, whichever of them can be fitted.
        hidden = changed(start, {"exchange_s": 1.5, "table.curve[3]": 2.0})
    values = values_of(hidden)
    times_s = model.times(np.array([values.get(rate.name, rate.start) for rate in model.rates]))
    assert times_s == pytest.approx([run.time_s for run in timed(hidden, runs)], abs=1e-7)


@given(st.integers(0, 10_000))
def test_slopes_are_those_of_one_rate_at_a_time(seed):
    model = TimeModel(*random_runs(seed))
    steps = np.diag(1e-6 * model.prior_sigma)
    naive = (model.times(model.start + steps) - model.times(model.start - steps)).T
    assert model.slopes(model.start) == pytest.approx(naive / (2 * steps.sum(0)), abs=1e-4)


def test_default_speeds_stay_put_when_the_keys_that_they_follow_change():
    fuji = read_machine("fuji")
    slower = changed(fuji, {"speeds[1].tact_s": 0.3, "speeds[1].free_mm": 10})
    assert (slower.mm_per_s, slower.slots_per_s) == (fuji.mm_per_s, fuji.slots_per_s)


def test_a_stated_pick_and_place_time_gives_way_to_a_shorter_tact():
    faster = changed(read_machine("fuji"), {"speeds[1].tact_s": 0.09})
    assert faster.speeds[0].pick_place_s == pytest.approx(0.036)
