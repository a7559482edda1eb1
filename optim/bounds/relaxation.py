"""The state of one ascent: the prices, and the candidate moves with their gates."""

import copy
import math

import numpy as np

from chipshooter.optim.bounds.candidates import connect
from chipshooter.optim.bounds.prices import Prices, constant_terms
from chipshooter.optim.bounds.reels import NONE, Reels
from chipshooter.optim.bounds.route import Route
from chipshooter.optim.bounds.subgradient import DualState, Workspace, subgradient_ascent
from chipshooter.optim.bounds.trees import Tree, new_tree, span_all
from chipshooter.scenarios.motion import Floats

_ROUNDING = 1e-12
_ROUNDS_UNUSED = 3


class Relaxation:
    """A path relaxed to a tree, with prices on all that a tree ignores. Prices start at 0.

    The first candidates are the moves of the `shortest` tree.
    """

    def __init__(self, route: Route, reels: Reels) -> None:
        self._route, self._reels, self._tree = route, reels, new_tree(len(route.x))
        nothing = np.zeros(0, dtype=np.int64)
        self._moves, self._gates = connect(reels, nothing.reshape(0, 2), np.zeros(0), nothing)
        self._no_moves = self._moves
        self._lease = np.zeros(0)
        self._typical_s = np.zeros(len(route.group_start) - 1)
        self._state = self._new_state()
        self.seed()
        self.shortest = copy.deepcopy(self._tree)
        self._typical_s = _typical_s(route, reels, self.shortest)
        self._state = self._new_state()

    def seed(self) -> None:
        """Add candidates: the moves of the shortest tree that avoids the present ones."""
        prices = self._views(np.zeros(self._state.shape[1]))
        route = self._route._replace(free_s=np.zeros_like(self._route.free_s))
        span_all(route, self._reels, prices, self._gates, self._moves, self._tree)
        self._adopt_tree(lease=np.inf)

    def improve_prices(self, step_sizes: Floats) -> None:
        """A round of ascent on the candidates alone. Step sizes are shares of a typical move."""
        dual = DualState(*self._state)
        cost, uses = np.zeros((2, len(self._lease)))
        unpaid = np.zeros((len(self._gates.pair_reels), self._reels.neighbours.shape[1]))
        workspace = Workspace(
            self._route, self._reels, self._moves, self._gates, self._tree, cost, uses, unpaid
        )
        subgradient_ascent(
            workspace, self._views(dual.price), self._views(dual.subgradient), dual, step_sizes
        )
        self._lease = np.maximum(self._lease - 1, _ROUNDS_UNUSED * (uses > 0))

    def prove(self) -> float:
        """The bound on the delay that the last round's mean prices give, over all moves.

        The moves of that bound's tree become candidates.
        """
        dual = DualState(*self._state)
        prices = self._views(np.clip(dual.mean, dual.low, dual.high))
        span_all(self._route, self._reels, prices, self._gates, self._no_moves, self._tree)
        constants = constant_terms(self._route, self._reels, self._gates, prices)
        terms = np.append(constants, self._tree.key[1:])
        self._adopt_tree(lease=_ROUNDS_UNUSED)
        return float(terms.sum() - _ROUNDING * np.abs(terms).sum())

    def _adopt_tree(self, lease: float) -> None:
        """Add the tree's moves for so many rounds, and drop unused moves that have no toll."""
        has_toll = self._views(DualState(*self._state).price).toll.sum(axis=1) > 0
        stays = (self._lease > 0) | has_toll[self._moves.gates[:, 0]]
        ends = np.vstack([self._moves.ends[stays], self._tree.ends[1:]])
        travel_s = np.append(self._moves.travel_s[stays], self._tree.travel_s[1:])
        leases = np.append(self._lease[stays], np.full(len(self._route.x) - 1, lease))
        _, distinct = np.unique(ends[:, 0] * len(self._route.x) + ends[:, 1], return_index=True)
        self._lease = leases[distinct]

        kept, old = self._gates.key[has_toll[:NONE]], DualState(*self._state)
        before = [self._views(old.price), self._views(old.momentum)]
        self._moves, self._gates = connect(self._reels, ends[distinct], travel_s[distinct], kept)
        self._state = self._new_state()
        new, rows = DualState(*self._state), np.searchsorted(self._gates.key, kept)
        for vector, earlier in zip((new.price, new.momentum), before, strict=True):
            *others, tolls = self._views(vector)
            tolls[rows] = earlier.toll[has_toll]
            for view, values in zip(others, earlier, strict=False):
                view[:] = values

    def _shapes(self) -> list[tuple[int, ...]]:
        route, (reels, levels) = self._route, self._reels.neighbours.shape
        jumps, tolls = (len(route.free_s), levels + 1), (len(self._gates.key) + 1, levels)
        return [route.x.shape, route.moves.shape, (1,), jumps, (reels, levels), tolls]

    def _views(self, vector: Floats) -> Prices:
        views, start = [], 0
        for shape in self._shapes():
            views.append(vector[start : start + math.prod(shape)].reshape(shape))
            start += math.prod(shape)
        return Prices(*views)

    def _new_state(self) -> Floats:
        """Prices of 0, with the limits within which the proof holds, and their step scales."""
        state = np.zeros((len(DualState._fields), sum(map(math.prod, self._shapes()))))
        dual, route, reels = DualState(*state), self._route, self._reels
        low, high, step_scale = map(self._views, (dual.low, dual.high, dual.step_scale))

        low.stop[1:-1], high.stop[1:-1] = -np.inf, np.inf
        high.slow[(route.moves > 0).cumsum(axis=1) > 1] = np.inf
        high.crossing[0] = reels.crossing_s
        high.jump[:] = np.diff(reels.level_s)
        high.neighbour[:] = high.toll[:NONE] = np.inf

        # A price that many moves share has a steep subgradient, and so takes short steps.
        sizes = np.diff(route.group_start)
        dual.step_scale[:] = np.average(self._typical_s, weights=sizes)
        step_scale.stop[:] = self._typical_s[route.group]
        step_scale.slow[:] = self._typical_s.repeat(2)[:-1, None] / np.sqrt(4 * route.moves + 1)
        step_scale.jump[:] /= np.sqrt(route.moves.sum(axis=0) + 1)[:, None]
        step_scale.crossing[0] = reels.crossing_s
        return state


def _typical_s(route: Route, reels: Reels, tree: Tree) -> Floats:
    """For each group, the root mean square of its moves, and a little more where reels delay."""
    groups, squares = route.group[tree.ends[1:]].ravel(), tree.travel_s[1:].repeat(2) ** 2
    mean_squares = np.bincount(groups, squares) / np.bincount(groups)
    jump_s = reels.level_s[reels.speed[route.group_start[:-1]], -1]
    return np.asarray(np.sqrt(mean_squares) + jump_s / 30)
