"""What can be done on the page for a board. Each action takes the fields that the page sends."""

from dataclasses import replace
from typing import Any, Literal

import chipshooter
from chipshooter import InputError, Progress, Reel, Tray
from chipshooter.api import editing
from chipshooter.scenarios.errors import Notice
from chipshooter.scenarios.files.parts import correct_library
from chipshooter.scenarios.files.reading import read_bytes
from chipshooter.scenarios.files.tray import tray_csv
from chipshooter.scenarios.files.writing import change_files, write_new
from chipshooter.scenarios.reel import Half
from chipshooter.scenarios.setups.moves import move_reel
from chipshooter.sim.running.phases import Phase
from chipshooter.workbench import arguments
from chipshooter.workbench.bench import PLANS, BenchTask, Workbench
from chipshooter.workbench.state import BoardWork, Choices, FinishedSearch, Version
from chipshooter.workbench.tab import Tab

_SlotAndHalf = tuple[int, Half | None]
Role = Literal["board", "bom", "paste", "parts", "machine", "line", "current", "revision"]


def use_file(bench: Workbench, tab: Tab, *, role: Role, name: str) -> None:
    """Use a file of the folder as the board, or for one of its choices."""
    if role == "board":
        tab.open_board(name)
    elif role == "revision":
        _open_revision(bench, tab, name)
    elif role == "machine":
        choose(bench, tab, name="line", value=None)
        choose(bench, tab, name="machines.0", value=name)
    elif role == "paste":
        choose(bench, tab, name=f"paste.{len(tab.choices.paste)}", value=name)
    else:
        choose(bench, tab, name=role, value=name)


def _open_revision(bench: Workbench, tab: Tab, name: str) -> None:
    """Open a board as the next revision of the one whose plan is shown, with the moves in that."""
    if name == tab.board:
        raise InputError(f"That file is the same as {name}, so it is no new revision.")
    earlier = tab.plan()
    file = "line.json" if "line.json" in earlier.search.files else "plan.json"
    path = bench.root / earlier.version.folder / file
    if earlier.version.trays:
        path = write_new(path.parent / "by-hand" / file, earlier.file(file))
    choices = tab.choices.for_the_next_revision(bench.name_of(path))
    tab.open_board(name)
    tab.set_choices(choices)


def choose(bench: Workbench, tab: Tab, *, name: str, value: str | None) -> None:
    """Set a choice, or one entry of it as in "columns.x". An empty value is the default."""
    fields = tab.choices.model_dump()
    value = (value or "").strip()
    name, _, entry = name.partition(".")
    if name not in fields:
        raise InputError(f'There is no choice "{name}".')
    if isinstance(fields[name], list):
        entries = {str(index): entry for index, entry in enumerate(fields[name])}
        fields[name] = list(filter(None, (entries | {entry: value}).values()))
    elif isinstance(fields[name], dict):
        fields[name] = {
            key: header for key, header in (fields[name] | {entry: value}).items() if header
        }
    elif value:
        fields[name] = value
    else:
        del fields[name]
    if name == "bom":
        del fields["bom_columns"]  # Those headers belong to the previous file.
    tab.set_choices(Choices(**fields))


def correct(
    bench: Workbench, tab: Tab, *, types: list[str], values: dict[str, int | str | None] | None
) -> None:
    """Keep new values for some types in the parts library. Without values, confirm the guesses."""
    known = tab.survey().types
    choices = tab.choices
    corrections = {}
    for type_ in types:
        if type_ not in known:
            raise InputError(f'The board has no type "{type_}" any more.')
        part = known[type_].sample
        wanted = (
            {field: getattr(part, field) for field in part.guessed} if values is None else values
        )
        fixed = known[type_].fixed
        if changes := {field: value for field, value in wanted.items() if field not in fixed}:
            corrections[part] = changes
    if values and not corrections:
        raise InputError("The board's own files state that, and overrule the library. Change them.")
    correct_library(bench.root / choices.parts, corrections, choices.encoding)


def build_as(bench: Workbench, tab: Tab, *, type: str, value: str) -> None:
    """Have a type built as another, or with no `value` as itself again."""
    parts = (part for data in tab.survey().types.values() for part in data.parts)
    if not (part := next((p for p in parts if type in (p.design_type, p.type)), None)):
        raise InputError(f'The board has no type "{type}" any more.')
    library, encoding = bench.root / tab.choices.parts, tab.choices.encoding
    before = read_bytes(library) if library.exists() else None
    correct_library(library, {replace(part, type=type): {"use": value.strip() or None}}, encoding)
    try:
        tab.survey()
    except InputError:  # The table of types would go, and with it the way to mend this.
        if before is None:
            library.unlink()
        else:
            change_files(library.parent, {library.name: before})
        raise


