"""Both sides of a board as one product."""

from pathlib import Path

import pytest

import chipshooter
from chipshooter import InputError, InputWarning
from chipshooter.scenarios.product import Product
from chipshooter.viz.text.wording import duration
from support.cli import run

pytestmark = pytest.mark.filterwarnings("ignore::chipshooter.InputWarning")

TOP = "ref,x,y,type,side,mount\nR1,5,5,A,top,smd\nR2,9,5,B,top,smd\n"
BOTTOM = "C1,5,9,A,bottom,smd\nC2,20,9,C,bottom,smd\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("main.csv").write_text(TOP + BOTTOM)


def from_jobs(text):
    Path("jobs.csv").write_text(text)
    return chipshooter.optimize("jobs.csv")


@pytest.mark.parametrize(
    ("command", "file", "read"),
    [
        (["optimize"], "plan.json", chipshooter.read_plan),
        (["balance", "--machines", "fuji,fuji"], "line.json", chipshooter.read_line_plan),
    ],
)
def test_an_order_for_both_sides_is_counted_in_products(command, file, read):
    outcome = run(*command, "main.csv", "--side", "both", "--quantities", "500")
    plan = read(f"out/{file}")
    assert [(board.name, board.quantity, board.product) for board in plan.boards] == [
        ("main-bottom", 500, Product("main", "bottom")),
        ("main-top", 500, Product("main", "bottom")),
    ]
    assert f"{duration(plan.build_s)} for 500 boards (both sides)" in outcome.out
    assert f"{3600 * 500 / plan.build_s:,.1f} boards an hour" in outcome.out
    assert "500 boards (both sides)" in Path("out/report.html").read_text("utf-8")


def test_a_batch_gives_each_side_a_tray_and_adds_their_times():
    Path("jobs.csv").write_text("board,quantity,side\nmain.csv,7,both\n")
    result = run("batch", "jobs.csv", "--json").json
    [product] = result["products"]
    assert (product["boards"], product["quantity"]) == (["main-bottom", "main-top"], 7)
    sides_s = sum(board["build_s"] for board in result["boards"])
    assert product["total_build_s"] == pytest.approx(7 * sides_s)
    assert chipshooter.read_plan("out/main-top/plan.json").tray.types in (("A", "B"), ("B", "A"))


def test_one_file_in_two_rows_makes_two_products():
    plan = from_jobs("board,quantity,side,first\nmain.csv,5,Both,Top\nmain.csv,3,both,\n")
    assert {board.name: board.product.first for board in plan.boards} == {
        "main-bottom": "top",
        "main-top": "top",
        "main-2-bottom": "bottom",
        "main-2-top": "bottom",
    }
    assert (plan.quantity, plan.product_quantity) == (16, 8)


@pytest.mark.parametrize(("first", "second"), [("bottom", "top"), ("top", "bottom")])
def test_a_schedule_builds_the_first_side_first_and_the_second_is_due(first, second):
    Path("jobs.csv").write_text(f"board,side,first,due\nmain.csv,both,{first},2\n")
    week = chipshooter.schedule("jobs.csv")
    assert [job["name"] for job in week.to_dict()["jobs"]] == [f"main-{first}", f"main-{second}"]
    assert week.due_s == {f"main-{second}": 7200}


@pytest.mark.parametrize("sides", [("top", "bottom"), ("bottom", "top")])
def test_the_top_keeps_the_plain_name(sides):
    plan = from_jobs("board,side\n" + "".join(f"main.csv,{side}\n" for side in sides))
    assert {b.side: b.name for b in plan.boards} == {"top": "main", "bottom": "main-bottom"}


@pytest.mark.parametrize("bottom", ["", "J1,5,9,CON,bottom,through-hole\n"])
def test_a_side_without_parts_to_place_is_dropped(bottom):
    Path("main.csv").write_text(TOP + bottom)
    with pytest.warns(InputWarning, match="The bottom of main is not planned"):
        plan = chipshooter.optimize("main.csv", side="both")
    assert [board.name for board in plan.boards] == ["main-top"]


@pytest.mark.parametrize(
    "call", [chipshooter.read_board, chipshooter.lower_bounds, chipshooter.simulate]
)
def test_what_takes_one_side_refuses_both(call):
    Path("main.csv").write_text("ref,x,y,type,side,slot\nR1,5,5,A,top,1\nC1,5,9,A,bottom,1\n")
    with pytest.raises(InputError, match="one"):
        call("main.csv", side="both")


def test_a_faulty_first_side_is_refused():
    with pytest.raises(InputError, match=r'row 2.*first is "left"'):
        from_jobs("board,side,first\nmain.csv,both,left\n")
