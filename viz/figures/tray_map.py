"""The tray as it stands on the machine, in rows of slots."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.reel import Half, Reel
from chipshooter.scenarios.setups.rules import mounted_feeders, next_slot
from chipshooter.scenarios.tray import Tray
from chipshooter.viz.figures import theme
from chipshooter.viz.figures.theme import Spec, diamond, figure, hover, markers, plain, tint
from chipshooter.viz.text.labels import Labels, TypeLabel, shortened
from chipshooter.viz.text.wording import count

_MOST_SLOTS_IN_A_ROW, _MOST_WITH_DOUBLE_FEEDERS, _MOST_TO_WORK_ON = 50, 40, 25
_MOST_ROWS_WITH_EMPTY_ONES = 6
# The y axis counts pixels from the top.
_REEL_PX, _RAIL_PX, _NUMBERS_PX, _LEGEND_PX = 132, 11, 34, 34
_NARROW_LEGEND_PX = 50  # A map to work on fits a tablet, where the legend takes two lines.


class _SlotRows(NamedTuple):
    """The number of slots in a row, and the y of the rail of each row that is shown."""

    length: int
    rail_px: dict[int, int]

    @property
    def x_range(self) -> list[float]:
        return [-0.6, self.length + 1.6]

    def x(self, slot: int, position: float | None = None) -> float:
        return (position or slot) - (slot - 1) // self.length * self.length

    def y(self, slot: int) -> int:
        return self.rail_px[(slot - 1) // self.length]

    def shows(self, slot: int) -> bool:
        return (slot - 1) // self.length in self.rail_px


class Place(NamedTuple):
    """A slot, or half of one, with its box on the map.

    `left` and `width` are shares of the map's width, and `top` and `height` are pixels.
    A wide reel juts out of the box by its `overhang`, in slots to the left and to the right.
    """

    slot: int
    half: Half | None
    reel: Reel | None
    left: float
    width: float
    top: int
    height: int
    overhang: tuple[float, float]


def tray_map(plan: Plan, *, to_work_on: bool = False) -> Spec:
    """Each reel at its width, over a rail of slots that shows dead space, ribs and joints.

    A map `to_work_on` shows every slot, in rows that are short enough to hit one with a finger.
    """
    machine = plan.machine
    rows = _rows(plan.machine, plan.tray, to_work_on)
    slots = [slot for slot in range(1, machine.tray.slots + 1) if rows.shows(slot)]
    dead = set(_dead_slots(machine, plan.tray))
    hatched = {"color": "white", "pattern": {"shape": "/", "size": 4, "fgcolor": theme.MUTED}}
    taken = {reel.slot for reel in plan.tray.reels}
    traces = [
        *_reels(plan, rows, letters=17 if to_work_on else 19),  # A pin takes room.
        _rail("slot with a feeder", sorted(taken), rows, {"color": theme.MUTED}),
        _rail("free slot", sorted(set(slots) - taken - dead), rows, {"color": theme.RULE}),
        _rail("dead space", sorted(filter(rows.shows, dead)), rows, hatched),
        _double_feeders(plan.tray, rows),
        _ribs(machine, rows),
        _joints(machine, rows),
        _numbers([slot for slot in slots if slot % 5 == 0 or slot == 1], rows),
    ]
    height = max(rows.rail_px.values()) + _NUMBERS_PX
    legend_px = _NARROW_LEGEND_PX if to_work_on else _LEGEND_PX
    return figure(
        [trace for trace in traces if trace["x"]],
        barmode="overlay",
        height=height + legend_px,
        margin={"l": 0, "r": 0, "t": legend_px, "b": 0, "autoexpand": False},
        legend={"itemclick": False, "itemdoubleclick": False},
        xaxis={"visible": False, "fixedrange": True, "range": rows.x_range},
        yaxis={"visible": False, "fixedrange": True, "range": [height, 0]},
    )


def places(plan: Plan) -> Iterator[Place]:
    """Each place that a reel can be taken from or put in, on the map to work on."""
    rows = _rows(plan.machine, plan.tray, to_work_on=True)
    reels = {(reel.slot, reel.half): reel for reel in plan.tray.reels}
    doubles = {reel.slot for reel in plan.tray.reels if reel.half}
    tall_rows = {rows.y(reel.slot) for reel in plan.tray.reels}
    start, end = rows.x_range
    for slot in range(1, plan.machine.tray.slots + 1):
        halves: tuple[Half | None, ...] = ("left", "right") if slot in doubles else (None,)
        above = _REEL_PX + 2 if rows.y(slot) in tall_rows else 8
        for half in halves:
            left, width = rows.x(slot) - 0.5 * (half != "right") - start, 1 / len(halves)
            across = left / (end - start), width / (end - start)
            down = _NARROW_LEGEND_PX + rows.y(slot) - above, above + _RAIL_PX + 4
            reel = reels.get((slot, half))
            edges = reel_extent(plan.machine, reel) if reel else (slot, slot)
            overhang = max(0, slot - 0.5 - edges[0]), max(0, edges[1] - slot - 0.5)
            yield Place(slot, half, reel, *across, *down, overhang)


def reel_extent(machine: Machine, reel: Reel) -> tuple[float, float]:
    """A reel's left and right edges, in slots. A feeder ends at a joint."""
    width = next((kind.width for kind in machine.feeders if kind.name == reel.feeder), 1)
    left = reel.slot if reel.half == "right" else reel.slot - width / 2
    right = reel.slot if reel.half == "left" else reel.slot + width / 2
    edges = [joint + 0.5 for joint in machine.tray.joints]
    return (
        max([left, *(edge for edge in edges if edge < reel.slot)]),
        min([right, *(edge for edge in edges if edge > reel.slot)]),
    )


