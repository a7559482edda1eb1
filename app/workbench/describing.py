"""The page for machines and lines. Each action takes the fields that the page sends.

A change goes into the file at once if the whole is then right. Otherwise it waits in the state.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Literal

from chipshooter import InputError, Line, Machine
from chipshooter.api import editing
from chipshooter.scenarios.checks.schema import from_toml, toml_keys
from chipshooter.scenarios.files.line import line_in
from chipshooter.scenarios.files.machine import BUILT_IN, machine_text
from chipshooter.scenarios.files.program import program_text, sequence_csv
from chipshooter.scenarios.files.reading import read_bytes, read_text
from chipshooter.scenarios.files.toml_text import toml_text
from chipshooter.scenarios.files.writing import write_file
from chipshooter.scenarios.placements.formats.form_proposal import propose_form
from chipshooter.scenarios.placements.trays import load_tray
from chipshooter.viz.figures.tray_map import tray_map
from chipshooter.workbench import equipment_fields, forms
from chipshooter.workbench.bench import Workbench
from chipshooter.workbench.forms import Document, Edit, Field, Group
from chipshooter.workbench.state import Draft
from chipshooter.workbench.tab import Tab

_PROGRAM_LINES = 4
_COMMENT = re.compile(r"#.*")


class Description:
    """The machine or line file that a tab has open, with the changes that wait."""

    def __init__(self, bench: Workbench, tab: Tab) -> None:
        if not tab.described:
            raise InputError("No machine or line is open. Start one first.")
        self._bench = bench
        self.path = bench.root / tab.described
        self.draft = tab.state.drafts.setdefault(tab.described, Draft())
        self.saved_text = read_text(self.path)
        self._saved = toml_keys(self.saved_text, tab.described)
        self.is_line = "stations" in self._saved

    @property
    def document(self) -> Document:
        """The keys as the form shows them."""
        return forms.edited(self._saved, self.draft.edits)

    @cached_property
    def groups(self) -> Sequence[Group]:
        """The parts of the form that apply."""
        every = equipment_fields.LINE if self.is_line else equipment_fields.MACHINE
        return [group for group in every if not group.needs or group.needs in self.document]

    def fields(self) -> Iterator[tuple[str, Field]]:
        """Each field of the form with its key."""
        document = self.document
        for group in self.groups:
            rows = range(len(forms.value_at(document, group.key) or ()))
            starts = [f"{group.key}.{row}." for row in rows] if group.key else [""]
            yield from ((start + f.key, f) for start in starts for f in group.fields)

    def read(self, text: str) -> Machine | Line:
        """What a text for this file describes."""
        if self.is_line:
            return line_in(text, self.path, load_tray)
        return from_toml(Machine, text, str(self.path))

    def change(self, *edits: Edit) -> None:
        """Make some changes, and save the file unless something in it is then wrong."""
        self.draft.edits = [*self.draft.edits, *edits]
        if self.faults():
            return
        text = toml_text(self.document, self.saved_text)
        is_bare = _COMMENT.search(self.saved_text) and not _COMMENT.search(text)
        if is_bare:  # Its layout was too strange to be changed in place.
            self._bench.take_in(f"{self.path.stem}-kept.toml", read_bytes(self.path))
        write_file(self.path, text)
        self.draft.edits = []

    def faults(self) -> dict[str, str]:
        """What is wrong, by the key of its field or list, or else by that of the last change."""
        try:
            self.read(toml_text(self.document))
        except InputError as error:
            messages = [line.removeprefix(f"{self.path}: ") for line in str(error).splitlines()]
        else:
            return {}
        fields = dict(self.fields())
        last = [edit.key for edit in self.draft.edits if edit.key in fields][-1:]
        lists = [group.key for group in self.groups]
        found: dict[str, str] = {}
        for message in messages:
            named = forms.key_named(message)
            nearby = [key for key in last if not named or key.startswith(named[-1])]
            places = [
                *(k for k in named if k in fields),
                *nearby,
                *(k for k in named if k in lists),
            ]
            place = [*places, *last, ""][0]
            has_label = place in fields and named[:1] == [place]
            found.setdefault(
                place, forms.with_label(message, fields[place].label) if has_label else message
            )
        return found


def describe(bench: Workbench, tab: Tab, *, name: str) -> None:
    """Open a machine or line file."""
    tab.open_description(name or None)


def start_machine(bench: Workbench, tab: Tab, *, new_name: str, like: str) -> None:
    """Make a machine file from another, and take it as the machine to plan for."""
    text = machine_text(bench.machine(like))
    if like in BUILT_IN:  # Its comments are about another machine.
        keys = re.sub(r"(?m)^#.*\n", "", text).lstrip()
        text = f"# Started from the built-in {like}.\n{keys}"
    own = {"name": _checked_name(new_name), "estimated": True}
    name = _new_file(bench, tab, new_name, toml_text(toml_keys(text, like) | own, text))
    for choices in (tab.job.choices, tab.state.week):
        if choices.machines == [BUILT_IN[0]] and not choices.line:
            choices.machines = [name]


def start_line(bench: Workbench, tab: Tab, *, new_name: str, like: str) -> None:
    """Make a line file with one machine."""
    keys = {"name": _checked_name(new_name), "stations": [{"machine": like}]}
    _new_file(bench, tab, new_name, toml_text(keys))


def _checked_name(name: str) -> str:
    if not name.strip():
        raise InputError("Give it a name first.")
    return name.strip()


def _new_file(bench: Workbench, tab: Tab, name: str, text: str) -> str:
    file = bench.take_in(f"{name.strip().replace('/', '-')}.toml", text.encode(errors="replace"))
    tab.open_description(file)
    return file


def set_key(bench: Workbench, tab: Tab, *, key: str, value: str) -> None:
    """Set a key to what was typed. An empty text takes it out."""
    description = Description(bench, tab)
    if not (field := dict(description.fields()).get(key)):
        raise InputError("That row was removed in another tab.")
    is_given = value if field.options else value.strip()  # A separator may be a space.
    edits = [Edit(key=key, value=field.read(value) if is_given else None)]
    row = key.rpartition(".")[0]
    if (
        key.startswith("program.columns.") and field.key != "header"
    ):  # A column has one or the other.
        has_field = field.key == "field" and bool(value)
        text = value if field.key == "text" else ""
        edits = [
            Edit(key=f"{row}.field", value=value if has_field else None),
            Edit(key=f"{row}.text", value=None if has_field else text),
        ]
    description.change(*edits)


def add_row(bench: Workbench, tab: Tab, *, key: str) -> None:
    """Add a row to a list. A speed starts as a copy of the slowest, since none may be faster."""
    description = Description(bench, tab)
    if not (group := next((g for g in description.groups if g.key == key and g.new_row), None)):
        raise InputError("The form has no such list.")
    rows = forms.value_at(description.document, key)
    row = rows[-1] if rows and key == "speeds" else group.new_row
    description.change(Edit(action="append", key=key, value=row))


def change_row(
    bench: Workbench, tab: Tab, *, change: Literal["remove", "move_up"], key: str, shown: str
) -> None:
    """Remove or move a row, if it still is what the page has `shown`."""
    description = Description(bench, tab)
    if forms.mark_of(forms.value_at(description.document, key)) != shown:
        raise InputError("That row was changed meanwhile. Here it is as it is now.")
    description.change(Edit(action=change, key=key))


def set_program(bench: Workbench, tab: Tab, *, wanted: bool) -> None:
    """Give the machine a program of its own form, or none."""
    description = Description(bench, tab)
    description.draft.doubts = []
    description.change(Edit(key="program", value=equipment_fields.NEW_PROGRAM if wanted else None))


def take_form(bench: Workbench, tab: Tab, *, name: str) -> None:
    """Take the columns, unit and separator of an exported program. The machine's axes stay."""
    description = Description(bench, tab)
    keys, description.draft.doubts = propose_form(read_bytes(bench.root / name), name)
    description.change(*(Edit(key=f"program.{key}", value=value) for key, value in keys.items()))


