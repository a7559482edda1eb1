"""What a footprint's name says of its part: its body, mount, usual tape and a safe speed."""

from chipshooter.scenarios.packages.footprints import (
    body_key,
    outline,
    split_library,
    without_land_pattern,
)
from chipshooter.scenarios.packages.guessing import (
    Guess,
    guess,
    guess_from_pads,
    is_chip,
    is_known_package,
    likely_mount,
    needs_precision,
)

__all__ = [
    "Guess",
    "body_key",
    "guess",
    "guess_from_pads",
    "is_chip",
    "is_known_package",
    "likely_mount",
    "needs_precision",
    "outline",
    "split_library",
    "without_land_pattern",
]
