"""A week as the arrays of the search for its order. A line counts as one large tray."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from chipshooter.optim.planning.schedules.kernel.estimate import LEFT, JobTimes, Reels
from chipshooter.optim.planning.schedules.week import Week
from chipshooter.scenarios.board import Supply, reel_counts, supplies
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.packing.fit import Tapes
from chipshooter.scenarios.setups.two_trays import two_trays
from chipshooter.scenarios.stations.equipment import Room
from chipshooter.scenarios.stations.turret import Turret
from chipshooter.scenarios.tray import Tray

# A board loses about 1% when it shares its tray with as many reels again, and about 15% if all its
# reels stay where an earlier set-up left them. These figures only rank groupings: the schedule's
# times come from the simulator.
_SHARING_LOSS, _INHERITING_LOSS = 0.01, 0.15
_WIDEST_REEL = 10
_WORD = 64
_NO_TRAY = "no tray"

_Kind = Supply | str | None
"""Reels take room by their tape. Those of the types that no turret places are a kind apart."""


def job_times(week: Week, alone: Sequence[LinePlan]) -> JobTimes:
    """The times, from each job's plan on a line of its own."""
    build_s = np.array([line.build_s for line in alone])
    inheriting_s = np.array([*map(_inheriting_s, alone)])
    due_clock_s = np.array(week.deadlines_s, float)
    all_reels = sum(reel_counts(job.board.parts).total() for job in week.jobs)
    longest_s = float(1.5 * build_s.sum() + all_reels * week.problem.change_s)
    pauses = week.calendar.pauses(longest_s) if np.isfinite(due_clock_s).any() else []
    horizon_s = week.calendar.clock_s(2 * longest_s) if pauses else math.inf
    return JobTimes(
        build_s=build_s,
        sharing_s=inheriting_s * _SHARING_LOSS / _INHERITING_LOSS,
        inheriting_s=inheriting_s,
        due_s=np.array(
            [week.calendar.working_s(s) if s < horizon_s else s for s in due_clock_s], float
        ),
        due_clock_s=due_clock_s,
        follows=np.array(week.follows),
        change_s=float(week.reel_s),
        pause_at_s=np.array([pause.worked_s for pause in pauses], float),
        paused_s=np.array([0.0, *(pause.end_s - pause.worked_s for pause in pauses)]),
    )


def _inheriting_s(line: LinePlan) -> float:
    """The loss is less on a tray so fast that even its longest move causes little delay."""
    losses_s = [0.0]
    for plan in line.plans.values():
        machine = plan.machine
        longest_s = machine.tray_axis().delay_s(machine.tray.slots, len(machine.tray.joints))
        worst_s = plan.quantity * len(plan.tray.reels) * float(longest_s)
        losses_s.append(min(_INHERITING_LOSS * plan.total_s, worst_s))
    return max(losses_s)


def reels(week: Week) -> Reels:
    """The sets of reels, and the room that they take."""
    problem = week.problem
    stations = problem.line.stations
    tapes, counts = supplies(problem.parts), reel_counts(problem.parts)
    turrets = [station for station in stations if station.machine]
    on_turrets = {part.type for part in problem.parts if any(s.can_place(part) for s in turrets)}
    kinds: dict[_Kind, list[tuple[str, int]]] = {}
    for type_, tape in tapes.items():
        kept = max(len((station.keep or Tray()).reels_of(type_)) for station in stations)
        of_kind = kinds.setdefault(tape if type_ in on_turrets else _NO_TRAY, [])
        of_kind += [(type_, number) for number in range(kept, counts[type_])]
    words = [
        (kind, of_kind[start : start + _WORD])
        for kind, of_kind in enumerate(kinds.values())
        for start in range(0, max(1, len(of_kind)), _WORD)
    ]

    def bits(held: Counter[str]) -> list[int]:
        return [
            sum(1 << bit for bit, (type_, number) in enumerate(word) if number < held[type_])
            for _, word in words
        ]

    rooms = [station.equipment.room(tapes, counts) for station in turrets]
    placers = [s.equipment.most_types for s in stations if s.takes and not s.machine]
    size = 1 + max(map(len, kinds.values()))
    slots = np.array([_slots(kind, rooms, placers, size) for kind in kinds])
    width = np.array([_width(slots[kind]) for kind, _ in words])
    limited = sum(most for most in placers if most < math.inf)
    trays = [station.current or Tray() for station in turrets]
    lanes = [(-1.0, -1.0, Tray())] * 2
    if week.alternate:
        lanes = _lanes(week, tapes, counts)
    easy, most = (sum(getattr(room, key) for room in rooms) + limited for key in ("easy", "most"))
    lanes.append((easy, (easy + most) / 2, Tray(tuple(r for tray in trays for r in tray.reels))))
    loaded = [bits(Counter(reel.type for reel in tray.reels)) for _, _, tray in lanes]
    return Reels(
        needs=np.array([bits(reel_counts(job.board.parts)) for job in week.jobs], np.uint64),
        loaded=np.array(loaded, np.uint64),
        tape=np.array([kind for kind, _ in words]),
        width=width,
        per_slot=1 / np.maximum(width, 1e-6),
        slots=slots,
        room=np.array([lane[0] for lane in lanes], float),
        most=np.array([lane[1] for lane in lanes], float),
        first_lane=LEFT,
    )


def _lanes(week: Week, tapes: Tapes, counts: Counter[str]) -> list[tuple[float, float, Tray]]:
    """Each of two trays: its easily filled slots, the most that jobs may share, and its reels."""
    [station] = week.problem.line.stations
    assert station.machine is not None
    lanes = []
    for tray in two_trays(station.machine):
        room = Turret(tray.as_machine(station.machine)).room(tapes, counts)
        lanes.append((room.easy, room.easy, tray.part_of(station.current or Tray())))
    return lanes


def _slots(kind: _Kind, rooms: Sequence[Room], placers: Sequence[float], size: int) -> Floats:
    """The slots for each number of reels, if they are spread evenly over the turrets."""
    numbers = np.arange(size)
    if isinstance(kind, str):
        return np.asarray(numbers * (math.inf not in placers), float)
    tables = [room.slots[kind] for room in rooms if room.slots[kind][1] <= _WIDEST_REEL]
    if not tables:
        return numbers.astype(float)
    each = numbers / len(tables)
    return np.asarray(sum(np.interp(each, np.arange(len(table)), table) for table in tables))


def _width(slots: Floats) -> float:
    """The slots of one more reel on a tray that has many, whose double feeders may be used up."""
    steps = np.diff(slots)
    usual = steps[(steps > 0) & (steps <= _WIDEST_REEL)]
    return float(usual[-1]) if len(usual) else 0.0
