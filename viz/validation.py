"""The report of a validation: the simulator against the cycle formula and Equation 2.1."""

from collections.abc import Sequence
from typing import NamedTuple

from chipshooter.scenarios.tables.writer import csv_text
from chipshooter.sim.printed_equation import HOMES, SHORT, SLOWED, SPEEDS
from chipshooter.sim.validate import Case, Timed, Validation
from chipshooter.viz.page import render_page
from chipshooter.viz.theme import ACCENT, CAUSE_COLOURS, INK, MUTED, Spec, figure

_FAILS = CAUSE_COLOURS["mispicks"]
_MOST_PLAN_BOARDS = 8
_MOST_POINTS = 4000
_MOST_CYCLES_IN_AN_EXAMPLE = 60
_REASONS = {
    SHORT: (
        "No more parts than k",
        "The first and the last sum then overlap. The equation has 2k + 1 terms, but the machine "
        "makes only n + k cycles.",
    ),
    SPEEDS: (
        "Several head speeds",
        "The equation has one index time and one pick-and-place time. Here it is given those of "
        "the fastest part, while the machine runs at the speed of the slowest part on the turret.",
    ),
    SLOWED: (
        "A table that slows down",
        "The equation times a table move by its length alone, whatever lies on the board.",
    ),
    HOMES: (
        "Home positions",
        "The equation takes table and tray to be in place for the first part.",
    ),
}


class _Failure(NamedTuple):
    """One thing that the printed equation lacks. The worst share and the example have no other."""

    title: str
    reason: str
    cases: int
    failed: int
    worst_share: float | None
    example: Case | None


def validation_report(validation: Validation) -> str:
    """One HTML page that needs no network."""
    results = validation.results
    within = [case for case in results if not case.beyond]
    if len(results) <= _MOST_PLAN_BOARDS:
        shown = list(results)
    else:
        shown = sorted(within, key=lambda case: -len(set(case.cycles)))[:1]
    return render_page(
        "validation.html",
        "The simulator against Equation 2.1",
        validation=validation,
        within=within,
        shown=shown,
        failures=[_failure(name, results) for name in _REASONS if name in validation.failures],
        agreement=agreement(results),
        cycle_by_cycle=cycle_by_cycle,
    )


def cases_csv(validation: Validation) -> str:
    """A row for each case."""
    errors = "formula_error_s", "printed_error_s"
    rows = (
        (
            c.name,
            c.parts,
            c.lag,
            *c.total,
            c.formula_error_s,
            c.printed_error_s,
            "; ".join(c.beyond),
        )
        for c in validation.results
    )
    return csv_text(("case", "n", "k", *Timed._fields, *errors, "beyond_the_equation"), rows)


def cycles_csv(validation: Validation) -> str:
    """A row for each cycle of the cases that kept theirs."""
    rows = (
        (case.name, number, *cycle)
        for case in validation.results
        for number, cycle in enumerate(case.cycles, start=1)
    )
    return csv_text(("case", "cycle", *Timed._fields), rows)


def agreement(cases: Sequence[Case]) -> Spec:
    """Each cycle's time by the printed equation, over its time in the simulator."""

    def dots(name: str, own: Sequence[Case], marker: Spec) -> Spec:
        spots = {(round(c.simulated_s, 3), round(c.printed_s, 3)) for o in own for c in o.cycles}
        thinned = sorted(spots)[:: 1 + len(spots) // _MOST_POINTS]
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [x for x, _ in thinned],
            "y": [y for _, y in thinned],
            "marker": marker,
            "hovertemplate": "Simulator %{x} s, equation %{y} s<extra></extra>",
        }

    beyond = [case for case in cases if case.beyond]
    within = [case for case in cases if not case.beyond]
    longest_s = max(cycle.simulated_s for case in cases for cycle in case.cycles)
    diagonal = {"type": "line", "x0": 0, "y0": 0, "x1": longest_s, "y1": longest_s}
    crosses = {
        "color": _FAILS,
        "size": 5,
        "symbol": "x-thin",
        "line": {"width": 1, "color": _FAILS},
    }
    return figure(
        [
            dots("beyond its assumptions", beyond, crosses | {"opacity": 0.6}),
            dots("within its assumptions", within, {"color": ACCENT, "size": 5}),
        ],
        height=420,
        showlegend=True,
        shapes=[diagonal | {"layer": "below", "line": {"color": MUTED, "width": 1}}],
        xaxis={"title": {"text": "cycle time in the simulator (s)"}, "rangemode": "tozero"},
        yaxis={"title": {"text": "cycle time by Equation 2.1 (s)"}, "rangemode": "tozero"},
    )


def cycle_by_cycle(case: Case) -> Spec:
    """The simulator's cycles as bars, and the printed equation's terms as marks on them."""
    simulated_s, _, printed_s = zip(*case.cycles, strict=True)
    shared = {"x0": 1, "dx": 1, "hovertemplate": "Cycle %{x}: %{y:.4f} s<extra></extra>"}
    bars = {"type": "bar", "name": "simulator", "marker": {"color": CAUSE_COLOURS["tact"]}}
    marker = {"color": INK, "size": 6 if len(case.cycles) < 100 else 3}
    marks = {"type": "scatter", "mode": "markers", "name": "Equation 2.1", "marker": marker}
    return figure(
        [shared | bars | {"y": simulated_s}, shared | marks | {"y": printed_s}],
        height=260,
        bargap=0.2 if len(case.cycles) < 100 else 0,
        xaxis={"title": {"text": "cycle"}, "showgrid": False, "tickformat": "d"},
        yaxis={"title": {"text": "cycle time (s)"}},
    )


def _failure(name: str, cases: Sequence[Case]) -> _Failure:
    own = [case for case in cases if name in case.beyond]
    failed = [case for case in own if not case.is_as_printed]
    alone = [case for case in failed if case.beyond == (name,)]
    worst = max(map(_error, alone), key=abs, default=None)
    drawable = [case for case in alone if 0 < len(case.cycles) <= _MOST_CYCLES_IN_AN_EXAMPLE]
    example = max(drawable, key=lambda case: abs(_error(case)) * case.parts, default=None)
    return _Failure(*_REASONS[name], len(own), len(failed), worst, example)


def _error(case: Case) -> float:
    return case.total.printed_s / case.total.simulated_s - 1
