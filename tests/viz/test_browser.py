"""The reports in real Chromium."""

import re
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime

import pytest

from chipshooter import simulate_production
from chipshooter.optim.compare import Comparison, Trial
from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.generator import generate_board
from chipshooter.scenarios.schedule import Schedule
from chipshooter.scenarios.setups.changeover import changeover
from chipshooter.scenarios.tray import Tray
from chipshooter.viz.figures.build import Build
from chipshooter.viz.reports.comparison import comparison_report
from chipshooter.viz.reports.plan import plan_report
from chipshooter.viz.reports.production import line_production_report, production_report
from chipshooter.viz.reports.schedule import schedule_report
from support.lines import mixed_line
from support.plans import example_plan, family_plan, given_plan, joint_plan

LANES = ["turret", "table", "tray", "pick", "place"]
MARKUP = ["</script><img src=x>", "<b>a</b><br>b", "%{x} $y$ &amp;", '<!--"{{ 1 }}\\']

DRAWN_BARS = """lane => {
  const plot = document.querySelector(".board:not([hidden]) .windowed .plot");
  const group = plot.querySelectorAll(".barlayer .trace")[plot.data.findIndex(t => t.name == lane)];
  const area = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const [from, to] = plot.layout.xaxis.range;
  const seconds = px => from + (to - from) * (px - area.left) / area.width;
  return [...group.querySelectorAll(".point path")]
    .map(bar => bar.getBoundingClientRect())
    .filter(box => box.width && box.right > area.left && box.left < area.right)
    .map(box => [seconds(box.left), seconds(box.right)]);
}"""


def window_of(page):
    return page.locator(".windowed .plot:visible").evaluate("plot => plot.layout.xaxis.range")


def clock(page):
    return float(page.locator(".controls input:visible").input_value())


def seek(page, seconds):
    move = "(slider, to) => { slider.value = to; slider.dispatchEvent(new Event('input')) }"
    page.locator(".controls input:visible").evaluate(move, seconds)


def label_at(page, element):
    """The lines of the hover label over an element's middle."""
    element.evaluate("element => element.scrollIntoView({block: 'center'})")
    box = element.bounding_box()
    page.mouse.move(0, 0)
    page.wait_for_selector(".hovertext", state="detached")
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector(".hovertext")
    return page.locator(".hovertext .line").all_text_contents()


def assert_bars_match(page, trace):
    start_s, end_s = window_of(page)
    pixel_s = (end_s - start_s) / 1000
    for lane in LANES:
        inside = [
            (op.start_s, op.end_s)
            for op in trace.operation_records
            if op.lane == lane and start_s < op.start_s and op.end_s < end_s
        ]
        drawn = page.evaluate(DRAWN_BARS, lane)
        assert len(inside) <= len(drawn) <= len(inside) + 2
        for span in inside:
            assert pytest.approx(span, abs=2 * pixel_s) in [tuple(bar) for bar in drawn]


def test_the_bars_match_the_trace_wherever_the_window_is(show):
    plan = given_plan(read_machine("mvii"), generate_board(300, 30, seed=2))
    trace = Build(plan).trace
    page = show(plan_report(plan))
    assert window_of(page)[1] < trace.assembly_s / 10
    assert_bars_match(page, trace)

    strip = page.locator(".overview .overlay")
    strip.click(position={"x": 0.7 * strip.bounding_box()["width"], "y": 20})
    start_s, end_s = window_of(page)
    assert (start_s + end_s) / 2 == pytest.approx(0.7 * trace.assembly_s, rel=0.01)
    assert_bars_match(page, trace)

    page.click(".zoom-out")
    assert window_of(page)[1] - window_of(page)[0] == pytest.approx(2 * (end_s - start_s))
    start_s, end_s = window_of(page)
    lanes = page.locator(".lanes .overlay").bounding_box()
    page.mouse.move(lanes["x"] + 0.75 * lanes["width"], lanes["y"] + 50)
    page.mouse.down()
    page.mouse.move(lanes["x"] + 0.25 * lanes["width"], lanes["y"] + 50, steps=3)
    page.mouse.up()
    page.wait_for_function("start => replays[0].timeline.from > start", arg=start_s)
    assert window_of(page)[0] == pytest.approx((start_s + end_s) / 2, abs=0.1)
    assert_bars_match(page, trace)

    worst = max(trace.cycle_records, key=lambda cycle: round(cycle.delay_s, 9))
    page.locator(".costliest button").first.click()
    assert worst.start_s < clock(page) < worst.start_s + worst.duration_s
    assert window_of(page)[0] < clock(page) < window_of(page)[1]


