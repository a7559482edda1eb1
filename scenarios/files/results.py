"""Writing a result into a folder without losing anything that is there.

A ledger in the folder notes a digest of each file that we wrote, and whose result it is. Only such
a file, unchanged, is ever replaced or deleted, and only by a finished result for the same input.
An edited or unknown file is kept under another name, and an input stays. The result for another
input moves into a folder of its own, and an interrupted one gets such a folder if it needs one.
"""

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from chipshooter.scenarios.errors import Notice, warn
from chipshooter.scenarios.files.journal import commit, tagged
from chipshooter.scenarios.files.reading import PathLike, as_path, is_input
from chipshooter.scenarios.files.writing import changing, file_stems

LEDGER = ".chipshooter.json"
EARLIER = "earlier"
"""The prefix of the folders that other results are moved into."""
_INTERRUPTED = "interrupted"


class Subject(NamedTuple):
    """What a result is about. A result supersedes those of the same `kind` in its folder.

    `name` is for people, and results with the same `key` are for the same input.
    """

    kind: str
    name: str
    key: str


class _LedgerEntry(NamedTuple):
    digest: str
    subject: Subject


_Ledger = dict[str, _LedgerEntry]
_LEDGER_FORM = TypeAdapter(_Ledger)


def digest(data: bytes | str) -> str:
    """A short text that changes whenever the data does."""
    return hashlib.sha256(as_bytes(data)).hexdigest()[:16]


def as_bytes(data: bytes | str) -> bytes:
    """The data as it is written."""
    return data if isinstance(data, bytes) else data.encode(errors="replace")


def write_result_files(
    folder: PathLike,
    texts: Mapping[str, str | bytes],
    subject: Subject,
    *,
    over_inputs: bool = False,
    is_finished: bool = True,
    present_key: Callable[[str, Sequence[Path]], str] = lambda key, paths: key,
) -> list[str]:
    """Write all of a result's files or none, and return the names that they got.

    With `over_inputs`, an input that is in the way is kept under another name, as if it was edited.
    `present_key` brings a key in the ledger up to date, given the files that have it.
    """
    files = {name: as_bytes(text) for name, text in texts.items()}
    with changing(folder := as_path(folder), files):
        ledger = _with_present_keys(folder, _read_ledger(folder), present_key)
        update = _Update(folder, ledger, subject, over_inputs)
        if not is_finished and update.would_replace(files):
            return update.write_beside(files)
        names = [update.add(name, data) for name, data in files.items()]
        update.apply()
    return names


