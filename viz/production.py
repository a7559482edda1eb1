"""The report of a production run: what mispicks and empty reels cost."""

from statistics import fmean

from chipshooter.sim.production import Production
from chipshooter.viz.bars import split_bar
from chipshooter.viz.page import render_page
from chipshooter.viz.theme import ACCENT, INK, Spec, figure, tint
from chipshooter.viz.wording import count


def production_report(production: Production) -> str:
    """One HTML page that needs no network."""
    seconds, runs = lost_time(production), production.runs
    board = production.plan.boards[production.trace.board]
    return render_page(
        "production.html",
        f"{count(production.boards, 'board')} of {board.name}",
        machine=production.plan.machine,
        production=production,
        board=board,
        seconds=seconds,
        split=split_bar(seconds),
        rates=run_rates(production),
        mispicks=fmean(run.mispicks for run in runs),
        reel_changes=fmean(run.reel_changes for run in runs),
        reels=production.reels.to_dict("records") if any(run.run_outs for run in runs) else [],
    )


def lost_time(production: Production) -> dict[str, float]:
    """A run's mean time by the causes that it has."""
    return {
        cause.replace("reel changes", "changeover"): seconds
        for cause, seconds in production.time_s.items()
        if abs(seconds) > 1e-4
    }


def run_rates(production: Production) -> Spec:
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
