"""What a footprint's name says of its part: the mount, the usual tape and a safe speed."""

from chipshooter.scenarios.packages.guessing import Guess, guess, is_known_package

__all__ = ["Guess", "guess", "is_known_package"]