class _Update:
    """The changes to a folder that one result needs."""

    def __init__(self, folder: Path, ledger: _Ledger, subject: Subject, over_inputs: bool) -> None:
        self._folder, self._subject, self._over_inputs = folder, subject, over_inputs
        self._ledger = ledger
        self._files: dict[str, bytes] = {}
        self._moves: dict[str, str | None] = {}
        self._messages: list[str] = []

    def would_replace(self, files: Mapping[str, bytes]) -> bool:
        """Whether these files would take the place of a result for the same input."""
        return any(
            entry.subject.kind == self._subject.kind
            or (name in files and digest(files[name]) != entry.digest)
            for name, entry in self._ledger.items()
            if entry.subject.key == self._subject.key
        )

    def write_beside(self, files: Mapping[str, bytes]) -> list[str]:
        """Write an interrupted result into a new folder, and return the names of its files."""
        beside = self._free_folder(_INTERRUPTED, self._subject)
        everything = {**files, LEDGER: _LEDGER_FORM.dump_json(self._entries(files))}
        commit(self._folder, {f"{beside}/{name}": data for name, data in everything.items()}, {})
        message = (
            f"The work was interrupted, so the result that is in {self._folder} stays. "
            f"The new one is in {self._folder / beside}."
        )
        warn(Notice("kept-file", message))
        return [f"{beside}/{name}" for name in files]

    def add(self, name: str, data: bytes) -> str:
        """Take in a file to write, and return the name that it gets."""
        if self._stays(name):
            if self._digest_of(name) == digest(data):
                return name
            new = tagged(name, "new")
            new = new if new in self._ledger and not self._stays(new) else self._free(new)
            self._messages.append(
                f"{self._folder / name} is an input, so it stays as it is. The new one is {new}."
            )
            name = new
        self._files[name] = data
        return name

    def apply(self) -> None:
        """Make way for the files, write them, and say what was kept."""
        ledger, subject = self._ledger, self._subject
        superseded = (name for name, entry in ledger.items() if entry.subject.kind == subject.kind)
        others: dict[str, list[str]] = {}
        for name in dict.fromkeys((*self._files, *superseded)):
            if name in ledger and ledger[name].subject.key != subject.key:
                others.setdefault(ledger[name].subject.key, []).append(name)
            elif (self._folder / name).is_file() and not self._stays(name):
                self._make_way(name)
        copies: dict[str, bytes] = {}
        for names in others.values():
            copies |= self._set_aside(ledger[names[0]].subject, names)

        ledger = {name: entry for name, entry in ledger.items() if name not in self._moves}
        ledger |= self._entries(self._files)
        files = {**copies, **self._files, LEDGER: _LEDGER_FORM.dump_json(ledger)}
        commit(self._folder, files, self._moves)
        warn(*(Notice("kept-file", message) for message in self._messages))

    def _make_way(self, name: str) -> None:
        found = self._digest_of(name)
        entry = self._ledger.get(name)
        is_ours = entry and entry.digest == found and not is_input(self._folder / name)
        if is_ours or (name in self._files and digest(self._files[name]) == found):
            self._moves[name] = None
            return
        self._moves[name] = kept = self._free(tagged(name, "kept"))
        why = "was edited" if entry and entry.digest != found else "was there already"
        self._messages.append(f"{self._folder / name} {why}, so it is kept as {kept}.")

    def _set_aside(self, other: Subject, names: list[str]) -> dict[str, bytes]:
        """Move another result away as a whole, edits included. Its inputs are copied along."""
        inputs = [name for name in names if self._stays(name)]
        if not (moved := [name for name in names if name not in inputs]):
            return {}
        folder = self._free_folder(EARLIER, other)
        self._moves |= {name: f"{folder}/{name}" for name in moved}
        is_namesake = other.name == self._subject.name
        difference = ", whose parts, quantities or machine data differ" if is_namesake else ""
        self._messages.append(
            f"{self._folder} held another result, for {other.name}{difference}. "
            f"It is kept in {self._folder / folder}."
        )
        return {f"{folder}/{name}": (self._folder / name).read_bytes() for name in inputs}

    def _entries(self, files: Mapping[str, bytes]) -> _Ledger:
        return {name: _LedgerEntry(digest(data), self._subject) for name, data in files.items()}

    def _free_folder(self, prefix: str, subject: Subject) -> str:
        return self._free(f"{prefix}-{file_stems([subject.name])[0]}", is_folder=True)

    def _stays(self, name: str) -> bool:
        return not self._over_inputs and is_input(self._folder / name)

    def _digest_of(self, name: str) -> str | None:
        try:
            return digest((self._folder / name).read_bytes())
        except OSError:
            return None

    def _free(self, name: str, *, is_folder: bool = False) -> str:
        """The name, with a number added if a file has that name or is about to get it."""
        taken = {path.split("/")[0] for path in (*self._files, *filter(None, self._moves.values()))}
        numbered = (f"{name}-{n}" if is_folder else tagged(name, str(n)) for n in count(2))
        unused = (other for other in chain([name], numbered) if other not in taken)
        return next(other for other in unused if not os.path.lexists(self._folder / other))


def _with_present_keys(
    folder: Path, ledger: _Ledger, present_key: Callable[[str, Sequence[Path]], str]
) -> _Ledger:
    paths: dict[str, list[Path]] = {}
    for name, entry in ledger.items():
        paths.setdefault(entry.subject.key, []).append(folder / name)
    keys = {key: present_key(key, paths[key]) for key in paths}
    return {
        name: entry._replace(subject=entry.subject._replace(key=keys[entry.subject.key]))
        for name, entry in ledger.items()
    }


def _read_ledger(folder: Path) -> _Ledger:
    """The entries for files inside the folder. If the ledger is damaged, no file counts as ours."""
    try:
        ledger = _LEDGER_FORM.validate_json(as_path(folder / LEDGER).read_bytes())
        return {
            name: entry
            for name, entry in ledger.items()
            if (folder / name).is_file() and (folder / name).resolve() == folder.resolve() / name
            if not Path(name).is_absolute()
        }
    except (OSError, ValueError):
        return {}
