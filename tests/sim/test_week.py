"""A whole schedule on the floor."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from scipy.stats import binom

import chipshooter
from chipshooter import Board, InputError, Part, Schedule, Tray
from chipshooter.scenarios.files.shifts import as_shifts
from support.cli import run
from support.plans import given_plan

FUJI = chipshooter.read_machine("fuji")


def week(*boards, quantity=100, **keys):
    """A set-up for each board, whose parts lie on one spot."""
    setups, current = [], Tray()
    for number, types in enumerate(boards):
        board = Board(f"b{number}", [Part(f"P{n}", 0, 0, t) for n, t in enumerate(types)])
        setups.append(replace(given_plan(FUJI, board, quantity=quantity), current=current))
        current = setups[-1].tray
    return Schedule(tuple(setups), {}, {}, **keys)


@pytest.mark.parametrize("trays", [(), ("left", "right", "left")])
def test_without_faults_each_job_ends_as_scheduled(trays):
    hours = {"start": datetime(2031, 1, 6), "shifts": as_shifts("06:00-06:07")}
    schedule = week(
        "AB", "AC", "DEF", quantity=300, trays=trays, due_s={"b0": 9e4, "b2": 9e4}, **hours
    )
    jobs = chipshooter.simulate(schedule).jobs
    planned = schedule.to_dict()["jobs"]
    assert [job.end_s for job in jobs] == pytest.approx([job["end_s"] for job in planned])
    assert [job.end_p90_s for job in jobs] == [job.end_s for job in jobs]
    assert [job.on_time for job in jobs] == [float(not job["late_s"]) for job in planned]


def test_reels_carry_what_is_left_on_them_even_while_they_are_off_the_machine():
    """No job uses a reel up by itself, but the third finds only 50 parts of A."""
    schedule = week("A", "B", "A")
    production = chipshooter.simulate_production(schedule, reel_size=150, reel_change_s=77)
    delays_s = [job.end_s - job.planned_end_s for job in production.jobs]
    assert delays_s == pytest.approx([0, 0, 77], abs=1e-6)
    assert [row[:5] for row in production.reels_to_fetch][-1] == (3, "fuji", "A", 1, 1)
    assert sum(production.time_s.values()) == pytest.approx(production.total_s)
    assert production.time_s["changeovers"] == schedule.changeover_s


def test_the_odds_are_those_of_the_binomial_number_of_stops():
    plain = week("AAAA", quantity=50)
    schedule = replace(plain, due_s={"b0": plain.total_s + 11.5 * 30})
    [job] = chipshooter.simulate_production(schedule, stop_rate=0.05, runs=600).jobs
    stops = (np.array([job.end_s, job.end_p90_s]) - plain.total_s) / 30
    assert stops == pytest.approx(binom.ppf([0.5, 0.9], 200, 0.05), abs=1)
    assert job.on_time == pytest.approx(binom.cdf(11, 200, 0.05), abs=0.05)


def test_the_command_writes_the_odds_and_says_what_they_leave_out(tmp_path):
    file = tmp_path / "schedule.json"
    file.write_text(json.dumps(week("AB", "AC", due_s={"b1": 900.0}).to_dict()))
    faults = "--stop-rate", 0.02, "--reel-size", 150
    document = run("simulate", file, *faults, "--json", "--out", tmp_path / "run").json
    assert len(document["runs"]) == 50
    assert 0 <= document["jobs"][1]["on_time"] < 1
    assert "The reels to fetch" in (tmp_path / "run/production.html").read_text("utf-8")
    assert "do not count missed picks" in run("simulate", file, *faults, "--runs", 3).out
    assert "--boards" in run("simulate", file, "--boards", 3).err


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"setups": []}, "setups"),
        ({"trays": ["left"]}, "do not agree"),
        ({"shifts": ["always"]}, "no shift"),
        ({"closed": ["2031-01-01"]}, "need a start"),
    ],
)
def test_a_damaged_schedule_is_refused(tmp_path, keys, message):
    file = tmp_path / "schedule.json"
    file.write_text(json.dumps(week("A", "B").to_dict() | keys))
    with pytest.raises(InputError, match=message):
        chipshooter.read_schedule(file)
