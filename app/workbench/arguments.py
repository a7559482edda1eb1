"""The page's choices as arguments of the API, and as the command that does the same."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, cast

from chipshooter import InputError
from chipshooter.scenarios.files.reading import read_bytes
from chipshooter.scenarios.files.results import digest
from chipshooter.scenarios.placements.board import ReadOptions
from chipshooter.workbench.bench import Workbench
from chipshooter.workbench.state import LIBRARY, Choices

_FILES = ("bom", "parts", "current", "line", "revise")


def read_options(bench: Workbench, choices: Choices) -> ReadOptions:
    """The choices that say how to read the board."""
    given = _given(bench, choices)
    options = {
        name: bench.root / value if name in _FILES else value
        for name, value in given.items()
        if name in ReadOptions.__annotations__
    }
    if choices.paste:
        options["paste"] = [bench.root / name for name in choices.paste]
    return cast(ReadOptions, options)


def search_command(
    bench: Workbench, board: str, choices: Choices, pins: Mapping[str, str], out: str
) -> list[str]:
    """The words of the command that runs the same search in the work folder."""
    given = _given(bench, choices)
    given.pop("machines", None)
    if not choices.line:
        given = {"machines" if choices.is_for_a_line else "machine": choices.machines} | given
    words = ["balance" if choices.is_for_a_line else "optimize"]
    words.append(as_argument(board))
    if choices.revise:  # Otherwise it would be the earlier plan's.
        given["quantity"] = choices.quantity
    for name, value in given.items():
        flag = "quantities" if name == "quantity" else name.replace("_", "-")
        for entry in value if name == "paste" else [value]:
            words += [f"--{flag}", _text(entry)]
    for station, file in pins.items():
        words += ["--keep", f"{station}={file}" if station else file]
    return [*words, "--out", out]


def as_argument(file: str) -> str:
    """A file's name in a form that is not taken for a flag."""
    return f"./{file}" if file.startswith("-") else file


def as_typed(words: Sequence[str], *, on_windows: bool = os.name == "nt") -> str:
    """A command as this computer's shell takes it, which on Windows is the Command Prompt."""
    return " ".join(map(_for_windows if on_windows else shlex.quote, ["chipshooter", *words]))


def _for_windows(word: str) -> str:
    """Quotes hide all signs but %, so that one stands outside them, behind a caret."""
    if re.fullmatch(r"[\w./:-]+", word):
        return word
    # A backslash before a quote has to be doubled, and so has a quote within quotes.
    pieces = (
        re.sub(r'(\\+)(?="|\Z)', r"\1\1", piece).replace('"', '""') for piece in word.split("%")
    )
    return "^%".join(f'"{piece}"' for piece in pieces)


def inputs_digest(bench: Workbench, board: str, choices: Choices) -> str:
    """A text that changes whenever a choice does, or a file that one names."""
    files = (getattr(choices, field) for field in _FILES)
    names = board, *choices.machines, *files, *choices.paste
    return digest(" ".join([repr(_given(bench, choices)), *files_digest(bench, names)]))


def files_digest(bench: Workbench, names: Iterable[str | None]) -> list[str]:
    """A digest of each of these files that there is."""
    digests = []
    for name in filter(None, names):
        with suppress(InputError):  # A built-in machine has no file, and a library may have none.
            digests.append(digest(read_bytes(bench.root / name)))
    return digests


def _given(bench: Workbench, choices: Choices) -> dict[str, Any]:
    given = choices.model_dump(exclude_defaults=True)
    if (bench.root / LIBRARY).exists():
        given.setdefault("parts", LIBRARY)
    return given


def _text(value: object) -> str:
    if isinstance(value, dict):
        # Commas separate the pairs. A header may lose its own, as matching ignores punctuation.
        return ",".join(f"{field}={header.replace(',', ' ')}" for field, header in value.items())
    if isinstance(value, list):
        return ",".join(value)
    return f"{value:.12g}" if isinstance(value, float) else str(value)
