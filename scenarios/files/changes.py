"""A revision's changes, as plan.json and line.json have them."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field, model_validator

from chipshooter.scenarios.changes import BoardRevision, FreeSearch, PartChange, Revision
from chipshooter.scenarios.checks.schema import FiniteModel


class _EarlierEntry(FiniteModel):
    name: str
    time_s: float | None = None
    shift_mm: tuple[float, float] = (0.0, 0.0)


class RevisedBoardEntry(FiniteModel):
    """The keys that a board has if it is a revision."""

    name: str
    revises: _EarlierEntry | None = None
    changes: Annotated[list[PartChange], Field(fail_fast=True)] = []

    @model_validator(mode="after")
    def _changes_have_their_values(self) -> "RevisedBoardEntry":
        for change in self.changes:
            has = change.before is not None, change.after is not None
            if has != (change.change != "added", change.change != "removed"):
                raise ValueError(f"before and after of {change.ref:.40} do not suit its change")
        return self

    def revision(self) -> BoardRevision:
        """The board's changes."""
        if (old := self.revises) is None:
            return BoardRevision(self.name, tuple(self.changes))
        return BoardRevision(self.name, tuple(self.changes), old.name, old.time_s, old.shift_mm)


class RevisionEntry(FiniteModel):
    """The `revision` of a plan or a line."""

    free_saving_s: float | None = None
    free_saving_from: FreeSearch | None = None

    def revision(self, boards: Sequence[RevisedBoardEntry]) -> Revision:
        """The whole revision, with the changes that its boards list."""
        revised = tuple(board.revision() for board in boards)
        return Revision(revised, self.free_saving_s, self.free_saving_from)