def discard(bench: Workbench, tab: Tab) -> None:
    """Go back to the file as it was last saved."""
    tab.state.drafts.pop(tab.described or "", None)


def view(bench: Workbench, tab: Tab) -> dict[str, Any]:
    """What the page's sections show."""
    machines, lines = bench.toml_files()
    context = {"machines": machines, "lines": lines, "description": None, "fault": None}
    if not tab.described:
        return context
    try:
        description = Description(bench, tab)
    except InputError as error:
        return context | {"fault": error}
    document, faults = description.document, description.faults()
    feeders = [
        row["name"]
        for row in document.get("feeders", ())
        if isinstance(row, dict) and "name" in row
    ]
    try:
        shown = description.read(description.saved_text if faults else toml_text(document))
    except InputError:
        shown = None
    return context | {
        "description": description,
        "document": document,
        "faults": faults,
        "menus": {"machine": machines, "left": feeders, "right": feeders},
        "stations": shown.stations if isinstance(shown, Line) else (),
        "example": _example(shown) if isinstance(shown, Machine) else None,
    }


def _example(machine: Machine) -> dict[str, Any] | None:
    if not (plan := editing.example_plan(machine)):
        return None
    steps = plan.boards[0].steps
    text = program_text(steps, machine.program) if machine.program else sequence_csv(steps)
    return {"tray": tray_map(plan), "program": "\n".join(text.splitlines()[:_PROGRAM_LINES])}
