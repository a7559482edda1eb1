"""Today's program: timing it, beating it, and writing one for the machine's software."""

import csv
import json
import random
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chipshooter
from chipshooter import InputError, InputWarning, Reel, Tray
from chipshooter.scenarios.files.program import program_text, sequence_csv
from support.cli import run
from support.methods import altered

pytestmark = pytest.mark.filterwarnings("ignore::chipshooter.InputWarning")

# On fuji a cycle takes 0.25 s, and 0.15 s more for each slot beyond the first.
PROGRAM = "step,ref,x,y,type,slot\n1,R1,0,0,A,1\n2,C1,5,0,B,5\n3,R2,10,0,A,1\n4,C2,15,0,B,5\n"
PROGRAM_S = 0.1 + 4 * 0.25 + 3 * 0.45
BEST_S = 0.1 + 4 * 0.25


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("today.csv").write_text(PROGRAM)


@pytest.fixture(scope="module")
def family():
    boards = [replace(chipshooter.generate_board(40, 14, seed=n), name=f"b{n}") for n in (1, 2)]
    with warnings.catch_warnings(action="ignore"):
        return chipshooter.optimize(boards, "mvii", seconds=0.3)


def saved(name, text):
    Path(name).write_text(text, "utf-8", newline="")
    return name


def printed(*arguments):
    outcome = run(*arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def with_form(machine, fields, **keys):
    columns = [{"header": field.upper(), "field": field} for field in fields.split()]
    return altered(chipshooter.read_machine(machine), program={"columns": columns, **keys})


def test_a_program_needs_no_tray():
    assert printed("simulate", "today.csv")["assembly_s"] == pytest.approx(PROGRAM_S)


def test_each_program_of_a_family_gives_its_time_however_its_rows_are_shuffled(family):
    for board in family.boards:
        header, *rows = sequence_csv(board.steps).splitlines()
        random.Random(0).shuffle(rows)
        trace = chipshooter.simulate(saved("mixed.csv", "\n".join([header, *rows])), "mvii")
        assert trace.assembly_s == pytest.approx(board.assembly_s, abs=1e-9)


def test_optimize_quotes_the_saving_on_the_program():
    plan = printed("optimize", "today.csv", "--quantities", "1000", "--change-s", "60")
    assert plan["boards"][0]["baseline_s"] == pytest.approx(PROGRAM_S)
    assert plan["boards"][0]["assembly_s"] == pytest.approx(BEST_S)
    assert plan["payback_boards"] == -(-plan["changeover_s"] // (PROGRAM_S - BEST_S)) > 0
    assert "file" not in run("optimize", "today.csv").out


def test_a_plans_board_is_no_longer_todays_program():
    board = chipshooter.optimize("today.csv").boards[0].board
    assert chipshooter.optimize(board).baseline_s is None


def test_another_tools_export_with_slots_is_a_program():
    rows = "R1,0,0,10k,0402,1\nJ1,5,0,CON,PinHeader_1x02_P2.54mm_Vertical,3\nJ2,9,9,X,DIP-8,\n"
    name = saved("cpl.csv", "Designator,Mid X(mm),Mid Y(mm),Value,Footprint,Slot\n" + rows)
    (board,) = chipshooter.simulate(name).plan.boards
    assert [part.ref for part in board.sequence] == ["R1", "J1"]
    assert [row.ref for row in board.left_out] == ["J2"]
    assert board.assembly_s == pytest.approx(0.1 + 2 * 0.25 + 0.15)


def test_a_type_in_two_slots_keeps_its_two_reels():
    name = saved("two.csv", PROGRAM.replace("10,0,A,1", "10,0,A,6"))
    plan = chipshooter.optimize(name)
    assert plan.baseline_s == pytest.approx(0.1 + 4 * 0.25 + 0.45)
    assert len(plan.tray.reels_of("A")) == 2
    fewer = chipshooter.optimize(name, parts=saved("parts.csv", "type,reels\nA,1\nB,3\n"))
    assert [len(fewer.tray.reels_of(type_)) for type_ in "AB"] == [1, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,R2", "2,R2", r"row 4 \(R2\): C1 is at step 2 too"),
        ("3,R2", ",R2", "step is empty"),
        ("10,0,A,1", "10,0,A,", "no slot for R2"),
        ("10,0,A,1", "10,0,A,F1", 'slot is "F1"'),
        ("10,0,A,1", "10,0,A,5", 'Slot 5 holds "B" and "A"'),
        ("15,0,B,5", "15,0,B,500", "the tray ends at slot 100"),
    ],
)
def test_a_faulty_program_is_not_timed_but_is_still_a_board(old, new, message):
    name = saved("faulty.csv", PROGRAM.replace(old, new))
    with pytest.raises(InputError, match=message):
        chipshooter.simulate(name)
    with pytest.warns(InputWarning, match=message):
        plan = chipshooter.optimize(name)
    assert plan.baseline_s is None
    assert plan.total_s == pytest.approx(BEST_S)


def test_a_guessed_tape_gives_way_to_a_program_that_runs():
    text = "ref,x,y,type,package,slot\nU1,0,0,MCU,TQFP-64,2\nU2,5,0,RAM,TQFP-64,3\n"
    with pytest.warns(InputWarning, match="guessed tapes do not fit"):
        trace = chipshooter.simulate(saved("tight.csv", text), "mvii")
    assert [reel.slot for reel in trace.plan.tray.reels] == [2, 3]


@pytest.mark.parametrize("flag", ["--keep", "--current"])
@pytest.mark.parametrize("source", ["today.csv", "old/plan.json"])
def test_a_program_or_a_plan_stands_for_its_tray(flag, source):
    chipshooter.write_plan(chipshooter.simulate("today.csv").plan, "old")
    board = saved("new.csv", "ref,x,y,type\nR1,0,0,A\nC1,5,0,B\n")
    tray = printed("optimize", board, flag, source)["tray"]
    assert [(reel["slot"], reel["type"]) for reel in tray] == [(1, "A"), (5, "B")]
    assert chipshooter.read_tray(source) == Tray((Reel(1, "A"), Reel(5, "B")))


def test_a_plan_is_timed_again_on_an_edited_tray():
    chipshooter.write_plan(chipshooter.simulate("today.csv").plan, "old")
    edited = saved("edited.csv", "slot,type\n1,A\n3,B\n")
    timed = printed("simulate", "old/plan.json", "--tray", edited)
    assert timed["assembly_s"] == pytest.approx(BEST_S + 3 * 0.15)
    with pytest.raises(InputError, match='no reel of "B"'):
        chipshooter.simulate("old/plan.json", tray=saved("short.csv", "slot,type\n1,A\n"))


def test_simulate_chooses_a_familys_board(family):
    chipshooter.write_plan(family, "out")
    for more in ((), ("--boards", "2")):
        timed = printed("simulate", "out/plan.json", "--board", "b2", *more)
        assert timed["assembly_s"] == pytest.approx(family.boards[1].assembly_s)
    assert "Choose one of b1, b2" in run("simulate", "out/plan.json", "--board", "b3").err


def test_the_machines_own_form_worked_by_hand():
    board = "ref,x,y,rotation,side,type,slot\nR1,25.4,0,30,bottom,=A,1\nR2,0,12.7,0,bottom,0402,2\n"
    machine = with_form(
        "fuji",
        "ref x y rotation type slot",
        separator=";",
        decimal_mark=",",
        line_ends="lf",
        unit="inch",
        decimals=2,
        origin="bottom-right",
        mirror_bottom=True,
        suffix=".txt",
        rotation_sense="clockwise",
        rotation_offset=90,
    )
    with pytest.warns(InputWarning, match="x = 0, y = 0 mm"):
        chipshooter.write_plan(chipshooter.simulate(saved("b.csv", board), machine).plan, "out")
    assert Path("out/b-program.txt").read_bytes() == (
        b"REF;X;Y;ROTATION;TYPE;SLOT\nR1;-1,00;0,00;300;'=A;1\nR2;0,00;0,50;270;0402;2\n"
    )


def test_the_origin_can_be_given_for_one_board():
    chipshooter.write_machine(with_form("fuji", "ref x y slot"), "m.toml")
    printed("optimize", "today.csv", "--machine", "m.toml", "--origin", "100,-2")
    rows = csv.DictReader(Path("out/today-program.csv").read_text().splitlines())
    assert {row["REF"]: (row["X"], row["Y"]) for row in rows}["C1"] == ("-95.000", "2.000")
    assert "Add [program]" in run("optimize", "today.csv", "--origin", "1,2").err


@settings(max_examples=30)
@given(
    keys=st.fixed_dictionaries(
        {
            "header": st.booleans(),
            "separator": st.sampled_from([";", "\t", " ", "|"]),
            "decimal_mark": st.sampled_from(".,"),
            "line_ends": st.sampled_from(["crlf", "lf"]),
            "unit": st.sampled_from(["mm", "um", "mil", "inch"]),
            "origin": st.sampled_from([[3.5, -80.0], "top-left", "bottom-right"]),
            "rotation_sense": st.sampled_from(["clockwise", "counterclockwise"]),
            "rotation_offset": st.sampled_from([0, 90]),
            "mirror_bottom": st.booleans(),
        }
    ),
    side=st.sampled_from(["top", "bottom"]),
    names=st.sampled_from(["", "ref type", "step ref type feeder"]),
)
def test_any_form_reads_back_to_the_same_time(family, keys, side, names):
    fields = f"{names} x y rotation side speed slot half"
    machine = with_form("mvii", fields, decimals=7, halves=["L", "R"], **keys)
    board = family.boards[0]
    steps = [step._replace(part=replace(step.part, side=side, rotation=30)) for step in board.steps]
    trace = chipshooter.simulate(saved("own.txt", program_text(steps, machine.program)), machine)
    assert trace.assembly_s == pytest.approx(board.assembly_s, abs=1e-5)
    back = trace.plan.boards[0].sequence
    assert {part.rotation for part in back} == {30}
    assert back[1].x - back[0].x == pytest.approx(steps[1].part.x - steps[0].part.x, abs=1e-5)


@pytest.mark.parametrize(
    ("machine", "fields", "keys", "message"),
    [
        ("fuji", "ref x y", {}, "needs the field slot"),
        ("fuji", "x y slot x", {}, '"x" 2 times'),
        ("mvii", "x y slot", {}, 'needs the field "half"'),
        ("fuji", "x y slot", {"origin": "middle"}, "none of bottom-left"),
        ("fuji", "x y slot", {"decimal_mark": ","}, "both a comma"),
        ("fuji", "x y slot", {"suffix": "/../x"}, "suffix"),
    ],
)
def test_a_form_that_could_not_be_read_back_is_refused(machine, fields, keys, message):
    with pytest.raises(InputError, match=message):
        with_form(machine, fields, **keys)


def test_a_program_that_cannot_be_beaten_is_left_as_it_is():
    best = saved("best.csv", "ref,x,y,type,slot\nC1,5,0,B,41\nR1,0,0,A,40\nR2,9,0,A,40\n")
    plan = chipshooter.optimize(best)
    assert (plan.tray, plan.changeover) == (Tray((Reel(40, "A"), Reel(41, "B"))), [])
    assert plan.status == "optimal"


def test_the_unused_halves_of_a_program_s_double_feeders_hold_unknown_reels():
    text = (
        "ref,x,y,type,tape_mm,tape,slot,half\nR1,0,0,A,8,paper,1,left\nC1,5,0,B,8,paper,2,right\n"
    )
    tray = chipshooter.simulate(saved("halves.csv", text), "mvii").plan.tray
    types = {(reel.slot, reel.half): reel.type.split(" in ")[0] for reel in tray.reels}
    assert types == {
        (1, "left"): "A",
        (1, "right"): "unknown reel",
        (2, "left"): "unknown reel",
        (2, "right"): "B",
    }


@pytest.mark.parametrize(
    ("row", "message"), [("5,0", "it has 2 cells, where 3 are due"), ("5,o,2", 'y is "o"')]
)
def test_a_faulty_row_in_the_machines_own_form_is_refused(row, message):
    columns = [{"header": name.upper() * 2, "field": name} for name in ("x", "y", "slot")]
    machine = altered(chipshooter.read_machine("fuji"), program={"columns": columns})
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        chipshooter.simulate(saved("own.csv", f"XX,YY,SLOTSLOT\n0,0,1\n{row}\n"), machine)


def test_a_batch_shows_the_time_of_each_program_beside_its_plan():
    saved("plain.csv", "ref,x,y,type\nR1,0,0,A\n")
    lines = run("batch", "today.csv", "plain.csv").out.splitlines()
    cells = {line.split()[0]: line.split()[2:] for line in lines if line}
    assert cells["today"] == [f"{BEST_S:.2f}", "s", "0.0%", f"{PROGRAM_S:.2f}", "s"]
    assert cells["plain"] == ["0.35", "s", "0.0%"]
