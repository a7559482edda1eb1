"""A version of the plan, or a schedule, from its files."""

import io
import json
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache
from pathlib import Path, PurePosixPath
from urllib.parse import urlencode

from pydantic import ValidationError

from chipshooter import InputError, LinePlan, Plan, Schedule, Tray, read_schedule
from chipshooter.api import editing
from chipshooter.api.results import kind_of
from chipshooter.api.workbench import MergeCandidate, as_plan_or_line, merge_candidates
from chipshooter.scenarios.board import Side
from chipshooter.scenarios.files.reading import read_bytes
from chipshooter.scenarios.files.results import as_bytes, digest
from chipshooter.scenarios.files.tray import read_tray_table
from chipshooter.scenarios.files.writing import file_stems
from chipshooter.workbench.bench import Workbench
from chipshooter.workbench.state import BoardWork, FinishedSearch, State, Version

# A file's path with a digest of its content, so that an edit by hand is never missed.
_Stamp = tuple[Path, str]
_OF_ONE_BOARD = re.compile(r"(?P<stem>.+)-(?P<kind>(sequence|placements|program)(\.[^-]*)?)")


class ShownPlan:
    """A version of a board's plan: `found` by a search, and `now` after the reels were moved."""

    def __init__(self, bench: Workbench, board: str, job: BoardWork, version: Version) -> None:
        self._root = bench.root
        self._board = board
        self.version = version
        self.search = job.searches[version.folder]
        file = _result_stamp(bench, version.folder, self.search)
        trays = tuple((name, _stamp(bench.root / tray)) for name, tray in version.trays.items())
        self._content = digest(repr([file[1], *(stamp[1] for _, stamp in trays)]))
        self.found = _timed(file, ())
        self.sides = editing.sides_of(self.found)
        if self.search.side not in (None, "both", self.side):
            what = "both sides" if self.side == "both" else f"the {self.side}"
            raise InputError(f"{file[0]} was replaced, and is now for {what}.")
        self.now = _timed(file, trays)
        self.plans = editing.machine_plans(self.now)

    @classmethod
    def of_link(cls, bench: Workbench, state: State, query: Mapping[str, str]) -> "ShownPlan":
        """The very plan that a `link` was made for, whatever has been done since."""
        gone = InputError("The plan that this page showed has been changed or removed since.")
        board = query.get("board", "")
        try:
            version = Version(folder=query["plan"], trays=json.loads(query.get("moved", "{}")))
            plan = cls(bench, board, state.jobs[board], version)
        except (KeyError, json.JSONDecodeError, ValidationError):
            raise gone from None
        if plan._content != query.get("content"):
            raise gone
        return plan

    @property
    def link(self) -> str:
        """The query that names this version, and what its files hold."""
        query = {"board": self._board, "plan": self.version.folder, "content": self._content}
        moved = {"moved": json.dumps(self.version.trays)} if self.version.trays else {}
        return urlencode(query | moved)

    @property
    def side(self) -> editing.ChosenSide:
        """The side that the plan builds."""
        return _as_one(self.sides)

    @property
    def product(self) -> str:
        """The board's name, without a side."""
        return PurePosixPath(self._board).stem

    def download_name(self, name: str) -> str:
        """The name to save a file under, which says its board and side. No name is the zip."""
        path = PurePosixPath(name)
        side, kind = self.side, path.name
        side_by_stem = dict(zip(file_stems(self.sides), self.sides.values(), strict=True))
        if not name:
            kind = f"{self.version.folder.rpartition('-')[2]}.zip"
        elif (match := _OF_ONE_BOARD.fullmatch(kind)) and match["stem"] in side_by_stem:
            side, kind = side_by_stem[match["stem"]], match["kind"]
        (stem,) = file_stems([self.product])
        return "-".join([stem.removesuffix(f"-{side}"), side, *path.parent.parts, kind])

    def plan(self, station: str) -> Plan:
        """One machine's plan."""
        if station not in self.plans:
            raise InputError(f'The plan has no station "{station}" with a tray.')
        return self.plans[station]

    def pinned(self, station: str) -> Tray:
        """The reels that are pinned on a machine."""
        file = self.version.pins.get(station)
        return read_tray_table(self._root / file) if file else Tray()

    @property
    def timing_commands(self) -> list[list[str]]:
        """The words of the commands that time the moved trays."""
        folder = self.version.folder
        return [
            ["simulate", f"{folder}/{editing.plan_file(self.found, station)}", "--tray", tray]
            for station, tray in self.version.trays.items()
        ]

    def report(self) -> str:
        """The report, rendered again: an edited file must not run with the workbench's origin."""
        return kind_of(self.now).report(self.now)

    def file(self, name: str) -> bytes:
        """One of the files that the command line writes, with the moves in it."""
        if name not in self.search.files:
            raise InputError(f'The plan has no file "{name}".')
        if name in self._moved_files:
            return as_bytes(self._moved_files[name])
        return read_bytes(self._root / self.version.folder / name)

    def archive(self) -> bytes:
        """All of those files in a zip."""
        return _zipped(self.search.files, self.file)

    @cached_property
    def _moved_files(self) -> Mapping[str, str | bytes]:
        return kind_of(self.now).files(self.now) if self.version.trays else {}


