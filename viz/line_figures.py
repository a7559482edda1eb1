"""The figures of one board on a balanced line."""

from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.sim.simulator import simulate_plan
from chipshooter.viz.bars import Bar, labelled_bars
from chipshooter.viz.theme import Spec, figure, plain
from chipshooter.viz.wording import in_seconds

# Apart from the causes' colours. The symbols tell stations apart without colour vision too.
_COLOURS = ("#00785a", "#b5338a", "#2f4bb5", "#a85f00", "#1d2733", "#0e8fa3")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")


def station_colour(number: int) -> str:
    """The colour of the station with this index."""
    return _COLOURS[number % len(_COLOURS)]


def time_by_cause(line: LinePlan, board: int) -> dict[str, dict[str, float]]:
    """Each station's cycle by cause. Without a turret, all the placing counts as tact."""
    name, times = line.boards[board].name, {}
    for own in line.stations:
        seconds = {"tact": own.assembly_s(name)}
        if own.plan and name in own.board_names:
            seconds = dict(simulate_plan(own.plan, own.plan.board_index(name)).split.by_cause)
        times[own.name] = seconds | {"exchange": own.station.board_exchange_s}
    return times


def balance_bars(line: LinePlan, board: int) -> Spec:
    """A bar for each station's cycle, with a tick at the bound."""
    seconds = time_by_cause(line, board)
    causes = max(seconds.values(), key=len)
    bars = [
        Bar(name, in_seconds(sum(own.values())), {cause: own.get(cause, 0.0) for cause in causes})
        for name, own in seconds.items()
    ]
    return labelled_bars(bars, line.boards[board].lower_bound_s or None)


def board_by_station(line: LinePlan, board: int) -> Spec:
    """The board to scale, with each part in the colour of its station."""
    name, count = line.boards[board].name, len(line.board(board).parts)
    traces = []
    for number, own in enumerate(line.stations):
        parts = own.parts(name)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": plain(own.name, 30),
                "x": [round(part.x, 3) for part in parts],
                "y": [round(part.y, 3) for part in parts],
                "marker": {
                    "color": station_colour(number),
                    "symbol": _SYMBOLS[number % len(_SYMBOLS)],
                    "size": 6 if count < 500 else 4 if count < 3000 else 2,
                },
                "hoverinfo": "text",
                "hovertext": [
                    f"<b>{plain(part.ref)}</b>: {plain(part.type)}<br>{plain(own.name)}, step {n}"
                    for n, part in enumerate(parts, start=1)
                ],
            }
        )
    return figure(
        traces,
        height=440,
        showlegend=True,
        legend={"itemsizing": "constant"},
        xaxis={"title": {"text": "x, mm"}},
        yaxis={"title": {"text": "y, mm"}, "scaleanchor": "x"},
    )