def _rows(machine: Machine, tray: Tray, to_work_on: bool) -> _SlotRows:
    most = (
        _MOST_WITH_DOUBLE_FEEDERS if any(reel.half for reel in tray.reels) else _MOST_SLOTS_IN_A_ROW
    )
    number = ceil(machine.tray.slots / (_MOST_TO_WORK_ON if to_work_on else most))
    length = ceil(machine.tray.slots / number)
    used = {(reel.slot - 1) // length for reel in tray.reels}
    rail_px = {}
    y = 0
    shows_all = to_work_on or number <= _MOST_ROWS_WITH_EMPTY_ONES
    for row in range(number) if shows_all else sorted(used):
        y += _REEL_PX + 6 if row in used else 10
        rail_px[row] = y
        y += _NUMBERS_PX
    return _SlotRows(length, rail_px)


def _dead_slots(machine: Machine, tray: Tray) -> Iterator[int]:
    for left, right in pairwise(mounted_feeders(machine, tray) if machine.feeders else ()):
        if machine.tray.section(left.slot) == machine.tray.section(right.slot):
            yield from range(
                left.slot + 1, next_slot(machine, left.slot, left.feeder, right.feeder)
            )


def _reels(plan: Plan, rows: _SlotRows, letters: int) -> Iterator[Spec]:
    picks: Counter[Reel] = Counter()
    for board in plan.boards:
        for reel in board.reels:
            picks[reel] += board.quantity
    most = max(picks.values())
    labels = Labels([plan])
    short = shortened((labels[reel.type].name for reel in plan.tray.reels), letters)
    for name, is_used in (("reel (darker: more picks)", True), ("spare reel", False)):
        reels = [reel for reel in plan.tray.reels if (reel in picks) == is_used]
        extents = [reel_extent(plan.machine, reel) for reel in reels]
        shades = [tint(theme.ACCENT, 0.14 + 0.4 * (picks[reel] / most) ** 0.5) for reel in reels]
        yield {
            "type": "bar",
            "name": name,
            "x": [
                rows.x(reel.slot, sum(edges) / 2)
                for reel, edges in zip(reels, extents, strict=True)
            ],
            "width": [right - left - 0.08 for left, right in extents],
            "base": [rows.y(reel.slot) - 2 for reel in reels],
            "y": [-_REEL_PX] * len(reels),
            "marker": {"color": shades if is_used else theme.WASH, "line": {"width": 0}},
            "text": [plain(short[labels[reel.type].name]) for reel in reels],
            "textposition": "inside",
            "insidetextanchor": "start",
            "textangle": -90,
            "constraintext": "none",
            "textfont": {"size": 10, "color": theme.INK if is_used else theme.MUTED},
            "hoverinfo": "text",
            "hovertext": [
                _reel_label(reel, labels[reel.type], picks[reel], plan.tray) for reel in reels
            ],
        }


def _reel_label(reel: Reel, label: TypeLabel, picks: int, tray: Tray) -> str:
    feeder = f", feeder {plain(reel.feeder)}" if reel.feeder else ""
    lines = [f"<b>{plain(label.name)}</b>", f"In {reel.place}{feeder}", count(picks, "pick")]
    if others := [other.place for other in tray.reels_of(reel.type) if other != reel]:
        lines.append(f"This type is also in {', '.join(others)}")
    return "<br>".join(lines)


def _rail(name: str, slots: list[int], rows: _SlotRows, marker: Spec) -> Spec:
    return {
        "type": "bar",
        "name": name,
        "x": [rows.x(slot) for slot in slots],
        "base": [rows.y(slot) for slot in slots],
        "y": [_RAIL_PX] * len(slots),
        "width": 0.92,
        "marker": marker,
        "hoverinfo": "text",
        "hovertext": [f"Slot {slot}: {name}" for slot in slots],
    }


def _double_feeders(tray: Tray, rows: _SlotRows) -> Spec:
    slots = sorted({reel.slot for reel in tray.reels if reel.half})
    outline = {"color": "rgba(0,0,0,0)", "line": {"color": theme.INK, "width": 1}}
    return _rail("double feeder", slots, rows, outline) | {
        "base": [rows.y(slot) - 2 for slot in slots],
        "y": [-_REEL_PX] * len(slots),
        "hoverinfo": "skip",
    }


def _ribs(machine: Machine, rows: _SlotRows) -> Spec:
    blocked = defaultdict(list)
    for feeder in machine.feeders:
        for slot in filter(rows.shows, feeder.blocked_slots):
            blocked[slot].append(plain(feeder.name))
    points = ((rows.x(slot), rows.y(slot) + _RAIL_PX / 2) for slot in blocked)
    return markers("rib", points, diamond(9)) | hover(
        "<br>".join([f"<b>Slot {slot}</b>: a rib keeps out", *names])
        for slot, names in blocked.items()
    )


def _joints(machine: Machine, rows: _SlotRows) -> Spec:
    joints = list(filter(rows.shows, machine.tray.joints))
    return _rail("joint", joints, rows, {"color": theme.CAUSE_COLOURS["crossing"]}) | {
        "x": [rows.x(joint) + 0.5 for joint in joints],
        "base": [rows.y(joint) - 10 for joint in joints],
        "y": [_RAIL_PX + 14] * len(joints),
        "width": 0.22,
        "hovertext": [
            f"Joint after slot {joint}: crossing it takes {machine.tray.crossing_s:g} s"
            for joint in joints
        ],
    }


def _numbers(slots: list[int], rows: _SlotRows) -> Spec:
    return {
        "type": "scatter",
        "mode": "text",
        "x": [rows.x(slot) for slot in slots],
        "y": [rows.y(slot) + _RAIL_PX + 11 for slot in slots],
        "text": [str(slot) for slot in slots],
        "textfont": {"size": 11, "color": theme.MUTED},
        "hoverinfo": "skip",
        "showlegend": False,
    }
