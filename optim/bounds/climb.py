"""Subgradient steps on the prices. Nothing here can make a bound false, only weak."""

from typing import NamedTuple

from chipshooter.optim.bounds.candidates import Candidates, Gates
from chipshooter.optim.bounds.prices import Prices, covered, table_cost, toll, tray_cost
from chipshooter.optim.bounds.reels import NONE, Reels
from chipshooter.optim.bounds.route import Route
from chipshooter.optim.bounds.trees import Tree, span_candidates
from chipshooter.optim.compiled import kernel, step
from chipshooter.sim.formula import Floats

_MEMORY = 0.8


class Climber(NamedTuple):
    """All prices as one vector, and a vector of each other thing that is known about them."""

    price: Floats
    slope: Floats
    drift: Floats
    """The recent mean of the slope."""
    mean: Floats
    """The mean price of the last climb, which gives a better bound than its last price."""
    pace: Floats
    low: Floats
    high: Floats


class Terrain(NamedTuple):
    """What a climb reads, and the room that it works in."""

    route: Route
    reels: Reels
    moves: Candidates
    gates: Gates
    tree: Tree
    cost: Floats
    uses: Floats
    """For each move, its cost, and the number of trees that it has been in."""
    unpaid: Floats
    """For each pair of reels and level, its tolls less the prices of its reels."""


@kernel
def climb(
    terrain: Terrain, prices: Prices, slopes: Prices, climber: Climber, strides: Floats
) -> None:
    """Take a step for each stride. `prices` and `slopes` are views into the climber's."""
    route, reels, moves, gates, tree, cost, uses, unpaid = terrain
    price, slope, drift, mean, pace, low, high = climber
    for taken in range(len(strides)):
        _price_moves(route, reels, moves, prices, cost)
        span_candidates(route, moves, cost, tree)
        _standing_slopes(route, reels, slopes)
        _neighbour_slopes(reels, gates, prices, slopes, unpaid)
        for stop in range(1, len(route.x)):
            uses[tree.move[stop]] += 1
            _add_move_slopes(route, reels, moves, prices, slopes, tree.move[stop])
        stride, weight = strides[taken], 1 / (taken + 1)
        for at in range(len(price)):
            drift[at] += (1 - _MEMORY) * (slope[at] - drift[at])
            moved = price[at] + stride * pace[at] * (drift[at] + slope[at])
            price[at] = min(max(moved, low[at]), high[at])
            mean[at] += weight * (price[at] - mean[at])


@step
def _price_moves(
    route: Route, reels: Reels, moves: Candidates, prices: Prices, costs: Floats
) -> None:
    for move in range(len(costs)):
        a, b = moves.ends[move, 0], moves.ends[move, 1]
        leg = route.group[a] + route.group[b]
        cost = table_cost(route, reels, prices, leg, moves.travel_s[move])[0]
        if moves.gates[move, 0] != NONE:
            gates = moves.gates[move, 0], moves.gates[move, 1], moves.gates[move, 2]
            cost += tray_cost(prices, reels.speed[a], gates)
        costs[move] = cost + prices.stop[a] + prices.stop[b]


@step
def _standing_slopes(route: Route, reels: Reels, slopes: Prices) -> None:
    slopes.crossing[0] = 1.0
    for stop in range(len(route.x)):
        slopes.stop[stop] = -2.0
    for speed in range(len(route.free_s)):
        for leg in range(len(route.moves)):
            slopes.slow[leg, speed] = -route.moves[leg, speed]
        for level in range(slopes.jump.shape[1]):
            slopes.jump[speed, level] = -1.0 * (reels.crossing_s > 0)


@step
def _neighbour_slopes(
    reels: Reels, gates: Gates, prices: Prices, slopes: Prices, unpaid: Floats
) -> None:
    """Two reels are taken for neighbours where their tolls outweigh their prices."""
    pairs = gates.pair_reels
    for level in range(prices.toll.shape[1]):
        for reel in range(len(reels.neighbours)):
            slopes.neighbour[reel, level] = -reels.neighbours[reel, level]
        for pair in range(len(pairs)):
            one, other = pairs[pair, 0], pairs[pair, 1]
            unpaid[pair, level] = -prices.neighbour[one, level] - prices.neighbour[other, level]
        for gate in range(len(gates.pair)):
            unpaid[gates.pair[gate], level] += gates.room[gate] * prices.toll[gate, level]
        for pair in range(len(pairs)):
            slopes.neighbour[pairs[pair, 0], level] += unpaid[pair, level] > 0
            slopes.neighbour[pairs[pair, 1], level] += unpaid[pair, level] > 0
        for gate in range(len(gates.pair)):
            slopes.toll[gate, level] = -gates.room[gate] * (unpaid[gates.pair[gate], level] > 0)


@step
def _add_move_slopes(
    route: Route, reels: Reels, moves: Candidates, prices: Prices, slopes: Prices, move: int
) -> None:
    a, b, travel_s = moves.ends[move, 0], moves.ends[move, 1], moves.travel_s[move]
    slopes.stop[a] += 1
    slopes.stop[b] += 1

    leg = route.group[a] + route.group[b]
    speed = table_cost(route, reels, prices, leg, travel_s)[1]
    delay_s = travel_s - route.free_s[speed]
    slopes.slow[leg, speed] += 1
    slopes.crossing[0] -= delay_s > reels.crossing_s - prices.crossing[0]
    for level in range(prices.jump.shape[1]):
        low_s, high_s = reels.level_s[speed, level], reels.level_s[speed, level + 1]
        slopes.jump[speed, level] -= covered(delay_s, low_s, high_s)

    gates = moves.gates[move, 0], moves.gates[move, 1], moves.gates[move, 2]
    if gates[0] != NONE:
        speed = reels.speed[a]
        slopes.jump[speed, 0] += 1
        for level in range(prices.toll.shape[1]):
            if toll(prices, gates, level) > prices.jump[speed, level + 1]:
                slopes.jump[speed, level + 1] += 1
            else:
                for gate in gates:
                    slopes.toll[gate, level] += 1
