"""What decides a part's station, and what earlier stations do to later ones."""

import json
import math
import multiprocessing
from dataclasses import replace
from pathlib import Path

import pytest

import chipshooter
from chipshooter import Board, InputError, InputWarning, Line, Part, Station, Tray
from chipshooter.optim.planning.lines import bound
from chipshooter.optim.planning.lines.balancing import balance
from chipshooter.optim.planning.lines.bound import cycle_bound
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.problem import Settings
from chipshooter.scenarios.board import Job
from chipshooter.scenarios.packages import needs_precision
from chipshooter.scenarios.revision import revised
from chipshooter.sim.running.stopping import request_stop, stoppable
from chipshooter.sim.running.tasks import run_all
from support.lines import dealt_line
from support.tiny_lines import carried_factor, tiny_lines

FUJI = chipshooter.read_machine("fuji")
MVII = chipshooter.read_machine("mvii")
HEAVY = revised(FUJI, {("table", "home"): (0.0, 0.0)})
PLACER = Station(name="placer", seconds_per_part=2)
PACKAGES = {"U1": "BGA-256", "U2": "LQFP-64_10x10mm_P0.5mm", "J1": "USB-C", "U3": "SOIC-8"}


def balanced(stations, board, effort=0.01):
    return balance(LineProblem(Line(stations), (Job(board),)), Settings(effort=effort))


