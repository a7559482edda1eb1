"""A Gerber X3 component layer, as a table.

A part is a flash of an aperture whose function is ComponentMain. Its attributes are those in
force at that moment, and may stand in commands or in G04 comments.
"""

import re

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.tables.table import Row, Table

_ATTRIBUTES = {
    "ref": ".C",
    "value": ".CVal",
    "package": ".CFtp",
    "part_number": ".CMPN",
    "mount": ".CMnt",
    "rotation": ".CRot",
}
_COMMAND = re.compile(r"[%\s]*+(?:G04 #@! )?([^*]*+)\*")
_FORMAT = re.compile(r"FS([LT])AX(\d)(\d)")
_OPERATION = re.compile(r"(?:G0?[123])?(?:X([-+]?\d+))?(?:Y([-+]?\d+))?(?:[IJ][-+]?\d+)*D0?([123])")
_APERTURE = re.compile(r"(AD|G54|)D0*([1-9]\d+)")
_ESCAPE = re.compile(r"\\u([0-9a-cA-Ce-fE-F][0-9a-fA-F]{3})")


def is_gerber(text: str) -> bool:
    """Whether a text has Gerber's format statement."""
    return bool(re.search(r"^%FS[LT]AX\d\dY\d\d\*%", text[:20_000], re.MULTILINE))


def read_gerber(text: str, source: str) -> Table:
    """A row for each component."""
    plotter, rows, line = _Plotter(), [], 1
    for match in _COMMAND.finditer(text[: text.rfind("*") + 1]):
        line += match[0].count("\n")
        try:
            cells = plotter.obey(match[1].strip())
        except InputError as error:
            raise InputError(f"{source}, line {line}: {error}") from None
        if cells:
            rows.append(Row(line, cells))
    if not rows:
        raise InputError(f"{source} is Gerber, but has no components. Export the X3 layer.")
    if not text.rstrip().endswith("M02*"):
        raise InputError(f"{source} is cut short: it does not end with M02. Export it again.")
    return Table(source, {"x": "X", "y": "Y"} | _ATTRIBUTES, tuple(rows), dialect="Gerber X3")


class _Plotter:
    def __init__(self) -> None:
        self.attributes: dict[str, str] = {}
        self.main_apertures: set[str] = set()
        self.aperture = self.units = self.side = ""
        self.omits_trailing, self.digits, self.decimals = False, 0, 0
        self.at = {"x": "", "y": ""}

    def obey(self, command: str) -> dict[str, str] | None:
        """Follow one command, and return a component's cells if it flashes one."""
        if command.startswith(("TA", "TO", "TF")):
            name, _, value = command[2:].partition(",")
            self.attributes[name] = _ESCAPE.sub(lambda m: chr(int(m[1], 16)), value).strip('"')
            if name == ".FileFunction":
                self.side = "bottom" if ",bot" in value.lower() else "top"
        elif command == "TD":
            self.attributes.clear()
        elif command.startswith("TD"):
            self.attributes.pop(command[2:], None)
        elif command in ("MOMM", "MOIN"):
            self.units = "mm" if command == "MOMM" else "inch"
        elif match := _FORMAT.match(command):
            self.omits_trailing = match[1] == "T"
            self.digits, self.decimals = int(match[2]) + int(match[3]), int(match[3])
        elif match := _APERTURE.match(command):
            if match[1] != "AD":
                self.aperture = match[2]
            elif self.attributes.get(".AperFunction") == "ComponentMain":
                self.main_apertures.add(match[2])
        elif match := _OPERATION.fullmatch(command):
            return self._operate(match)
        elif command.startswith(("X", "Y", "SRX")) and not command.startswith("SRX1Y1"):
            raise InputError(f'"{command[:40]}" is damaged, or repeats a block. Export it flat.')
        return None

    def _operate(self, match: re.Match[str]) -> dict[str, str] | None:
        for axis, digits in zip("xy", match.groups(), strict=False):
            if digits:
                width = self.digits + (digits[0] in "+-") if self.omits_trailing else 0
                self.at[axis] = f"{digits.ljust(width, '0')}e-{self.decimals}"
        if match[3] != "3" or self.aperture not in self.main_apertures:
            return None
        cells = {field: self.attributes.get(name, "") for field, name in _ATTRIBUTES.items()}
        return cells | self.at | {"units": self.units, "side": self.side}
