"""The report of a production run: what mispicks and empty reels cost, and what would help."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from chipshooter.sim.floor import records
from chipshooter.sim.floor.outcome import Outcome
from chipshooter.sim.floor.work import TurretWork
from chipshooter.sim.production import LineProduction, Production
from chipshooter.viz.advice import advice_rows, against_coupled, guessed_sizes
from chipshooter.viz.bars import Bar, labelled_bars, split_bar
from chipshooter.viz.page import render_page
from chipshooter.viz.theme import ACCENT, INK, Spec, figure, plain, tint
from chipshooter.viz.wording import count, duration, percent

# A cause's key in the theme is one word, since it also names a variable of the style sheet.
_IN_THE_THEME = {
    records.REEL_CHANGES: "changeover",
    records.TRAY_SWAPS: "swaps",
    records.SECOND_REELS: "detours",
}


def production_report(production: Production) -> str:
    """One HTML page that needs no network."""
    seconds, board = lost_time(production), production.plan.boards[production.trace.board]
    return render_page(
        "production.html",
        f"{count(production.boards, 'board')} of {board.name}",
        machine=production.plan.machine,
        board=board,
        seconds=seconds,
        split=split_bar(seconds),
        **_shared(production),
    )


def line_production_report(production: LineProduction) -> str:
    """One HTML page that needs no network."""
    board = production.plan.board(production.board)
    estimated = [machine for machine in production.machines if machine.estimated]
    return render_page(
        "line_production.html",
        f"{count(production.boards, 'board')} of {board.name} on {production.plan.name}",
        **({"machine": estimated[0]} if estimated else {}),
        side=board.parts[0].side,
        seconds=_station_seconds(production),
        causes=[_IN_THE_THEME.get(cause, cause) for cause in production.causes],
        split=station_bars(production),
        **_shared(production),
    )


def lost_time(production: Production) -> dict[str, float]:
    """A run's mean time by the causes that it has."""
    return _themed(production.time_s)


def station_bars(production: LineProduction) -> Spec:
    """Each station's share of the run by cause, under the share in which it waits for no other."""
    bars = []
    for name, seconds in _station_seconds(production).items():
        waiting_s = seconds.get(records.BLOCKED, 0.0) + seconds.get(records.STARVED, 0.0)
        label = name + ", the bottleneck" * (name == production.bottleneck)
        in_order = (_IN_THE_THEME.get(cause, cause) for cause in production.causes)
        stack = {cause: seconds.get(cause, 0.0) for cause in in_order}
        bars.append(Bar(label, plain(percent(1 - waiting_s / production.total_s)), stack))
    return labelled_bars(bars)


def run_rates(production: Outcome) -> Spec:
    """Each run's boards per hour, over the mean and its interval."""
    rates, mean = production.rates, production.boards_per_hour
    low, high = production.interval or (mean, mean)
    across = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    band = {"type": "rect", "y0": low, "y1": high, "fillcolor": tint(ACCENT, 0.14)}
    runs = {
        "type": "scatter",
        "mode": "markers",
        "x": list(range(1, len(rates) + 1)),
        "y": rates,
        "marker": {"color": INK, "size": 7},
        "hovertemplate": "Run %{x}: %{y:.2f} boards an hour<extra></extra>",
    }
    return figure(
        [runs],
        height=260,
        shapes=[
            across | band | {"line": {"width": 0}},
            across | {"type": "line", "y0": mean, "y1": mean, "line": {"color": ACCENT}},
        ],
        xaxis={"title": {"text": "run"}, "dtick": 1 + len(rates) // 12, "showgrid": False},
        yaxis={"title": {"text": "boards per hour"}},
    )


def _themed(seconds: Mapping[str, float]) -> dict[str, float]:
    return {_IN_THE_THEME.get(cause, cause): s for cause, s in seconds.items() if abs(s) > 1e-3}


def _station_seconds(production: Outcome) -> dict[str, dict[str, float]]:
    return {name: _themed(own) for name, own in production.station_time_s.items()}


def _tray_bars(in_turn_s: float, coupled_s: float) -> Spec:
    totals = {"trays in turn": in_turn_s, "coupled trays": coupled_s}
    return labelled_bars([Bar(way, duration(s), {"total": s}) for way, s in totals.items()])


def _shared(production: Outcome) -> dict[str, Any]:
    """What the pages of a machine and of a line both show."""
    places: dict[tuple[str, str], list[str]] = {}
    for post in production.floor.posts:
        if isinstance(post.work, TurretWork):
            for reel in sorted(post.work.reels, key=lambda reel: reel.position):
                places.setdefault((post.name, reel.type), []).append(reel.place)
    return {
        "production": production,
        "rates": run_rates(production),
        "mispicks": fmean(run.mispicks for run in production.runs),
        "reel_changes": fmean(run.reel_changes for run in production.runs),
        "reels": [
            reel | {"place": ", ".join(places.get((reel["station"], reel["type"]), ()))}
            for reel in production.reel_records
        ],
        "sizes": [size for post in production.floor.posts for size in post.sizes.values()],
        "advice": advice_rows(production),
        "coupled": against_coupled(production),
        "trays": production.coupled and _tray_bars(production.total_s, production.coupled.total_s),
        "guessed": guessed_sizes(production),
    }
