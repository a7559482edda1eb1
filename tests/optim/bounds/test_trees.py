"""The two compiled searches for the cheapest tree, against a full table of costs."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse.csgraph import minimum_spanning_tree

from chipshooter.optim.bounds.reels import board_reels
from chipshooter.optim.bounds.relaxation import Relaxation
from chipshooter.optim.bounds.route import table_route
from chipshooter.optim.bounds.subgradient import DualState
from chipshooter.optim.bounds.trees import new_tree, span_all
from chipshooter.sim.random_cases import random_machine
from support.strategies import random_board, rngs


def naive_cost(machine, route, reels, gates, prices, a, b):
    stops, leg = len(route.x), route.group[a] + route.group[b]
    mm = max(abs(route.x[a] - route.x[b]), abs(route.y[a] - route.y[b]))
    is_move = b < stops - 1 and (a > 0 or route.has_home)

    def table(speed):
        axis, levels = machine.table_axis(int(speed)), reels.level_s[speed]
        delay = is_move * max(0.0, route.factor[a] * axis.travel_s(mm) - axis.hidden_s)
        shared = np.interp(delay, levels, np.append(0, prices.jump[speed].cumsum()))
        crossing = np.clip(delay - reels.crossing_s + prices.crossing[0], 0, prices.crossing[0])
        return delay - shared - crossing + prices.slow[leg, speed]

    cost = min(map(table, np.flatnonzero(route.moves[leg]))) + prices.stop[a] + prices.stop[b]
    if reels.reel[a] == reels.reel[b] or reels.speed[a] != reels.speed[b]:
        return cost
    passed = [(a, b), (a, stops + reels.reel[b]), (b, stops + reels.reel[a])]
    rows = np.isin(gates.key, [2 * stops * stop + target for stop, target in passed])
    jump = prices.jump[reels.speed[a]]
    return cost + jump[0] + np.minimum(prices.toll[:-1][rows].sum(axis=0), jump[1:]).sum()


def cheapest_tree(route, cost):
    total, groups = 0.0, [range(*ends) for ends in pairwise(route.group_start)]
    for group, following in pairwise(groups):
        table = np.zeros((len(route.x),) * 2)
        for a, b in combinations(group, 2):
            table[a, b] = cost(a, b) + 1000  # To SciPy, 0 is no move at all.
        total += minimum_spanning_tree(table).sum() - 1000 * (len(group) - 1)
        total += min(cost(a, b) for a, b in product(group, following))
    return total


@settings(max_examples=25)
@given(rngs)
def test_both_searches_find_the_cheapest_tree(rng):
    board, machine = random_board(rng, 30, 8), random_machine(rng, slots=8)
    route, reels = table_route(board, machine, machine.precedence), board_reels(board, machine, 2)
    relaxation, tree = Relaxation(route, reels), new_tree(len(route.x))
    relaxation.seed()
    relaxation.improve_prices(np.full(30, 0.05))
    relaxation.improve_prices(np.zeros(1))
    prices, gates = relaxation._views(DualState(*relaxation._state).price), relaxation._gates

    def cost(a, b):
        return naive_cost(machine, route, reels, gates, prices, a, b)

    span_all(route, reels, prices, gates, relaxation._no_moves, tree)
    assert tree.key[1:].sum() == pytest.approx(cheapest_tree(route, cost))

    ends = relaxation._moves.ends
    candidates = {(a, b): cost(a, b) for a, b in ends}
    found = sum(candidates[a, b] for a, b in ends[relaxation._tree.move[1:]])
    assert found == pytest.approx(cheapest_tree(route, lambda *move: candidates.get(move, 1e6)))
