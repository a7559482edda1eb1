"""The set-up sheet, on the page and as a table."""

import csv
import io
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.part_data import complete
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.tray import Tray
from chipshooter.viz.figures.build import Build
from chipshooter.viz.figures.replay import replay_data
from chipshooter.viz.figures.tray_map import tray_map
from chipshooter.viz.reports.plan import plan_report
from chipshooter.viz.reports.schedule import schedule_report
from chipshooter.viz.reports.spreadsheets import schedule_csv, schedule_sheet_csv, sheet_csv
from chipshooter.viz.text.references import in_ranges
from support.plans import family_plan, given_plan

PARTS = complete(
    [
        *(Part(f"C{n}", n, 0, "C1525", "0402", value="100nF") for n in (10, 1, 2, 3)),
        Part("R1", 5, 5, "C25744", "0603", speed=1, tape_mm=8, tape="paper", value="=10k"),
        Part("D1", 9, 5, "C2286", "0402", value="red"),
    ]
)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def reel_rows(page):
    table = re.findall(r'<table class="reels">.*?<tbody>(.*?)</tbody>', page, re.S)[-1]
    return [" ".join(re.sub("<[^>]*>", " ", row).split()) for row in table.split("</tr>")[:-1]]


def changed_over():
    """One reel stays, one moves, one is loaded, one is idle and one is taken off."""
    tray = Tray.in_order(["C1525", "C25744", "C2286", "idle"])
    before = Tray.in_order(["C1525", "gone", "C25744", "idle"])
    board = Board("jlc", tuple(PARTS))
    return given_plan(read_machine("fuji"), board, tray=tray, current=before, quantity=10)


def test_a_part_number_comes_with_value_package_tape_and_references():
    page = plan_report(changed_over())
    assert reel_rows(page) == [
        "1 100nF C1525 0402 8 mm paper usual for the package C1–C3, C10 (4 a board) 40",
        "2 moved =10k C25744 0603 8 mm paper R1 10",
        "3 new red C2286 0402 8 mm paper usual for the package D1 10",
    ]
    assert "Not listed: 1 idle reel " in page


def test_the_figures_name_a_part_number_by_its_value():
    plan = changed_over()
    names = ["100nF C1525", "=10k C25744", "red C2286", "idle"]
    assert [name for bars in tray_map(plan)["data"][:2] for name in bars["text"]] == names
    assert [reel["type"] for reel in replay_data(Build(plan))["reels"]] == names


def test_a_type_that_is_just_value_and_package_is_not_said_twice():
    board = Board("plain", (Part("R1", 0, 0, "4.7k R_0603", "R_0603"),))
    assert reel_rows(plan_report(given_plan(read_machine("fuji"), board))) == ["1 4.7k R_0603 R1 1"]


def test_guesses_are_marked_where_the_plan_depends_on_them():
    plan = given_plan(read_machine("mvii"), Board("jlc", tuple(PARTS)))
    marks = {
        re.search(r"C\d{4,}", row)[0]: row.count("guess") for row in reel_rows(plan_report(plan))
    }
    assert marks == {"C1525": 2, "C25744": 0, "C2286": 2}
    guessed = {row["type"]: row["guessed"] for row in rows(sheet_csv(plan))}
    assert (guessed["C1525"], guessed["C25744"]) == ("speed tape tape_mm", "")


def test_the_table_has_every_change_and_keeps_text_as_text():
    columns = ("action", "slot", "from_slot", "type", "value", "parts", "refs")
    assert [tuple(map(row.get, columns)) for row in rows(sheet_csv(changed_over()))] == [
        ("take off", "", "2", "gone", "", "0", ""),
        ("keep", "1", "", "C1525", "100nF", "40", "C1, C2, C3, C10"),
        ("move", "2", "3", "C25744", "'=10k", "10", "R1"),
        ("load", "3", "", "C2286", "red", "10", "D1"),
    ]


def test_a_small_job_lists_its_own_reels_and_names_those_that_it_takes_off():
    first = changed_over()
    small = Board("small", (PARTS[0],))
    tray = Tray.in_order(["C1525", "C25744"])
    second = given_plan(first.machine, small, tray=tray, current=first.tray)
    schedule = Schedule((first, second), {}, {})
    assert len(reel_rows(schedule_report(schedule))) == 1
    second = [row for row in rows(schedule_sheet_csv(schedule)) if row["setup"] == "2"]
    assert [(row["action"], row["value"]) for row in second] == [
        ("take off", "red"),
        ("take off", ""),
        ("keep", "100nF"),
    ]


def test_the_timeline_as_a_table_adds_up_to_the_week():
    plan = family_plan()
    schedule = Schedule((plan, replace(plan, current=plan.tray)), {}, {})
    table = rows(schedule_csv(schedule))
    assert [row["board"] for row in table] == ["", "board 2", "board 3"] * 2
    total_s = sum(float(row["duration_s"]) for row in table)
    assert total_s == pytest.approx(schedule.total_s, abs=0.01)


@given(st.sets(st.from_regex(r"[CR]0?1?[0-9](/[12])?", fullmatch=True), max_size=30))
def test_ranges_stand_for_exactly_their_references(refs):
    spelled_out = []
    for span in in_ranges(refs):
        first, _, last = span.partition("–")
        numbers = range(int(first[1:]), int(last[1:]) + 1) if last else ()
        spelled_out += [f"{first[0]}{number}" for number in numbers] or [first]
    assert sorted(spelled_out) == sorted(refs)
