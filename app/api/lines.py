"""What a caller says of a line beside its file: its trays, a margin, an origin."""

from collections.abc import Mapping
from dataclasses import replace

from chipshooter.api.inputs import TraySources
from chipshooter.scenarios.checks.arguments import ArgumentError
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.line import Line
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.revision import with_margin, with_origin
from chipshooter.scenarios.tray import Tray
from chipshooter.sim.opening import opened

Trays = Mapping[str, Tray | PathLike] | LinePlan | PathLike


def with_settings(line: Line, margin: float | None, origin: object) -> Line:
    """The line with a caller's margin and origin on its machines."""
    machines = line.turrets
    if origin is not None and not any(machine.program for machine in machines.values()):
        raise ArgumentError(
            f"`origin=` is for a machine's own program, but no machine of {line.name} describes "
            "one. Add [program] to a machine's file."
        )
    revised = {
        name: with_margin(with_origin(machine, origin if machine.program else None), margin)
        for name, machine in machines.items()
    }
    stations = (replace(station, machine=revised.get(station.name)) for station in line.stations)
    return replace(line, stations=tuple(stations))


def line_trays(line: Line, **by_role: Trays | None) -> TraySources:
    """The trays that are given as `keep` or `current`."""
    return {
        (name, role): tray
        for role, given in by_role.items()
        for name, tray in _by_station(given, role, line).items()
    }


def _by_station(given: Trays | None, role: str, line: Line) -> Mapping[str, Tray | PathLike]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        balanced = given if isinstance(given, Tray) else opened(given)
        if not isinstance(balanced, LinePlan):
            raise ArgumentError(
                f"`{role}=` is one tray, but a line has a tray for each machine. Give a line.json, "
                f'or name the station, as in `{role}={{"STATION": "tray.csv"}}`.'
            )
        given = {station.name: station.tray for station in balanced.stations if station.tray}
    names = list(line.turrets)
    if unknown := [name for name in given if name not in names]:
        raise ArgumentError(
            f'`{role}=` has a tray for "{unknown[0]}", but the stations with a tray are '
            f"{', '.join(names) or 'none'}. Use one of those names."
        )
    return given
