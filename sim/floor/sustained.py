"""The rate of a long run, in which reels run out at their average pace."""

from dataclasses import replace

from chipshooter.sim.floor.chance import Luck
from chipshooter.sim.floor.line import Floor
from chipshooter.sim.floor.station import StationSpec

# The run ends when it can expect so many calls for an operator, or misses, or boards at stations.
_MOST_CALLS, _MOST_MISSES, _MOST_STAYS = 3_000, 2_000, 30_000
_FEWEST_BOARDS = 100


def sustained_rate(floor: Floor) -> float:
    """Boards an hour in one long run, whose reels start with random amounts.

    That is how a line stands after any long time, so the run needs no warming up.
    """
    has_reels = any(station.sizes for station in floor.stations)
    faults = replace(floor.faults, part_used=has_reels)
    if not faults.are_random:
        return 3600 / floor.cycle_s
    stations = tuple(
        station._replace(sizes={t: size._replace(left=None) for t, size in station.sizes.items()})
        for station in floor.stations
    )
    long_run = replace(floor, stations=stations, boards=_boards(floor), faults=faults)
    return long_run.rate(long_run.run(Luck(f"{floor.seed}/sustained")))


def _boards(floor: Floor) -> int:
    """Enough for a few tenths of a percent, unless that would take more than a few seconds."""
    picks = sum(len(station.work.planned) for station in floor.stations)
    calls = floor.faults.stop_rate * picks + sum(map(_run_outs_a_board, floor.stations))
    limits = [_MOST_STAYS / len(floor.stations), _MOST_CALLS / max(calls, 1e-9)]
    limits.append(_MOST_MISSES / max(floor.faults.mispick_rate * picks, 1e-9))
    return max(_FEWEST_BOARDS, int(min(limits)))


def _run_outs_a_board(station: StationSpec) -> float:
    return sum(station.work.uses[type_] / size.full for type_, size in station.sizes.items())