class ShownWeek:
    """The schedule in a folder, with the types that look interchangeable in it."""

    def __init__(self, bench: Workbench, state: State, folder: str) -> None:
        if folder not in state.weeks:
            raise InputError("There is no such schedule. Plan the week first.")
        self.folder, self.planned = folder, state.weeks[folder]
        self._path = bench.root / folder
        self.schedule, self.merges = _scheduled(_stamp(self._path / "schedule.json"))
        self.link = urlencode({"week": folder})

    @classmethod
    def last(cls, bench: Workbench, state: State) -> "ShownWeek":
        """The schedule that was planned last."""
        return cls(bench, state, next(reversed(state.weeks), ""))

    def download_name(self, name: str) -> str:
        """The name to save a file under. No name is the zip."""
        return "-".join([self._path.name, *name.split("/")]) if name else f"{self._path.name}.zip"

    def report(self) -> str:
        """The report, rendered again, with all the sheets."""
        return kind_of(self.schedule).report(self.schedule)

    def file(self, name: str) -> bytes:
        """One of the files that the commands write."""
        if name not in self.planned.files:
            raise InputError(f'The schedule has no file "{name}".')
        return read_bytes(self._path / name)

    def archive(self) -> bytes:
        """All of those files in a zip."""
        return _zipped(self.planned.files, self.file)


def _zipped(names: Iterable[str], content: Callable[[str], bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content(name))
    return buffer.getvalue()


@lru_cache(maxsize=2)
def _scheduled(file: _Stamp) -> tuple[Schedule, list[MergeCandidate]]:
    schedule = read_schedule(file[0])
    return schedule, merge_candidates(schedule.lone_plans)


def side_in(bench: Workbench, folder: str, search: FinishedSearch) -> editing.ChosenSide:
    """The side that a search's result builds."""
    return _as_one(editing.sides_of(_timed(_result_stamp(bench, folder, search), ())))


def _as_one(sides: Mapping[str, Side]) -> editing.ChosenSide:
    first, *others = set(sides.values())
    return "both" if others else first


def _result_stamp(bench: Workbench, folder: str, search: FinishedSearch) -> _Stamp:
    name = "line.json" if "line.json" in search.files else "plan.json"
    return _stamp(bench.root / folder / name)


def _stamp(path: Path) -> _Stamp:
    return path, digest(read_bytes(path))


@lru_cache(maxsize=8)
def _timed(file: _Stamp, trays: tuple[tuple[str, _Stamp], ...]) -> Plan | LinePlan:
    if not trays:
        return as_plan_or_line(file[0])
    return editing.with_trays(_timed(file, ()), {station: path for station, (path, _) in trays})
