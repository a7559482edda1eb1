"""What a package usually comes on, and how fast it can usually be turned."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from chipshooter.scenarios.board import Mount, Tape


class Guess(NamedTuple):
    """A package's usual speed, tape and mount."""

    speed: int
    tape_mm: int
    tape: Tape
    mount: Mount = "smd"

    def values(self) -> dict[str, Any]:
        """The guess as fields of a part."""
        return self._asdict()


def _chip(inches: str, millimetres: str) -> str:
    """Chip sizes by their inch code, which a spreadsheet may strip of its 0, or their mm code."""
    stripped = "|".join(code.lstrip("0") for code in inches.split("|"))
    return rf"(?<!\d)({inches}|{millimetres})(?!\d)|^({stripped})$"


# Model-labelled from common practice. The first rule that a package name fits is taken.
_RULES = (
    (
        r"conn|header|hdr|socket|jack|(?<![a-z])(micro|mini)?usb|hdmi|rj\d\d|batt|coin|shield"
        r"|d-?sub|jst|molex|f[fp]c|terminal|dimm|micro_?sd",
        Guess(8, 24, "embossed"),
    ),
    (r"crystal|xtal|osc|[tv]cxo", Guess(4, 12, "embossed")),
    (r"d2pak|to-?263|bga|plcc-?\d\d", Guess(7, 24, "embossed")),
    (r"qfp", Guess(7, 32, "embossed")),
    (_chip("01005|0201|0402|0603", "1005|1608"), Guess(1, 8, "paper")),
    (_chip("0805", "2012"), Guess(1, 8, "embossed")),
    (_chip("1008|1206|1210", "2520|3216|3225") + "|minimelf", Guess(2, 8, "embossed")),
    (
        _chip("1812|2010|2512", "4532|5025|6332") + r"|melf|do-?214|(?<![a-z])sm[ab](?![a-z])",
        Guess(3, 12, "embossed"),
    ),
    (r"dpak|to-?252|(?<![a-z])smc(?![a-z\d])|elec|cp_(?!eia-3)|7343", Guess(5, 16, "embossed")),
    (r"sot-?(223|89)|tant|3528|6032", Guess(4, 12, "embossed")),
    (r"sot|sod|sc-?7[05]|csp", Guess(2, 8, "embossed")),
    (r"soic|sop|(?<![a-z])sol?-?\d|qfn|dfn|son|lga", Guess(5, 16, "embossed")),
)
_UNKNOWN_PACKAGE = Guess(3, 12, "embossed", "unknown")
_NO_PACKAGE = Guess(1, 8, "paper", "unknown")


def guess(package: str, type_: str = "") -> Guess:
    """The built-in rules' answer for a package, or for a type's name where it has no package."""
    return _by_rule(package or type_) or (_UNKNOWN_PACKAGE if package else _NO_PACKAGE)


def is_known_package(package: str) -> bool:
    """Whether a name is that of a package which real parts come in."""
    return _by_rule(package) is not None


@lru_cache(maxsize=4096)
def _by_rule(name: str) -> Guess | None:
    return next((found for rule, found in _RULES if re.search(rule, name, re.IGNORECASE)), None)
