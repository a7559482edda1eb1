"""Line files, which describe a line."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictInt,
    TypeAdapter,
    model_validator,
)

from chipshooter.scenarios.board import Mount
from chipshooter.scenarios.checks.arguments import as_tuple
from chipshooter.scenarios.checks.schema import FiniteModel, Name, from_toml
from chipshooter.scenarios.errors import InputError, blame
from chipshooter.scenarios.files.machine import BUILT_IN, read_machine
from chipshooter.scenarios.files.reading import PathLike, as_path, read_text
from chipshooter.scenarios.line import MOST_STATIONS, Line, Station
from chipshooter.scenarios.machine import Machine, Seconds
from chipshooter.scenarios.stations.equipment import Equipment, registered_kind
from chipshooter.scenarios.tray import Tray

TrayLoader = Callable[[PathLike, Machine | None], Tray]
LineLike = Line | PathLike | Sequence[Station | Machine | PathLike]


def _as_list(patterns: object) -> object:
    return [patterns] if isinstance(patterns, str) else patterns


class StationKeys(FiniteModel):
    """The keys that a station has both in a line file and in line.json."""

    name: str = ""
    buffer: StrictInt = 0
    seconds_per_part: Seconds | None = None
    seconds_per_board: Seconds | None = None
    seconds_per_trip: Seconds | None = None
    nozzles: StrictInt | None = None
    reels: StrictInt | None = None
    exclude: Annotated[tuple[str, ...], BeforeValidator(_as_list), Field(max_length=1000)] = ()
    exchange_s: Seconds | None = None
    mounts: tuple[Mount, ...] | None = None
    _custom: Equipment | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _with_custom_keys(cls, keys: Any, validate: Callable[[Any], Self]) -> Self:
        """The keys of a registered kind of station are checked by that kind."""
        if not (isinstance(keys, dict) and (kind := registered_kind(keys))):
            return validate(keys)
        names = {field.name for field in fields(kind)}
        entry = validate({key: value for key, value in keys.items() if key not in names})
        entry._custom = TypeAdapter(kind).validate_python(keys)
        return entry

    def station(self, machine: Machine | None, **more: Any) -> Station:
        """The station that these keys describe, with `more` as further arguments."""
        keys = self.model_dump(include=set(StationKeys.model_fields))
        return Station(machine, custom=self._custom, **keys | more)


class _StationSection(StationKeys):
    model_config = ConfigDict(extra="forbid")

    machine: Name | None = None
    keep: Name | None = None
    current: Name | None = None


class _LineFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: Name | None = None
    stations: Annotated[tuple[_StationSection, ...], Field(min_length=1)]


def load_line(line: LineLike, load_tray: TrayLoader) -> Line:
    """A line from a list of machines or from a file. `load_tray` opens the trays in a file."""
    if isinstance(line, Line):
        return line
    if isinstance(line, Sequence) and not isinstance(line, str):
        return Line(tuple(map(_as_station, as_tuple(line, "The line"))))
    path = as_path(line)
    if not path.exists():
        message = f"There is no line file {path}. Check the path, or list the machines."
        raise InputError(message, kind="unreadable")
    return line_in(read_text(path), path, load_tray)


def line_in(text: str, path: Path, load_tray: TrayLoader) -> Line:
    """The line that a text describes, if it is the file at that path."""
    entry = from_toml(_LineFile, text, str(path))
    with blame(path):
        check_station_count(len(entry.stations))
    stations = []
    for number, section in enumerate(entry.stations, start=1):
        with blame(f"{path}: stations[{number}]"):
            stations.append(_station(section, path.parent, load_tray))
    with blame(path):
        return Line(tuple(stations), entry.name or path.stem)


def check_station_count(count: int) -> None:
    """Refuse a line that is too long before any of its machines is read."""
    if count > MOST_STATIONS:
        raise InputError(f"The line has {count} stations, but must have from 1 to {MOST_STATIONS}.")


def _as_station(entry: Station | Machine | PathLike) -> Station:
    return entry if isinstance(entry, Station) else Station(read_machine(entry))


def _station(section: _StationSection, folder: Path, load_tray: TrayLoader) -> Station:
    machine = None
    if name := section.machine:
        machine = read_machine(name if name.lower() in BUILT_IN else (folder / name).absolute())
    names = section.keep, section.current
    keep, current = (load_tray(folder / name, machine) if name else None for name in names)
    return section.station(machine, keep=keep, current=current)
