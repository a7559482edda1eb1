"""Weeks with shifts, sides and due times against enumeration, and weeks on a line."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import combinations, pairwise, permutations
from pathlib import Path

import numpy as np
import pytest

import chipshooter
from chipshooter import Board, InputError, Line, Machine, Part, Station, Tray
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.schedules import encoding
from chipshooter.optim.planning.schedules.kernel.search import OrderSearch
from chipshooter.optim.planning.schedules.week import Week
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.product import Product
from chipshooter.sim.running.deadline import Deadline
from support.cli import run
from support.lines import dealt_line
from support.shared import SHARED, needs_shared

MONDAY = datetime(2031, 1, 6, 6)
TACT_S, EXCHANGE_S, CHANGE_S = 1.0, 4.0, 900.0


def flat(slots):
    """A machine on which a board takes the same time from any tray."""
    speed = {"tact_s": TACT_S, "free_mm": 1000.0, "free_slots": 1000.0}
    return Machine(
        name="flat", heads=2, exchange_s=EXCHANGE_S, speeds=[speed], tray={"slots": slots}
    )


def board(name, types, side="top", product=None):
    parts = [Part(f"P{n}", n, 0, type_, side=side) for n, type_ in enumerate(types)]
    return Board(name, parts, product=product)


def loads_by_keeping_the_soonest(needs, slots):
    loaded = set()
    for number, needed in enumerate(needs):
        yield len(needed - loaded)
        soonest = [t for later in needs[number + 1 :] for t in sorted(later & loaded - needed)]
        loaded = needed | set(list(dict.fromkeys(soonest))[: slots - len(needed)])


def clock_s(working_s):
    """Shifts from 06:00 to 14:00, from a Monday at 06:00 on."""
    days, rest_s = divmod(working_s - 1e-9, 8 * 3600)
    return (days + 2 * (days // 5)) * 86_400 + rest_s


def best_by_enumeration(boards, quantities, due_s, slots):
    """The first two boards are one product's sides, which is finished with the second."""
    scores = []
    for order in permutations(range(len(boards))):
        if order.index(0) < order.index(1):
            loads = loads_by_keeping_the_soonest([set(boards[n].types) for n in order], slots)
            total_s, late_s = 0.0, []
            for job, count in zip(order, loads, strict=True):
                board_s = (len(boards[job].parts) + 0.5) * TACT_S + EXCHANGE_S
                total_s += count * CHANGE_S + quantities[job] * board_s
                if job and due_s[job] and clock_s(total_s) > due_s[job]:
                    late_s.append(clock_s(total_s) - due_s[job])
            scores.append((len(late_s), round(sum(late_s), 3), total_s))
    return min(scores)


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 30))]
)
def test_a_small_week_with_shifts_sides_and_due_times_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 8))
    types = [rng.choice([*"ABCDEFGHIJ"], rng.integers(2, 6), replace=False) for _ in range(count)]
    boards = [board(f"b{n}", map(str, of_board)) for n, of_board in enumerate(types)]
    for number, side in enumerate(("bottom", "top")):
        boards[number] = board(side, boards[number].types, side, Product("product"))
    quantities = rng.choice([50, 400, 1500], count).tolist()
    due_s = [rng.uniform(3, 60) * 3600 if rng.random() < 0.8 else None for _ in boards]
    week = chipshooter.schedule(
        boards,
        flat(5),
        quantities=quantities,
        due=[seconds and timedelta(seconds=seconds) for seconds in due_s],
        start=MONDAY,
        shifts="Mon-Fri 06:00-14:00",
        change_s=CHANGE_S,
    )
    found = len(week.late), sum(week.late.values()), week.total_s
    assert found == pytest.approx(best_by_enumeration(boards, quantities, due_s, 5), abs=0.01)
    assert week.activities[-1].end_s == pytest.approx(clock_s(week.total_s))


@pytest.mark.parametrize("seed", range(8))
def test_the_kernel_counts_the_loads_of_keeping_the_reels_that_are_needed_soonest(seed):
    """There are more than 64 types, so a set takes two words."""
    rng = np.random.default_rng(seed)
    needs = [{f"T{n}" for n in rng.integers(90, size=rng.integers(5, 20))} for _ in range(16)]
    boards = [board(f"b{n}", sorted(types)) for n, types in enumerate(needs)]
    week = Week(LineProblem(Line([Station(flat(40))]), tuple(map(Job, boards)), 1.0))
    alone = [dealt_line([flat(40)], one) for one in boards]
    times = encoding.job_times(week, alone)._replace(build_s=np.zeros(16))
    search = OrderSearch(encoding.reels(week), times, 0, 1.0, Deadline(), print)
    pairs = [tuple(pair) for pair in rng.permutation(16).reshape(-1, 2)]
    for grouping in (pairs, [(job,) for pair in pairs for job in pair]):
        joined = [set().union(*(needs[job] for job in group)) for group in grouping]
        assert search.score(grouping).total_s == sum(loads_by_keeping_the_soonest(joined, 40))


