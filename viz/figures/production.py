"""The figures of a production run: where its time goes, and the rate of each run."""

from collections.abc import Mapping

from chipshooter.sim.floor import records
from chipshooter.sim.floor.outcome import Outcome
from chipshooter.sim.production import LineProduction, Production
from chipshooter.sim.week import CHANGEOVERS, ScheduleProduction
from chipshooter.viz.figures.bars import Bar, labelled_bars
from chipshooter.viz.figures.theme import ACCENT, INK, Spec, figure, markers, plain, tint
from chipshooter.viz.text.wording import duration, percent

# A cause's key in the theme is one word, since it also names a variable of the style sheet.
_IN_THE_THEME = {
    records.REEL_CHANGES: "changeover",
    CHANGEOVERS: "setups",
    records.TRAY_SWAPS: "swaps",
    records.SECOND_REELS: "detours",
}


def lost_time(production: Production | ScheduleProduction) -> dict[str, float]:
    """A run's mean time by cause, without the causes that took none."""
    return _themed(production.time_s)


def station_bars(production: LineProduction) -> Spec:
    """Each station's time by cause, labelled with the share that is not blocked or starved."""
    bars = []
    for name, seconds in station_seconds(production).items():
        waiting_s = seconds.get(records.BLOCKED, 0.0) + seconds.get(records.STARVED, 0.0)
        label = name + ", the bottleneck" * (name == production.bottleneck)
        stack = {cause: seconds.get(cause, 0.0) for cause in themed_causes(production)}
        bars.append(Bar(label, plain(percent(1 - waiting_s / production.total_s)), stack))
    return labelled_bars(bars)


def run_rates(production: Outcome) -> Spec:
    """Each run's boards per hour, over the mean and its interval."""
    rates = production.rates
    mean = production.boards_per_hour
    low, high = production.interval or (mean, mean)
    across = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    band = {"type": "rect", "y0": low, "y1": high, "fillcolor": tint(ACCENT, 0.14)}
    runs = markers(None, enumerate(rates, start=1), {"color": INK, "size": 7})
    runs["hovertemplate"] = "Run %{x}: %{y:.2f} boards an hour<extra></extra>"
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
    return {
        _IN_THE_THEME.get(cause, cause): time_s
        for cause, time_s in seconds.items()
        if abs(time_s) > 1e-3
    }


def themed_causes(production: Outcome) -> list[str]:
    """The causes that took time at any station, by their keys in the theme."""
    return [_IN_THE_THEME.get(cause, cause) for cause in production.causes]


def station_seconds(production: Outcome) -> dict[str, dict[str, float]]:
    """Each station's mean time by cause, without the causes that took none."""
    return {name: _themed(seconds) for name, seconds in production.station_time_s.items()}


def tray_bars(in_turn_s: float, coupled_s: float) -> Spec:
    """The time of a run with the trays in turn, beside that with the trays coupled."""
    totals = {"trays in turn": in_turn_s, "coupled trays": coupled_s}
    return labelled_bars(
        [Bar(way, duration(total_s), {"total": total_s}) for way, total_s in totals.items()]
    )
