"""What goes wrong in a production run, and who and what is there to deal with it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.checks.arguments import (
    ArgumentError,
    as_instance,
    as_integer,
    as_number,
    check_field,
)
from chipshooter.scenarios.defaults import (
    DEFAULT_CHANGE_S,
    DEFAULT_STOP_S,
    DEFAULT_SWAP_S,
    DEFAULT_WALK_S,
)
from chipshooter.scenarios.errors import InputError

# The parts on a usual reel, by the widest tape that each figure holds for. Makers differ.
_ON_PAPER_8_MM = 5000
_ON_OTHER_TAPE = {8: 3000, 12: 2500, 16: 1500, 24: 1000, 32: 500}
_ON_WIDER_TAPE = 250


class ReelSize(NamedTuple):
    """The parts on a full reel of a type, and those `left` on its first reel, if that is known."""

    full: int
    guessed: bool = False
    left: int | None = None


@dataclass(frozen=True)
class Faults:
    """What goes wrong: picks that miss, reels that run out, and stops for an operator.

    `mispick_rate` and `stop_rate` are shares of the picks. A stop takes an operator `stop_s`.
    `reel_size` is for the types that state none of their own; "usual" goes by their tape. With
    `part_used`, a reel of which it is not known how much is left starts with a random amount.
    """

    mispick_rate: float = 0.0
    reel_size: int | Literal["usual"] | None = None
    reel_change_s: float = DEFAULT_CHANGE_S
    part_used: bool = False
    stop_rate: float = 0.0
    stop_s: float = DEFAULT_STOP_S

    def __post_init__(self) -> None:
        for key in ("mispick_rate", "stop_rate"):
            if not 0 <= as_number(rate := getattr(self, key), f"`{key}=`") <= 0.9:
                raise ArgumentError(f"`{key}=` is {rate}, but must be a share from 0 to 0.9.")
        check_field(self, "stop_s", as_number, least=0)
        if isinstance(self.reel_size, str):
            if self.reel_size != "usual":
                raise InputError(
                    f'`reel_size=` is "{self.reel_size:.40}", but must be a whole number of parts, '
                    'or "usual" to go by the tape.',
                    kind="argument",
                )
        elif self.reel_size is not None:
            check_field(self, "reel_size", as_integer, least=1)
        check_field(self, "reel_change_s", as_number, least=0)
        as_instance(self.part_used, "`part_used=`", bool)

    @property
    def are_random(self) -> bool:
        """Whether one run may differ from another."""
        return bool(self.mispick_rate or self.stop_rate) or self.part_used

    def reel_sizes(self, parts: Iterable[Part]) -> dict[str, ReelSize]:
        """Each type's reel size. There are none if nothing says that reels run out."""
        parts = list(parts)
        stated = {part.type: part.reel_size for part in parts if part.reel_size}
        left = {part.type: part.reel_left for part in parts if part.reel_left is not None}
        if not (stated or left or self.reel_size or self.part_used):
            return {}
        given = self.reel_size if isinstance(self.reel_size, int) else None
        sizes = {}
        for part in parts:
            known = stated.get(part.type, given)
            sizes[part.type] = ReelSize(known or _usual_size(part), not known, left.get(part.type))
        return sizes


@dataclass(frozen=True)
class Staffing:
    """Who changes the reels, and whether a machine can go on from its other tray meanwhile.

    `walk_s` is the walk from one station to the next, and `swap_s` the change of trays.
    """

    operators: int = 1
    walk_s: float = DEFAULT_WALK_S
    alternate: bool = False
    swap_s: float = DEFAULT_SWAP_S

    def __post_init__(self) -> None:
        check_field(self, "operators", as_integer, least=1)
        check_field(self, "walk_s", as_number, least=0)
        check_field(self, "swap_s", as_number, least=0)
        as_instance(self.alternate, "`alternate=`", bool)


def _usual_size(part: Part) -> int:
    width = part.tape_mm or 8
    if width <= 8 and part.tape != "embossed":
        return _ON_PAPER_8_MM
    return next((size for mm, size in _ON_OTHER_TAPE.items() if width <= mm), _ON_WIDER_TAPE)
