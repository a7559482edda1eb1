import html

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from chipshooter import simulate_production, viz
from chipshooter.optim.compare import Comparison, Trial
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.packing.fit import NoRoomError
from chipshooter.scenarios.schedule import Schedule
from chipshooter.sim.random_cases import random_machine
from chipshooter.viz.figures.build import Build
from chipshooter.viz.figures.theme import CAUSE_COLOURS, plain
from chipshooter.viz.reports.plan import plan_report
from support.plans import example_plan, family_plan, given_plan, joint_plan
from support.strategies import random_board, rngs


def traces(figure):
    assert isinstance(figure, go.Figure)
    return {trace.name: trace for trace in figure.data}


@settings(max_examples=15)
@given(rngs)
def test_the_timeline_holds_the_whole_trace_on_any_machine(rng):
    try:
        plan = given_plan(random_machine(rng), random_board(rng, rng.integers(1, 40), types=8))
    except NoRoomError:
        reject()
    trace = Build(plan).trace
    bars = traces(viz.timeline_figure(plan))
    for lane, operations in trace.operations.groupby("lane"):
        assert np.allclose(bars[lane].base, operations.start_s, atol=1e-6)
        assert np.allclose(bars[lane].x, operations.end_s - operations.start_s, atol=1e-6)
    columns = traces(viz.waits_figure(plan))
    for cause in ("table", "tray", "crossing"):
        lost_s = pytest.approx(getattr(trace.split, f"{cause}_s"), abs=1e-4)
        assert (sum(bars[f"{cause} delay"].x) if cause in columns else 0) == lost_s
        assert (sum(columns[cause].y) if cause in columns else 0) == lost_s
    assert f"{plan.total_s:,.2f} s" in plan_report(plan)


def test_a_wait_lies_between_the_index_and_the_pick():
    bars = traces(viz.timeline_figure(example_plan()))
    # Cycle 7 starts at 0.1 + 5 × 1.6 s, and its index takes 1.5 s.
    assert (bars["tray delay"].base, bars["tray delay"].x) == ((9.6,), (1.5,))
    assert bars["pick"].base[6] == 11.1


def test_the_board_is_to_scale_with_its_delayed_moves():
    figure = viz.board_figure(example_plan())
    assert figure.layout.yaxis.scaleanchor == "x"
    assert traces(figure)["path"].x[1:] == (30, 100, 60, 120, 160, 160, 190, 240)
    late = traces(figure)["table delay"].x
    assert list(zip(late[::3], late[1::3], strict=True)) == [
        (30, 100),
        (100, 60),
        (60, 120),
        (120, 160),
        (190, 240),
    ]


def test_the_tray_shows_widths_doubles_dead_space_ribs_and_the_joint():
    drawn = traces(viz.tray_figure(joint_plan()))

    def slots(name):
        return [int(label.split()[1].split("<")[0].strip(":")) for label in drawn[name].hovertext]

    reels = drawn["reel (darker: more picks)"]
    assert reels.text == ("A", "B", "wide", "far")
    assert [width + 0.08 for width in reels.width] == pytest.approx([0.5, 0.5, 3, 1.5])
    assert drawn["spare reel"].text == ("spare",)
    assert drawn["double feeder"].x == (1,)
    assert slots("dead space") == [2, 71, 72]
    assert slots("rib") == [25, 50, 100, 125, 26, 51, 101, 126]
    assert "after slot 75" in drawn["joint"].hovertext[0]


def test_the_tray_position_marks_its_crossings():
    drawn = traces(viz.tray_position_figure(joint_plan()))
    assert drawn["arrivals"].y == (1.25, 70, 76, 70, 0.75, 1.25)
    assert drawn["crossing delay"].y == (70, 76, None, 76, 70, None)
    assert drawn["tray delay"].y == (1.25, 70, None, 70, 0.75, None)


def test_a_cause_has_one_colour_everywhere():
    plan = joint_plan()
    comparison = Comparison(plan.machine, (Trial("joint", "given", "feasible", plan, 0.0),))
    figures = [
        viz.comparison_figure(comparison),
        viz.production_figure(simulate_production(plan, 2)),
    ]
    figures += [draw(plan) for draw in (viz.split_figure, viz.waits_figure, viz.what_if_figure)]
    for figure in figures:
        assert {"table", "tray"} <= traces(figure).keys()
        for cause, trace in traces(figure).items():
            assert trace.marker.color == CAUSE_COLOURS[cause]


def test_a_board_of_a_family_is_chosen_by_name():
    plan = family_plan()
    shares = traces(viz.split_figure(plan, "board 3")).values()
    assert sum(share.x[0] for share in shares) == pytest.approx(plan.boards[1].assembly_s)
    with pytest.raises(InputError, match="Choose one of board 2, board 3"):
        viz.split_figure(plan, "board 4")


def test_the_figures_of_a_schedule_and_of_runs():
    schedule = Schedule((family_plan(),) * 2, {"a set-up per board": 9e4, "one for all": None}, {})
    builds = traces(viz.schedule_figure(schedule))["build"]
    assert builds.base[-1] + builds.x[-1] == pytest.approx(schedule.total_s / 3600)
    assert viz.alternatives_figure(schedule).data[0].x == (schedule.total_s, 9e4)
    production = simulate_production(joint_plan(), 5, mispick_rate=0.1, runs=3)
    assert list(viz.runs_figure(production).data[0].y) == production.rates


@given(st.text("<>&%${};#amp1 ", max_size=40))
def test_plain_text_leaves_plotly_nothing_to_interpret(text):
    assert not set(plain(text)) & set("<>%$")
    assert html.unescape(plain(text)) == text
