import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chipshooter import InputError, InputWarning, simulate, simulate_production
from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.generator import generate_board
from chipshooter.scenarios.line import Line, Station
from chipshooter.scenarios.line_plan import LineBoard, LinePlan, StationPlan
from chipshooter.sim.floor.outcome import interval_of
from chipshooter.sim.running.stopping import request_stop
from support.lines import dealt_line, mixed_line


def placers(*counts, buffer=0, **data):
    """A station for each count, which places so many parts of a type of its own, one a second."""
    line = Line(
        [Station(name=f"s{n}", seconds_per_part=1, buffer=buffer) for n, _ in enumerate(counts, 1)]
    )
    stations = []
    for index, (station, count) in enumerate(zip(line.stations, counts, strict=True)):
        fields = {key: values[index] for key, values in data.items()}
        parts = [Part(f"{station.name}-{n}", 0, 0, station.name, **fields) for n in range(count)]
        stations.append(StationPlan(station, shares=(Board("b", parts),)))
    return LinePlan("line", stations, (LineBoard("b"),))


@settings(max_examples=25)
@given(st.lists(st.integers(1, 9), min_size=1, max_size=5), st.integers(0, 3), st.integers(1, 30))
def test_without_faults_a_line_runs_at_its_slowest_stations_cycle(counts, buffer, boards):
    production = simulate_production(placers(*counts, buffer=buffer), boards)
    assert production.total_s == sum(counts) + (boards - 1) * max(counts)
    assert production.boards_per_hour == pytest.approx(3600 / max(counts))
    assert production.bottleneck == f"s{counts.index(max(counts)) + 1}"
    assert all(what_if.gain == 0 for what_if in production.what_ifs)


def test_turrets_and_a_placer_run_at_the_cycle_of_their_balance():
    line = mixed_line()
    for board in (0, 1):
        assert simulate(line, board=board).boards_per_hour == pytest.approx(
            3600 / line.cycle_of(board)
        )


def test_a_line_of_one_machine_is_that_machines_production_run():
    line = dealt_line(["mvii"], generate_board(40, 6, seed=3))
    faults = {"mispick_rate": 0.02, "reel_size": 70, "runs": 2, "seed": 4, "what_if": False}
    alone = simulate_production(line.stations[0].plan, 30, **faults)
    assert simulate_production(line, 30, **faults).runs == alone.runs
    assert alone.runs[0].reel_changes > 0


def test_a_fast_station_fills_the_buffer_and_is_then_blocked():
    production = simulate_production(placers(1, 10, 2, buffer=2), 6)
    first = [(s.start_s, s.end_s, s.left_s) for s in production.stays if s.station == "s1"]
    # One board goes into the second station and two wait. Each further one needs a free place.
    assert first == [(0, 1, 1), (1, 2, 2), (2, 3, 3), (3, 4, 11), (11, 12, 21), (21, 22, 31)]
    times = production.station_time_s
    assert (times["s1"]["blocked"], times["s2"]["starved"], times["s3"]["starved"]) == (25, 3, 51)


def test_one_operator_and_two_stops_at_once_worked_by_hand():
    """Both stations take 10 s, a change 60 s, and the walk between them 7 s.

    At 12 s the first finds its reel empty, and the operator, who is there, has changed it at 72 s.
    The second has run out at 15 s. The operator reaches it at 79 s and is done at 139 s, so its
    first board leaves at 144 s. The second board has been ready since 80 s, and leaves at 154 s.
    """
    line = placers(10, 10, reel_size=(100, 100), reel_left=(12, 5))
    production = simulate_production(line, 2, reel_change_s=60, walk_s=7)
    assert [stay[2:] for stay in production.stays] == [
        (0, 10, 10, 0),
        (10, 144, 144, 124),
        (10, 80, 144, 60),
        (144, 154, 154, 0),
    ]
    causes = "tact", "reel changes", "operator", "blocked", "starved"
    first, second = (
        [times[cause] for cause in causes] for times in production.station_time_s.values()
    )
    assert (first, second) == ([20, 60, 0, 64, 10], [20, 60, 64, 0, 10])
    assert production.operator_load == pytest.approx(127 / 154)
    # A second operator walks over at once, is done at 82 s, and so saves 57 s.
    assert (
        next(what_if for what_if in production.what_ifs if what_if.change == "operator").total_s
        == 97
    )


def test_without_a_buffer_limit_the_line_runs_at_its_slowest_mean_cycle():
    """A station with n parts needs n / (1 − p) picks, and changes a reel every `size` picks."""
    line, boards, rate = placers(20, 18, 15, reel_size=(2000, 200, 500)), 3000, 0.05
    production = simulate_production(
        line,
        boards,
        mispick_rate=rate,
        reel_change_s=60,
        operators=3,
        walk_s=0,
        buffers=[boards, boards],
        what_if=False,
        runs=2,
    )
    means_s = [n / (1 - rate) * (1 + 60 / size) for n, size in ((20, 2000), (18, 200), (15, 500))]
    assert production.boards_per_hour == pytest.approx(3600 / max(means_s), rel=0.004)
    assert production.bottleneck == "s2"
    for mean_s, times in zip(means_s, production.station_time_s.values(), strict=True):
        assert times["blocked"] == 0
        assert production.total_s - times["starved"] == pytest.approx(boards * mean_s, rel=0.004)


