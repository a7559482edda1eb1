"""The week's fields, as arguments of the API and as the commands that do the same."""

from collections.abc import Callable, Mapping
from typing import Any

from chipshooter import InputError
from chipshooter.scenarios.checks.arguments import as_integer, as_number
from chipshooter.scenarios.files.due import as_start
from chipshooter.scenarios.files.shifts import as_closed, as_shifts
from chipshooter.workbench.arguments import as_argument
from chipshooter.workbench.bench import Workbench
from chipshooter.workbench.forms import Field, Group, number
from chipshooter.workbench.state import LIBRARY, WeekChoices

_LARGEST_SHARE = 0.9
_LISTS = ("shifts", "closed")
_FILES = ("current", "parts")


def _listed(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(";") if entry.strip()]


def _checked(check: Callable[..., object], **limits: float) -> Callable[[str], object]:
    return lambda text: check(number(text), "It", **limits)


def _reel_size(text: str) -> object:
    return text if text == "usual" else as_integer(number(text), "It", least=1)


def _share(text: str) -> float:
    if (share := as_number(number(text), "It", least=0)) > _LARGEST_SHARE:
        raise InputError(f"It is {text}, but must be at most {_LARGEST_SHARE}. 0.03% is 0.0003.")
    return share


_PLANNING = (
    Field("start", "Start", "When work can begin, as in 2031-03-17 06:00.", as_start, "now"),
    Field(
        "shifts",
        "Shifts",
        "As in Mon-Fri 06:00-22:00; Sat 08:00-12:00.",
        lambda text: as_shifts(_listed(text)),
        "round the clock",
    ),
    Field(
        "closed",
        "Closed days",
        "As in 2031-12-25; 2031-12-26.",
        lambda text: as_closed(_listed(text)),
        "none",
    ),
    Field(
        "current",
        "On the machines now",
        "A tray, plan or program, or a line.json.",
        example="nothing",
    ),
    Field(
        "change_s",
        "Seconds to put a reel on",
        "Time a changeover, and divide.",
        _checked(as_number, least=0),
        "180",
    ),
    Field(
        "operators",
        "Operators",
        "How many stations are changed over at once.",
        _checked(as_integer, least=1),
        "1",
    ),
    Field("parts", "Parts library", "Merges that you accept go there.", example=LIBRARY),
    Field(
        "seed", "Seed", "The same seed gives the same schedule.", _checked(as_integer, least=0), "0"
    ),
)
_FAULTS = (
    Field(
        "mispick_rate",
        "Share of picks that miss",
        "From the machine’s log, as in 0.0003.",
        _share,
        "0",
    ),
    Field(
        "stop_rate",
        "Share of picks with a stop",
        "Each needs an operator, as in 0.0002.",
        _share,
        "0",
    ),
    Field(
        "reel_size",
        "Parts on a reel",
        "Where the library states none. “usual” goes by the tape.",
        _reel_size,
        "they never run out",
    ),
)
GROUPS = (
    Group("", "", _PLANNING),
    Group("Faults, for the odds", "The odds count only the faults that you give here.", _FAULTS),
)
FIELDS = {field.key: field for field in (*_PLANNING, *_FAULTS)}


def library(week: WeekChoices) -> str:
    """The parts library, which need not exist yet."""
    return week.typed.get("parts", LIBRARY)


def in_effect(bench: Workbench, week: WeekChoices) -> dict[str, str]:
    """What was typed, with the usual library if there is one."""
    return ({"parts": LIBRARY} if (bench.root / LIBRARY).exists() else {}) | week.typed


def faults(typed: Mapping[str, str]) -> dict[str, str]:
    """What is wrong with each field that cannot be read."""
    found = {}
    for key in FIELDS.keys() & typed:
        try:
            FIELDS[key].read(typed[key])
        except InputError as error:
            found[key] = str(error)
    return found


def keywords(bench: Workbench, typed: Mapping[str, str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arguments for the schedule, and those for its runs."""
    to_schedule, to_simulate = (
        {
            key: bench.root / typed[key] if key in _FILES else read(typed[key])
            for key, _, _, read, *_ in fields
            if key in typed
        }
        for fields in (_PLANNING, _FAULTS)
    )
    return to_schedule, to_simulate


def commands(week: WeekChoices, typed: Mapping[str, str], out: str) -> list[list[str]]:
    """The words of the two commands."""

    def flags(fields: tuple[Field, ...]) -> list[str]:
        return [
            word
            for key in (field.key for field in fields if field.key in typed)
            for value in _as_values(key, typed[key])
            for word in (f"--{key.replace('_', '-')}", value)
        ]

    builder = ["--line", week.line] if week.line else ["--machine", *week.machines]
    return [
        ["schedule", as_argument(week.jobs), *builder, *flags(_PLANNING), "--out", out],
        ["simulate", f"{out}/schedule.json", *flags(_FAULTS), "--out", out],
    ]


def _as_values(key: str, text: str) -> list[str]:
    if key in _LISTS:
        return _listed(text)
    return [text if key in (*_FILES, "start") else str(FIELDS[key].read(text))]
