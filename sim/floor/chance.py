"""The random numbers of a run. They do not depend on the clock, so variants meet the same ones."""

import math
import random
from typing import NamedTuple


class Luck(NamedTuple):
    """The seed of one run. It is run `stratum` of a sample of `strata` that has `sample_seed`.

    Such a sample is a Latin hypercube: over its runs, each reel starts once in each of `strata`
    equal ranges. Its mean is then far more exact than that of independent runs.
    """

    seed: str
    sample_seed: str = ""
    stratum: int = 0
    strata: int = 1

    def of(self, part: object) -> "Luck":
        """The luck of one station, tray or type, which no other's has any bearing on."""
        return self._replace(seed=f"{self.seed}/{part}", sample_seed=f"{self.sample_seed}/{part}")

    def amounts(self, full: int, reels: int) -> list[int]:
        """What is left on some part-used reels. One more reel does not change the others."""
        rng = random.Random(self.seed)
        if self.strata == 1:
            return [rng.randint(1, full) for _ in range(reels)]
        shuffling = random.Random(self.sample_seed)
        ranks = (shuffling.sample(range(self.strata), self.strata) for _ in range(reels))
        return [1 + int(full * (rank[self.stratum] + rng.random()) / self.strata) for rank in ranks]


class Mishaps:
    """Something that happens to each pick with the same chance, independently of all others."""

    def __init__(self, rate: float, seed: str) -> None:
        self._rate = rate
        self._rng = random.Random(seed)
        self._good_picks = self._draw()
        self.count = 0

    def among(self, picks: int, *, repeats: bool) -> dict[int, int]:
        """How often it happens to each of the next picks. With `repeats`, one is made again."""
        found: dict[int, int] = {}
        while self._good_picks < picks:
            pick = int(self._good_picks)
            found[pick] = found.get(pick, 0) + 1
            self.count += 1
            self._good_picks += self._draw() + (not repeats)
        self._good_picks -= picks
        return found

    def _draw(self) -> float:
        """The number of picks until it next happens, which is geometric."""
        if not self._rate:
            return math.inf
        return math.log(1 - self._rng.random()) // math.log1p(-self._rate)
