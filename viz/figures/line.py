"""The figures of one board on a balanced line."""

from math import ceil

from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.sim.floor.conditions import Faults, Staffing
from chipshooter.sim.floor.records import RECORDED_BOARDS, Stay
from chipshooter.sim.floor.replication import Experiment
from chipshooter.sim.production import produce_on_line
from chipshooter.sim.simulator import simulate_plan
from chipshooter.viz.figures.bars import Bar, labelled_bars, labelled_rows
from chipshooter.viz.figures.board_drawing import part_label, paste_traces, spots
from chipshooter.viz.figures.theme import CAUSE_COLOURS, Spec, figure, hover, markers, plain, tint
from chipshooter.viz.text.wording import in_seconds

# These differ from the causes' colours. The symbols are for colour-blind readers.
_COLOURS = ("#00785a", "#b5338a", "#2f4bb5", "#a85f00", "#1d2733", "#0e8fa3")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_BOARDS_ONCE_FULL = 4
_FLOW_BAR_PX = 20


def station_colour(number: int) -> str:
    """The colour of the station with this index."""
    return _COLOURS[number % len(_COLOURS)]


def station_times(line: LinePlan, board: int) -> dict[str, dict[str, float]]:
    """Each station's cycle by cause. Without a turret, all the placing counts as tact."""
    name = line.boards[board].name
    times = {}
    for station in line.stations:
        seconds = {"tact": station.assembly_s(name)}
        if station.plan and name in station.board_names:
            seconds = dict(
                simulate_plan(station.plan, station.plan.board_index(name)).split.by_cause
            )
        times[station.name] = seconds | {"exchange": station.station.board_exchange_s}
    return times


def balance_bars(line: LinePlan, board: int) -> Spec:
    """A bar for each station's cycle, with a tick at the bound."""
    seconds = station_times(line, board)
    causes = max(seconds.values(), key=len)
    bars = [
        Bar(
            name,
            in_seconds(sum(times.values())),
            {cause: times.get(cause, 0.0) for cause in causes},
        )
        for name, times in seconds.items()
    ]
    return labelled_bars(bars, line.boards[board].lower_bound_s or None)


def board_by_station(line: LinePlan, board: int) -> Spec:
    """The board to scale, with each part in the colour of its station."""
    name = line.boards[board].name
    count = len(line.board(board).parts)
    size = 6 if count < 500 else 4 if count < 3000 else 2
    traces = paste_traces(line.boards[board].stencil)
    for number, station in enumerate(line.stations):
        if not station.station.takes:
            continue
        parts = station.parts(name)
        symbol = _SYMBOLS[number % len(_SYMBOLS)]
        marker = {"color": station_colour(number), "symbol": symbol, "size": size}
        labels = (
            f"{part_label(part)}<br>{plain(station.name)}, step {step}"
            for step, part in enumerate(parts, start=1)
        )
        traces.append(markers(plain(station.name, 30), spots(parts), marker) | hover(labels))
    # Plotly's automatic margins never settle when the axes are to scale and the legend wraps.
    margin = {"l": 48, "r": 8, "t": 8 + 20 * ceil(len(traces) / 2), "b": 44, "autoexpand": False}
    axis = {"constrain": "domain", "automargin": False}
    return figure(
        traces,
        height=400 + margin["t"],
        margin=margin,
        showlegend=True,
        legend={"itemsizing": "constant"},
        xaxis=axis | {"title": {"text": "x, mm"}},
        yaxis=axis | {"title": {"text": "y, mm"}, "scaleanchor": "x"},
    )


def board_flow(line: LinePlan, board: int) -> Spec:
    """A Gantt chart of the first boards on their way through the stations, without faults."""
    boards = min(len(line.stations) + _BOARDS_ONCE_FULL, RECORDED_BOARDS)
    run = produce_on_line(line, Experiment(boards, what_if=False), Faults(), Staffing(), board)
    rows = labelled_rows(
        (str(number), station.name) for number, station in enumerate(line.stations, start=1)
    )
    traces = []
    for number, (station, y) in enumerate(zip(line.stations, rows.y, strict=True)):
        stays = [stay for stay in run.stays if stay.station == station.name]
        middle = y + 3
        traces += [_work(stays, middle, station_colour(number)), _blocked(stays, middle)]
    margin = {"l": 4, "r": 12, "t": 0, "b": 24, "autoexpand": False}
    return figure(
        traces,
        barmode="overlay",
        showlegend=False,
        height=rows.height + margin["b"],
        margin=margin,
        annotations=rows.labels,
        uniformtext={"mode": "hide", "minsize": 11},
        xaxis={"ticksuffix": " s", "rangemode": "tozero", "automargin": False},
        yaxis=rows.axis | {"showgrid": False},
    )


def _work(stays: list[Stay], y: int, colour: str) -> Spec:
    return _spans("work", [(stay.board, stay.start_s, stay.end_s) for stay in stays], y) | {
        "marker": {"color": tint(colour, 0.25), "line": {"color": colour, "width": 1}},
        "text": [str(stay.board) for stay in stays],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
    }


def _blocked(stays: list[Stay], y: int) -> Spec:
    spans = [
        (stay.board, stay.end_s, stay.left_s) for stay in stays if stay.left_s > stay.end_s + 1e-6
    ]
    marker = {"color": CAUSE_COLOURS["blocked"], "line": {"width": 0}}
    return _spans("blocked", spans, y) | {"marker": marker}


def _spans(name: str, spans: list[tuple[int, float, float]], y: int) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "base": [start_s for _, start_s, _ in spans],
        "x": [end_s - start_s for _, start_s, end_s in spans],
        "y": [y] * len(spans),
        "width": _FLOW_BAR_PX,
        "hoverinfo": "text",
        "hovertext": [
            f"<b>Board {board}</b>: {name}<br>From {in_seconds(start_s)} to {in_seconds(end_s)}"
            for board, start_s, end_s in spans
        ],
    }
