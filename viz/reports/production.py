"""The report of a production run: what mispicks and empty reels cost, and what would help."""

from statistics import fmean
from typing import Any

from chipshooter.sim.floor.outcome import Outcome
from chipshooter.sim.production import LineProduction, Production
from chipshooter.viz.figures import production as figures
from chipshooter.viz.figures.bars import split_bar
from chipshooter.viz.reports.page import render_page
from chipshooter.viz.text.advice import (
    advice_rows,
    against_coupled,
    guessed_sizes,
    reels_at_the_start,
    without_gain,
)
from chipshooter.viz.text.wording import count


def production_report(production: Production) -> str:
    """One HTML page that needs no network."""
    seconds = figures.lost_time(production)
    board = production.plan.boards[production.trace.board]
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
    return render_page(
        "line_production.html",
        f"{count(production.boards, 'board')} of {board.name} on {production.plan.name}",
        machines=production.machines,
        side=board.parts[0].side,
        seconds=figures.station_seconds(production),
        causes=figures.themed_causes(production),
        split=figures.station_bars(production),
        **_shared(production),
    )


def _shared(production: Outcome) -> dict[str, Any]:
    """What the pages of a machine and of a line both show."""
    places: dict[tuple[str, str], list[str]] = {}
    for station in production.floor.stations:
        for reel in sorted(station.work.reels, key=lambda reel: reel.position):
            if place := station.work.place_of(reel):
                places.setdefault((station.name, reel.type), []).append(place)
    coupled = production.coupled
    return {
        "production": production,
        "rates": figures.run_rates(production),
        "mispicks": fmean(run.mispicks for run in production.runs),
        "reel_changes": fmean(run.reel_changes for run in production.runs),
        "reels": [
            reel | {"place": ", ".join(places.get((reel["station"], reel["type"]), ()))}
            for reel in production.reel_records
        ],
        "sizes": [size for station in production.floor.stations for size in station.sizes.values()],
        "advice": advice_rows(production),
        "without_gain": without_gain(production),
        "reels_at_the_start": reels_at_the_start(production),
        "stops": fmean(run.stops for run in production.runs),
        "coupled": against_coupled(production),
        "trays": coupled and figures.tray_bars(production.total_s, coupled.total_s),
        "guessed": guessed_sizes(production),
    }
