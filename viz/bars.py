"""Seconds by cause, as horizontal bars."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from chipshooter.viz.theme import ACCENT, CAUSE_COLOURS, INK, Spec, figure, plain
from chipshooter.viz.wording import duration, percent

_ROW_PX = 46


class Bar(NamedTuple):
    """A bar, with its name and its figure written above it, where a phone has room for them."""

    name: str
    figure: str
    seconds: Mapping[str, float]


def split_bar(seconds: Mapping[str, float]) -> Spec:
    """One bar that divides a whole among its causes."""
    total_s = sum(seconds.values())
    traces = [
        _stack(cause, [value], [f"{cause}: {duration(value)}, {percent(value / total_s)}"], 1)
        for cause, value in seconds.items()
    ]
    return _bare(traces, total_s, height=30, yaxis={"visible": False, "range": [-0.5, 0.5]})


def labelled_bars(bars: Sequence[Bar], mark_s: float | None = None) -> Spec:
    """Bars in rows, with a tick at `mark_s`. Seconds of no cause take the accent colour."""
    traces = []
    for cause in dict.fromkeys(cause for bar in bars for cause in bar.seconds):
        values = [max(0.0, bar.seconds.get(cause, 0.0)) for bar in bars]
        traces.append(_stack(cause, values, [f"{cause}: {duration(s)}" for s in values], 0.3))
    labels = [
        {
            "text": f"<b>{bar.figure}</b>  {plain(bar.name)}",
            "x": 0,
            "xref": "paper",
            "xanchor": "left",
            "y": index - 0.16,
            "yanchor": "bottom",
            "borderpad": 0,
            "font": {"size": 13},
            "showarrow": False,
        }
        for index, bar in enumerate(bars)
    ]
    marks = [
        {"type": "line", "x0": mark_s, "x1": mark_s, "y0": index - 0.28, "y1": index + 0.28}
        | {"line": {"color": INK, "width": 2}}
        for index in range(len(bars))
        if mark_s is not None
    ]
    return _bare(
        traces,
        max((sum(bar.seconds.values()) for bar in bars), default=0.0) * 1.005,
        height=_ROW_PX * max(1, len(bars)),
        annotations=labels,
        shapes=marks,
        yaxis={"visible": False, "fixedrange": True, "range": [len(bars) - 0.65, -0.65]},
    )


def _stack(cause: str, values: list[float], labels: list[str], width: float) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "name": cause,
        "x": values,
        "y": list(range(len(values))),
        "width": width,
        "marker": {"color": CAUSE_COLOURS.get(cause, ACCENT), "line": {"width": 0}},
        "hoverinfo": "text",
        "hovertext": labels,
    }


def _bare(traces: list[Spec], longest_s: float, **layout: object) -> Spec:
    return figure(
        traces,
        barmode="stack",
        dragmode=False,
        showlegend=False,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        xaxis={"visible": False, "range": [0, max(longest_s, 1e-3)]},
        **layout,
    )
