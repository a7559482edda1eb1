from dataclasses import replace

import numpy as np
import pytest

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.generator import generate_board
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.calibration.design import design_runs
from chipshooter.sim.calibration.fit import fit_machine
from chipshooter.sim.calibration.model import TimedRun
from support.stopwatch import changed, design_for, hidden_machine, timed, values_of

FUJI = read_machine("fuji")
CURVE = [[mm, 2 * (mm / 4000) ** 0.5] for mm in (1, 5, 10, 20, 30, 45, 70, 100, 150, 200)]


def fuji_with(**keys):
    return Machine(**FUJI.to_dict() | keys)


def ordinary_runs(count, longest=150):
    """Boards of several sizes, some sorted by type and some in no order."""
    runs = []
    for seed in range(count):
        board = generate_board(20 + (longest - 20) * seed // count, 4 + seed % 5 * 2, seed)
        parts = sorted(board.parts, key=lambda part: (part.type, part.x) if seed % 2 else part.x)
        runs.append(TimedRun(f"board{seed}", Tray.in_order(board.types).steps(parts), 5))
    return runs


def flagged(calibration):
    return [reading.row for reading in calibration.readings if reading.flagged]


@pytest.mark.parametrize("name", ["fuji", "mvii"])
def test_without_noise_the_rates_come_back_exactly(name):
    design = design_for(name)
    hidden = hidden_machine(design.machine, 1)
    result = fit_machine(design.machine, timed(hidden, design.runs))
    assert values_of(result.machine) == pytest.approx(values_of(hidden), rel=1e-6, abs=1e-8)
    assert not result.machine.estimated
    assert result.warnings == ()
    assert result.runs["residual_s"].abs().max() < 1e-4


def test_homes_joints_and_a_stated_curve_come_back_too():
    start = fuji_with(
        speeds=[{"tact_s": 0.2, "free_slots": 1}, {"tact_s": 0.4, "free_slots": 2}],
        table={"curve": [[30, 0.2], [80, 0.4], [150, 0.6]], "home": [-20, 0]},
        tray={"slots": 30, "joints": [10, 20], "crossing_s": 0.4, "home": 25},
    )
    hidden = hidden_machine(start, 2)
    result = fit_machine(start, timed(hidden, design_runs(start, 30).runs))
    assert values_of(result.machine) == pytest.approx(values_of(hidden), rel=1e-6, abs=1e-8)


def test_about_nineteen_of_twenty_intervals_hold_the_truth_whatever_the_noise():
    hidden = changed(hidden_machine(FUJI, 3), {"exchange_s": 6.0})
    exact, truth, held = timed(hidden, design_for("fuji").runs), values_of(hidden), []
    for seed in range(8):
        errors_s = np.random.default_rng(seed).normal(0, (0.3, 1.0)[seed % 2], len(exact))
        runs = [replace(r, time_s=r.time_s + s) for r, s in zip(exact, errors_s, strict=True)]
        rates = fit_machine(FUJI, runs).parameters
        assert rates["speeds[1].tact_s"].high < 1.005 * rates["speeds[1].tact_s"].value
        held += [rate.low <= truth[name] <= rate.high for name, rate in rates.items()]
    assert np.mean(held) > 0.85


@pytest.mark.parametrize(("row", "factor"), [(5, 10), (6, 0.1), (8, 1.05), (2, 1.5), (12, 0.9)])
def test_a_mistyped_time_is_flagged_and_drags_nothing(row, factor):
    runs = timed(
        hidden := changed(hidden_machine(FUJI, 4), {"exchange_s": 3}), design_for("fuji").runs
    )
    runs[row - 2] = replace(runs[row - 2], time_s=runs[row - 2].time_s * factor)
    result = fit_machine(FUJI, runs)
    assert flagged(result) == [row]
    assert f"row {row} " in result.warnings[0]
    assert values_of(result.machine) == pytest.approx(values_of(hidden), rel=1e-6)


def test_two_times_that_nothing_tells_apart_are_both_named():
    runs = timed(FUJI, [run for run in design_for("fuji").runs if "mixed" not in run.name])
    runs = [run for run in runs if not run.name.startswith("tray-")]
    first, second = (run for run in runs if run.name == "speed1-tray")
    runs[runs.index(first)] = replace(first, time_s=first.time_s + 9)
    (warning,) = [line for line in fit_machine(FUJI, runs).warnings if "mistyped" in line]
    assert str(first) in warning
    assert str(second) in warning


def test_open_rates_are_left_as_they_were_and_the_blank_rows_that_settle_them_are_named():
    runs = timed(hidden := hidden_machine(FUJI, 5), design_for("fuji").runs)
    undone = [run for run in runs if "tray" in run.name or "mixed" in run.name]
    result = fit_machine(
        FUJI, [replace(run, time_s=None) if run in undone else run for run in runs]
    )
    assert result.undetermined == ("speeds[1].free_slots", "tray.slots_per_s")
    assert result.machine.estimated
    assert result.machine.slots_per_s == FUJI.slots_per_s
    assert result.machine.speeds[0].free_slots == 1
    assert result.machine.mm_per_s == pytest.approx(hidden.mm_per_s)

    named = [run for run in undone if str(run) in result.parameters["tray.slots_per_s"].remedy]
    again = fit_machine(FUJI, [run for run in runs if run not in undone or run in named])
    assert again.parameters["tray.slots_per_s"].identified


def test_one_plan_cannot_tell_the_tact_from_the_exchange():
    result = fit_machine(FUJI, timed(hidden_machine(FUJI, 6), ordinary_runs(1) * 3))
    assert len(result.undetermined) == len(result.parameters)
    assert values_of(result.machine) == values_of(FUJI)
    assert "calibrate design" in result.parameters["exchange_s"].remedy


def test_ordinary_plans_move_a_rate_that_starts_hidden_in_the_max():
    start = changed(FUJI, {"speeds[1].free_slots": 1.3})
    hidden = changed(FUJI, {"speeds[1].free_slots": 0.7, "exchange_s": 4})
    runs = []
    for run in ordinary_runs(8):  # The tray only ever moves to the next reel.
        types = ["A", "B"]
        every = 1 + len(runs) % 4 * 3
        parts = [
            replace(p, type=types[n // every % 2])
            for n, p in enumerate(step.part for step in run.steps)
        ]
        runs.append(
            replace(
                run, steps=Tray.in_order(types).steps(replace(p, x=p.x / 20, y=0) for p in parts)
            )
        )
    result = fit_machine(start, timed(hidden, runs))
    assert result.machine.speeds[0].free_slots == pytest.approx(0.7, rel=1e-3)


def test_a_free_distance_that_covers_every_move_is_open():
    hidden = changed(FUJI, {"speeds[1].free_slots": 9})
    result = fit_machine(FUJI, timed(hidden, design_for("fuji").runs, 0.3))
    assert "speeds[1].free_slots" in result.undetermined
    assert "still" in result.warnings[-1]


def two_speeds(first_s, second_s):
    return fuji_with(
        speeds=[
            {"tact_s": tact_s, "free_mm": 20, "free_slots": 1} for tact_s in (first_s, second_s)
        ]
    )


@pytest.fixture(scope="module")
def two_speed_design():
    return design_runs(two_speeds(0.25, 0.26), 20)


def test_noise_never_puts_two_equal_tacts_out_of_order(two_speed_design):
    runs = timed(two_speeds(0.25, 0.25), two_speed_design.runs)
    runs = [replace(run, time_s=run.time_s - 0.2 * (run.name == "speed2-tact")) for run in runs]
    first, second = fit_machine(two_speed_design.machine, runs).machine.speeds
    assert first.tact_s == second.tact_s == pytest.approx(0.25, rel=2e-3)


def test_an_open_tact_gives_way_to_a_measured_one(two_speed_design):
    runs = [run for run in two_speed_design.runs if "speed2" not in run.name]
    result = fit_machine(two_speed_design.machine, timed(two_speeds(0.3, 0.4), runs))
    assert [speed.tact_s for speed in result.machine.speeds] == pytest.approx([0.3, 0.3])
    assert "speeds[2].tact_s is open, but moved" in result.warnings[0]


def test_a_slower_speed_that_is_clearly_faster_is_refused(two_speed_design):
    runs = timed(two_speeds(0.25, 0.25), two_speed_design.runs)
    runs = [replace(run, time_s=run.time_s * (0.8 if "speed2" in run.name else 1)) for run in runs]
    with pytest.raises(InputError, match="shorter than the"):
        fit_machine(two_speed_design.machine, runs)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda times: times / 60, "about 0.0167 times"),
        (lambda times: np.random.default_rng(0).permutation(times), "above all row"),
        (lambda times: np.full(len(times), 100.0), "fit no machine"),
    ],
)
def test_times_that_fit_no_machine_are_refused_with_the_reason(spoil, reason):
    runs = timed(FUJI, design_for("fuji").runs)
    times_s = spoil(np.array([run.time_s for run in runs]))
    with pytest.raises(InputError, match=reason):
        fit_machine(FUJI, [replace(r, time_s=s) for r, s in zip(runs, times_s, strict=True)])


def test_a_table_that_accelerates_is_noticed_and_gets_a_curve_on_request():
    hidden = fuji_with(table={"curve": CURVE}, exchange_s=3)
    runs = timed(hidden, design_for("fuji").runs, 0.3)

    straight = fit_machine(FUJI, runs)
    assert straight.accelerates
    assert straight.machine.estimated
    assert flagged(straight) == []
    assert straight.machine.speeds[0].tact_s == pytest.approx(0.25, rel=2e-3)

    curved = fit_machine(FUJI, runs, curve=True)
    assert not curved.machine.estimated
    true_s, fitted_s = (
        [run.time_s for run in timed(machine, ordinary_runs(4))]
        for machine in (hidden, curved.machine)
    )
    assert fitted_s == pytest.approx(true_s, rel=0.005)


def test_a_curve_needs_long_moves():
    runs = [run for run in design_for("fuji").runs if run.name == "speed1-tact"]
    with pytest.raises(InputError, match="two lengths"):
        fit_machine(FUJI, timed(FUJI, runs), curve=True)
