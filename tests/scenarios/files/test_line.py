import json
from dataclasses import replace

import pytest

from chipshooter import read_line
from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.line_plan import line_plan_json
from chipshooter.scenarios.files.machine import machine_text, read_machine
from chipshooter.scenarios.files.plan import read_plan
from chipshooter.scenarios.line import Station
from chipshooter.scenarios.line_plan import LineBoard, LinePlan, StationPlan
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.opening import as_plan_or_line, read_line_plan
from support.lines import dealt_line, mixed_line

LINE = """
name = "line-1"

[[stations]]
machine = "mvii"
current = "now.csv"

[[stations]]
machine = "mvii"
buffer = 2
exchange_s = 6

[[stations]]
machine = "machines/old.toml"

[[stations]]
name = "fine-pitch"
seconds_per_part = 0.8
exchange_s = 4
mounts = ["smd", "tray", "unknown"]
"""


def written(folder, text):
    (folder / "machines").mkdir()
    (folder / "machines/old.toml").write_text(machine_text("fuji"))
    (folder / "now.csv").write_text("slot,type\n3,10k\n")
    (folder / "line.toml").write_text(text)
    return folder / "line.toml"


def test_a_line_file_names_its_files_from_its_own_folder(tmp_path):
    line = read_line(written(tmp_path, LINE))
    assert line.name == "line-1"
    assert [station.name for station in line.stations] == ["mvii-1", "mvii-2", "fuji", "fine-pitch"]
    assert [station.buffer for station in line.stations] == [0, 2, 0, 0]
    assert [station.board_exchange_s for station in line.stations] == [4, 6, 0, 4]
    assert line.stations[0].current.types == ("10k",)
    tray_part = Part("U1", 0, 0, "FPGA", mount="tray")
    assert [station.can_place(tray_part) for station in line.stations] == [
        False,
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("buffer", "bufer", r"stations\[2\].bufer is not a known key. Perhaps buffer"),
        ("buffer = 2", "buffer = -1", r"stations\[2\]: buffer is -1"),
        ("old.toml", "gone.toml", r"stations\[3\]: There is no machine .*gone.toml"),
        ("now.csv", "gone.csv", r"stations\[1\]: .*gone.csv cannot be read"),
        ("seconds_per_part = 0.8", "", r"stations\[4\]: a station needs a machine"),
        ("buffer = 2", "seconds_per_part = 1", "for a station without a turret"),
        ("buffer = 2", 'mounts = ["tray"]', "which a turret cannot place"),
        ('"unknown"', '"tht"', r"mounts\[3\] is 'tht'"),
        ('machine = "mvii"', 'machine = "mvii"\nname = "a"', '2 stations are called "a"'),
        ("[[stations]]", "[[station]]", "Perhaps stations"),
        ("buffer = 2", "buffer = ", "not valid TOML"),
    ],
)
def test_a_faulty_line_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_line(written(tmp_path, LINE.replace(old, new)))


def test_a_balanced_line_reads_back(tmp_path):
    plan, path = mixed_line(), tmp_path / "line.json"
    path.write_text(line_plan_json(plan))
    assert as_plan_or_line(path) == plan
    assert read_line_plan(path).to_dict() == plan.to_dict() == json.loads(path.read_text())
    assert read_line_plan(path) == plan
    with pytest.raises(InputError, match="is a balanced line"):
        read_plan(path)


def test_a_machine_that_places_nothing_still_has_its_reels_when_read_back(tmp_path):
    idle = Station(read_machine("fuji"), current=Tray.in_order("xy"))
    plan = dealt_line(["fuji", idle], Board("board", (Part("R1", 0, 0, "10k"),)))
    (tmp_path / "line.json").write_text(line_plan_json(plan))
    assert read_line_plan(tmp_path / "line.json").stations[1].tray == idle.current


def test_a_part_on_two_stations_is_refused(tmp_path):
    document = mixed_line().to_dict()
    twice = document["stations"][0]["plan"]["boards"][0]["sequence"][0]
    document["stations"][2]["boards"][0]["parts"].append(twice)
    (tmp_path / "line.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"2 parts called {twice['ref']}"):
        read_line_plan(tmp_path / "line.json")


def test_cycles_and_extra_reels_by_hand():
    slow, fast = (
        Station(name=name, seconds_per_part=each_s, exchange_s=1)
        for name, each_s in (("slow", 3), ("fast", 1))
    )
    a, b, c = (Part(ref, 0, 0, "10k") for ref in "abc")
    stations = (
        StationPlan(slow, shares=(Board("one", (a,)),)),
        StationPlan(fast, shares=(Board("one", (b, c)), Board("two", (a,)))),
    )
    plan = LinePlan("line", stations, (LineBoard("one", 3, 3.0), LineBoard("two", 1, 2.0)))
    assert (plan.cycle_of("one"), plan.cycle_of("two")) == (4, 2)
    assert (plan.total_s, plan.cycle_s, plan.lower_bound_s) == (14, 3.5, 2.75)
    assert (plan.bottleneck.name, plan.extra_reels) == ("slow", 1)


def test_stages_must_not_fall_along_the_line():
    early, late = Part("R1", 0, 0, "10k"), Part("S1", 0, 0, "shield", stage=1)
    board = Board("board", (early, late))
    assert dealt_line(["fuji", "fuji"], board).board().parts == (early, late)
    with pytest.raises(InputError, match="R1 of stage 0, after an earlier station"):
        dealt_line(["fuji", "fuji"], replace(board, parts=(late, early)))
