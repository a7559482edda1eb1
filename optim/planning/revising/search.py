"""Putting new and changed parts into sequences whose other steps must stay as they are.

Each part goes to its cheapest place, and each new reel to the slot that suits its parts. A large
neighbourhood search then takes a few of them out again, puts them back, and keeps any gain.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.revising.insertion import Order, pricing_for
from chipshooter.optim.planning.revising.room import Loaded, TrayRoom
from chipshooter.optim.problem import Progress, Settings
from chipshooter.scenarios.board import Part, carrying, reel_counts
from chipshooter.scenarios.errors import InputError, listed
from chipshooter.scenarios.motion import Floats
from chipshooter.scenarios.packing.fit import NoRoomError
from chipshooter.scenarios.reel import Reel
from chipshooter.sim.running.phases import Phase

_INSERTIONS, _INSERTIONS_A_PART = 10, 20
_MOST_INSERTIONS = 120
_MOST_TYPES_TAKEN_OUT, _MOST_PARTS_OF_A_TYPE = 3, 6
_SLOTS_TO_DRAW_FROM = 4
# These only decide between drafts of the same time.
_WEIGHT_OF_ALL_STATIONS, _DISPLACING_S, _LEAST_GAIN_S = 1e-3, 2e-4, 1e-6
_LOADING_S = 1e3  # No gain in time is worth a further reel.


class Loose(NamedTuple):
    """A part that the search may put anywhere: the index of its board, and its index there."""

    board: int
    part: int


@dataclass(frozen=True)
class Draft:
    """An order for each board and station with its cycle, and each station's new reels."""

    orders: Mapping[tuple[int, int], Order]
    cycles_s: Floats
    loaded: tuple[Loaded, ...]


