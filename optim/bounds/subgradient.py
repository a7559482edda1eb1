"""Subgradient steps on the prices. Nothing here can make a bound false, only weak."""

from typing import NamedTuple

from chipshooter.optim.bounds.candidates import Candidates, Gates
from chipshooter.optim.bounds.prices import Prices, covered, table_cost, toll, tray_cost
from chipshooter.optim.bounds.reels import NONE, Reels
from chipshooter.optim.bounds.route import Route
from chipshooter.optim.bounds.trees import Tree, span_candidates
from chipshooter.optim.compiled import inline, kernel
from chipshooter.scenarios.motion import Floats

_MOMENTUM = 0.8


class DualState(NamedTuple):
    """The Lagrange multipliers, or prices, as one vector. The other vectors go entry by entry."""

    price: Floats
    subgradient: Floats
    momentum: Floats
    """The recent mean of the subgradient."""
    mean: Floats
    """The mean price over the last round, which gives a better bound than its last price."""
    step_scale: Floats
    low: Floats
    high: Floats
    """The limits on each price, within which the bound is true."""


class Workspace(NamedTuple):
    """What the ascent reads, and its scratch space."""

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
def subgradient_ascent(
    workspace: Workspace, prices: Prices, subgradients: Prices, dual: DualState, step_sizes: Floats
) -> None:
    """Take a step of each size. `prices` and `subgradients` are views into those of `dual`."""
    route, reels, moves, gates, tree, cost, uses, unpaid = workspace
    price, subgradient, momentum, mean, step_scale, low, high = dual
    for taken in range(len(step_sizes)):
        _price_moves(route, reels, moves, prices, cost)
        span_candidates(route, moves, cost, tree)
        _constant_subgradients(route, reels, subgradients)
        _neighbour_subgradients(reels, gates, prices, subgradients, unpaid)
        for stop in range(1, len(route.x)):
            uses[tree.move[stop]] += 1
            _add_move_subgradients(route, reels, moves, prices, subgradients, tree.move[stop])
        step_size, weight = step_sizes[taken], 1 / (taken + 1)
        for at in range(len(price)):
            momentum[at] += (1 - _MOMENTUM) * (subgradient[at] - momentum[at])
            moved = price[at] + step_size * step_scale[at] * (momentum[at] + subgradient[at])
            price[at] = min(max(moved, low[at]), high[at])
            mean[at] += weight * (price[at] - mean[at])


@inline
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


@inline
def _constant_subgradients(route: Route, reels: Reels, subgradients: Prices) -> None:
    subgradients.crossing[0] = 1.0
    for stop in range(len(route.x)):
        subgradients.stop[stop] = -2.0
    for speed in range(len(route.free_s)):
        for leg in range(len(route.moves)):
            subgradients.slow[leg, speed] = -route.moves[leg, speed]
        for level in range(subgradients.jump.shape[1]):
            subgradients.jump[speed, level] = -1.0 * (reels.crossing_s > 0)


@inline
def _neighbour_subgradients(
    reels: Reels, gates: Gates, prices: Prices, subgradients: Prices, unpaid: Floats
) -> None:
    """Two reels are taken for neighbours where their tolls outweigh their prices."""
    pairs = gates.pair_reels
    for level in range(prices.toll.shape[1]):
        for reel in range(len(reels.neighbours)):
            subgradients.neighbour[reel, level] = -reels.neighbours[reel, level]
        for pair in range(len(pairs)):
            one, other = pairs[pair, 0], pairs[pair, 1]
            unpaid[pair, level] = -prices.neighbour[one, level] - prices.neighbour[other, level]
        for gate in range(len(gates.pair)):
            unpaid[gates.pair[gate], level] += gates.room[gate] * prices.toll[gate, level]
        for pair in range(len(pairs)):
            subgradients.neighbour[pairs[pair, 0], level] += unpaid[pair, level] > 0
            subgradients.neighbour[pairs[pair, 1], level] += unpaid[pair, level] > 0
        for gate in range(len(gates.pair)):
            subgradients.toll[gate, level] = -gates.room[gate] * (
                unpaid[gates.pair[gate], level] > 0
            )


@inline
def _add_move_subgradients(
    route: Route, reels: Reels, moves: Candidates, prices: Prices, subgradients: Prices, move: int
) -> None:
    a, b, travel_s = moves.ends[move, 0], moves.ends[move, 1], moves.travel_s[move]
    subgradients.stop[a] += 1
    subgradients.stop[b] += 1

    leg = route.group[a] + route.group[b]
    speed = table_cost(route, reels, prices, leg, travel_s)[1]
    delay_s = travel_s - route.free_s[speed]
    subgradients.slow[leg, speed] += 1
    subgradients.crossing[0] -= delay_s > reels.crossing_s - prices.crossing[0]
    for level in range(prices.jump.shape[1]):
        low_s, high_s = reels.level_s[speed, level], reels.level_s[speed, level + 1]
        subgradients.jump[speed, level] -= covered(delay_s, low_s, high_s)

    gates = moves.gates[move, 0], moves.gates[move, 1], moves.gates[move, 2]
    if gates[0] != NONE:
        speed = reels.speed[a]
        subgradients.jump[speed, 0] += 1
        for level in range(prices.toll.shape[1]):
            if toll(prices, gates, level) > prices.jump[speed, level + 1]:
                subgradients.jump[speed, level + 1] += 1
            else:
                for gate in gates:
                    subgradients.toll[gate, level] += 1