def chips(count, *others):
    parts = (Part(f"R{n}", n % 8, n // 8, f"r{n % 4}", "0402") for n in range(count))
    return Board("board", (*parts, *others))


def mixed(**by_ref):
    parts = (Part(ref, 9, 9, ref, name, **by_ref.get(ref, {})) for ref, name in PACKAGES.items())
    return chips(8, *parts)


def refs(line, station):
    return {part.ref for part in line.stations[station].parts("board")}


@pytest.mark.parametrize("seed", [0, 1, pytest.param(2, marks=pytest.mark.slow)])
def test_tiny_lines_with_every_key_are_within_one_percent_and_their_bounds_hold(seed):
    for board, line, best_s in tiny_lines(20 if seed == 2 else 3, seed):
        plan = balanced(line.stations, board, effort=1)
        assert plan.lower_bound_s - 1e-6 <= best_s <= plan.cycle_s + 1e-6
        assert plan.cycle_s <= 1.01 * best_s
        earlier = []
        for share in plan.stations:
            if planned := share.board_plan("tiny"):
                assert planned.carried_factor == carried_factor(share.station, earlier)
            earlier += share.parts("tiny")


def test_a_line_that_the_estimate_misjudges_is_solved_by_trying_every_assignment():
    folder = Path(__file__).with_name("hard") / "tiny-line"
    line = chipshooter.balance(folder / "board.csv", folder / "line.toml")
    assert line.cycle_s == pytest.approx(3.077, abs=1e-3)


def heavy_first():
    heavy = Part("L1", 0, 0, "coil", table_factor=2, station="fuji-1")
    return Board(
        "board", (heavy, *(Part(f"R{n}", 60 * n, 0, "r", station="fuji-2") for n in (1, 2)))
    )


def test_a_heavy_part_slows_every_move_of_a_later_machine_also_the_first(tmp_path):
    """A move of 60 mm takes 0.45 s, so each of the two takes 0.45 s longer."""
    line = balanced([Station(HEAVY)] * 2, heavy_first())
    alone = chipshooter.optimize(Board("board", heavy_first().parts[1:]), HEAVY)
    later = line.stations[1].plan
    assert later.total_s == pytest.approx(alone.total_s + 2 * 0.45)
    assert later.lower_bound_s > alone.total_s + 0.45
    assert line.lower_bound_s == pytest.approx(later.lower_bound_s)
    assert chipshooter.simulate(line).cycle_s == pytest.approx(line.cycle_s)
    chipshooter.write_result(line, tmp_path)
    assert chipshooter.simulate(tmp_path / "2-fuji-2/plan.json").assembly_s == later.total_s
    assert "limit the table to" in (tmp_path / "report.html").read_text("utf-8")
    assert chipshooter.read_line_plan(tmp_path / "line.json").to_dict() == line.to_dict()


def test_a_file_that_forgets_the_heavy_part_opens_with_the_true_cycle(tmp_path):
    stated = dealt_line([HEAVY, HEAVY], heavy_first())
    (tmp_path / "line.json").write_text(json.dumps(stated.to_dict()))
    true_s = stated.cycle_s + 2 * 0.45
    with pytest.warns(InputWarning, match=f"{stated.cycle_s:.2f} s, but .* {true_s:.2f} s.*fuji-2"):
        assert chipshooter.read_line_plan(tmp_path / "line.json").cycle_s == pytest.approx(true_s)


def test_a_revision_that_adds_a_heavy_part_slows_the_later_machine():
    board = heavy_first()
    light = Board("board", (replace(board.parts[0], table_factor=None), *board.parts[1:]))
    old = chipshooter.balance(light, [HEAVY, HEAVY], seconds=0.05)
    new = chipshooter.balance(board, old.line, revise=old)
    assert new.cycle_s == pytest.approx(old.cycle_s + 2 * 0.45)


def test_chips_go_before_large_parts_where_that_is_free():
    large = (Part(f"U{n}", n % 8, n // 8, f"u{n % 4}", speed=5) for n in range(24))
    line = balanced([Station(FUJI)] * 2, chips(24, *large))
    assert {ref[0] for ref in refs(line, 0)} == {"R"}


@pytest.mark.parametrize(
    ("package", "ref", "need"),
    [
        ("BGA-484_23x23mm_P1.0mm", "U1", "BGA"),
        ("QFP50P1200X1200X160-64N", "U1", "fine-pitch part"),
        ("QFN-32", "U1", "fine-pitch part"),
        ("TQFP-100", "U1", "fine-pitch part"),
        ("TQFP-32", "U1", None),
        ("TSSOP-20_4.4x6.5mm_P0.65mm", "U1", None),
        ("SOIC127P600X175-8N", "U1", None),
        ("Hirose_FH12-24S", "X1", "connector"),
        ("10118194", "J4", "connector"),
        ("R_0402", "J4", None),
    ],
)
def test_which_parts_need_precision(package, ref, need):
    assert needs_precision(package, ref) == need


@pytest.mark.parametrize(
    ("placer", "data", "expected"),
    [
        ({}, {}, {"U1", "U2", "J1"}),
        ({"reels": 2}, {}, {"U1", "U2"}),
        ({"reels": 2}, {"U3": {"mount": "tray"}}, {"U1", "U3"}),
        ({"exclude": "J*"}, {}, {"U1", "U2"}),
        ({}, {"U1": {"station": "FUJI"}, "U3": {"station": "placer"}}, {"U2", "U3", "J1"}),
        ({"exclude": ["U3"]}, {"U3": {"stage": 1}, "J1": {"stage": 2}}, {"J1"}),
    ],
)
def test_delicate_parts_go_to_the_placer_unless_something_says_otherwise(placer, data, expected):
    with pytest.warns(InputWarning, match="by their names"):
        line = balanced([Station(FUJI), replace(PLACER, **placer)], mixed(**data))
    assert refs(line, 1) == expected


def test_a_reel_that_is_kept_on_a_turret_may_be_used_there():
    with pytest.warns(InputWarning, match="^U2, J1: by their names"):
        line = balanced([Station(FUJI, keep=Tray.in_order(["U1"])), PLACER], mixed())
    assert refs(line, 1) == {"U2", "J1"}


SMALL = Station(revised(FUJI, {("tray", "slots"): 1}))
TO_FUJI, TO_PLACER = {"station": "fuji"}, {"station": "placer"}


@pytest.mark.parametrize(
    ("stations", "data", "message"),
    [
        (
            [PLACER],
            {"U1": {"station": "oven"}},
            'U1 .* "oven", but the stations of line are placer',
        ),
        ([Station(FUJI, exclude="*BGA*"), PLACER], {"U1": TO_FUJI}, r'U1 .* excludes "\*BGA\*"'),
        ([Station(FUJI), PLACER], {"U1": TO_FUJI | {"mount": "tray"}}, "not take the mount tray"),
        ([SMALL, PLACER], {"U1": TO_FUJI, "U3": TO_FUJI}, "fuji has no room .* U1, U3 are pinned"),
        (
            [Station(FUJI), replace(PLACER, reels=1)],
            {"U1": TO_PLACER, "U3": {"mount": "tray"}},
            "U1 are pinned to it, and U3 can go nowhere else",
        ),
        (
            [Station(FUJI), PLACER],
            {"U1": TO_PLACER, "U3": TO_FUJI | {"stage": 1}},
            "U1 is pinned to placer. U3 is pinned to fuji",
        ),
    ],
)
def test_pins_that_cannot_hold_are_named(stations, data, message):
    with pytest.raises(InputError, match=message):
        balanced(stations, mixed(**data))


def test_a_parts_file_pins_types_and_references_but_only_on_a_line(tmp_path):
    board, parts = tmp_path / "board.csv", tmp_path / "parts.csv"
    board.write_text("ref,x,y,type\n" + "".join(f"R{n},{n},0,t{n % 2}\n" for n in range(6)))
    parts.write_text("type,ref,station\nt0,,placer\n,R1,placer\n,R2,fuji\n")
    line = chipshooter.balance(board, [FUJI, PLACER], parts=parts, seconds=0.05)
    assert refs(line, 1) == {"R0", "R1", "R4"}
    chipshooter.write_result(line, tmp_path / "out", parts=parts)
    again = chipshooter.balance(board, line.line, parts=tmp_path / "out/parts.csv", seconds=0.05)
    assert refs(again, 1) == refs(line, 1)
    assert len(chipshooter.optimize(board, parts=parts, seconds=0.05).boards[0].sequence) == 6

    parts.write_text("type,station\nt0,fuji\n")
    assert not refs(chipshooter.balance(board, line.line, parts=parts, revise=line), 1) & {"R0"}
    parts.write_text("type,station\nt0,placer\nt0,fuji\n")
    with pytest.raises(InputError, match='row 3: t0 is to be placed by "fuji", but in row 2 by'):
        chipshooter.balance(board, line.line, parts=parts)


def test_a_gantry_takes_its_time_by_the_trip(tmp_path):
    (tmp_path / "line.toml").write_text(
        "[[stations]]\nexchange_s = 3\nseconds_per_board = 1.5\nseconds_per_part = 0.1\n"
        "nozzles = 4\nseconds_per_trip = 2\nreels = 4\nexclude = 'J*'\n"
        "[[stations]]\nname = 'oven'\nseconds_per_board = 5\n"
    )
    line = chipshooter.balance(chips(9), tmp_path / "line.toml")
    assert line.cycle_s == pytest.approx(3 + 1.5 + 9 * 0.1 + math.ceil(9 / 4) * 2)
    assert line.gap == 0
    assert chipshooter.simulate(line).cycle_s == pytest.approx(line.cycle_s)
    chipshooter.write_result(line, tmp_path / "out")
    assert (
        chipshooter.read_line_plan(tmp_path / "out/line.json").line.stations == line.line.stations
    )
    assert "is an estimate" in (tmp_path / "out/report.html").read_text("utf-8")


def test_no_reel_is_spent_on_beating_an_oven(tmp_path):
    board = Board("board", [replace(p, type="most") if p.x else p for p in chips(40).parts])
    assert balanced([Station(FUJI)] * 2, board).extra_reels == 1
    line = balanced([*[Station(FUJI)] * 2, Station(name="oven", seconds_per_board=10)], board)
    assert (line.cycle_s, line.gap, line.extra_reels, line.bottleneck.name) == (10, 0, 0, "oven")
    chipshooter.write_report(line, tmp_path / "report.html")
    assert "oven sets the pace" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"nozzles": 4}, "needs a machine, or"),
        ({"seconds_per_trip": 0}, "seconds_per_trip is 0"),
        ({"seconds_per_board": 9, "mounts": ["smd"]}, "takes no parts"),
        ({"seconds_per_trip": 2, "nozzles": 0}, "nozzles is 0"),
        ({"machine": FUJI, "reels": 3}, "reels is for a station without a turret"),
    ],
)
def test_keys_that_describe_no_station_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Station(**keys)


def test_a_request_to_stop_ends_the_integer_program_of_a_long_line(monkeypatch):
    problem = LineProblem(Line([Station(MVII)] * 3), (Job(chipshooter.generate_board(60, 20)),))
    monkeypatch.setattr(bound, "_MOST_VARIABLES_TO_WAIT_FOR", 0)
    with stoppable(lambda: None):
        request_stop()
        relaxed_s = cycle_bound(problem, 0)
    assert cycle_bound(problem, 0) > relaxed_s

    def stopped_meanwhile(*arguments):
        request_stop()
        return run_all(*arguments)

    monkeypatch.setattr(bound, "run_all", stopped_meanwhile)
    with stoppable(lambda: None):
        assert cycle_bound(problem, 0) == relaxed_s
    assert not multiprocessing.active_children()
