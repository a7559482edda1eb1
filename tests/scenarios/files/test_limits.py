import json
from pathlib import Path

import pytest

from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.line import load_line
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.left_out import LeftOut, Reason
from chipshooter.scenarios.panel import make_panel
from chipshooter.sim.opening import as_plan_or_line

RELEASED = Path(__file__).parents[2] / "released"


@pytest.fixture
def plan():
    return json.loads((RELEASED / "format-1" / "plan.json").read_text())


@pytest.fixture
def opened(tmp_path):
    def open_(data):
        (path := tmp_path / "plan.json").write_text(json.dumps(data))
        return as_plan_or_line(path)

    return open_


def board(plan, name, size):
    step = {key: plan["boards"][0]["sequence"][0][key] for key in ("x", "y", "type")}
    return {"name": name, "sequence": [step | {"ref": f"R{i}"} for i in range(size)]}


def test_the_limit_on_placements_is_for_each_board_of_a_family(plan, opened):
    family = plan | {"boards": [board(plan, "a", 20_000), board(plan, "b", 1)]}
    assert [len(planned.sequence) for planned in opened(family).boards] == [20_000, 1]
    with pytest.raises(InputError, match='"a" has over 20,000 placements'):
        opened(plan | {"boards": [board(plan, "a", 20_001)]})


def test_the_shares_of_a_lines_stations_count_together(plan, opened):
    share = board(plan, "a", 10_001)
    stations = [
        {"plan": plan | {"boards": [share]}},
        {"boards": [{"name": "a", "parts": share["sequence"]}]},
    ]
    with pytest.raises(InputError, match='"a" has over 20,000 placements'):
        opened({"line_format": 1, "stations": stations})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tray": [{"slot": 1, "type": "A"}] * 20_001}, "tray has too many entries"),
        ({"boards": [{"name": "a", "sequence": []}] * 2001}, "the limit is 2,000"),
        ({"other": [[]] * 500_000}, "too many entries for a plan"),
        ({"machine": dict.fromkeys(range(50_000), 0)}, "far larger than a machine"),
        ({"change_s": 1e308}, "change_s is 1e"),
    ],
    ids=range(5),
)
def test_a_plan_past_another_limit_is_refused(plan, opened, keys, message):
    with pytest.raises(InputError, match=message):
        opened(plan | keys)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (as_plan_or_line, f'{{"format": {"2" * 5000}}}', "thousands of digits"),
        (read_machine, f"heads = {'2' * 5000}", "too large"),
        (read_machine, f"[[speeds]]\ntact_s = 0x{'f' * 5000}", "too large"),
        (read_machine, "a." * 1000 + "a = 1", "over 50 parts"),
        (read_machine, "#" * 200_001, "over 200,000 characters"),
        (lambda path: load_line(path, None), f"[[stations]]\nbuffer = {'2' * 5000}", "too large"),
        (lambda path: load_line(path, None), '[[stations]]\nmachine = "a"\n' * 999, "999 stations"),
    ],
    ids=range(7),
)
def test_a_huge_number_or_document_is_a_clear_error(tmp_path, read, text, message):
    (path := tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=message):
        read(path)


def test_a_panel_has_a_limit_on_its_rows_that_are_left_out():
    holes = tuple(LeftOut(f"H{i}", Reason.HOLE) for i in range(1001))
    single = Board("a", (Part("R1", 0, 0, "10k"),), holes)
    assert len(make_panel(single, (5, 5), (9, 9)).left_out) == 25_025
    with pytest.raises(InputError, match="over 100,000 such rows"):
        make_panel(single, (10, 10), (9, 9))
