"""Tiny random lines with every key of a station, and their optimum by brute force.

The rules are stated here once more, from the manual, and use nothing of the balancer.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from chipshooter import Board, Line, Machine, Part, Reel, Station, Tray
from chipshooter.sim.random_cases import random_machine
from support.brute_force import all_trays, optimum_s


def tiny_lines(count, seed=0):
    """Boards and lines that have a balance, each with its shortest cycle."""
    rng = np.random.default_rng(seed)
    while count:
        board, line = tiny_line(rng)
        if (best_s := shortest_cycle_s(board, line)) < math.inf:
            count -= 1
            yield board, line, best_s


def tiny_line(rng):
    """Up to six parts, and two or three stations that place them. There may be no balance."""
    names = [f"s{number}" for number in range(rng.integers(2, 4))]
    stations = [_turret(rng, name) if rng.random() < 0.7 else _placer(rng, name) for name in names]
    if rng.random() < 0.3:
        oven = Station(name="oven", seconds_per_board=rng.uniform(0.5, 4), exchange_s=0.3)
        stations.insert(rng.integers(len(stations) + 1), oven)
    types = [
        {"type": f"T{number}", "speed": int(rng.integers(1, 4)), "tape_mm": 8, "tape": "paper"}
        | _sometimes(rng, 0.15, table_factor=rng.uniform(1, 3))
        for number in range(rng.integers(2, 5))
    ]
    parts = [
        Part(
            f"P{number}",
            *rng.uniform(0, 60, 2),
            **types[rng.integers(len(types))],
            **_sometimes(rng, 0.1, station=str(rng.choice(names))),
            **_sometimes(rng, 0.1, stage=1),
        )
        for number in range(rng.integers(3, 7))
    ]
    return Board("tiny", parts), Line(stations)


def _sometimes(rng, share, **keys):
    return keys if rng.random() < share else {}


def _turret(rng, name):
    keys = random_machine(rng, slots=int(rng.integers(2, 4))).to_dict()
    keys |= {"feeders": [], "dead_space": [], "exchange_s": rng.uniform(0, 0.5)}
    keep = _sometimes(rng, 0.2, keep=Tray((Reel(1, str(rng.choice(["T0", "spare"]))),)))
    return Station(Machine(**keys), name, **keep, **_sometimes(rng, 0.2, exclude=["type:T1"]))


def _placer(rng, name):
    trips = {"nozzles": int(rng.integers(1, 4)), "seconds_per_trip": rng.uniform(0.3, 2)}
    return Station(
        name=name,
        seconds_per_part=rng.uniform(0.1, 1.5),
        **_sometimes(rng, 0.6, **trips),
        **_sometimes(rng, 0.3, seconds_per_board=rng.uniform(0, 1)),
        **_sometimes(rng, 0.4, reels=int(rng.integers(1, 3))),
        **_sometimes(rng, 0.2, exclude=["ref:P0"]),
    )


def shortest_cycle_s(board, line):
    """The least cycle over every assignment, tray and sequence, or infinity if there is none."""
    station_s = cache(_station_s)
    best_s = math.inf
    for chosen in product(range(len(line.stations)), repeat=len(board.parts)):
        pairs = list(zip(board.parts, chosen, strict=True))
        if any(a.stage < b.stage and i > j for (a, i), (b, j) in product(pairs, pairs)):
            continue
        if not all(_may_take(line.stations[at], part) for part, at in pairs):
            continue
        cycle_s = 0.0
        for number, station in enumerate(line.stations):
            if cycle_s < best_s:
                factor = carried_factor(station, [part for part, at in pairs if at < number])
                share = tuple(part for part, at in pairs if at == number)
                cycle_s = max(cycle_s, station_s(station, share, factor))
        best_s = min(best_s, cycle_s)
    return best_s


def carried_factor(station, earlier):
    """The largest factor that a station's machine gives to any of the earlier parts."""
    speeds = station.machine.speeds if station.machine and earlier else None
    if not speeds:
        return 1.0
    return max(
        p.table_factor or speeds[min(p.speed, len(speeds)) - 1].table_factor for p in earlier
    )


def _may_take(station, part):
    is_excluded = {f"type:{part.type}", f"ref:{part.ref}"} & set(station.exclude)
    return station.name != "oven" and part.station in ("", station.name) and not is_excluded


def _station_s(station, parts, factor):
    if (machine := station.machine) is None:
        if len({part.type for part in parts}) > (station.reels or math.inf):
            return math.inf
        return (
            (station.exchange_s or 0)
            + (station.seconds_per_board or 0)
            + len(parts) * (station.seconds_per_part or 0)
            + math.ceil(len(parts) / (station.nozzles or 1)) * (station.seconds_per_trip or 0)
        )
    if not parts:
        return machine.exchange_s
    share = Board("share", [replace(part, carried_factor=factor) for part in parts])
    trays = all_trays(share, machine)
    for kept in station.keep.reels if station.keep else ():
        trays = [
            tray
            for tray in trays
            if all((reel.slot == kept.slot) == (reel.type == kept.type) for reel in tray.reels)
        ]
    return machine.exchange_s + optimum_s(share, machine, trays) if trays else math.inf