def test_hover_labels_tell_parts_reels_and_waits(show):
    page = show(plan_report(example_plan()))
    assert label_at(page, page.locator(".windowed .trace:last-child .point").nth(6)) == [
        "Cycle 7: 3.100 s",
        "Picks 7: C, slot 3",
        "Places 1: B, slot 1",
        "Waits 1.500 s: the tray moves 2 slots",
    ]
    arrival = page.locator(".columns .scatterlayer").last.locator(".point").last
    assert label_at(page, arrival) == [
        "Cycle 7: to slot 3",
        "C",
        "Waits 1.500 s: the tray moves 2 slots",
    ]


def test_the_replay_advances_pauses_and_ends(show):
    page = show(plan_report(example_plan()))

    def view():
        picture = page.locator("canvas").evaluate("canvas => canvas.toDataURL()")
        return picture, page.locator(".cursor").evaluate("cursor => cursor.style.left")

    started_s = clock(page)
    page.click(".play")
    page.wait_for_function("start => replays[0].time > start + 0.3", arg=started_s)
    page.click("text=Pause")
    paused_s = page.evaluate("replays[0].time")
    paused = view()
    assert clock(page) == pytest.approx(paused_s, abs=0.01)
    assert paused_s > started_s + 0.3
    page.wait_for_timeout(150)
    assert (page.evaluate("replays[0].time"), view()) == (paused_s, paused)
    # What playing has drawn is what a jump to the same moment draws.
    page.evaluate("time => [0, time].forEach(moment => replays[0].seek(moment))", paused_s)
    assert view() == paused

    page.select_option(".speed", "64")
    page.click(".play")
    page.wait_for_selector(".play:text-is('Play')")
    assert clock(page) == pytest.approx(26.9)


def test_the_replay_follows_the_trace(show):
    plan = joint_plan()
    build = Build(plan)
    lag = plan.machine.lag
    page = show(plan_report(plan))
    for cycle in build.trace.cycle_records:
        seek(page, cycle.start_s + cycle.duration_s - 0.05)
        state = page.evaluate("stateAt(replays[0].trace, replays[0].time)")
        on_turret = [n if 0 < n <= 10 else 0 for n in range(cycle.cycle, cycle.cycle - lag - 1, -1)]
        assert [part + 1 for part in state["heads"]] == on_turret
        assert state["placedCount"] == max(0, cycle.cycle - lag - 1)
        if cycle.picked:
            assert state["slot"] == build.reel(cycle.picked).position
            assert f": {cycle.picked} " in page.inner_text(".picked")
        if cycle.placed:
            part = build.board.sequence[build.order[cycle.placed]]
            assert (state["x"], state["y"]) == pytest.approx((part.x, part.y), abs=1e-3)
            assert f": {cycle.placed} " in page.inner_text(".placed")


def test_markup_shows_as_text(show):
    parts = [Part(text, 40.0 * n, 9.0 * n, text) for n, text in enumerate(MARKUP)]
    machine = read_machine("fuji").model_copy(update={"name": "<i>`m`", "estimated": True})
    plan = given_plan(machine, Board(MARKUP[0], tuple(parts)), current=Tray.in_order(["<u>"]))
    page = show(plan_report(plan))
    assert page.locator("img, u, h1 *, .notice i, td.name br, td.name b b").count() == 0
    assert page.inner_text("h1") == MARKUP[0]
    assert page.locator(".reels td.part").all_inner_texts() == MARKUP
    assert page.locator(".tray-map .bartext").all_text_contents()[1:4] == MARKUP[1:]
    assert MARKUP[0] in page.inner_text(".placed")
    for number, text in enumerate(MARKUP):
        cycle = page.locator(".windowed .trace:last-child .point").nth(number)
        assert label_at(page, cycle)[1] == f"Picks {text}: {text}, slot {number + 1}"
        spot = page.locator(".columns .scatterlayer").first.locator(".point").nth(number)
        assert label_at(page, spot)[0] == f"{text}: {text}"
        assert label_at(page, page.locator(".tray-map .point").nth(number))[0] == text


def test_a_family_on_a_phone_and_on_paper(show):
    plan = family_plan()
    page = show(plan_report(plan), width=390)
    for board in reversed(plan.boards):
        page.select_option("#board", label=board.name)
        assert page.locator(".card b:visible").first.inner_text() == f"{board.assembly_s:.2f} s"
        page.wait_for_selector(".board:not([hidden]) [id^=help] .main-svg")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.locator("canvas:visible").count() == 1
    page.set_viewport_size({"width": 1280, "height": 900})
    page.click("button:text-is('board 3')")
    page.wait_for_function("replays[1].timeline.plot.querySelector('svg').clientWidth > 1000")
    assert_bars_match(page, Build(plan, 1).trace)

    page.emulate_media(media="print")
    assert page.locator("section:visible h2").all_inner_texts() == ["Set-up sheet"]
    assert page.locator(".reels tbody tr:visible").count() == len(plan.tray.reels)
    cells = [page.locator(f".changeover td.{column}:visible") for column in ("part", "package")]
    rows = zip(*(cell.all_inner_texts() for cell in cells), strict=True)
    listed = [" ".join(row).strip() for row in rows]
    assert listed == [step.type for step in changeover(plan.current, plan.tray)]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="no pdftotext on PATH")
