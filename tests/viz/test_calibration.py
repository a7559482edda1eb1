from dataclasses import replace

import pytest

from chipshooter import viz
from chipshooter.scenarios.errors import InputError
from chipshooter.sim.calibration.fit import fit_machine
from chipshooter.viz.calibration import calibration_report, calibration_sheet
from support.stopwatch import design_for, timed


def test_the_sheet_has_a_box_for_each_timing(show):
    design = design_for("fuji")
    page = show(calibration_sheet(design))
    assert page.locator("td.blank").count() == len(design.runs)
    assert "the free slots at speed 1" in page.inner_text("main")


def test_the_figures_hold_the_readings_and_the_rates():
    design = design_for("fuji")
    result = fit_machine(design.machine, timed(design.machine, design.runs, 0.3))
    assert viz.calibration_figure(result).data[-1].x == tuple(result.runs["fitted_s"])
    assert viz.residuals_figure(result).data[0].y == tuple(result.runs["residual_s"])
    assert "table.mm_per_s" in viz.rates_figure(result).data[0].y
    with pytest.raises(InputError, match=r"no table\.curve"):
        viz.curve_figure(result.machine)


def test_the_report_draws_its_figures_and_keeps_a_name_as_text(show):
    design, name = design_for("fuji"), "<b>x</b></script>"
    runs = timed(design.machine, design.runs, 0.3)
    runs[3] = replace(runs[3], name=name, time_s=9000)
    page = show(calibration_report(fit_machine(design.machine, runs, curve=True)), width=390)
    assert page.locator(".js-plotly-plot").count() == 4
    assert f"{name} (left out)" in page.inner_text("main")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
