import html
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from chipshooter.viz.report import plan_report
from chipshooter.viz.setup_sheet import setup_sheet
from chipshooter.viz.wording import duration, percent
from support.plans import example_plan, family_plan, joint_plan


def words(plan):
    page = re.sub(r"<(script|style).*?</\1>", " ", plan_report(plan), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def with_board(plan, **fields):
    return replace(plan, boards=(replace(plan.boards[0], **fields), *plan.boards[1:]))


def test_the_top_gives_the_time_the_rate_the_gap_the_saving_and_the_split():
    text = words(with_board(example_plan(), file_order_s=53.8))
    for expected in (
        "Build time 26.90 s",
        "Boards per hour 133.8",
        "22.3% No plan can beat 20.90 s, so at most 6.00 s is left to gain",
        "Saving 50.0% against 53.80 s",
        "Tact 20.90 s",
        "Table delay 4.50 s",
        "Tray delay 1.50 s",
    ):
        assert expected in text


def test_a_plan_claims_only_what_it_knows():
    plan = example_plan()
    text = words(plan)
    assert "without optimizing" in text
    for absent in ("Saving", "best possible", "calibrate", "hangeover", "whole order"):
        assert absent not in text
    assert "best possible" in words(with_board(plan, lower_bound_s=plan.total_s))
    assert "Loss 34.5%" in words(with_board(plan, file_order_s=20.0))


def test_an_estimated_machine_points_to_calibration_once():
    assert words(joint_plan()).count("chipshooter calibrate") == 1


def test_a_family_shows_what_sharing_costs():
    plan = family_plan()
    text = words(with_board(plan, alone_s=plan.boards[0].assembly_s / 1.125))
    assert re.search(r"Cost of sharing board 2 .* 12\.5% board 3", text)


def test_the_sheet_counts_the_parts_of_the_whole_order():
    sheet = setup_sheet(with_board(joint_plan(), quantity=7))
    needed = {use.reel.type: use.needed for use in sheet.reels}
    assert needed == {"A": 21, "B": 21, "wide": 14, "spare": 0, "far": 14}
    assert sheet.plan.spare == ["spare"]


def test_a_tray_that_is_set_up_already_says_so():
    plan = joint_plan()
    assert "No changeover" in words(replace(plan, current=plan.tray))


def test_the_report_of_a_plan_does_without_the_slow_imports():
    code = "import sys, chipshooter.viz.report; print(*sys.modules)"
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
