"""Which layer fits the rows of a side, and which of its openings each row has."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chipshooter.scenarios.board import Side
from chipshooter.scenarios.landmarks import Box
from chipshooter.scenarios.motion import Floats, Ints
from chipshooter.scenarios.placements.paste.alignment import TOLERANCE_MM, Alignment, align
from chipshooter.scenarios.placements.paste.layers import Layer
from chipshooter.scenarios.placements.paste.openings import Openings
from chipshooter.scenarios.placements.paste.ownership import NOBODY, Claimant, owners
from chipshooter.scenarios.stencil import Opening, Stencil

LEAST_MATCH = 0.5
"""With fewer chips on their openings, a layer is of another revision, or the side is glued."""

# A panel's layer has other boards beyond this distance from the rows.
_MARGIN_MM = 3.0
# With fewer of its openings near the rows, a layer is a panel's, and so is the outline beside it.
_LEAST_SHARE_NEAR = 0.6


class Voters(NamedTuple):
    """The positions of the parts that line a layer up: the chips, and all others."""

    chips: Floats
    others: Floats


class LayerFit(NamedTuple):
    """A layer on a side. If it is used, `openings` are in the rows' coordinates and have owners."""

    file: str
    alignment: Alignment
    openings: Openings
    owner: Ints
    near: Ints
    """The openings that belong to a row, or lie among the rows."""
    contours: tuple[Box, ...] = ()
    """The contours of the outline layer, in the rows' coordinates."""

    @property
    def is_used(self) -> bool:
        """Whether enough of the chips agree with it."""
        return self.alignment.matched >= LEAST_MATCH

    @property
    def strays(self) -> Ints:
        """The openings among the rows that belong to none."""
        return np.asarray(self.near[self.owner[self.near] == NOBODY])

    def by_owner(self) -> dict[int, Ints]:
        """The openings of each row that has any."""
        in_order = np.argsort(self.owner, kind="stable")
        rows, starts = np.unique(self.owner[in_order], return_index=True)
        groups = zip(rows.tolist(), np.split(in_order, starts)[1:], strict=True)
        return {row: group for row, group in groups if row != NOBODY}

    def stencil(self, side: Side) -> Stencil:
        """What a board keeps of it."""
        centre, size, angle = self.openings
        table = np.column_stack([centre, size, np.degrees(angle) % 180])[self.near]
        openings = tuple(map(Opening._make, (table.round(3) + 0.0).tolist()))
        mirrored, turned_deg, offset_mm, matched, _ = self.alignment
        fit = offset_mm, mirrored, turned_deg, round(matched, 4), self.is_used
        return Stencil(side, self.file, *fit, openings)


def best_fit(layers: Sequence[Layer], rows: Sequence[Claimant], voters: Voters) -> LayerFit:
    """The layer that most of the chips agree with."""
    aligned = (
        (
            align(*voters, layer.openings) if len(voters.chips) else _without_chips(rows, layer),
            layer,
        )
        for layer in layers
    )
    alignment, (file, _, openings, contours) = max(aligned, key=lambda pair: pair[0].matched)
    count = len(openings.centre)
    if alignment.matched < LEAST_MATCH:
        return LayerFit(file, alignment, openings, np.full(count, NOBODY), np.arange(count))
    openings = alignment.brought_back(openings)
    owner = owners(rows, openings, alignment.error_mm)
    origins = np.array([(row.x, row.y) for row in rows])
    low, high = origins.min(axis=0) - _MARGIN_MM, origins.max(axis=0) + _MARGIN_MM
    is_among = ((openings.centre >= low) & (openings.centre <= high)).all(axis=1)
    near = np.flatnonzero(is_among | (owner != NOBODY))
    is_one_board = count and len(near) >= _LEAST_SHARE_NEAR * count
    contours = tuple(map(alignment.box_brought_back, contours)) if is_one_board else ()
    return LayerFit(file, alignment, openings, owner, near, contours)


def _without_chips(rows: Sequence[Claimant], layer: Layer) -> Alignment:
    """Nothing can vote for a shift, so the score is the share of openings that centre on a row."""
    openings = layer.openings
    if not len(openings.centre):
        return Alignment(matched=float(not any(row.expected for row in rows)))
    owner, centred = owners(rows, openings, 0.0), 0
    for number in set(owner.tolist()) - {NOBODY}:
        held, row = np.flatnonzero(owner == number), rows[number]
        middle = openings.box(held, np.array([row.x, row.y]), row.angle).mean(axis=0)
        centred += len(held) * (np.abs(middle).max() <= TOLERANCE_MM)
    return Alignment(matched=float(centred / len(owner)))
