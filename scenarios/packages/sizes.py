"""The numbers in a footprint's name: its pitch, its pins and its body. Names are in upper case."""

import re
from math import ceil

from chipshooter.scenarios.packages.rules import Body, Family, metric_body, rules

_MM = r"(\d+(?:\.\d+)?)"
_START = r"(?<![A-Z\d.])"
# Beyond this, a pair without a unit is more likely a part number, or in mils.
_LARGEST_BARE_MM = 20
_LARGEST_MM = 200
# A connector's housing adds this to its row of pins, and is about this deep.
_HOUSING = Body(4, 6)
# IPC-7351 gives the span of the leads. These turn it into the body.
_BODY_PER_SPAN = 0.7
_QFP_LEADS_MM = 2


def pitch_in(name: str) -> float:
    """The pitch in P2.54mm, Pitch0.5mm or P1.27, or 0 if there is none."""
    found = re.search(rf"{_START}P(?:ITCH)?(\d+\.\d+|\d+(?=MM))", name)
    return float(found[1]) if found else 0


def lead_pitch_in(name: str) -> float:
    """As `pitch_in`, but also that of an IPC-7351 name such as QFP50P900X900X160-48N."""
    found = re.search(r"[A-Z](\d{2,3})P\d{3,4}X", name)
    return int(found[1]) / 100 if found else pitch_in(name)


def pins_in(name: str, family: Family) -> int:
    """The number of pins in a name such as 8-pin, 16LD, SOIC-8 or 20QFN, or 0 if it has none."""
    if found := re.search(r"(?<![\dX.])(\d{1,4})[-_ ]?(?:PIN|LD|LEAD)", name):
        return int(found[1])
    counts = []
    for word in re.finditer(r"[A-Z]+", name):
        if any(word[0].endswith(rule_word.strip("*#^$")) for rule_word in family.words):
            counts += re.findall(r"^[-_ ]?(\d+)(?![\d.]|X\d)", name[word.end() :])
            counts += re.findall(rf"{_START}(\d{{1,3}})[-_ ]?$", name[: word.start()])
    return int(counts[0]) if counts else 0


def chip_in(name: str) -> Body | None:
    """The body for a chip code, which must not be just some digits of a part number."""
    chips = rules().chips
    if stripped := re.fullmatch(r"[RCL]?[-_ ]?(\d{3})", name):  # A spreadsheet drops the 0 of 0402.
        return chips.get(f"0{stripped[1]}")
    for letters, code in re.findall(r"([A-Z]*)(?<!\d)(?<!\d{5}-)(\d{4,6})(?!\d)", name):
        if code in chips and (not letters or code[0] == "0" or letters in rules().chip_prefixes):
            return chips[code]
    return None


def body_in(name: str, family: Family) -> Body:
    """The body that a name states, or else the usual one for its family and its pins."""
    stated = _stated_body(name, family)
    if stated and stated.width > 0 and stated.length <= _LARGEST_MM:
        return stated
    if family.by_pins and (pins := pins_in(name, family)):
        for most_pins, *sides in family.by_pins:
            if pins <= most_pins:
                return Body.of(*sides)
    return Body.of(*family.body)


def _stated_body(name: str, family: Family) -> Body | None:
    match family.numbers:
        case "outline":
            return None
        case "grid":
            return _easyeda(name) or _row_of_pins(name)
        case "diameter":
            return _diameter(name)
    return _easyeda(name) or _ipc(name) or _pair(name) or chip_in(name) or _code(name, family)


def _easyeda(name: str) -> Body | None:
    """L4.9-W3.9, which KiCad writes as L4.9mm_W3.9mm."""
    found = re.search(rf"{_START}L{_MM}(?:MM)?[-_]W{_MM}", name)
    return Body.of(float(found[1]), float(found[2])) if found else None


def _ipc(name: str) -> Body | None:
    """The sizes of IPC-7351, in hundredths of a millimetre. The last of them is the height."""
    if found := re.search(r"[A-Z](\d{2,3})P(\d{3,4})(?:X\d{2,3})?-(\d{1,3})", name):
        pitch, span, pins = map(int, found.groups())
        return Body.of(ceil(pins / 2) * pitch / 100, _BODY_PER_SPAN * span / 100)
    if found := re.search(r"(?<![\dX.])([1-9]\d{2,3})X([1-9]\d{2,3})X\d{2,4}(?![\d.])", name):
        leads = _QFP_LEADS_MM if "QFP" in name else 0
        return Body.of(*(int(side) / 100 - leads for side in found.groups()))
    if found := re.match(r"[A-Z]{4,6}(\d{4})X\d{2,3}[LMN]?(?![\dX])", name):
        return metric_body(found[1])
    return None


def _pair(name: str) -> Body | None:
    """The first pair such as 3.9x4.9mm which is not that of a pad or of a grid of pins."""
    side = r"((?:0|[1-9]\d*)(?:\.\d+)?)"
    pair = rf"([A-Z]*)(?<![\d.]){side}(?:MM)?X{side}(?!\.?\d|PIN)(?:X[\d.]+)?(MM)?"
    for label, length, width, unit in re.findall(pair, name):
        body = Body.of(float(length), float(width))
        is_other = label.endswith(("EP", "PAD", "MASK", "LAYOUT", "BORDER", "X"))
        if not is_other and (unit or body.length <= _LARGEST_BARE_MM):
            return body
    return None


def _code(name: str, family: Family) -> Body | None:
    found = re.search(r"(?<![\d.])([1-9]\d)(\d\d)(?![\d.])", name)
    if not found:
        return None
    if family.numbers == "coil code":  # 6045 is 6.0 mm square, but 1260 is 12 mm square.
        side = int(found[1])
        return Body.of(side if side < 20 else side / 10)
    is_a_size = family.numbers == "metric code" and int(found[1]) >= int(found[2]) >= 10
    return metric_body(found[0]) if is_a_size else None


def _diameter(name: str) -> Body | None:
    """6.3x7.7, BD6.3 or CAPAE660X770. A tall can needs the tape of a part as long as it is high."""
    if found := re.match(r"CAPAE(\d{3,4})X(\d{3,4})", name):
        diameter, height = (int(size) / 100 for size in found.groups())
    elif found := re.search(rf"{_MM}(?:MM)?X{_MM}", name):
        diameter, height = map(float, found.groups())
    elif found := re.search(rf"{_START}B?D{_MM}", name):
        diameter = height = float(found[1])
    else:
        return None
    return Body(max(diameter, height), diameter) if diameter <= _LARGEST_BARE_MM else None


def _row_of_pins(name: str) -> Body | None:
    """A connector of 2x05 pins, if its pitch is given too."""
    found = re.search(r"(?<![\d.])(\d{1,2})X(\d{1,3})(?![\d.]|MM)", name)
    if not (found and (pitch := pitch_in(name))):
        return None
    return Body.of(max(map(int, found.groups())) * pitch + _HOUSING.length, _HOUSING.width)
