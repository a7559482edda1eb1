import pytest

from support.cli import run

BOARD = """Ref,Val,Package,PosX,PosY,Rot,Side
R1,10k,0603,10,10,0,top
R2,10K,0603,40,30,90,top
[bold]1,DNP,0603,20,20,0,top
C1,1u,0402,15,10,0,bottom
"""


@pytest.fixture
def board(tmp_path):
    (tmp_path / "main.csv").write_text(BOARD)
    return tmp_path / "main.csv"


def test_json_has_both_sides_and_what_was_skipped(board):
    document = run("inspect", board, "--json").json
    assert (document["dialect"], document["units"]) == ("KiCad", "mm")
    assert [
        [part[key] for key in ("ref", "x", "y", "side", "type")] for part in document["parts"]
    ] == [
        ["R1", 10, 10, "top", "10k 0603"],
        ["R2", 40, 30, "top", "10k 0603"],
        ["C1", 15, 10, "bottom", "1uF 0402"],
    ]
    assert document["skipped"] == [{"ref": "[bold]1", "side": "top", "reason": "do not place"}]
    assert "states no unit" in document["warnings"][0]


def test_the_summary_shows_what_was_understood(board):
    status, out, err = run("inspect", board)
    assert status == 0
    for text in ("KiCad", "x=PosX", "2 parts of 1 type, over 30.0 × 20.0 mm", "[bold]1"):
        assert text in out
    assert "states no unit" in err


def test_the_flags_reach_the_reader(board, tmp_path):
    (bom := tmp_path / "bom.csv").write_text("Ref,MPN\nR1,ABC\n")
    flags = "--units", "inch", "--bom", bom, "--include", "*1", "--exclude", "R2"
    document = run("inspect", board, "--json", *flags, "--columns", "x=PosY,y=PosX").json
    assert [(part["y"], part["type"]) for part in document["parts"][::2]] == [
        (254, "ABC"),
        (381, "1uF 0402"),
    ]
    assert document["skipped"] == [{"ref": "R2", "side": "top", "reason": "excluded"}]


def test_bad_input_exits_2(board):
    board.write_text(BOARD.replace("40", "forty"))
    status, out, err = run("inspect", board, "--json")
    assert (status, out) == (2, "")
    assert 'row 3 (R2): x is "forty"' in err