def optimize(bench: Workbench, tab: Tab, *, keep_pins: bool = False) -> None:
    """Start a search, whose result becomes the plan of the tab's side."""
    if not tab.board:
        raise InputError("There is no board yet. Drop a placement file first.")
    board = tab.board
    choices = tab.choices
    pinned = {}
    if keep_pins:
        before = tab.plan()
        pinned = {station: before.pinned(station) for station in before.version.pins}
    if pinned and ("" in pinned) == choices.is_for_a_line:
        raise InputError("The pins are for another machine or line. Optimize without them.")
    survey = tab.survey()
    used = {folder for job in tab.state.jobs.values() for folder in job.searches}
    folder = bench.new_folder(PLANS, board, used)

    def work(task: BenchTask) -> None:
        # The new folder has its own copy of the pins, so that the old one can be deleted.
        pins = {name: _tray_file(bench, folder, "pinned", tray) for name, tray in pinned.items()}
        command = arguments.search_command(bench, board, choices, pins, folder)
        inputs = arguments.inputs_digest(bench, board, choices)
        files, was_stopped = _search(bench, task, board, choices, pins, folder)
        warnings = [
            Notice(notice.kind, bench.without_root(notice), notice.refs)
            for notice in task.warnings
            if notice not in survey.warnings
        ]
        with bench.opened() as later:
            job = later.jobs.setdefault(board, BoardWork(choices=choices))
            job.searches[folder] = FinishedSearch(
                command=command,
                inputs=inputs,
                files=files,
                warnings=warnings,
                was_stopped=was_stopped,
                side=survey.side,
            )
            job.advance(Version(folder=folder, pins=pins))

    bench.start(work)


def _search(
    bench: Workbench, task: BenchTask, board: str, choices: Choices, pins: dict[str, str], out: str
) -> tuple[list[str], bool]:
    """Do what the command does. Return the files' names, and whether the search was stopped."""

    def show(progress: Progress) -> None:
        boards = 1 if choices.is_for_a_line else choices.quantity  # A line reports its cycle.
        task.show(progress._replace(best_s=progress.best_s and progress.best_s / boards))

    keep = {station: bench.root / file for station, file in pins.items()}
    options = arguments.read_options(bench, choices)
    shared: dict[str, Any] = {
        **choices.model_dump(include={"seed", "seconds", "change_s"}),
        "quantities": [choices.quantity],
        "current": choices.current and bench.root / choices.current,
        "revise": choices.revise and bench.root / choices.revise,
        "progress": show,
        **options,
    }
    path = bench.root / board
    result: chipshooter.Plan | chipshooter.LinePlan
    if choices.is_for_a_line:
        result = chipshooter.balance(path, bench.line(choices), keep=keep or None, **shared)
    else:
        machine = bench.machine(choices.machines[0])
        result = chipshooter.optimize(path, machine, keep=keep.get(""), **shared)
    was_stopped = task.is_stopped
    parts = options.get("parts")
    task.show(Progress(Phase.WRITING))
    files = chipshooter.write_result(
        result, bench.root / out, parts=parts, encoding=choices.encoding
    )
    return files, was_stopped


def move(
    bench: Workbench,
    tab: Tab,
    *,
    station: str,
    type: str,
    source: _SlotAndHalf,
    to: _SlotAndHalf,
) -> None:
    """Move a reel, which the page names by its type and its place."""
    result = tab.plan()
    plan = result.plan(station)
    version = result.version.model_copy(deep=True)
    reel = _reel(plan.tray, type, source)
    tray = move_reel(plan.machine, plan.tray, reel, *to, result.pinned(station))
    if tray == editing.machine_plans(result.found)[station].tray:
        version.trays.pop(station, None)
    else:
        version.trays[station] = _tray_file(bench, version.folder, "moved", tray)
    tab.job.advance(version)
    tab.plan()  # An illegal tray raises here, before the state is saved.


def pin(bench: Workbench, tab: Tab, *, station: str, type: str, source: _SlotAndHalf) -> None:
    """Pin a reel, or take its pin out."""
    result = tab.plan()
    tray = result.plan(station).tray
    version = result.version.model_copy(deep=True)
    pinned = editing.with_pin_toggled(result.pinned(station), tray, _reel(tray, type, source))
    if pinned.reels:
        version.pins[station] = _tray_file(bench, version.folder, "pinned", pinned)
    else:
        del version.pins[station]
    tab.job.advance(version)


def unpin_all(bench: Workbench, tab: Tab) -> None:
    """Take every pin out."""
    tab.job.advance(tab.plan().version.model_copy(update={"pins": {}}))


def undo(bench: Workbench, tab: Tab) -> None:
    """Go back by one move, pin or search. Its files stay."""
    if len(tab.history) > 1:
        _hand_over(tab.history[-1], tab.job.history, tab.job.undone)


def redo(bench: Workbench, tab: Tab) -> None:
    """Do again what was undone last."""
    if tab.undone:
        _hand_over(tab.undone[-1], tab.job.undone, tab.job.history)


def _hand_over(version: Version, source: list[Version], target: list[Version]) -> None:
    """The same version may have been reached twice, and it is the later one that goes."""
    last = max(index for index, other in enumerate(source) if other == version)
    target.append(source.pop(last))


def _reel(tray: Tray, type_: str, place: _SlotAndHalf) -> Reel:
    for reel in tray.reels_of(type_):
        if (reel.slot, reel.half) == place:
            return reel
    raise InputError(f'The reel of "{type_}" is no longer in slot {place[0]}.')


def _tray_file(bench: Workbench, folder: str, name: str, tray: Tray) -> str:
    path = bench.root / folder / "by-hand" / f"{name}.csv"
    return bench.name_of(write_new(path, tray_csv(tray).encode(errors="replace")))
