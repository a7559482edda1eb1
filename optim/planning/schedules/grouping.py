"""Which jobs share a set-up, and in what order the set-ups run, by the kernel's estimate."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from chipshooter.optim.planning.schedules import encoding
from chipshooter.optim.planning.schedules.kernel.estimate import BOTH, LEFT, RIGHT
from chipshooter.optim.planning.schedules.kernel.search import Found, OrderSearch
from chipshooter.optim.planning.schedules.turns import Turns
from chipshooter.optim.planning.schedules.week import Group, Grouping, Week
from chipshooter.optim.problem import Settings
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.sim.running.deadline import Deadline
from chipshooter.sim.running.phases import Phase

_MOST_REFITS = 4
_EFFORT_TO_MEND, _EFFORT_FOR_ONE_SETUP = 0.15, 0.05
_MENDING_WARMTH = 0.3
# Sharing is searched in full if it could save a job this many reel changes, on average.
_WORTH_SHARING = 0.5


class Grouper:
    """Searches the orders and groupings of a week. `alone` has each job's plan on its own."""

    def __init__(
        self,
        week: Week,
        turns: Turns,
        alone: Sequence[LinePlan],
        settings: Settings,
    ) -> None:
        self._week, self._turns, self._settings = week, turns, settings
        self._search = OrderSearch(
            encoding.reels(week),
            encoding.job_times(week, alone),
            settings.seed,
            settings.effort,
            Deadline(),
            partial(settings.tell, Phase.GROUPING),
        )
        times = self._search.times
        self._sharing = min(
            1.0, float(times.inheriting_s.mean()) / max(_WORTH_SHARING * times.change_s, 1e-9)
        )

    def one_for_each(self, promising: Sequence[int] | None) -> Grouping:
        """The best order of a set-up for each job. It also starts from a `promising` order."""
        jobs = range(len(self._week.jobs))
        orders = [sorted(jobs, key=self._week.deadlines_s.__getitem__), promising or jobs]
        starts = [tuple((job,) for job in order) for order in orders]
        return self._best(self._search, starts, 1 - self._sharing / 2, shares=False).grouping

    def one_for_all(self) -> Grouping:
        """The best order within a single set-up."""
        search = self._search
        roomy = search._replace(reels=search.reels._replace(most=np.array([-1, -1, np.inf])))
        everything = self._in_the_given_order(tuple(range(len(self._week.jobs))))
        if np.isinf(search.times.due_s).all():
            return (everything,)
        return self._best(roomy, [(everything,)], _EFFORT_FOR_ONE_SETUP, shares=False).grouping

    def shared(self, start: Grouping) -> Grouping:
        """The best grouping, from the best order of a set-up for each job."""
        effort = max(_EFFORT_TO_MEND / 3, self._sharing / 2)
        return self._fitting(self._search, start, effort, self._sharing).grouping

    def with_caution(self, start: Grouping, caution: float) -> Found:
        """A grouping near another, for the case that all takes `caution` times as long."""
        times = self._search.times
        search = self._search._replace(times=times._replace(due_s=times.due_s / caution))
        return self._fitting(search, start, _EFFORT_TO_MEND, _MENDING_WARMTH)

    def total_s(self, grouping: Grouping) -> float:
        """The estimate of a grouping's total."""
        return self._search.score(grouping).total_s

    def reels_put_on(self, grouping: Grouping) -> float:
        """How many reels a grouping puts on, if none is moved and any can stand anywhere."""
        times = self._search.times
        zeros = np.zeros_like(times.build_s)
        counting = times._replace(build_s=zeros, sharing_s=zeros, inheriting_s=zeros, change_s=1.0)
        return self._search._replace(times=counting).score(grouping).total_s

    def _fitting(self, search: OrderSearch, start: Grouping, effort: float, warmth: float) -> Found:
        """Search again with less room while the reels of a set-up cannot really be packed."""
        for _ in range(_MOST_REFITS):
            if search.score(start).total_s == np.inf:
                start = tuple((job,) for group in start for job in group)
            found = self._best(search, [start], effort, shares=True, warmth=warmth)
            too_full = [group for group in found.grouping if not self._turns.fits(group)]
            if not too_full:
                return found
            most = search.reels.most
            most[BOTH] = min(most[BOTH], *map(self._slots, too_full)) - 0.5
            start = tuple(
                piece
                for group in found.grouping
                for piece in ([(job,) for job in group] if group in too_full else [group])
            )
            effort, warmth = _EFFORT_TO_MEND, min(warmth, _MENDING_WARMTH)
        return Found(search.score(start), start)

    def _best(
        self,
        search: OrderSearch,
        starts: Sequence[Grouping],
        effort: float,
        *,
        shares: bool,
        warmth: float = 1.0,
    ) -> Found:
        """With trays in turn, either of them may go first."""
        lanes = (LEFT, RIGHT) if self._week.alternate else (LEFT,)
        searches = (
            search._replace(
                reels=search.reels._replace(first_lane=lane),
                effort=effort * search.effort / len(lanes),
                deadline=Deadline(self._settings.limit_s),
            )
            for lane in lanes
        )
        found = min(one.run(starts, shares=shares, warmth=warmth) for one in searches)
        plain = tuple(map(self._in_the_given_order, found.grouping))
        is_as_good = search.score(plain)[:2] <= search.score(found.grouping)[:2]
        return found._replace(grouping=plain) if is_as_good else found

    def _in_the_given_order(self, group: Group) -> Group:
        """The jobs as the user has listed them, except that a second side follows its first."""
        follows = self._week.follows
        return tuple(sorted(group, key=lambda job: (max(job, follows[job]), follows[job])))

    def _slots(self, group: Group) -> float:
        reels = self._search.reels
        counts = np.bitwise_count(np.bitwise_or.reduce(reels.needs[list(group)]))
        tapes = range(len(reels.slots))
        return float(sum(reels.slots[tape, counts[reels.tape == tape].sum()] for tape in tapes))