@needs_shared
@pytest.mark.slow
def test_a_week_of_twenty_has_only_two_jobs_late():
    folder = SHARED / "hard" / "week-20"
    assert len(chipshooter.schedule(folder / "jobs.csv", folder / "flat.toml").late) == 2


PLACER = Station(name="placer", seconds_per_part=1, mounts=["tray"], reels=2)
OVEN = Station(name="oven", seconds_per_board=2)


def on_a_line(**options):
    boards = []
    for name, types, trays in [("a", "ABCDEF", "xy"), ("b", "ABCGHI", "yz"), ("c", "ABCDEF", "x")]:
        in_trays = (Part(type_, 0, 9, type_, mount="tray") for type_ in trays)
        boards.append(Board(name, (*board(name, types).parts, *in_trays)))
    line = [Station(flat(3), "one"), Station(flat(3), "two"), PLACER, OVEN]
    return chipshooter.schedule(boards, line=line, quantities=[100] * 3, **options)


def test_on_a_line_every_station_is_changed_over_and_types_stay_where_they_are(tmp_path):
    week = on_a_line()
    assert week.reels_put_on == week.fewest_reels == 12
    assert week.total_s == pytest.approx(12 * 180 + 300 * 7.5)
    for before, after in pairwise(week.setups):
        assert all(plan.current == before.plans[name].tray for name, plan in after.plans.items())
    names = chipshooter.write_result(week, tmp_path)
    assert {"setup-1/line.json", "setup-2/1-one/sheet.csv"} <= set(names)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(f"Set-up 2 of 2, station {n}:" in page for n in (1, 2, 3))
    document = json.loads((tmp_path / "schedule.json").read_text())
    assert document["setups"][0] == json.loads((tmp_path / "setup-1/line.json").read_text())
    assert chipshooter.read_schedule(tmp_path / "schedule.json").to_dict() == document
    fill_s = chipshooter.simulate(week).total_s - week.total_s
    assert 0 < fill_s < 3 * 2 * 7.5


def test_operators_change_stations_over_side_by_side():
    week = on_a_line(operators=3)
    longest_s = [max(share.changeover_s for share in line.stations) for line in week.setups]
    assert week.total_s == pytest.approx(sum(longest_s) + week.build_s)
    assert week.changeover_s - week.hidden_s == pytest.approx(sum(longest_s))
    assert week.hidden_s > 0


def test_a_line_of_one_machine_has_that_machines_schedule():
    boards = [board("".join(types), types) for types in combinations("ABCDE", 3)][:5]
    alone = chipshooter.schedule(boards, flat(4))
    line = chipshooter.schedule(boards, line=[flat(4)])
    assert line.plans == list(alone.setups)
    assert line.to_dict()["jobs"] == alone.to_dict()["jobs"]


def test_a_stations_kept_reels_stay_all_week():
    keep = Tray.in_order("KA")
    week = chipshooter.schedule(
        [board("a", "ABC"), board("b", "DE")], line=[Station(flat(4), keep=keep)]
    )
    assert all(set(keep.reels) <= set(plan.tray.reels) for plan in week.plans)
    assert week.reels_put_on == 4


def test_a_board_that_the_line_cannot_build_is_left_out():
    pinned = Board("pinned", [replace(board("a", "A").parts[0], station="nowhere")])
    week = chipshooter.schedule([board("a", "AB"), pinned], line=[flat(3), flat(3)])
    assert '"nowhere"' in week.refused["pinned"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"machine": "mvii", "line": ["mvii"]}, "not both"),
        ({"line": ["mvii", "mvii"], "alternate": True}, "one turret machine"),
        ({"operators": 0}, "1 or more"),
    ],
)
def test_what_cannot_be_scheduled_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        chipshooter.schedule([board("a", "A")], **options)


def test_the_command_takes_a_line_with_shifts_and_the_last_balance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("ref,x,y,type\nC1,0,0,a\nC2,5,0,b\n")
    flags = "--machines", "fuji,fuji", "--shifts", "Tue 08:00-09:00", "--start", "2031-01-06"
    first = run("schedule", "a.csv", *flags, "--closed", "2031-01-07", "--json").json
    assert first["jobs"][0]["start_s"] == (8 * 24 + 8) * 3600 + 360
    again = run("schedule", "a.csv", *flags, "--current", "out/setup-1/line.json", "--out", "next")
    assert "Tue 08:00-09:00, from 2031-01-07 08:00" in again.out
    assert "It puts on 0 reels" in again.out
