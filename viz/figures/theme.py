"""The colours and the look that all figures share.

Figures are built as plain dictionaries in Plotly's schema, since a report that went through
Plotly's classes would spend most of its time loading their validators.
"""

from collections.abc import Iterable, Mapping
from typing import Any

Spec = dict[str, Any]
"""A figure, or a part of one, in Plotly's schema."""

INK = "#1d2733"
MUTED = "#5b6878"
RULE = "#dde2e8"
WASH = "#f3f5f8"
ACCENT = "#00785a"
SLOWED = "#e6e0f3"
"""The background while the table is slowed. No cause of delay has a colour like it."""

# Based on Okabe and Ito's palette. They also differ in lightness, for colour-blind readers.
CAUSE_COLOURS: Mapping[str, str] = {
    "tact": "#aab5c3",
    "table": "#e69f00",
    "tray": "#0072b2",
    "crossing": "#7d1d4f",
    "exchange": "#465262",
    "mispicks": "#d55e00",
    "stops": "#5e3c99",
    "changeover": "#56b4e9",
    "setups": "#2f4bb5",
    "operator": "#cc79a7",
    "swaps": "#009e73",
    "detours": "#f0e442",
    "blocked": "#8c6d4f",
    "starved": "#e9edf2",
}

FONT = '-apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'

_AXIS = {
    "automargin": True,
    "gridcolor": "#edf0f3",
    "linecolor": RULE,
    "tickfont": {"color": MUTED},
    "title": {"font": {"color": MUTED, "size": 12}, "standoff": 8},
    "zeroline": False,
}

TEMPLATE: Spec = {
    "layout": {
        "colorway": [INK, ACCENT, MUTED],
        "font": {"family": FONT, "size": 12, "color": INK},
        "hoverlabel": {
            "align": "left",
            "bgcolor": "white",
            "bordercolor": MUTED,
            "font": {"family": FONT, "size": 12, "color": INK},
        },
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}

# Besides tags and entities, Plotly reads %{…} as a field and $…$ as TeX.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def figure(traces: Iterable[Spec], **layout: Any) -> Spec:
    """A figure in the shared look."""
    return {"data": list(traces), "layout": {"template": TEMPLATE, **layout}}


def markers(name: str | None, points: Iterable[tuple[float, float]], marker: Spec) -> Spec:
    """A trace of points that no line joins."""
    listed = list(points)
    named = {} if name is None else {"name": name}
    positions = {"x": [x for x, _ in listed], "y": [y for _, y in listed]}
    return {"type": "scatter", "mode": "markers", **named, **positions, "marker": marker}


def diamond(size: int) -> Spec:
    """A marker that stands out on any bar."""
    return {"symbol": "diamond", "size": size, "color": INK, "line": {"color": "white", "width": 1}}


def hover(labels: Iterable[str]) -> Spec:
    """The keys of a trace that show a label for each point under the pointer."""
    return {"hoverinfo": "text", "hovertext": list(labels)}


def plain(text: str, longest: int = 60) -> str:
    """A user's text, cut to a length and written so that Plotly shows it as it stands."""
    return (text if len(text) <= longest else text[: longest - 1] + "…").translate(_ENTITIES)


def tint(colour: str, strength: float) -> str:
    """A "#rrggbb" colour mixed with white: all colour at strength 1, and none at 0."""
    channels = bytes.fromhex(colour.removeprefix("#"))
    return "#" + bytes(round(255 - (255 - value) * strength) for value in channels).hex()
