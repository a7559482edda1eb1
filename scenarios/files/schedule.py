"""schedule.json, which holds all that is needed to simulate a schedule."""

from datetime import date, datetime
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field, StrictFloat, StrictInt

from chipshooter.scenarios.checks.schema import ContentError, validated
from chipshooter.scenarios.errors import blame
from chipshooter.scenarios.files.line_plan import line_plan_from
from chipshooter.scenarios.files.plan import Boards, Time, plan_from
from chipshooter.scenarios.files.shifts import as_shifts
from chipshooter.scenarios.schedule import COUPLED, ONE_FOR_ALL, PER_BOARD, Schedule
from chipshooter.scenarios.setups.two_trays import TrayName


class _JobEntry(BaseModel):
    name: str
    due_s: Annotated[StrictFloat, Field(ge=-1e12, le=1e12)] | None = None


class _ScheduleEntry(BaseModel):
    setups: Annotated[Boards[dict[str, Any]], Field(min_length=1)]
    jobs: Boards[_JobEntry] = Field(default=[])
    trays: Boards[TrayName] = Field(default=[])
    setup_per_board_s: Time | None = None
    one_for_all_s: Time | None = None
    coupled_s: Time | None = None
    late_otherwise: dict[str, tuple[str, ...]] = {}
    refused: dict[str, str] = {}
    fewest_reels: StrictInt = 0
    alternate: bool = False
    start: datetime | None = None
    zone: ZoneInfo | None = None
    shifts: Boards[str] = Field(default=[])
    closed: Boards[date] = Field(default=[])
    operators: Annotated[StrictInt, Field(ge=1)] = 1


def is_schedule(data: object) -> bool:
    """Whether a document is meant as a schedule."""
    return isinstance(data, dict) and "setups" in data


def schedule_from(data: object, source: str) -> Schedule:
    """The schedule in a document of the form of schedule.json. Errors name its `source`."""
    entry = validated(_ScheduleEntry, data, source)
    read = line_plan_from if "line_format" in entry.setups[0] else plan_from
    numbered = enumerate(entry.setups, start=1)
    setups = tuple(read(setup, f"{source}: setups[{number}]") for number, setup in numbered)
    names = [board.name for setup in setups for board in setup.boards]
    if len(set(names)) < len(names) or len(entry.trays) not in (0, len(setups)):
        raise ContentError(f"{source}: its set-ups, jobs and trays do not agree. Schedule again.")
    alternatives = {PER_BOARD: entry.setup_per_board_s, COUPLED: entry.coupled_s}
    tried = {way: total_s for way, total_s in alternatives.items() if total_s is not None}
    start = entry.start.astimezone(entry.zone) if entry.start and entry.zone else entry.start
    with blame(source):
        schedule = Schedule(
            setups,
            tried | {ONE_FOR_ALL: entry.one_for_all_s},
            entry.refused,
            entry.fewest_reels,
            entry.alternate,
            tuple(entry.trays),
            {job.name: job.due_s for job in entry.jobs if job.due_s is not None},
            entry.late_otherwise,
            start,
            as_shifts(entry.shifts),
            tuple(entry.closed),
            entry.operators,
        )
        _ = schedule.calendar
    return schedule
