"""Random numbers for the kernels: a xorshift generator, the same on any computer."""

import numpy as np
from numpy.typing import NDArray

from chipshooter.optim.compiled import inline

Rng = NDArray[np.uint64]

_QUANTILES = 1024
_EXPONENTIAL = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)


def new_rng(seed: np.random.SeedSequence) -> Rng:
    """A generator's state, which must not be 0."""
    return np.asarray(seed.generate_state(1, np.uint64) | np.uint64(1), dtype=np.uint64)


@inline
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to count − 1."""
    state = rng[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    rng[0] = state
    return int(np.int64(state >> np.uint64(32)) * np.int64(count) >> 32)


@inline
def percent(rng: Rng, share: float) -> bool:
    """True in `share` cases of 100."""
    return below(rng, 100) < share


@inline
def direction(rng: Rng) -> int:
    """−1 or 1."""
    return 2 * below(rng, 2) - 1


@inline
def mostly_low(rng: Rng, count: int) -> int:
    """A whole number from 0 to count − 1, the lower the likelier."""
    draw = below(rng, 1024)
    return draw * draw * count >> 20


@inline
def acceptance_threshold(rng: Rng, temperature: float) -> float:
    """How much worse a move may be and still pass the Metropolis test.

    It is drawn before the move is priced, so that most moves can be rejected early.
    """
    return temperature * float(_EXPONENTIAL[below(rng, _QUANTILES)])
