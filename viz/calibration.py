"""The operator's sheet for a calibration, and the report on its result."""

from collections.abc import Sequence

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.machine import Machine
from chipshooter.sim.calibration.boards import PITCH_MM
from chipshooter.sim.calibration.design import Design
from chipshooter.sim.calibration.result import Calibration, Parameter, Reading
from chipshooter.sim.calibration.stopwatch import clock
from chipshooter.viz import theme
from chipshooter.viz.page import render_page
from chipshooter.viz.theme import Spec


def calibration_sheet(design: Design) -> str:
    """What to set up and what to run, with room for the times, to print."""
    return render_page(
        "calibration_sheet.html",
        f"Timing {design.machine.name}",
        design=design,
        clock=clock,
        is_crowded=design.pitch_mm < PITCH_MM,
    )


def calibration_report(calibration: Calibration) -> str:
    """Measured against predicted, the residuals, and the rates with their intervals."""
    return render_page(
        "calibration.html",
        calibration.machine.name,
        calibration=calibration,
        predictions=predictions(calibration),
        residuals=residuals(calibration),
        changes=rate_changes(calibration),
        curve=table_curve(calibration.machine) if calibration.machine.table.curve else None,
    )


def predictions(calibration: Calibration) -> Spec:
    """Each good time against the starting and the fitted machine's."""
    good = [reading for reading in calibration.readings if not reading.flagged]
    measured_s = [reading.measured_s for reading in good]
    ends_s = [0.9 * min(measured_s), 1.05 * max(measured_s)]
    before = {"color": theme.MUTED, "symbol": "circle-open"}
    return theme.figure(
        [
            {"x": ends_s, "y": ends_s, "mode": "lines", "line": {"color": theme.RULE}}
            | {"hoverinfo": "skip", "showlegend": False},
            _dots("Starting rates", good, [r.start_s for r in good], measured_s, before),
            _dots(
                "Fitted rates",
                good,
                [r.fitted_s for r in good],
                measured_s,
                {"color": theme.ACCENT},
            ),
        ],
        xaxis={"title": {"text": "Predicted (s)"}},
        yaxis={"title": {"text": "Measured (s)"}},
        height=340,
    )


def residuals(calibration: Calibration) -> Spec:
    """Measured less fitted, row by row, over the band that chance explains."""
    good = [reading for reading in calibration.readings if not reading.flagged]
    flagged = [reading for reading in calibration.readings if reading.flagged]
    band_s = 2 * calibration.noise_s
    # A typing error may be a thousand times the rest, so it is drawn at the edge.
    edge_s = 1.25 * max(band_s, *(abs(reading.residual_s) for reading in good))
    traces = [
        _dots(
            name,
            readings,
            [reading.row for reading in readings],
            [max(-edge_s, min(edge_s, reading.residual_s)) for reading in readings],
            marker,
        )
        for name, readings, marker in (
            ("Used", good, {"color": theme.ACCENT}),
            (
                "Left out, drawn at the edge",
                flagged,
                {"color": theme.INK, "symbol": "x", "size": 10},
            ),
        )
        if readings
    ]
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -band_s, "y1": band_s}
    return theme.figure(
        traces,
        shapes=[band | {"fillcolor": theme.WASH, "line": {"width": 0}, "layer": "below"}],
        xaxis={"title": {"text": "Row of the times file"}},
        yaxis={"title": {"text": "Measured − fitted (s)"}, "zeroline": True},
        height=340,
    )


def _dots(
    name: str, readings: Sequence[Reading], x: Sequence[float], y: Sequence[float], marker: Spec
) -> Spec:
    texts = [
        f"Row {reading.row}: {reading.boards} × {theme.plain(reading.plan)}<br>"
        f"measured {reading.measured_s:.1f} s, fitted {reading.fitted_s:.1f} s"
        for reading in readings
    ]
    style = {"mode": "markers", "marker": {"size": 7} | marker, "hoverinfo": "text"}
    return {"name": name, "x": x, "y": y, "text": texts, **style}


def rate_changes(calibration: Calibration) -> Spec:
    """Each rate's interval, in per cent of its starting value. One that started at 0 has none."""
    shown = {name: rate for name, rate in calibration.parameters.items() if rate.start}
    traces = [
        _intervals(
            label, {n: rate for n, rate in shown.items() if rate.identified == found}, marker
        )
        for label, found, marker in (
            ("Determined", True, {"color": theme.ACCENT}),
            ("Not determined", False, {"color": theme.MUTED, "symbol": "circle-open"}),
        )
    ]
    return theme.figure(
        traces,
        xaxis={"title": {"text": "Change from the starting value"}, "ticksuffix": "%"}
        | {"zeroline": True, "zerolinecolor": theme.MUTED},
        yaxis={"categoryorder": "array", "categoryarray": list(shown)[::-1], "dtick": 1},
        height=90 + 20 * len(shown),
    )


def _intervals(label: str, rates: dict[str, Parameter], marker: Spec) -> Spec:
    return {
        "name": label,
        "x": [100 * (rate.value / rate.start - 1) for rate in rates.values()],
        "y": list(rates),
        "error_x": {
            "array": [100 * (rate.high - rate.value) / rate.start for rate in rates.values()],
            "arrayminus": [100 * (rate.value - rate.low) / rate.start for rate in rates.values()],
            "color": marker["color"],
            "width": 0,
        },
        "text": [
            f"{r.meaning}: {r.value:.4g} ({r.low:.4g} to {r.high:.4g})" for r in rates.values()
        ],
        "mode": "markers",
        "marker": marker,
        "hoverinfo": "text",
    }


def table_curve(machine: Machine) -> Spec:
    """The time of a table move by its length."""
    if not machine.table.curve:
        raise InputError(f"{machine.name} has no table.curve. Calibrate it with a curve.")
    mm, seconds = zip(*machine.table.knots, strict=True)
    return theme.figure(
        [
            {
                "x": mm,
                "y": seconds,
                "mode": "lines+markers",
                "line": {"color": theme.ACCENT},
                "name": "",
            }
        ],
        xaxis={"title": {"text": "Move (mm)"}},
        yaxis={"title": {"text": "Time (s)"}, "rangemode": "tozero"},
        height=280,
    )
