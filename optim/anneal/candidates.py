"""For each part, the parts that it could well be placed next to, whatever the tray."""

import numpy as np

from chipshooter.optim.anneal.arrays import Ints, Longs

NEAREST, NEAREST_OF_TYPE, NEAREST_TYPES = 16, 12, 24
CANDIDATES = NEAREST + NEAREST_OF_TYPE + NEAREST_TYPES

_DISTANCES_AT_ONCE = 1 << 20
_NOBODY = np.iinfo(np.int64).max


def candidates(x: Ints, y: Ints, reel: Ints) -> Ints:
    """A row for each part of one group, which is sorted by reel, padded with the part itself.

    It lists the nearest parts, the nearest of its own type, and one of each of the nearest types.
    """
    count = len(x)
    everyone = np.arange(count)
    type_starts = np.flatnonzero(np.diff(reel, prepend=-1))
    rows = []
    for own in np.array_split(everyone, -(-count * count // _DISTANCES_AT_ONCE)):
        distance = np.maximum(np.abs(x[own, None] - x), np.abs(y[own, None] - y))
        # With the part's number in its low digits, the least key names the nearest part.
        keys = distance.astype(np.int64) * count + everyone
        keys[np.arange(len(own)), own] = _NOBODY
        found = np.hstack(
            [
                _least(keys, NEAREST),
                _least(np.where(reel[own, None] == reel, keys, _NOBODY), NEAREST_OF_TYPE),
                _least(np.minimum.reduceat(keys, type_starts, axis=1), NEAREST_TYPES),
            ]
        )
        found.sort(axis=1)
        found[:, 1:][found[:, 1:] == found[:, :-1]] = _NOBODY
        found.sort(axis=1)
        rows.append(np.where(found == _NOBODY, own[:, None], found % count))
    return np.vstack(rows).astype(np.int32)


def _least(keys: Longs, count: int) -> Longs:
    if keys.shape[1] <= count:
        return np.pad(keys, ((0, 0), (0, count - keys.shape[1])), constant_values=_NOBODY)
    return np.partition(keys, count, axis=1)[:, :count]
