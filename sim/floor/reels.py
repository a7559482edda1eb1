"""A station's reels during a run: what is left on each, and which are being changed."""

import math
from collections import Counter
from collections.abc import Mapping

import simpy

from chipshooter.sim.floor.chance import Luck
from chipshooter.sim.floor.conditions import ReelSize
from chipshooter.sim.floor.work import Work

Stock = dict[str, list[float]]
"""What is left on the reels of each type that earlier jobs have used, in the order of their use."""


class Reels:
    """The reels on one tray, by their indexes in the work.

    `source` has, for each planned reel, the one that its steps pick from now. `changing` has the
    event of each reel that has been found empty and is not yet replaced.
    """

    def __init__(self, work: Work, sizes: Mapping[str, ReelSize]) -> None:
        self._work, self._sizes = work, sizes
        self._full = [sizes[reel.type].full if sizes else math.inf for reel in work.reels]
        self.left = list(self._full)
        self.changing: dict[int, simpy.Event] = {}
        self.source = list(range(len(work.reels)))
        self.standing_in: dict[int, int] = {}
        self._uses = Counter(work.planned)
        self._of_type: dict[str, list[int]] = {}
        for number, reel in enumerate(work.reels):
            self._of_type.setdefault(reel.type, []).append(number)

    def start_part_used(self, luck: Luck) -> None:
        """Leave a random amount on each reel."""
        for type_, numbers in self._of_type.items():
            amounts = luck.of(type_).amounts(self._sizes[type_].full, len(numbers))
            for number, amount in zip(numbers, amounts, strict=True):
                self.left[number] = amount

    def start_as_stated(self) -> None:
        """Give each type's first reel the amount that is known to be left on it."""
        for type_, (first, *_) in self._of_type.items():
            if self._sizes and (left := self._sizes[type_].left) is not None:
                self.left[first] = left

    def take_from(self, stock: Stock) -> None:
        """Go on with the reels that earlier jobs have left."""
        for type_, numbers in self._of_type.items():
            for number in numbers[: len(stock.get(type_, ()))]:
                self.left[number] = stock[type_].pop(0)

    def return_to(self, stock: Stock) -> None:
        """Leave the reels for later jobs. One that is being changed counts as replaced."""
        for type_, numbers in self._of_type.items():
            amounts = [self._full[n] if n in self.changing else self.left[n] for n in numbers]
            stock[type_] = amounts + stock.get(type_, [])

    def of_type(self, reel: int) -> list[int]:
        """The reels that hold the same type as this one, itself included."""
        return self._of_type[self._work.reels[reel].type]

    def refill(self, reel: int) -> None:
        """Put a full reel on."""
        self.left[reel] = self._full[reel]
        del self.changing[reel]

    def take_board(self, misses: Mapping[int, int]) -> bool:
        """Take all the picks of a board, with these misses by step, unless a reel would run out."""
        if not self._sizes:
            return True
        left = self.left.copy()
        source = self.source
        planned = self._work.planned
        for reel, count in self._uses.items():
            left[source[reel]] -= count
        for step, count in misses.items():
            left[source[planned[step]]] -= count
        if min(left, default=0) < 0:
            return False
        self.left = left
        return True

    def carry_on(self, planned: int) -> bool:
        """Pick from the nearest reel of the type that has parts, if there is one."""
        reels = self._work.reels
        usable = [reel for reel in self.of_type(planned) if self.left[reel]]
        if usable:
            position = reels[planned].position
            self._use(planned, min(usable, key=lambda reel: abs(reels[reel].position - position)))
        return bool(usable)

    def go_back(self, boards_in_a_change: float) -> None:
        """Between two boards, return to each planned reel that has been replaced.

        A second reel with too few parts to last through another change is used up first. It is
        then replaced while the planned reel is full, so that the two do not run out together.
        """
        for planned, reel in list(self.standing_in.items()):
            uses = sum(self._uses[other] for other in self.of_type(planned))
            reserve = min(uses * (boards_in_a_change + 2), self._full[reel] / 2)
            if self.left[planned] and self.left[reel] >= reserve:
                self._use(planned, planned)

    def _use(self, planned: int, reel: int) -> None:
        self.source[planned] = self.standing_in[planned] = reel
        if reel == planned:
            del self.standing_in[planned]
