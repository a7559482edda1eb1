"""The work folder, and the one search that may be running in it."""

import os
import re
import threading
import traceback
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context, copy_context
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from pydantic import ValidationError

from chipshooter import Calibration, InputError, Progress
from chipshooter.api.editing import ChosenSide, Survey
from chipshooter.scenarios.errors import Notice, collecting_warnings
from chipshooter.scenarios.files.machine import BUILT_IN
from chipshooter.scenarios.files.reading import confined_to, read_bytes
from chipshooter.scenarios.files.writing import check_writable, file_stems, write_file, write_new
from chipshooter.sim.running.phases import Phase
from chipshooter.sim.running.stopping import request_stop, stoppable
from chipshooter.viz.text.references import in_human_order
from chipshooter.workbench.state import LIBRARY, Choices, State, WeekChoices

STATE_FILE = "workbench.json"
PLANS = "plans"
CALIBRATIONS = "calibrations"
WEEKS = "weeks"

_RESERVED = (STATE_FILE, PLANS, CALIBRATIONS, WEEKS, LIBRARY, *BUILT_IN)
_LINE_FILE = re.compile(rb"^\W*stations\s*[=\]]", re.MULTILINE)


class Fit(NamedTuple):
    """The last fit of a times file, or the `fault` that stopped it. `digest` is of that file."""

    times: str
    digest: str
    calibration: Calibration | None = None
    fault: str | None = None


class Surveyed(NamedTuple):
    """A board as it was read. `inputs` is a digest, and `others` is one without the library."""

    board: str
    inputs: str
    others: str
    survey: Survey


class BenchTask:
    """Long work on a thread of its own. It outlives the page that started it."""

    def __init__(self, root: Path, work: Callable[["BenchTask"], None]) -> None:
        self.progress = Progress(Phase.STARTING)
        self.warnings: list[Notice] = []
        self.error: str | None = None
        self.is_stopped = False
        self._context: Context | None = None
        has_begun = threading.Event()

        def run() -> None:
            with confined_to(root), collecting_warnings() as self.warnings, stoppable(lambda: None):
                self._context = copy_context()  # Through it, `stop` reaches this thread's search.
                has_begun.set()
                self._attempt(work)

        self.thread = threading.Thread(target=run, daemon=True)
        self.thread.start()
        has_begun.wait()

    def show(self, progress: Progress) -> None:
        """Note how far the work is, for the page to ask."""
        self.progress = progress

    def stop(self) -> None:
        """Ask the work to finish with its best result so far."""
        self.is_stopped = True
        if self._context:
            self._context.copy().run(request_stop)

    def _attempt(self, work: Callable[["BenchTask"], None]) -> None:
        try:
            work(self)
        except InputError as error:
            self.error = str(error)
        except KeyboardInterrupt:
            self.error = "It was stopped before there was a result."
        except Exception as error:
            traceback.print_exc()
            self.error = f"chipshooter has a fault: {error!r}. The terminal has the details."


class Workbench:
    """A folder of ordinary files. Memory holds only a running task, and what can be done without.

    That is the last fit and survey, the side that the reader takes for a digest of the
    inputs, and the address that each entry led to, by the entry's id.
    """

    def __init__(self, folder: Path) -> None:
        check_writable(folder)
        folder.mkdir(parents=True, exist_ok=True)
        self.root = folder.resolve()
        self.task: BenchTask | None = None
        self.fit: Fit | None = None
        self.last_survey: Surveyed | None = None
        self.usual_sides: dict[str, ChosenSide] = {}
        self.entries_made: dict[str, str] = {}
        self._lock = threading.RLock()
        with self.opened():  # A damaged file is best reported at once.
            pass

    @contextmanager
    def opened(self) -> Iterator[State]:
        """The state, saved unless the block raises. Paths in it are confined to the folder."""
        with self._lock, confined_to(self.root), collecting_warnings():
            state = self._read_state()
            before = state.model_dump_json(indent=1, exclude_defaults=True)
            yield state
            if (after := state.model_dump_json(indent=1, exclude_defaults=True)) != before:
                write_file(self.root / STATE_FILE, after)

    @property
    def is_busy(self) -> bool:
        """Whether a task is running."""
        return bool(self.task and self.task.thread.is_alive())

    def start(self, work: Callable[[BenchTask], None]) -> None:
        """Begin long work, unless some is running."""
        with self._lock:
            if self.is_busy:
                raise InputError("One search is running already. Wait for it, or stop it.")
            self.task = BenchTask(self.root, work)

    def machine(self, name: str) -> str | Path:
        """A machine as the API takes it."""
        return name if name in BUILT_IN else self.root / name

    def line(self, choices: Choices | WeekChoices) -> Path | list[str | Path]:
        """The chosen line file or machines, as the API takes them."""
        return self.root / choices.line if choices.line else [*map(self.machine, choices.machines)]

    def toml_files(self) -> tuple[list[str], list[str]]:
        """The machines to choose from, and the line files."""
        machines: list[str] = [*BUILT_IN]
        lines: list[str] = []
        for name in self.files("*.toml"):
            with suppress(InputError):
                is_line = _LINE_FILE.search(read_bytes(self.root / name))
                (lines if is_line else machines).append(name)
        return machines, lines

    def tables(self) -> list[str]:
        """The files that may be boards, bills of materials, paste layers or other tables."""
        return [n for n in self.files() if not n.lower().endswith((".toml", ".json", ".html"))]

    def files(self, pattern: str = "*") -> list[str]:
        """The files that fit a pattern, without hidden ones and links that lead outside."""
        found = (path for path in self.root.glob(pattern) if path.is_file())
        names = (self.name_of(path) for path in found if path.resolve().is_relative_to(self.root))
        shown = (name for name in names if name.isprintable() and name[0] != ".")
        return sorted(set(shown) - {STATE_FILE}, key=lambda name: in_human_order(name.casefold()))

    def name_of(self, path: Path) -> str:
        """A file's path from the folder."""
        return path.relative_to(self.root).as_posix()

    def without_root(self, message: str) -> str:
        """The message with its paths made relative to the folder."""
        return message.replace(f"{self.root}{os.sep}", "")

    def take_in(self, name: str, data: bytes) -> str:
        """Keep an uploaded file under a harmless name that no other file has, and return that."""
        path = PurePosixPath(name.replace("\\", "/"))
        suffix = path.suffix if re.fullmatch(r"\.\w{1,12}", path.suffix) else ""
        (stem,) = file_stems([path.name.removesuffix(suffix)[:60]])
        return self.name_of(write_new(self.root / f"{stem}{suffix}", data, _RESERVED))

    def new_folder(self, parent: str, name: str, used: Container[str] = ()) -> str:
        """The next folder for a result, such as plans/main-3. It skips the `used` names too."""
        (stem,) = file_stems([PurePosixPath(name).stem[:60]])
        names = (f"{parent}/{stem}-{number}" for number in count(1))
        return next(
            name for name in names if not (name in used or os.path.lexists(self.root / name))
        )

    def _read_state(self) -> State:
        path = self.root / STATE_FILE
        try:
            return State.model_validate_json(read_bytes(path)) if path.exists() else State()
        except ValidationError as error:
            raise InputError(
                f"{path} is damaged: {error.errors()[0]['msg']}. Mend it, or move it away to "
                "start afresh. Your files and plans do not depend on it.",
                kind="file-content",
            ) from None
