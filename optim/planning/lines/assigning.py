"""The search for an assignment. It estimates the cycles, and real solves correct the estimates."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from chipshooter.optim.compiled.rng import new_rng
from chipshooter.optim.planning.lines import arrays
from chipshooter.optim.planning.lines.moves import (
    AssignmentPrices,
    AssignmentState,
    Model,
    Stretch,
    new_state,
    run_slice,
)
from chipshooter.optim.planning.lines.ordering import Ordering
from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.lines.routing import Assignment
from chipshooter.scenarios.board import reel_counts
from chipshooter.scenarios.errors import listed
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.packing.fit import NoRoomError
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.running.deadline import Deadline

# An extra reel has to save this share of the cycle, which is more than the noise of a short solve.
_SPLIT_SHARE = 0.004
# Placing all the large parts before the chips, and not after them, has to save this share.
_ORDER_SHARE = 0.005
_USUAL_PULL, _STRONG_PULL = 2, 60
_FIRST_SCALE, _CARRIED_SCALE = 0.2, 0.6
# The delay of a share that has been solved is known, so a part leaves it only for a clear gain.
_RISK_OF_MOVING = 0.005
_SLICES = 24
_WORK_BY_PARTS = {0: 2e3, 20: 2e4, 150: 1.2e5, 1250: 5e5, 20_000: 2e6}
_WORK_A_SECOND = 4e5
_LEAST_WORK = 4e4
_MOST_REFITS, _MOST_OVERFLOWS = 12, 3


class Assigner:
    """Proposes assignments. `learn` tells it what one of them really takes."""

    def __init__(
        self, problem: LineProblem, seed: int, seconds: float | None = None, effort: float = 1.0
    ) -> None:
        """`seconds` is about the most that one proposal should take, and `effort` scales it."""
        self._problem = problem
        self._rng = new_rng(np.random.SeedSequence(seed))
        stations = problem.line.stations
        self._order = arrays.lot_order(problem)
        parts = [problem.parts[number] for number in self._order]
        lots = arrays.lots(problem, self._order)
        times = arrays.times(stations, parts)
        tours = arrays.tours(problem, self._order, lots, times)
        trays = arrays.trays(stations, parts)
        self._model = Model(lots, times, tours, trays)

        work = np.interp(len(parts), list(_WORK_BY_PARTS), list(_WORK_BY_PARTS.values()))
        # Several boards need more work, since one choice of reels has to balance them all.
        work *= effort * math.sqrt(len(problem.jobs))
        self._work = min(work, max(_LEAST_WORK, _WORK_A_SECOND * (seconds or math.inf)))

        weight = np.array([job.quantity / problem.quantity for job in problem.jobs])
        tacts_s = np.take_along_axis(times.tact_s, times.speed, axis=1).T
        tacts_s += times.trip_s / times.trip_parts
        least_s = np.where(lots.allowed, tacts_s, np.inf).min(axis=1)
        self._part_s = float(np.median(least_s))
        work_s = float(least_s @ weight[lots.board])
        self._places_parts = np.array([bool(station.takes) for station in stations])
        fixed_s = times.fixed_s[self._places_parts]
        self._cycle_s = work_s / len(fixed_s) + float(fixed_s.max())
        line_cycle_s = max(self._cycle_s, problem.line.fixed_s)
        # No assignment is as bad as this, so no gain in time makes up for a price above it.
        self._worst_s = float(tacts_s.max(axis=1) @ weight[lots.board]) + 10 * line_cycle_s
        self._counts = reel_counts(parts)
        reel_s = self._reel_prices()
        shares = len(problem.jobs), len(stations)
        split_s = _SPLIT_SHARE * line_cycle_s * np.array([*self._counts.values()], dtype=float)
        overflow_s = 10 * (self._worst_s + float(reel_s.max()))
        self._ordering = Ordering(problem)
        pulls = np.ascontiguousarray(self._ordering.pulls()[:, self._order])
        self._prices = AssignmentPrices(
            weight=weight,
            scale=np.full(shares, _FIRST_SCALE),
            offset_s=np.zeros(shares),
            carried_scale=_CARRIED_SCALE,
            part_s=np.zeros(times.speed.shape),
            order_s=_USUAL_PULL * _ORDER_SHARE * self._cycle_s * pulls,
            reel_s=reel_s,
            split_s=split_s,
            overflow_s=overflow_s,
            crowding_s=0.1 * self._part_s,
        )

    def _reel_prices(self) -> Floats:
        """The changeover for each type and station, spread over the boards that are built."""
        problem = self._problem
        stations = problem.line.stations
        trays = [(station.keep or Tray(), station.current or Tray()) for station in stations]
        missing = [
            [max(0, count - max(len(tray.reels_of(type_)) for tray in pair)) for pair in trays]
            for type_, count in self._counts.items()
        ]
        ready_types = problem.ready_types or [frozenset[str]()] * len(stations)
        is_ready = [[type_ in ready for ready in ready_types] for type_ in self._counts]
        reel_s = problem.change_s / problem.quantity if problem.has_changeover else 0.0
        return np.asarray(reel_s * np.array(missing, float) * ~np.array(is_ready))

    def first(self) -> Assignment:
        """An assignment whose reels fit the trays. It is an error if none is found."""
        assignment, too_full = self._fitting(self._prices, self._problem.earliest, Deadline(), 0)
        if too_full:
            raise NoRoomError(
                f"No way was found to fit the {self._counts.total()} reels on the trays of "
                f"{self._problem.line.name}: {listed(too_full)} would be too full. "
                "Add a station, or leave types out with `exclude=`."
            )
        return assignment

    def another(self, deadline: Deadline, near: Assignment | None = None) -> Assignment | None:
        """An assignment that is found afresh or `near` one, if one is found that fits the trays."""
        prices = self._prices
        start = self._problem.earliest
        first_slice = 0
        if near is not None:
            is_moved = np.arange(len(prices.part_s))[:, None] != near[self._order]
            prices = prices._replace(part_s=is_moved * _RISK_OF_MOVING * self._part_s)
            start = near
            first_slice = _SLICES // 2
        assignment, too_full = self._fitting(prices, start, deadline, first_slice)
        return None if too_full else assignment

    def unsplit(self) -> Assignment | None:
        """Like `another`, but with a type on several stations only if it must be."""
        prices = self._prices._replace(split_s=np.full_like(self._prices.split_s, self._worst_s))
        assignment, too_full = self._fitting(prices, self._problem.earliest, Deadline(), 0)
        return None if too_full else assignment

    def in_order(self, deadline: Deadline) -> Assignment | None:
        """Like `another`, but with the chips first even if the estimate says that this costs."""
        prices = self._prices._replace(order_s=self._prices.order_s * _STRONG_PULL / _USUAL_PULL)
        assignment, too_full = self._fitting(prices, self._problem.earliest, deadline, 0)
        return None if too_full else assignment

    def even(self) -> Assignment | None:
        """Like `unsplit`, but as if the line had no stations with a fixed time."""
        model = self._model
        times = model.times._replace(fixed_s=model.times.fixed_s * self._places_parts)
        self._model = model._replace(times=times)
        try:
            return self.unsplit()
        finally:
            self._model = model

    def tacts_s(self, assignment: Assignment) -> float:
        """An assignment's mean cycle with no delay but the crossing of a joint."""
        state = self._state(assignment, self._without_delays()._replace(carried_scale=0.0))
        return float(self._prices.weight @ state.cycle_s.max(axis=1))

    def cost_s(self, assignment: Assignment) -> float:
        """An assignment's estimated mean cycle, with the prices of its reels."""
        state = self._state(assignment, self._prices)
        return float(self._prices.weight @ state.cycle_s.max(axis=1) + state.reels_s[0])

    def order_s(self, assignment: Assignment) -> float:
        """The small price of placing large parts early and chips late."""
        return _ORDER_SHARE * self._cycle_s * self._ordering.disorder(assignment)

    def reels_s(self, assignment: Assignment) -> float:
        """The prices of the reels, which are no more than their changeover will really take."""
        return float(self._state(assignment, self._prices).reels_s[0])

    def other_reels_s(self, assignment: Assignment) -> float:
        """The prices that no plan counts: of extra reels, and of reels at stations with no plan."""
        prices = self._prices._replace(reel_s=self._prices.reel_s * ~self._problem.is_searched)
        return float(self._state(assignment, prices).reels_s[0])

    def learn(self, trials: Sequence[tuple[Assignment, Floats]]) -> None:
        """Fit the delays to the true cycles of some trials. The first trial is matched exactly."""
        bare = self._without_delays()
        states = [self._state(assignment, bare) for assignment, _ in trials]
        travel_s = np.array([state.travel_s[..., 0] for state in states])
        delay_s = np.array([true_s for _, true_s in trials]) - [state.cycle_s for state in states]
        # A share with little travel says little, so one part's time at the usual scale is added.
        scale = (delay_s.sum(axis=0).clip(0) + _FIRST_SCALE * self._part_s) / (
            travel_s.sum(axis=0) + self._part_s
        )
        self._prices = bare._replace(scale=scale, offset_s=delay_s[0] - scale * travel_s[0])

    def _without_delays(self) -> AssignmentPrices:
        zero = np.zeros_like(self._prices.scale)
        return self._prices._replace(scale=zero, offset_s=zero)

    def _state(self, assignment: Assignment, prices: AssignmentPrices) -> AssignmentState:
        state = new_state(self._model, assignment[self._order])
        run_slice(self._model, prices, state, self._rng, Stretch(0.0, 1.0, 0))
        return state

    def _fitting(
        self, prices: AssignmentPrices, start: Assignment, deadline: Deadline, first_slice: int
    ) -> tuple[Assignment, list[str]]:
        """Anneal until the trays can be packed, and name the stations that are still too full."""
        names = np.array([station.name for station in self._problem.line.stations])
        overflows = 0
        for _ in range(_MOST_REFITS):
            start = self._anneal(prices, start, deadline, first_slice)
            state = self._state(start, prices)
            too_full = self._overflow(state)
            overflows += bool(too_full.any())
            if not too_full.any():
                too_full = ~np.array([self._problem.fits(start, n) for n in range(len(names))])
                # Ribs and dead space took more than was reckoned, which leaves less room.
                self._model.trays.room[too_full] = state.slots[too_full] - 0.5
            if not too_full.any() or overflows == _MOST_OVERFLOWS:
                break
        return start, names[too_full].tolist()

    def _anneal(
        self, prices: AssignmentPrices, start: Assignment, deadline: Deadline, first_slice: int
    ) -> Assignment:
        if len(self._problem.line.stations) == 1:
            return start
        state = self._state(start, prices)
        # The figures are tuned on real boards. Where delays are long, moves change the cycle more.
        delay_s = float((prices.scale * state.travel_s[..., 0]).sum()) / len(start)
        temperatures = np.geomspace(0.08 * self._part_s + delay_s, 0.003 * self._part_s, _SLICES)
        widths_s = np.geomspace(0.15 * self._cycle_s + self._part_s, 0.2 * self._part_s, _SLICES)
        for number in range(first_slice, _SLICES):
            heat = Stretch(
                float(temperatures[number]), float(widths_s[number]), int(self._work / _SLICES)
            )
            run_slice(self._model, prices, state, self._rng, heat)
            if deadline.passed and not self._overflow(state).any():
                break
        assignment = np.empty_like(start)
        assignment[self._order] = state.best
        return self._ordering.with_like_stations_sorted(assignment)

    def _overflow(self, state: AssignmentState) -> NDArray[np.bool_]:
        return state.slots > self._model.trays.room + 1e-6
