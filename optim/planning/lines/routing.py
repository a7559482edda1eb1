"""Where each part may go on a line, and the reasons for which it may have nowhere to go."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from chipshooter.scenarios.board import Board, Job, Part, reel_counts, supplies
from chipshooter.scenarios.errors import InputError, Notice, listed
from chipshooter.scenarios.line import Line, Station
from chipshooter.scenarios.packages import needs_precision
from chipshooter.scenarios.packages.rules import Precise
from chipshooter.scenarios.packing.fit import NoRoomError

Assignment = NDArray[np.int32]
"""For each of a problem's `parts`, the index of its station."""

Options = NDArray[np.bool_]
"""For each part and station, whether the part may go there."""


class Routing:
    """The stations that are open to each part of some boards, in the order of their parts."""

    def __init__(self, line: Line, boards: Sequence[Board]) -> None:
        self._line, self._stations = line, line.stations
        self._parts = [part for board in boards for part in board.parts]
        self._board_names = [board.name for board in boards for _ in board.parts]

    @cached_property
    def possible(self) -> Options:
        """Where each part could be placed if there were no others, and where it is pinned."""
        tapes = supplies(self._parts)
        counts = reel_counts(self._parts)
        fits: dict[object, bool] = {}

        def is_open(station: Station, part: Part) -> bool:
            if not (station.can_place(part) and self._line.may_go(part, station)):
                return False
            tape, count = tapes[part.type], counts[part.type]
            kept = len(station.keep.reels_of(part.type)) if station.keep else 0
            key = station.name, tape, count - kept
            if key not in fits:
                fits[key] = station.equipment.has_room(part.type, tape, count)
            return fits[key]

        return np.array([[is_open(s, part) for s in self._stations] for part in self._parts])

    @cached_property
    def allowed(self) -> Options:
        """As `possible`, but a part that needs precision is kept off the turrets if it can be.

        It cannot if the stages forbid that, or if the other stations hold no more types.
        """
        self._check_each_part()
        self._check_room()
        self.earliest(self.possible)
        narrowed = self.possible & self._is_precise
        groups = list(self._with_room(self._delicate_groups()))
        allowed = self.possible.copy()
        for chosen in ([part for group in groups for part in group], *groups):
            if not np.array_equal(allowed[chosen], narrowed[chosen]):
                trial = allowed.copy()
                trial[chosen] = narrowed[chosen]
                with suppress(InputError):
                    self.earliest(trial)
                    allowed = trial
        return allowed

    def notices(self) -> Iterator[Notice]:
        """Which parts are kept off the turrets by their names alone, and which could not be."""
        delicate = sorted(part for group in self._delicate_groups() for part in group)
        is_off_turrets = (self.allowed & ~self._is_precise).sum(axis=1) == 0
        remarks = {
            True: "so they go to a station without a turret. A station in a parts file overrules "
            "that.",
            False: "but a turret may get them, since the stages or the other stations' reels leave "
            "no choice.",
        }
        for is_off, remark in remarks.items():
            refs = [self._parts[part].ref for part in delicate if is_off_turrets[part] == is_off]
            if refs:
                guess = "by their names, these are BGAs, fine-pitch parts or connectors"
                yield Notice.about([*dict.fromkeys(refs)], "guessed-station", f"{guess}, {remark}")

    def earliest(self, options: Options) -> Assignment:
        """Each part on the first station that the stages allow, or else an error that says why."""
        assignment = np.zeros(len(self._parts), np.int32)
        for _, numbers in groupby(range(len(self._parts)), key=self._board_names.__getitem__):
            first = 0
            blocker = 0
            in_order = sorted(numbers, key=self._stage)
            for _, members in groupby(in_order, key=self._stage):
                stage = np.array([*members])
                later = options[stage, first:]
                if len(stuck := stage[~later.any(axis=1)]):
                    raise self._stage_error(int(stuck[0]), blocker, first)
                assignment[stage] = first + later.argmax(axis=1)
                if assignment[stage].max() > first:
                    blocker = int(stage[assignment[stage].argmax()])
                    first = int(assignment[blocker])
        return assignment

    def _stage(self, part: int) -> int:
        return self._parts[part].stage

    @cached_property
    def _is_precise(self) -> NDArray[np.bool_]:
        return np.array([station.equipment.is_precise for station in self._stations])

    def _delicate_groups(self) -> list[list[int]]:
        """The parts of each type that could go on a turret, but should not. BGAs come first.

        A reel that is kept on a turret shows that its parts are meant to go there.
        """
        kept = {type_ for s in self._stations if s.keep for type_ in s.keep.types}
        has_choice = self.possible[:, self._is_precise].any(axis=1)
        has_choice &= self.possible[:, ~self._is_precise].any(axis=1)
        groups: dict[tuple[int, str, bytes], list[int]] = {}
        for number in np.flatnonzero(has_choice).tolist():
            part = self._parts[number]
            if part.type not in kept and (need := needs_precision(part.package, part.ref)):
                key = get_args(Precise).index(need), part.type, self.possible[number].tobytes()
                groups.setdefault(key, []).append(number)
        return [groups[key] for key in sorted(groups)]

    def _with_room(self, groups: list[list[int]]) -> Iterator[list[int]]:
        """The groups that the stations without a turret hold, beside what no turret can take."""
        held: list[set[str]] = [set() for _ in self._stations]

        def hold(part: int) -> bool:
            type_ = self._parts[part].type
            spare = {
                number: self._stations[number].equipment.most_types - len(held[number] - {type_})
                for number in np.flatnonzero(self.possible[part] & self._is_precise).tolist()
            }
            best = max(spare, key=lambda number: (type_ in held[number], spare[number]))
            if spare[best] > 0:
                held[best].add(type_)
            return spare[best] > 0

        without_turret = np.flatnonzero(~self.possible[:, ~self._is_precise].any(axis=1))
        for part in sorted(without_turret.tolist(), key=lambda part: self.possible[part].sum()):
            hold(part)
        return (group for group in groups if hold(group[0]))

    def _check_each_part(self) -> None:
        if not len(stuck := np.flatnonzero(~self.possible.any(axis=1))):
            return
        part, board = self._parts[stuck[0]], self._board_names[stuck[0]]
        on_board = (self._parts[number] for number in stuck if self._board_names[number] == board)
        refs = [p.ref for p in on_board if (p.type, p.station) == (part.type, part.station)]
        subject = f'{listed(refs)} ("{part.type}")'
        if part.station:
            lines = [f"{board}: {subject} {self._pin_fault(part)}"]
        else:
            lines = [
                f"{board}: no station can place {subject}.",
                *(f"{station.name} {_objection(station, part)}." for station in self._stations),
                "Add a station that takes it, correct its mount or tape with `parts=`, or "
                "leave it out with `exclude=`.",
            ]
        if others := len({self._parts[number].type for number in stuck}) - 1:
            lines.append(f"Other types that no station can place: {others}.")
        raise InputError("\n  ".join(lines), kind="cannot-place", refs=refs)

    def _pin_fault(self, part: Part) -> str:
        station = next((s for s in self._stations if self._line.may_go(part, s)), None)
        if station is None:
            names = ", ".join(station.name for station in self._stations)
            fault = f"but the stations of {self._line.name} are {names}"
        else:
            fault = f"which {_objection(station, part)}"
        return (
            f'must go to the station "{part.station}", {fault}. '
            "Correct its station in the parts file, or the line."
        )

    def _check_room(self) -> None:
        """Refuse more pins than a station has room for, beside the parts that only it takes."""
        is_forced = self.possible.sum(axis=1) == 1
        for station, is_open in zip(self._stations, self.possible.T, strict=True):
            parts = [self._parts[number] for number in np.flatnonzero(is_forced & is_open)]
            pinned = [part for part in parts if part.station]
            types = reel_counts(parts)
            if len(types) > station.equipment.most_types:
                fault = f"It holds {station.equipment.most_types} types."
            elif not (pinned and (fault := _tray_fault(station, parts))):
                continue
            pinned_types = reel_counts(pinned)
            reasons = {
                "are pinned to it": [*pinned_types],
                "can go nowhere else": [type_ for type_ in types if type_ not in pinned_types],
            }
            why = (f"{listed(names)} {reason}" for reason, names in reasons.items() if names)
            raise NoRoomError(
                f"{station.name} has no room for {len(types)} types: {', and '.join(why)}. "
                f"Give some of them another station.\n  {fault}",
                refs=(part.ref for part in pinned or parts),
            )

    def _stage_error(self, stuck: int, blocker: int, station: int) -> InputError:
        late, early = self._parts[stuck], self._parts[blocker]
        pins = "".join(f" {p.ref} is pinned to {p.station}." for p in (early, late) if p.station)
        return InputError(
            f"{self._board_names[stuck]}: {late.ref} of stage {late.stage} must "
            f"follow {early.ref} of stage {early.stage}, which cannot be placed before "
            f"{self._stations[station].name}. No station from there on takes {late.ref}.{pins} "
            f"Give {early.ref} a later stage, or change the order of the stations.",
            kind="cannot-place",
            refs=(late.ref, early.ref),
        )


def _objection(station: Station, part: Part) -> str:
    return station.objection(part) or "has no room for its reels"


def _tray_fault(station: Station, parts: Sequence[Part]) -> str:
    """Why the reels of some parts do not fit a station's tray, if they do not."""
    jobs = tuple(Job(Board(part.ref, (part,))) for part in parts)
    try:
        if problem := station.equipment.problem(jobs, 0.0, False):
            problem.check_fits()
    except NoRoomError as error:
        return str(error)
    return ""
