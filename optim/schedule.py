"""The result of scheduling a week. `planning/scheduling.py` makes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from chipshooter.scenarios.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

GROUPED, PER_BOARD, ONE_FOR_ALL = "grouped", "a set-up per board", "one for all"


@dataclass(frozen=True, repr=False)
class Schedule:
    """Set-ups in their order, each a plan whose `current` tray is the one before it.

    `alternatives` has the total of each way that was tried; "one for all" is None if it does not
    fit. `refused` says why a board is left out.
    """

    setups: tuple[Plan, ...]
    alternatives: Mapping[str, float | None]
    refused: Mapping[str, str]

    def __repr__(self) -> str:
        return f"Schedule({len(self.setups)} set-ups, {self.total_s / 3600:.1f} h)"

    @property
    def changeover_s(self) -> float:
        """The time spent on changing reels."""
        return sum(plan.changeover_s for plan in self.setups)

    @property
    def build_s(self) -> float:
        """The time spent on boards, with their exchange."""
        return sum(plan.build_s for plan in self.setups)

    @property
    def total_s(self) -> float:
        """The time from the first changeover to the last board."""
        return self.changeover_s + self.build_s

    @property
    def timeline(self) -> "pd.DataFrame":
        """A row for each changeover and board: setup, activity, board, count, start_s and end_s."""
        import pandas as pd  # Slow to import.

        rows: list[tuple[int, str, str | None, int, float]] = []
        for number, plan in enumerate(self.setups, start=1):
            rows.append((number, "changeover", None, plan.reels_put_on, plan.changeover_s))
            for board in plan.boards:
                seconds = board.quantity * (board.assembly_s + plan.machine.exchange_s)
                rows.append((number, "build", board.name, board.quantity, seconds))
        frame = pd.DataFrame(rows, columns=["setup", "activity", "board", "count", "seconds"])
        end_s = frame["seconds"].cumsum()
        return frame.assign(start_s=end_s - frame["seconds"], end_s=end_s).drop(columns="seconds")

    def to_dict(self) -> dict[str, Any]:
        """The schedule as schedule.json has it."""
        return {
            "total_s": self.total_s,
            "changeover_s": self.changeover_s,
            "build_s": self.build_s,
            "setup_per_board_s": self.alternatives.get(PER_BOARD),
            "one_for_all_s": self.alternatives.get(ONE_FOR_ALL),
            "refused": dict(self.refused),
            "setups": [plan.to_dict() for plan in self.setups],
        }
