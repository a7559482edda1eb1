"""What workbench.json holds: the choices for each board, and the steps that led to its plan."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field, PlainSerializer, PlainValidator

from chipshooter.api.editing import ChosenSide
from chipshooter.api.workbench import JobOdds
from chipshooter.scenarios.checks.schema import FiniteModel
from chipshooter.scenarios.defaults import DEFAULT_CHANGE_S
from chipshooter.scenarios.errors import Notice, NoticeKind
from chipshooter.workbench.forms import Edit

LIBRARY = "parts.csv"
JOBS = "jobs.csv"


def _as_notice(saved: object) -> Notice:
    """Release 0.2 saved a warning as its message alone."""
    if isinstance(saved, str):
        return saved if isinstance(saved, Notice) else Notice("other", saved)
    entry = _NoticeEntry.model_validate(saved)
    return Notice(entry.kind, entry.message, entry.refs)


class _NoticeEntry(BaseModel):
    kind: NoticeKind
    message: str
    refs: list[str] = []


_SavedNotice = Annotated[Notice, PlainValidator(_as_notice), PlainSerializer(Notice.to_dict)]


class Choices(FiniteModel):
    """How to read and optimize a board. Titles label the fields, and paths start at the folder."""

    side: ChosenSide | None = Field(default=None, title="Side")
    units: Literal["mm", "um", "mil", "inch"] | None = Field(default=None, title="Unit")
    bottom_x: Literal["plain", "negated"] | None = Field(default=None, title="x on the bottom")
    bom: str | None = Field(default=None, title="Bill of materials")
    paste: list[str] = Field(default=[], max_length=6, title="Paste layer")
    columns: dict[str, str] = Field(default={}, title="Columns")
    bom_columns: dict[str, str] = Field(default={}, title="Columns of the bill of materials")
    encoding: str | None = Field(default=None, title="Code page")
    include: str | None = Field(default=None, title="Place anyway")
    exclude: str | None = Field(default=None, title="Leave out")
    panel: str | None = Field(default=None, title="Panel")
    pitch: str | None = Field(default=None, title="Pitch")
    parts: str = Field(default=LIBRARY, title="Parts library")
    machines: list[str] = Field(default=["fuji"], min_length=1, max_length=20, title="Machine")
    line: str | None = Field(default=None, title="Line file")
    quantity: int = Field(default=1, ge=1, lt=10**9, title="Quantity")
    current: str | None = Field(default=None, title="On the machine now")
    change_s: float = Field(default=DEFAULT_CHANGE_S, ge=0, title="Seconds to put a reel on")
    seed: int = Field(default=0, ge=0, title="Seed")
    seconds: float | None = Field(default=None, gt=0, title="Time limit")
    revise: str | None = Field(default=None, title="Revision of")

    @property
    def is_for_a_line(self) -> bool:
        """Whether several stations share the board."""
        return bool(self.line) or len(self.machines) > 1

    def for_the_next_board(self) -> "Choices":
        """The choices that carry over to a new board, because they describe the shop."""
        shop = {"parts", "machines", "line", "current", "change_s"}
        return Choices(**self.model_dump(include=shop))

    def for_the_next_revision(self, plan: str) -> "Choices":
        """The same choices, without the files that belong to the earlier revision."""
        outdated = {"bom", "bom_columns", "paste", "current"}
        return Choices(**self.model_dump(exclude={*outdated, "revise"}), revise=plan)


class FinishedSearch(FiniteModel):
    """One search. `inputs` is a digest of its choices and files, which shows if they change."""

    command: list[str]
    inputs: str
    files: list[str]
    warnings: list[_SavedNotice] = []
    was_stopped: bool = False
    side: ChosenSide | None = None


class Version(FiniteModel):
    """The result in a folder, with the files of moved trays and pinned reels by their station."""

    folder: str
    trays: dict[str, str] = {}
    pins: dict[str, str] = {}


class BoardWork(FiniteModel):
    """The work on one board. `searches` is keyed by folder.

    `history` has the versions of all sides, and the last one of a side is that side's plan.
    """

    choices: Choices = Choices()
    searches: dict[str, FinishedSearch] = {}
    history: list[Version] = []
    undone: list[Version] = []

    def of_side(self, versions: list[Version], side: ChosenSide | None) -> list[Version]:
        """The versions for a side. A plan that cannot be read may be for any."""
        return [one for one in versions if self.searches[one.folder].side in (side, None)]

    def advance(self, version: Version) -> None:
        """Make a version the present one of its side."""
        self.history.append(version)
        overtaken = self.of_side(self.undone, self.searches[version.folder].side)
        self.undone = [undone for undone in self.undone if undone not in overtaken]


class Designed(FiniteModel):
    """How the runs of a calibration were designed."""

    command: list[str]
    warnings: list[_SavedNotice] = []


class Draft(FiniteModel):
    """The changes that wait for a machine or line file, and the doubts about a proposed program."""

    edits: list[Edit] = []
    doubts: list[str] = []


class WeekChoices(FiniteModel):
    """The jobs file, its machine or line, and what was typed into the week's other fields."""

    jobs: str = JOBS
    machines: list[str] = Field(default=["fuji"], min_length=1, max_length=1)
    line: str | None = None
    typed: dict[str, str] = {}


class PlannedWeek(FiniteModel):
    """One schedule, with the `odds` of its runs and the `remarks` on those."""

    commands: list[list[str]]
    inputs: str
    files: list[str]
    was_stopped: bool = False
    warnings: list[_SavedNotice] = []
    odds: list[JobOdds] = []
    remarks: list[str] = []


class State(FiniteModel):
    """The `board`, `times` and `described` files that a new tab opens, and the work on each.

    `jobs` is keyed by a board's file, `designs` by a times file, `drafts` by a machine or line
    file, and `weeks` by a folder.
    """

    board: str = ""
    jobs: dict[str, BoardWork] = {"": BoardWork()}
    times: str | None = None
    designs: dict[str, Designed] = {}
    described: str | None = None
    drafts: dict[str, Draft] = {}
    week: WeekChoices = WeekChoices()
    weeks: dict[str, PlannedWeek] = {}
