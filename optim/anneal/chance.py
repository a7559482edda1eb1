"""Random numbers for the kernels: a xorshift generator, the same on any computer."""

import numpy as np
from numpy.typing import NDArray

from chipshooter.optim.compiled import step

Dice = NDArray[np.uint64]

_QUANTILES = 1024
_EXPONENTIAL = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)


def new_dice(seed: np.random.SeedSequence) -> Dice:
    """A generator's state, which must not be 0."""
    return np.asarray(seed.generate_state(1, np.uint64) | np.uint64(1), dtype=np.uint64)


@step
def below(dice: Dice, count: int) -> int:
    """A whole number from 0 to count − 1."""
    state = dice[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    dice[0] = state
    return int(np.int64(state >> np.uint64(32)) * np.int64(count) >> 32)


@step
def percent(dice: Dice, share: float) -> bool:
    """True in `share` cases of 100."""
    return below(dice, 100) < share


@step
def direction(dice: Dice) -> int:
    """−1 or 1."""
    return 2 * below(dice, 2) - 1


@step
def mostly_low(dice: Dice, count: int) -> int:
    """A whole number from 0 to count − 1, the lower the likelier."""
    draw = below(dice, 1024)
    return draw * draw * count >> 20


@step
def allowance(dice: Dice, temperature: float) -> float:
    """How much worse a move may be. Drawn first, it lets most moves be refused unpriced."""
    return temperature * float(_EXPONENTIAL[below(dice, _QUANTILES)])
