"""Rows that are no parts to place. Each rule needs the file to say so: a reference is not enough."""

import re
from collections.abc import Mapping

from chipshooter.scenarios.placements.reels import given
from chipshooter.scenarios.placements.sides import NO


def _rule(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


# The reason; words that show it alone; a reference, and the words that show it with that.
_RULES = (
    (
        "fiducial",
        _rule(r"fiducial|passermarke"),
        _rule(r"(FID|FD|FM)\d"),
        _rule(r"^(FID|FD|FM|MARK)"),
    ),
    (
        "hole",
        _rule(r"mount(ing)?[-_ ]?(hole|pad)|^(tooling[-_ ]?)?hole(?![a-z])|^mtgh|^bohr"),
        _rule(r"(MH|H|HOLE|MK)\d"),
        _rule(r"mpad|^m\d(?!\d\d)|^mh|^mtg|screw"),
    ),
    ("test point", _rule(r"test[-_ ]?(point|pad)"), _rule(r"TP\d"), _rule(r"^tp(?![a-z])|pad")),
    ("logo", _rule(r"(?<![a-z])logo(?![a-z])|barcode|silk[-_ ]?screen|oshw"), None, None),
)
_TELLING_REF = {"fiducial": _rule(r"FID(UCIAL)?\d*$"), "hole": _rule(r"(MH|HOLE)\d+$")}
_DO_NOT_PLACE = _rule(
    r"(?<![a-z\d])(dn[pif]|nopop|do[ _-]not[ _-](place|populate|fit|install|mount|stuff)"
    r"|not[ _-](fitted|populated|placed|mounted)|no[ _-]?stuff)(?![a-z\d])"
)
_NOT_CONNECTED = _rule(r"n\.?[cmpf]\.?")
_BOUGHT_TEST_POINT = _rule(r"keystone|harwin|loop")


def skip_reason(cells: Mapping[str, str], kind: str) -> str | None:
    """Why a row is not placed, or None if it is."""
    ref, value, package, mount = (cells.get(f, "") for f in ("ref", "value", "package", "mount"))
    texts = [text for text in (value, package.rpartition(":")[2], cells.get("device", "")) if text]
    is_bought = given(cells.get("part_number", "")) or _BOUGHT_TEST_POINT.search(" ".join(texts))
    for reason, words, ref_rule, hints in _RULES:
        if reason == "test point" and is_bought:
            continue
        if any(map(words.search, (*texts, mount))):
            return reason
        if ref_rule and hints and ref_rule.match(ref) and any(map(hints.search, texts)):
            return reason
        if not texts and reason in _TELLING_REF and _TELLING_REF[reason].match(ref):
            return reason
    return "do not place" if _is_left_off(cells, kind) else None


def _is_left_off(cells: Mapping[str, str], kind: str) -> bool:
    value, populate = cells.get("value", ""), cells.get("populate", "")
    return bool(
        cells.get("dnp", "").lower() not in ("", "-", "~", *NO)
        or populate.lower() in NO
        or cells.get("mount", "").lower() == "ignore"
        or any(_DO_NOT_PLACE.search(t) for t in (value, populate, cells.get("part_number", "")))
        # On a switch or a relay, NC is "normally closed".
        or (kind in ("R", "C", "L") and _NOT_CONNECTED.fullmatch(value))
    )
