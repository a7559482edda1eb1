"""Which parts share a reel. A type's name depends on its row alone, so it matches across files."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal

_NOTHING = {
    "",
    "~",
    "-",
    "--",
    "?",
    "*",
    "n/a",
    "na",
    "none",
    "null",
    "tbd",
    "(unknown)",
    "comment",
}
_KINDS = {"CAP": "C", "RES": "R", "IND": "L", "IC": "U", "LED": "D", "FR": "FB"}
_UNITS = {"R": "R", "C": "F", "L": "H"}
_POWERS = {"p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
_QUANTITY = re.compile(
    r"(?P<whole>\d{0,9}(?:[.,]\d{1,9})?)\s?(?P<prefix>[pnumkgPNUMKGRr]?)(?P<fraction>\d{0,3})"
    r"\s?(?P<unit>(?i:ohms?|[fhrω]))?(?![^\W_]|\.\d)"
)


def given(text: str) -> str:
    """A cell's text, or nothing where it is only a placeholder."""
    return "" if text.casefold() in _NOTHING else text


def has_identity(cells: Mapping[str, str]) -> bool:
    """Whether a row says what its part is."""
    return any(
        given(cells.get(f, "")) for f in ("part_number", "supplier_number", "value", "device")
    )


def kind_of(ref: str) -> str:
    """The letters that a reference starts with, such as C for C12."""
    letters = re.search(r"[A-Z]+", ref.upper())
    return _KINDS.get(letters[0], letters[0]) if letters else ""


def type_name(kind: str, part_number: str, value: str, package: str) -> str:
    """The part number if there is one, else the kind, the value and the package."""
    if part_number:
        return _plain(part_number).upper()
    value = _plain(value)
    quantity = _QUANTITY.match(value) if value[:1].isdigit() or value[:1] == "." else None
    if quantity and (name := _quantity_name(quantity, kind)):
        words = [name, value[quantity.end() :].lstrip(" ,;/_-")]
    elif kind in _UNITS or not re.search(r"[A-Za-z]{2}|[A-Za-z]\d", value):
        words = [kind, value]
    else:
        words = ["", value]  # A name such as LM324 says what kind of part it is.
    # Letter case means nothing, but for m and M after a digit.
    rest = re.sub(
        r"(?<=\d)m(?![a-gi-np-qs-z])|(.)", lambda m: (m[1] or "").upper() or "m", words[1]
    )
    package = _plain(package).rpartition(":")[2].upper()
    return " ".join(filter(None, (words[0], re.sub(r"(?<!\d),\s*|,\s+", " ", rest), package)))


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("μ", "u")
    return " ".join(text.split())


def _quantity_name(match: re.Match[str], kind: str) -> str | None:
    """One spelling for 100n, 100nF and 0.1uF, which also shows the kind of part."""
    whole, prefix, fraction = match["whole"].replace(",", "."), match["prefix"], match["fraction"]
    unit = {"F": "F", "H": "H", "": ""}.get((match["unit"] or "").upper(), "R")
    if prefix in ("R", "r"):
        prefix, unit = "", unit or "R"
    prefix = prefix if prefix in _POWERS else prefix.swapcase()
    own = _UNITS.get(kind)
    # A bare 0.1 on a capacitor could be in any unit, and 1N4148 is no quantity.
    if not whole or (fraction and "." in whole) or not (prefix or unit or own == "R"):
        return None
    if not (own or unit) or (fraction and not match["prefix"]):
        return None
    value = Decimal(f"{whole}.{fraction}" if fraction else whole).scaleb(_POWERS[prefix])
    power = min(9, max(-12, value.adjusted() // 3 * 3)) if value else 0
    prefix = next(name for name, exponent in _POWERS.items() if exponent == power)
    unit = unit or own or ""
    name = (
        f"{value.scaleb(-power).normalize():f}{prefix}{'' if unit == 'R' and power > 0 else unit}"
    )
    return name if unit == own else f"{kind} {name}"