def test_a_what_if_agrees_with_other_runs_of_the_changed_line():
    line = placers(9, 10, 9)
    faults = {"mispick_rate": 0.1, "reel_size": 300, "part_used": True, "seed": 1}
    base = simulate_production(line, 100, **faults)
    tried = {(what_if.change, what_if.station): what_if for what_if in base.what_ifs}

    def produced(runs, **change):
        return simulate_production(line, 100, **faults, **change, runs=runs, what_if=False)

    for key, change in [
        (("buffer place", "s3"), {"buffers": [0, 1]}),
        (("operator", None), {"operators": 2}),
    ]:
        assert produced(1, **change).runs[0].mispicks == base.runs[0].mispicks
        low, high = tried[key].interval
        gains = np.subtract(produced(40, **change).rates, produced(40).rates)
        other_low, other_high = interval_of(gains, are_random=True)
        assert 0 < max(low, other_low) < min(high, other_high)
        assert tried[key].boards_per_hour == pytest.approx(base.boards_per_hour + tried[key].gain)


def test_a_second_reel_that_gains_nothing_is_not_listed():
    """The first station's stops are over long before the slow one has emptied the buffer."""
    line = placers(1, 30, buffer=20, reel_size=(40, 2000))
    production = simulate_production(line, 60, reel_change_s=20, walk_s=0, part_used=True)
    assert [trial.station for trial in production.second_reels] == ["s2"]
    assert all(trial["clear"] for trial in production.to_dict()["what_ifs"] if trial["type"])


def test_each_stop_takes_its_time_and_leaves_the_misses_as_they_were():
    faults = {"mispick_rate": 0.1, "what_if": False}
    plain = simulate_production(placers(10), 2000, **faults)
    production = simulate_production(placers(10), 2000, **faults, stop_rate=0.02, stop_s=25)
    [run] = production.runs
    assert run.mispicks == plain.runs[0].mispicks
    assert run.stops == pytest.approx(0.02 * run.picks, rel=0.15)
    assert run.total_s == pytest.approx(plain.total_s + 25 * run.stops)
    assert production.station_time_s["s1"]["stops"] == pytest.approx(25 * run.stops)


def test_a_stop_waits_for_the_operator():
    faults = {"stop_rate": 0.05, "walk_s": 4, "what_if": False}
    times = simulate_production(placers(10, 10), 300, **faults).station_time_s
    assert all(by_cause["operator"] > 0 for by_cause in times.values())


def test_the_sustained_rate_counts_reels_that_the_order_does_not_use_up():
    """A board has 10 / 0.95 picks, each with 1/500 of a change and 1/1000 of a stop."""
    faults = {"mispick_rate": 0.05, "stop_rate": 0.001, "reel_size": 500, "what_if": False}
    production = simulate_production(placers(10), 20, **faults)
    assert not production.runs[0].run_outs
    board_s = 10 / 0.95 * (1 + 180 / 500 + 30 / 1000)
    assert production.sustained_boards_per_hour == pytest.approx(3600 / board_s, rel=0.01)
    assert simulate_production(placers(10), 20).sustained_boards_per_hour == 360


@settings(max_examples=12)
@given(st.integers(0, 999), st.integers(1, 3))
def test_every_second_has_one_cause_and_boards_keep_their_order(seed, operators):
    faults = {"mispick_rate": 0.03, "reel_size": 40, "part_used": True, "what_if": False}
    production = simulate_production(mixed_line(), 20, **faults, operators=operators, seed=seed)
    for name, times in production.station_time_s.items():
        stays = [stay for stay in production.stays if stay.station == name]
        assert all(before.left_s <= after.start_s for before, after in pairwise(stays))
        with_a_board_s = sum(stay.left_s - stay.start_s for stay in stays)
        assert times["starved"] == pytest.approx(production.total_s - with_a_board_s, abs=1e-5)
        assert min(times.values()) > -1e-5


def test_memory_does_not_grow_with_the_boards():
    def peak(boards):
        tracemalloc.start()
        faults = {"mispick_rate": 0.02, "reel_size": 500, "what_if": False}
        production = simulate_production(placers(3, 5), boards, **faults, buffers=[boards])
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert len(production.stays) == 2 * 48
        return size

    peak(50)
    assert peak(4000) < peak(500) + 50_000


def test_an_executor_gives_the_same_runs_and_what_ifs():
    faults = {"mispick_rate": 0.02, "reel_size": 60, "runs": 2}
    local = simulate_production(mixed_line(), 12, **faults)
    with ThreadPoolExecutor(2) as executor:
        remote = simulate_production(mixed_line(), 12, **faults, executor=executor)
    assert (remote.runs, remote.what_ifs) == (local.runs, local.what_ifs)


@pytest.mark.parametrize(("stage", "is_whole"), [("Building", False), ("Trying changes", True)])
def test_a_request_to_stop_keeps_what_is_done(stage, is_whole):
    def progress(now):
        if now.stage == stage and now.done > 0.8:
            request_stop()

    with pytest.warns(InputWarning, match="of the"):
        production = simulate_production(placers(2, 3), 100, mispick_rate=0.1, progress=progress)
    assert (production.boards == 100, bool(production.what_ifs)) == (is_whole, is_whole)
    assert production.runs[0].picks - production.runs[0].mispicks == 5 * production.boards


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"operators": 0}, "1 or more"),
        ({"stop_rate": 2}, "share from 0"),
        ({"stop_s": -1}, "0 or more"),
        ({"walk_s": -1}, "0 or more"),
        ({"buffers": [1, 2]}, "makes 1 for line"),
        ({"alternate": True}, "no turret"),
    ],
)
def test_what_cannot_be_run_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        simulate_production(placers(1, 2), 5, **keys)
