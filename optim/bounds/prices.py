"""The Lagrange multipliers, and what a move costs under them. docs/bounds.md has the proof."""

from typing import NamedTuple

import numpy as np

from chipshooter.optim.bounds.candidates import Gates
from chipshooter.optim.bounds.reels import NONE, Reels
from chipshooter.optim.bounds.route import Route
from chipshooter.optim.compiled import inline
from chipshooter.scenarios.motion import Floats


class Prices(NamedTuple):
    """Views into one vector, in seconds. Subgradients and limits have the same shape."""

    stop: Floats
    """For each stop: a path has two moves at each part."""
    slow: Floats
    """For each leg and speed: only so many of its moves are made at that speed."""
    crossing: Floats
    """One entry: how much of the forced crossing is charged to the tray, and not the table."""
    jump: Floats
    """For each speed and level: how much of the level is charged to the tray, and not the table."""
    neighbour: Floats
    """For each reel and level after the first: the reel has only so many neighbours."""
    toll: Floats
    """For each gate and level after the first: its moves jump unless its reels are neighbours.

    A last row of zeros stands for no gate, at the index NONE.
    """


def constant_terms(route: Route, reels: Reels, gates: Gates, prices: Prices) -> Floats:
    """The terms that make a bound on the delay, together with the cost of the cheapest tree."""
    tolls = np.zeros((len(gates.pair_reels), prices.toll.shape[1]))
    np.add.at(tolls, gates.pair, gates.room[:, None] * prices.toll[:NONE])
    unpaid = np.maximum(0.0, tolls - prices.neighbour[gates.pair_reels].sum(axis=1))
    refunds = (
        2 * prices.stop,
        route.moves * prices.slow,
        (reels.crossing_s > 0) * prices.jump,
        reels.neighbours * prices.neighbour,
        unpaid,
    )
    return np.concatenate([prices.crossing, *(-refund.ravel() for refund in refunds)])


@inline
def covered(delay_s: float, low_s: float, high_s: float) -> float:
    """The share of a level that lies below a delay."""
    if delay_s <= low_s:
        return 0.0
    return 1.0 if delay_s >= high_s else (delay_s - low_s) / (high_s - low_s)


@inline
def table_cost(
    route: Route, reels: Reels, prices: Prices, leg: int, travel_s: float
) -> tuple[float, int]:
    """The table's charge for a move at the cheapest of its leg's speeds, and that speed."""
    least, chosen = np.inf, NONE
    for speed in range(route.speeds[leg, 0], route.speeds[leg, 1]):
        if route.moves[leg, speed] == 0:
            continue
        delay_s, cost = travel_s - route.free_s[speed], prices.slow[leg, speed]
        if delay_s > 0:
            crossing = prices.crossing[0]
            cost += delay_s - min(max(0.0, delay_s - reels.crossing_s + crossing), crossing)
            for level in range(prices.jump.shape[1]):
                low_s, high_s = reels.level_s[speed, level], reels.level_s[speed, level + 1]
                cost -= prices.jump[speed, level] * covered(delay_s, low_s, high_s)
        if cost < least:
            least, chosen = cost, speed
    return least, chosen


@inline
def toll(prices: Prices, gates: tuple[int, int, int], level: int) -> float:
    """The tolls of a move's three gates."""
    tolls = prices.toll
    return float(tolls[gates[0], level] + tolls[gates[1], level] + tolls[gates[2], level])


@inline
def tray_cost(prices: Prices, speed: int, gates: tuple[int, int, int]) -> float:
    """The tray's charge for a change of reel: on each level, its tolls or a jump."""
    cost = prices.jump[speed, 0]
    for level in range(prices.toll.shape[1]):
        cost += min(toll(prices, gates, level), prices.jump[speed, level + 1])
    return float(cost)