class Insertions:
    """The search. `rooms` has the tray of each station with a turret, and None for any other.

    `orders` has the steps to start from, by board and station. They may have loose parts too.
    """

    def __init__(
        self,
        problem: LineProblem,
        orders: Mapping[tuple[int, int], Order],
        loose: Sequence[Loose],
        rooms: Sequence[TrayRoom | None],
        settings: Settings,
    ) -> None:
        self._stations = problem.line.stations
        self._boards = [job.board.parts for job in problem.jobs]
        self._weights = np.array([job.quantity / problem.quantity for job in problem.jobs])
        self._counts = reel_counts(problem.parts)
        self._rooms, self._settings = rooms, settings
        self._standing = [room.standing(()) if room else None for room in rooms]
        self._stages = [np.array([part.stage for part in parts]) for parts in self._boards]
        self._problem = problem
        self._rng = np.random.default_rng(settings.seed)
        self._loose = loose
        self._pricings = {
            (board, station): pricing_for(
                self._stations[station], self._arriving(orders, board, station), order
            )
            for (board, station), order in orders.items()
        }
        self._held = [self._types_at(orders, station) for station in range(len(rooms))]
        cycles_s = np.zeros((len(self._boards), len(rooms)))
        self._start = self._with_orders(Draft({}, cycles_s, ((),) * len(rooms)), orders)

    def run(self) -> Draft:
        """The best draft that is found. A `NoRoomError` says that the new reels do not fit."""
        placed = {(b, int(part)) for (b, _), o in self._start.orders.items() for part in o.parts}
        waiting = self._by_type(loose for loose in self._loose if loose not in placed)
        try:
            draft = self._completed(self._start, waiting)
        except InputError:  # The best slots for the first reels may leave none for the last.
            draft = self._completed(self._packed(waiting), waiting, early=True)
        return self._improved(draft)

    def _arriving(
        self, orders: Mapping[tuple[int, int], Order], board: int, station: int
    ) -> tuple[Part, ...]:
        """A board's parts under the table factor of the steps that earlier stations start with."""
        factors = self._problem.factors[station, self._problem.board_of == board]
        earlier = [part for at in range(station) for part in orders[board, at].parts]
        return carrying(self._boards[board], float(factors[earlier].max(initial=1.0)))

    def _completed(self, draft: Draft, groups: list[list[Loose]], early: bool = False) -> Draft:
        for done, group in enumerate(groups):
            self._settings.progress(Progress(Phase.REVISING, done / len(groups)))
            draft = self._with_group(draft, group, early=early)
        for station in range(len(self._stations)):
            for type_ in sorted(self._types_at(draft.orders, station)):
                draft = self._with_all_reels(draft, station, type_, [])
        return draft

    def _improved(self, draft: Draft) -> Draft:
        groups = self._by_type(self._loose)
        deadline = self._settings.deadline()
        left = min(_MOST_INSERTIONS, _INSERTIONS + _INSERTIONS_A_PART * (len(self._loose) - 1))
        while groups and left > 0 and not deadline.passed:
            size = self._rng.integers(min(len(groups), _MOST_TYPES_TAKEN_OUT)) + 1
            taken = [
                [groups[type_][n] for n in self._rng.permutation(len(groups[type_]))]
                for type_ in self._rng.choice(len(groups), size, replace=False)
            ]
            if self._rng.random() < 0.5 or sum(map(len, taken)) > left:
                taken = [group[:_MOST_PARTS_OF_A_TYPE] for group in taken]
            left -= sum(map(len, taken))
            with suppress(InputError):
                trial = self._without(draft, [loose for group in taken for loose in group])
                for group in taken:
                    trial = self._with_group(trial, group, at_random=self._rng.random() < 0.5)
                if self._cost_s(trial) < self._cost_s(draft) - _LEAST_GAIN_S and all(
                    room.is_legal(loaded)
                    for room, loaded in zip(self._rooms, trial.loaded, strict=True)
                    if room
                ):
                    draft = trial
        return draft

    def _with_group(
        self, draft: Draft, group: list[Loose], *, at_random: bool = False, early: bool = False
    ) -> Draft:
        """The draft with some parts of one type. With `early`, each takes its first station."""
        for number, loose in enumerate(group):
            stations = self._open_stations(draft, loose)
            if not self._holders(draft, loose, stations):
                draft = self._with_type(draft, stations, group[number:], at_random)
            holders = self._holders(draft, loose, stations)
            options = (self._with_part(draft, loose, at) for at in holders[: 1 if early else None])
            draft = min(options, key=self._cost_s)
        return draft

    def _with_part(self, draft: Draft, loose: Loose, station: int) -> Draft:
        order, pricing = draft.orders[loose.board, station], self._pricings[loose.board, station]
        reels = self._reels(draft, station, self._part(loose).type)
        picks = np.array([reel.position for reel in reels] or [0.0])
        places = pricing.places(order, loose.part)
        times_s = pricing.times_s(order, loose.part, places, picks)
        row, column = np.unravel_index(times_s.argmin(), times_s.shape)
        longer = order.with_part(places[row], loose.part, picks[column])
        return self._with_orders(draft, {(loose.board, station): longer})

    def _with_type(
        self, draft: Draft, stations: list[int], group: list[Loose], at_random: bool
    ) -> Draft:
        """The draft with a type at one more station, in the slot that its parts like best."""
        type_ = self._part(group[0]).type
        options = [option for at in stations for option in self._slots(draft, at, type_, group)]
        if not options:
            raise NoRoomError(f'There is no room for a reel of "{type_}".')
        options.sort(key=lambda option: option[0])
        drawn = self._rng.integers(min(len(options), _SLOTS_TO_DRAW_FROM)) if at_random else 0
        _, station, reel = options[drawn]
        return self._with_all_reels(_with_reel(draft, station, reel), station, type_, group)

    def _with_all_reels(self, draft: Draft, station: int, type_: str, group: list[Loose]) -> Draft:
        """The draft with as many reels of a type as its parts ask for."""
        while (
            self._rooms[station] and len(self._reels(draft, station, type_)) < self._counts[type_]
        ):
            if not (options := [*self._slots(draft, station, type_, group)]):
                raise NoRoomError(f'There is no room for a further reel of "{type_}".')
            first = self._reels(draft, station, type_)[0].position
            best = min(options, key=lambda option: (option[0], abs(option[2].position - first)))
            draft = _with_reel(draft, station, best[2])
        return draft

    def _slots(
        self, draft: Draft, station: int, type_: str, group: list[Loose]
    ) -> Iterator[tuple[float, int, Reel]]:
        """Each place for a reel at a station, with the cost if each part were put in alone."""
        room = self._rooms[station]
        reels = room.places(draft.loaded[station], type_) if room else [Reel(1, type_)]
        types = {type_, *self._held[station], *(reel.type for reel in draft.loaded[station])}
        if not reels or len(types) > self._stations[station].equipment.most_types:
            return
        picks = np.array([reel.position for reel in reels])
        cycles_s = np.repeat(draft.cycles_s[None], len(reels), axis=0)
        for board in sorted({loose.board for loose in group}):
            parts = [loose.part for loose in group if loose.board == board]
            sample = parts[:: 1 + (len(parts) - 1) // _MOST_PARTS_OF_A_TYPE]
            order, pricing = draft.orders[board, station], self._pricings[board, station]
            least_s = [
                pricing.times_s(order, part, pricing.places(order, part), picks).min(axis=0)
                for part in sample
            ]
            added_s = np.mean(least_s, axis=0) - pricing.time_s(order)
            cycles_s[:, board, station] += len(parts) * added_s
        for cost_s, reel in zip(self._line_s(cycles_s), reels, strict=True):
            yield cost_s + _DISPLACING_S * bool(room and room.displaces(reel)), station, reel

    def _packed(self, groups: list[list[Loose]]) -> Draft:
        """The start with all the reels that it lacks, on the first stations that have room."""
        start = self._start
        wanted = [
            Counter({t: self._counts[t] - len(self._reels(start, at, t)) for t in sorted(held)})
            for at, held in enumerate(self._held)
        ]
        lacking = []
        for loose in (loose for group in groups for loose in group):
            stations = self._open_stations(start, loose)
            if not self._holders(start, loose, stations):
                lacking.append((stations, self._part(loose).type))
        for stations, type_ in sorted(lacking, key=lambda entry: len(entry[0])):
            if not any(wanted[station][type_] > 0 for station in stations):
                more = Counter({type_: self._counts[type_]})
                roomy = (at for at in stations[:-1] if self._fits(at, wanted[at] + more))
                wanted[next(roomy, stations[-1])] += more
        return replace(start, loaded=tuple(map(self._pack, range(len(wanted)), wanted)))

    def _fits(self, station: int, wanted: Counter[str]) -> bool:
        try:
            self._pack(station, wanted)
        except NoRoomError:
            return False
        return True

    def _pack(self, station: int, wanted: Counter[str]) -> Loaded:
        if (room := self._rooms[station]) is None:
            if len(wanted) > (most := self._stations[station].equipment.most_types):
                raise NoRoomError(
                    f"The revision would give {self._stations[station].name} {len(wanted)} types, "
                    f"but it holds {most}. Balance again without `revise=`."
                )
            return ()
        try:
            return room.packed(+wanted)
        except NoRoomError as error:
            types = listed([f'"{type_}"' for type_ in +wanted])
            raise NoRoomError(
                f"The revision does not fit the tray of {self._stations[station].name}: there is "
                f"no room for {types} while the reels that are still needed stay where they are. "
                "Leave out `revise=` and give the earlier plan as `current=`, so that reels may "
                f"move.\n  {error}",
                refs=(self._part(at).ref for at in self._loose if wanted[self._part(at).type] > 0),
            ) from None

    def _without(self, draft: Draft, taken: list[Loose]) -> Draft:
        """The draft without some parts, and without the new reels that only they were using."""
        parts = {board: [at.part for at in taken if at.board == board] for board, _ in taken}
        orders = {
            key: o.without(parts[key[0]]) for key, o in draft.orders.items() if key[0] in parts
        }
        draft = self._with_orders(draft, orders)
        loaded = []
        for station, reels in enumerate(draft.loaded):
            in_use = self._types_at(draft.orders, station) if reels else set()
            loaded.append(tuple(reel for reel in reels if reel.type in in_use))
        return replace(draft, loaded=tuple(loaded))

    def _open_stations(self, draft: Draft, loose: Loose) -> list[int]:
        """The stations that can place a part, and leave every other stage of its board its turn."""
        if len(self._stations) == 1:
            return [0]
        can_place = self._problem.allowed[self._problem.board_of == loose.board]
        first = can_place.argmax(axis=1)
        last = len(self._stations) - 1 - can_place[:, ::-1].argmax(axis=1)
        for station in range(len(self._stations)):
            placed = draft.orders[loose.board, station].parts
            first[placed] = last[placed] = station
        stages, part = self._stages[loose.board], self._part(loose)
        earliest = first[stages < part.stage].max(initial=0)
        latest = last[stages > part.stage].min(initial=len(self._stations) - 1)
        if stations := [at for at in range(earliest, latest + 1) if can_place[loose.part, at]]:
            return stations
        raise InputError(
            f"{part.ref} of stage {part.stage} has no station that can place it after the earlier "
            "stages and before the later ones, while the other parts stay where they are. Give it "
            "another stage, or balance again without `revise=`.",
            kind="cannot-place",
            refs=[part.ref],
        )

    def _holders(self, draft: Draft, loose: Loose, stations: list[int]) -> list[int]:
        """Those of the stations that have a part's type, so that nothing has to be loaded."""
        type_ = self._part(loose).type
        return [
            station
            for station in stations
            if self._reels(draft, station, type_) or type_ in self._held[station]
        ]

    def _reels(self, draft: Draft, station: int, type_: str) -> list[Reel]:
        """The reels of a type. At a station without a tray, a new type has one in name only."""
        standing = self._standing[station]
        new = (reel for reel in draft.loaded[station] if reel.type == type_)
        return [*(standing.reels_of(type_) if standing else ()), *new]

    def _with_orders(self, draft: Draft, orders: Mapping[tuple[int, int], Order]) -> Draft:
        cycles_s = draft.cycles_s.copy()
        for key, order in orders.items():
            cycles_s[key] = (
                self._pricings[key].time_s(order) + self._stations[key[1]].board_exchange_s
            )
        return Draft({**draft.orders, **orders}, cycles_s, draft.loaded)

    def _cost_s(self, draft: Draft) -> float:
        rooms = zip(self._rooms, draft.loaded, strict=True)
        displacing = sum(room.displaces(reel) for room, loaded in rooms if room for reel in loaded)
        reels_s = _LOADING_S * sum(map(len, draft.loaded)) + _DISPLACING_S * displacing
        return float(self._line_s(draft.cycles_s)) + reels_s

    def _line_s(self, cycles_s: Floats) -> Floats:
        """The mean cycle of the line, from those of each board and station on the last two axes."""
        by_board_s = cycles_s.max(axis=-1) + _WEIGHT_OF_ALL_STATIONS * cycles_s.sum(axis=-1)
        return np.asarray(by_board_s @ self._weights)

    def _part(self, loose: Loose) -> Part:
        return self._boards[loose.board][loose.part]

    def _types_at(self, orders: Mapping[tuple[int, int], Order], station: int) -> set[str]:
        boards = enumerate(self._boards)
        return {
            parts[n].type for board, parts in boards for n in orders[board, station].parts.tolist()
        }

    def _by_type(self, parts: Iterable[Loose]) -> list[list[Loose]]:
        """The parts of each type and stage together: earlier stages first, then wider tapes."""
        groups: dict[tuple[int, int, str], list[Loose]] = {}
        for loose in parts:
            part = self._part(loose)
            groups.setdefault((part.stage, -(part.tape_mm or 0), part.type), []).append(loose)
        return [groups[key] for key in sorted(groups)]


def _with_reel(draft: Draft, station: int, reel: Reel) -> Draft:
    loaded = ((*reels, reel) if at == station else reels for at, reels in enumerate(draft.loaded))
    return replace(draft, loaded=tuple(loaded))