def test_every_printed_page_has_board_side_machine_date_and_number(show):
    names = ['a"; } </style> \\ b', "second"]
    machine = read_machine("fuji")
    parts = [Part(f"R{n}", n, 0, f"T{n}", side="bottom") for n in range(70)]
    plans = tuple(given_plan(machine, Board(name, tuple(parts))) for name in names)
    page = show(schedule_report(Schedule(plans, {}, {})))
    page.clock.set_fixed_time("2031-02-03T12:00:00")
    text = subprocess.check_output(["pdftotext", "-layout", "-", "-"], input=page.pdf()).decode()
    pages = [" ".join(printed.split()) for printed in text.split("\f")[:-1]]
    assert len(pages) == 4
    for index, printed in enumerate(pages):
        setup = index // 2
        assert printed.startswith(f"{names[setup]} (bottom side) Set-up {setup + 1} of 2 · fuji")
        assert printed.endswith(f"Printed 2031-02-03 Page {index + 1} of 4")


def test_without_margin_boxes_the_table_head_names_the_sheet(show):
    page = show(plan_report(joint_plan()))
    page.emulate_media(media="print")
    page.evaluate("document.documentElement.classList.remove('prints-margins')")
    head = page.inner_text(".reels thead tr:visible")
    assert re.fullmatch(r"joint \(top side\) · Set-up sheet · mvii · \d{4}-\d\d-\d\d", head)


@pytest.mark.parametrize("width", [390, 1280])
def test_every_bar_of_a_week_has_a_name_that_fits(show, width):
    plan = family_plan()
    names = ["Pick Place for LimeSDR_Mini_1v2_Rounded_panel", "MAIN_BOARD_REV_C_" * 3]
    boards = [
        replace(board, name=name, quantity=quantity)
        for board, name, quantity in zip(plan.boards, names, (1, 9000), strict=True)
    ]
    page = show(schedule_report(Schedule((replace(plan, boards=tuple(boards)),), {}, {})), width)
    plot = page.locator(".plot").first
    frame, labels = plot.bounding_box(), plot.locator(".annotation-text").all()
    assert len(labels) == plot.locator(".point").count() == 3
    for label, name in zip(labels, ["reels", *names], strict=True):
        assert name.replace(" ", "") in label.text_content().replace(" ", "")
        box = label.bounding_box()
        assert box["x"] + box["width"] <= frame["x"] + frame["width"]


def one_part_report():
    return plan_report(given_plan(read_machine("mvii"), generate_board(1, 1)))


def a_comparison_report():
    plan = example_plan()
    trials = (
        Trial(MARKUP[0], "given", "feasible", plan, 0.1),
        Trial(MARKUP[0], "exact", "not applicable", note=MARKUP[0]),
        Trial("too big", "anneal", "failed", note="It has too many types."),
    )
    return comparison_report(Comparison(plan.machine, trials))


def a_production_report():
    return production_report(
        simulate_production(joint_plan(), 20, mispick_rate=0.05, reel_size=25, runs=3)
    )


def a_line_production_report():
    line = mixed_line()
    last = line.stations[-1]
    renamed = replace(last, station=replace(last.station, name=MARKUP[0]))
    line = replace(line, stations=(*line.stations[:-1], renamed))
    faults = {"mispick_rate": 0.02, "reel_size": 40, "runs": 2}
    return line_production_report(simulate_production(line, 12, **faults))


def a_schedule_report():
    alternatives = {"a set-up per board": 9e4, "one for all": None}
    schedule = Schedule((family_plan(),) * 2, alternatives, {MARKUP[0]: MARKUP[0]})
    dated = {"due_s": {"board 2": 600.0}, "start": datetime(2031, 3, 17)}
    return schedule_report(replace(schedule, alternate=True, trays=("left", "right"), **dated))


@pytest.mark.parametrize(
    "report",
    [
        one_part_report,
        a_comparison_report,
        a_production_report,
        a_line_production_report,
        a_schedule_report,
    ],
)
def test_every_figure_is_drawn_and_fits_a_phone(show, report):
    page = show(report(), width=390)
    assert page.locator(".plot").count() == page.locator(".js-plotly-plot").count() > 0
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390
