"""What one tab of the browser shows. Its address says so, and every request repeats that."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import cast, get_args
from urllib.parse import urlencode

import chipshooter
from chipshooter import InputError
from chipshooter.api import editing
from chipshooter.api.editing import ChosenSide
from chipshooter.scenarios.files.results import digest
from chipshooter.workbench import arguments
from chipshooter.workbench.bench import Surveyed, Workbench
from chipshooter.workbench.results import ShownPlan, side_in
from chipshooter.workbench.state import BoardWork, Choices, State, Version

_USUAL_SIDE = "auto"


class Tab:
    """A `board` and its side, a `times` and a `described` file. By default, those last opened.

    The choices and plans belong to the board, and are the same in all tabs that show it.
    """

    def __init__(self, bench: Workbench, state: State, address: Mapping[str, str]) -> None:
        self._bench = bench
        self.state = state
        self.times = address.get("times") or state.times
        self.described = address.get("described") or state.described
        board = address.get("board", state.board)
        is_known = not board or board in state.jobs
        self.board = board if is_known else state.board
        self._chosen_side = self.job.choices.side
        side = address.get("side")
        if is_known and side in (_USUAL_SIDE, *get_args(ChosenSide)):
            self._chosen_side = None if side == _USUAL_SIDE else cast(ChosenSide, side)

    @property
    def address(self) -> str:
        """The query that leads back to what the tab shows."""
        side = self._chosen_side or _USUAL_SIDE
        return urlencode({"board": self.board, "side": side, **self.other_files})

    @property
    def other_files(self) -> dict[str, str]:
        """The part of the address that is not about the board."""
        files = {"times": self.times, "described": self.described}
        return {key: name for key, name in files.items() if name}

    @property
    def job(self) -> BoardWork:
        """The work on the board. Before there is one, it holds the shop's choices."""
        return self.state.jobs.setdefault(self.board, BoardWork())

    @property
    def choices(self) -> Choices:
        """The board's choices, with this tab's side."""
        return self.job.choices.model_copy(update={"side": self._chosen_side})

    def open_board(self, name: str) -> None:
        """Show a board here, and in new tabs."""
        self.state.jobs.setdefault(name, BoardWork(choices=self.choices.for_the_next_board()))
        self.board = self.state.board = name
        self.set_choices(self.job.choices)

    def open_times(self, name: str | None) -> None:
        """Show a calibration here, and in new tabs."""
        self.times = self.state.times = name

    def open_description(self, name: str | None) -> None:
        """Show a machine or line file here, and in new tabs."""
        self.described = self.state.described = name

    def set_choices(self, choices: Choices) -> None:
        """Keep the board's choices. Other tabs stay on their side."""
        self.job.choices = choices
        self.state.board = self.board
        self._chosen_side = choices.side
        vars(self).pop("side", None)

    def survey(self) -> editing.Survey:
        """The board as it is read now. A program may be in the first machine's own form."""
        choices, last = self.choices, self._bench.last_survey
        inputs = arguments.inputs_digest(self._bench, self.board, choices)
        if last and (last.board, last.inputs) == (self.board, inputs):
            return last.survey
        try:
            machine = chipshooter.read_machine(self._bench.machine(choices.machines[0]))
        except InputError:
            machine = None  # The search step shows this error.
        options = arguments.read_options(self._bench, choices)
        files = self.board, choices.machines[0], choices.bom, *choices.paste
        others = repr([choices, arguments.files_digest(self._bench, files)])
        known = (
            last.survey.without_library
            if last and (last.board, last.others) == (self.board, others)
            else None
        )
        survey = editing.survey(
            self._bench.root / self.board, machine, choices.side, options, known
        )
        self._bench.last_survey = Surveyed(self.board, inputs, others, survey)
        return survey

    @cached_property
    def side(self) -> ChosenSide:
        """The side that was chosen, or else the one that the reader takes."""
        if self._chosen_side:
            return self._chosen_side
        # Reading a large board for every move of a reel would be slow.
        known = self._bench.usual_sides
        inputs = arguments.inputs_digest(self._bench, self.board, self.choices)
        if inputs not in known:
            try:
                known[inputs] = self.survey().side
            except InputError:  # A board that cannot be read just now keeps its last plan.
                sides = (search.side for search in reversed(self.job.searches.values()))
                return next(filter(None, sides), "top")
        return known[inputs]

    @property
    def history(self) -> list[Version]:
        """The versions of this side's plan. The last is the present one."""
        return self._of_this_side(self.job.history)

    @property
    def undone(self) -> list[Version]:
        """The versions of this side's plan that were undone."""
        return self._of_this_side(self.job.undone)

    @property
    def plan_mark(self) -> str:
        """A text that changes whenever the present version does."""
        return digest(repr(self.history[-1:]))

    def plan(self) -> ShownPlan:
        """The present plan of this side."""
        if not (history := self.history):
            raise InputError("There is no plan yet for this side. Optimize first.")
        return ShownPlan(self._bench, self.board, self.job, history[-1])

    def _of_this_side(self, versions: list[Version]) -> list[Version]:
        for folder, search in self.job.searches.items():
            if search.side is None:  # Release 0.2 did not note it.
                with suppress(InputError):
                    search.side = side_in(self._bench, folder, search)
        return self.job.of_side(versions, self.side) if versions else []
