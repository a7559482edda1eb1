import html
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from chipshooter import simulate_production
from chipshooter.optim.compare import Comparison, Trial
from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.left_out import LeftOut, Reason
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.tray import Tray
from chipshooter.viz.reports.comparison import comparison_report
from chipshooter.viz.reports.plan import plan_report
from chipshooter.viz.reports.production import production_report
from chipshooter.viz.reports.schedule import schedule_report
from chipshooter.viz.reports.setup_sheet import SetupSheet
from chipshooter.viz.text.wording import duration, percent
from support.plans import example_plan, family_plan, given_plan, joint_plan


def words(result, report=plan_report):
    page = re.sub(r"<(script|style).*?</\1>", " ", report(result), flags=re.S)
    page = re.sub(r"</?(b|i|span)\b[^>]*>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def optimized(plan):
    return replace(plan, method="anneal")


def with_board(plan, **fields):
    return replace(plan, boards=(replace(plan.boards[0], **fields), *plan.boards[1:]))


def test_the_top_gives_the_times_the_rate_the_gap_and_the_split():
    text = words(with_board(optimized(example_plan()), file_order_s=53.8))
    for expected in (
        "Assembly time 26.90 s",
        "Boards per hour 133.8",
        "22.3% No plan can beat 20.90 s of assembly time, so at most 6.00 s is left to gain",
        "Tact 20.90 s",
        "Table delay 4.50 s",
        "Tray delay 1.50 s",
        "order of their file, the assembly time would be 53.80 s",
    ):
        assert expected in text
    assert "Saving" not in text


def test_an_order_that_was_given_claims_no_bound():
    plan = example_plan()
    text = words(with_board(plan, lower_bound_s=plan.total_s, quantity=2))
    assert "without optimizing" in text
    for absent in ("best possible", "No plan can", "Gap", "calibrate", "hangeover", "is faster"):
        assert absent not in text


@pytest.mark.parametrize("speeds", [(1, 1), (1, 2)])
@pytest.mark.parametrize("share", [0.9, 1])
def test_every_claim_of_a_bound_has_its_condition(speeds, share):
    parts = [
        Part(f"P{n}", n, 0, f"T{n}", "", 0, "top", speed, 8, "paper")
        for n, speed in enumerate(speeds)
    ]
    plan = optimized(given_plan(read_machine("mvii"), Board("b", tuple(parts))))
    plan = with_board(plan, lower_bound_s=share * plan.total_s)
    comparison = Comparison(plan.machine, (Trial("b", "anneal", "feasible", plan, 0.1),))
    text = words(with_board(plan, quantity=9)) + words(comparison, comparison_report)
    claims = re.findall(r"(?:can beat|best possible|Optimal).*?\.(?!\d)", text)
    assert len(claims) >= 3
    assert {"faster parts" in claim for claim in claims} == {speeds == (1, 2)}
    assert ("optimal*" in text) == (share == 1 and speeds == (1, 2))


@pytest.mark.parametrize(("rival", "name"), [("file_order_s", "file"), ("baseline_s", "Today")])
def test_a_faster_order_gets_a_notice(rival, name):
    text = words(with_board(optimized(example_plan()), **{rival: 20.0}))
    assert re.search(rf"{name}[^.]* is faster for .* 20.00 s, against the plan.s 26.90 s", text)
    assert "is faster" not in words(with_board(optimized(example_plan()), **{rival: 26.892}))


@pytest.mark.parametrize(
    ("baseline_s", "quantity", "tray", "expected"),
    [
        (33.9, 100, "ABC", "The changeover of 6 min 0 s has paid after 52 boards. "),
        (33.9, 100, "ABC", "Assembly time of a board 33.90 s 26.90 s 7.00 s 20.6%"),
        (33.9, 100, "ABC", "With the changeover 56 min 30 s 50 min 50 s 5 min 40 s"),
        (33.9, 51, "ABC", "after 52 boards, so not within this order of 51 boards."),
        (33.9, 100, "BAC", "saves from the first board"),
        (26.9, 100, "ABC", "The changeover of 6 min 0 s never pays."),
    ],
)
def test_today_stands_against_new_in_place_of_file_order(baseline_s, quantity, tray, expected):
    plan = with_board(example_plan(), baseline_s=baseline_s, quantity=quantity, file_order_s=53.8)
    text = words(replace(optimized(plan), baseline_tray=Tray.in_order(tray)))
    assert expected in text
    assert "53.80" not in text


def test_an_order_is_not_compared_unless_every_board_has_a_program():
    text = words(with_board(family_plan(), baseline_s=900.0))
    assert "cannot be compared" in text
    assert "Assembly time of board 2 900.00 s" in text


def test_a_set_up_has_one_build_time_in_every_report():
    plan = with_board(joint_plan(), quantity=500)
    assert duration(plan.build_s) != duration(plan.total_s)
    build = duration(plan.build_s)
    rate = f"{500 * 3600 / plan.build_s:.1f}"
    assert re.search(f"whole order: {build} .* at {rate} boards an hour", words(plan))
    assert f"Build time {build}" in words(Schedule((plan,), {}, {}), schedule_report)
    production = simulate_production(plan, 500, mispick_rate=0.1)
    assert f"build time alone is {build}" in words(production, production_report)


def test_a_production_report_names_the_board_that_was_run():
    production = simulate_production(family_plan(), 2, board=1)
    assert "2 boards of board 3" in words(production, production_report)


def test_parts_still_to_place_come_first_and_apart():
    left_out = (
        LeftOut("FID1", "fiducial"),
        LeftOut("Total", "no placement"),
        LeftOut("J2", "through-hole", "header", "1x4", guessed=True),
        LeftOut("J1", "through-hole", "header", "1x4", guessed=True),
        LeftOut("U7", "excluded", "JRC4558", "SO-8"),
    )
    text = words(with_board(example_plan(), left_out=left_out))
    assert "3 parts must be placed elsewhere" in text
    to_place, others = text.split("For the next station")[1].split("with nothing to place")
    assert "U7 JRC4558 SO-8 excluded J1, J2 header 1x4 through-hole guess" in to_place
    assert "Fiducial: FID1" in others
    assert "Total" in others


# Written out, so that a new reason fails here until someone has decided on its section.
TO_PLACE = ("through-hole", "tray", "hand", "excluded", "commented out", "no position", "other")
NOTHING_TO_PLACE = (
    *("do not place", "no placement", "fiducial", "mouse bite", "hole", "test point", "logo"),
    *("print", "solder jumper", "net tie", "bare copper"),
)


@pytest.mark.parametrize("reason", Reason)
def test_each_reason_for_leaving_a_row_out_has_its_section_of_the_sheet(reason):
    assert reason in TO_PLACE + NOTHING_TO_PLACE
    plan = with_board(example_plan(), left_out=(LeftOut("ZZ9", reason),))
    sections = re.findall(r"(still to place|nothing to place).*?ZZ9", words(plan))
    assert sections == ["still to place" if reason in TO_PLACE else "nothing to place"]
    assert plan.to_dict()["boards"][0]["left_out"][0]["to_place"] == (reason in TO_PLACE)


def test_an_estimated_machine_points_to_calibration_once():
    assert words(joint_plan()).count("chipshooter calibrate") == 1


def test_a_family_shows_what_sharing_costs():
    plan = family_plan()
    text = words(with_board(plan, alone_s=plan.boards[0].assembly_s / 1.125))
    assert re.search(r"Cost of sharing board 2 .* 12\.5% board 3", text)


def test_the_sheet_counts_the_parts_of_the_whole_order():
    sheet = SetupSheet(with_board(joint_plan(), quantity=7))
    needed = {use.reel.type: use.needed for use in sheet.reels}
    assert needed == {"A": 21, "B": 21, "wide": 14, "spare": 0, "far": 14}
    assert sheet.plan.spare == ["spare"]


def test_a_tray_that_is_set_up_already_says_so():
    plan = joint_plan()
    assert "No changeover" in words(replace(plan, current=plan.tray))


def test_the_report_of_a_plan_does_without_the_slow_imports():
    code = "import sys, chipshooter.viz.reports.plan; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "jinja2" in loaded
    assert not {"pandas", "plotly", "numba"} & set(loaded)


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [(-1e-9, "0.00 s"), (38.9, "38.90 s"), (119.7, "2 min 0 s"), (7199.0, "2 h 0 min")],
)
def test_durations_round_as_a_whole(seconds, expected):
    assert duration(seconds) == expected


def test_a_small_share_keeps_a_digit():
    assert [percent(share) for share in (0, 0.0004, 0.25)] == ["0.0%", "0.04%", "25.0%"]
