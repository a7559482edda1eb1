"""From a name to its family and body, and from those to the mount, the tape and the speed."""

import re
from bisect import bisect_left
from functools import lru_cache
from typing import Any, NamedTuple

from chipshooter.scenarios.board import Mount, Tape
from chipshooter.scenarios.packages.footprints import split_library
from chipshooter.scenarios.packages.rules import Body, Family, Precise, fitting_words, rules
from chipshooter.scenarios.packages.sizes import body_in, chip_in, lead_pitch_in, pins_in, pitch_in

# Real names are shorter. A longer cell is cut, to limit the time spent on it.
_LONGEST_NAME = 200
_IPC_LEADS = re.compile(r"[A-Z]\d{2,3}P\d{3,4}X\d{2,4}")
_CONNECTOR_REF = re.compile(r"(?:J|CN|CON|CONN)\d", re.IGNORECASE)
_FINE_PITCH_MM = 0.5


class Guess(NamedTuple):
    """A package's usual speed, tape and mount."""

    speed: int
    tape_mm: int
    tape: Tape
    mount: Mount = "smd"

    def values(self) -> dict[str, Any]:
        """The guess as fields of a part."""
        return self._asdict()


class _ParsedName(NamedTuple):
    """A name in upper case without its library, its family, and the mounts that it spells out."""

    name: str
    family: Family | None
    marks: tuple[Mount, ...]


_TOES_MM, _SIDES_MM, _LEAST_BODY_SHARE, _LONGEST_CHIP_MM = 0.85, 0.1, 0.64, 4.6
_ANY_FAMILY = Family("any part", frozenset(), (), paper_up_to=1.7)
_NO_PACKAGE = Guess(1, 8, "paper", "unknown")


@lru_cache(maxsize=4096)
def guess(package: str, type_: str = "") -> Guess:
    """The built-in rules' answer for a package, or for a type's name where it has no package."""
    name, family, marks = _read(package or type_)
    mount = _mount(family, marks)
    if family:
        return _for_body(body_in(name, family), family, mount)
    if package or marks:
        return Guess(rules().unknown["speed"], rules().unknown["tape_mm"], "embossed", mount)
    return _NO_PACKAGE


def likely_mount(package: str, described: Mount | None) -> Mount:
    """A package's mount, if a description names one. The name's own marks come first."""
    name, family, marks = _read(package)
    mount = _mount(family, marks or ((described,) if described else ()))
    return _for_body(body_in(name, family), family, mount).mount if family else mount


def guess_from_pads(package: str, width_mm: float, length_mm: float) -> Guess | None:
    """The guess for a reflowed part from the rectangle round its pads, unless its name is better.

    Pads reach a little beyond a body's ends. A large part on narrow pads, such as an electrolytic
    capacitor, is much wider than they are.
    """
    family = _read(package).family
    if family and "smd" in (family.mount, family.usually):
        return None
    length = max(length_mm - _TOES_MM, _LEAST_BODY_SHARE * length_mm)
    width = min(length, width_mm - _SIDES_MM)
    if length > _LONGEST_CHIP_MM:
        width = max(width, min(length / 2, _LONGEST_CHIP_MM))
    return _for_body(Body(length, width), family or _ANY_FAMILY, "smd")


def is_chip(package: str) -> bool:
    """Whether a name is that of a rectangular part with a pad at each end, such as an 0603."""
    family = _read(package).family
    return bool(family and family.is_chip)


def needs_precision(package: str, ref: str) -> Precise | None:
    """Why a part is better off on a placer. A reference such as J3 counts for an unknown name."""
    name, family, _ = _read(package)
    if family is None:
        return "connector" if package and _CONNECTOR_REF.match(ref) else None
    if family.precise != "fine-pitch part":
        return family.precise
    pitch = lead_pitch_in(name)
    is_fine = pitch <= _FINE_PITCH_MM if pitch else pins_in(name, family) >= family.fine_from_pins
    return family.precise if is_fine else None


def is_known_package(package: str) -> bool:
    """Whether a name is that of a package which real parts come in."""
    return _read(package).family is not None


@lru_cache(maxsize=4096)
def _read(text: str) -> _ParsedName:
    text = re.sub(r"(?<=\d),(?=\d)", ".", text[:_LONGEST_NAME].strip()).replace("×", "x")
    library, name = split_library(text)
    words = fitting_words(name)
    name = name.upper()
    if words & rules().no_part and not words & rules().no_part_unless:
        return _ParsedName(name, None, ())
    if chip_in(name):
        words |= {"<CHIP>"}
    if _IPC_LEADS.search(name):
        words |= {"<IPC>"}
    family = next((family for family in rules().families if _fits(family, name, words)), None)
    return _ParsedName(name, family, _marks(words) or _marks(fitting_words(library)))


def _fits(family: Family, name: str, words: frozenset[str]) -> bool:
    return bool(
        family.words & words
        and (family.also & words or not family.also)
        and not family.unless & words
        and family.pitch[0] <= pitch_in(name) <= family.pitch[1]
        and pins_in(name, family) <= family.most_pins
    )


def _marks(words: frozenset[str]) -> tuple[Mount, ...]:
    return tuple(mount for mount, marks in rules().marks.items() if marks & words)


def _mount(family: Family | None, marks: tuple[Mount, ...]) -> Mount:
    if family and family.mount:
        return family.mount
    usual = family.usually if family else "unknown"
    if not marks:
        return usual
    # A surface-mount connector is often marked PTH for the legs of its shell alone.
    is_mixed = len(marks) > 1 or (marks[0], usual) == ("through-hole", "smd")
    return "unknown" if is_mixed else marks[0]


def _for_body(body: Body, family: Family, mount: Mount) -> Guess:
    """A part too large for any tape gets the widest, so it has a feeder if it is included."""
    tapes = rules().tapes
    holding = [mm for mm, most in tapes if body.length <= most.length and body.width <= most.width]
    speed = 1 + bisect_left(rules().speed_areas, body.length * body.width)
    return Guess(
        speed=max(speed, family.speed),
        tape_mm=max(min(holding, default=tapes[-1][0]), family.tape_mm),
        tape="paper" if body.length <= family.paper_up_to else "embossed",
        mount="tray" if mount == "smd" and not holding else mount,
    )
