"""Rows that are no parts to place. The file has to say so: a real part is never guessed away."""

import re
from functools import lru_cache
from typing import NamedTuple

from chipshooter.scenarios.packages import is_known_package
from chipshooter.scenarios.placements.labels import PART_KINDS, Label
from chipshooter.scenarios.placements.sides import NO

DO_NOT_PLACE = "do not place"


class _Feature(NamedTuple):
    """Something on the bare board that PCB tools list as a part.

    `words` name it outright. `hints` count only with a reference of one of the `kinds`, and a
    reference of the `sure_kinds` is enough where there is no value. Some can be `bought` too.
    """

    reason: str
    words: str
    kinds: str = ""
    hints: str = ""
    sure_kinds: str = ""
    bought: bool = False


_FEATURES = (
    _Feature(
        "fiducial",
        words=r"fiducial|passermarke|fid(?![a-z])",
        kinds="FID FIDUCIAL FD FM MARK",
        hints=r"^(fid|mark|f[dm]\d?$)",
        sure_kinds="FID FIDUCIAL",
    ),
    _Feature(
        "hole",
        words=r"(mount(ing)?|mtg|mnt|tooling|screw)[-_ ]?(hole|pad)|^hole(?![a-z])|^mtgh|^bohr",
        kinds="H MH HOLE MK MTG",
        hints=r"mpad|^m\d(?![\da-z])|^mh(?![a-z])|^mtg|(?<![a-z])hole|npth",
        sure_kinds="MH HOLE",
        bought=True,
    ),
    _Feature(
        "test point",
        words=r"test[-_ ]?(point|pad)|measurement[-_ ]?point",
        kinds="TP",
        hints=r"^tp(?![a-z])|^tp(ad|b\d|tp|sq)|^pad|^b\d,\d",
        bought=True,
    ),
    _Feature(
        "logo",
        words=r"(?<![a-z])logo(?![a-z])|barcode|qr[-_ ]?code|silk[-_ ]?screen|oshw|weee",
    ),
)
_HARDWARE = re.compile(r"keystone|harwin|loop|wue?rth|stand[-_ ]?off|spacer|smtso|nut\b", re.I)
_LEFT_OFF = re.compile(
    r"(?<![a-z\d])(dn[pifm]|no[ _-]?(pop|stuff|fit|load)|un(populated|fitted)"
    r"|do[ _-]?not[ _-]?(place|populate|fit|install|mount|stuff|load)"
    r"|not[ _-]?(fitted|populated|placed|mounted|installed))(?![a-z\d])",
    re.IGNORECASE,
)
_NOT_CONNECTED = re.compile(r"n[./]?[cmpf]\.?", re.IGNORECASE)
_FITTED = {*NO, "fit", "fitted", "place", "populate", "populated"}


@lru_cache(maxsize=4096)
def skip_reason(label: Label) -> str | None:
    """Why a row is not placed, or None if it is."""
    for feature in _FEATURES:
        if _is_feature(label, feature):
            return feature.reason
    return DO_NOT_PLACE if is_left_off(label) else None


def is_flagged(label: Label) -> bool:
    """Whether a column that is there for the purpose says not to place a part."""
    return bool(
        (label.dnp and label.dnp.lower() not in _FITTED)
        or label.populate.lower() in NO
        or _LEFT_OFF.search(label.populate)
    )


def is_left_off(label: Label) -> bool:
    """Whether a row says anywhere that its part is not to be placed."""
    return bool(
        is_flagged(label)
        or label.mount.lower() == "ignore"
        or any(map(_LEFT_OFF.search, (label.type, label.value, label.device, label.part_number)))
        # On a switch or a relay, NC is "normally closed".
        or (label.kind in ("R", "C", "L") and _NOT_CONNECTED.fullmatch(label.value))
    )


def _is_feature(label: Label, feature: _Feature) -> bool:
    words = re.compile(feature.words, re.IGNORECASE)
    package = label.package.rpartition(":")[2]
    texts = [text for text in (package, label.type, label.value, label.device) if text]
    if words.match(label.mount):
        return True
    if feature.bought and (label.part_number or any(map(_HARDWARE.search, texts))):
        return False
    if words.match(package):
        return True
    if label.kind in PART_KINDS:
        # An LED may be called LOGO, and a connector's package may mention its mounting holes.
        return not is_known_package(package) and any(map(words.fullmatch, texts))
    if label.kind in feature.sure_kinds.split() and not label.has_value:
        return True
    if label.kind in feature.kinds.split():
        words = re.compile(f"{feature.words}|{feature.hints}", re.IGNORECASE)
    return any(map(words.match if is_known_package(package) else words.search, texts))
