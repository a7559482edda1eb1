"""plan.json, which holds all that is needed to simulate a plan again."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from chipshooter.scenarios.board import Part, Side, Tape
from chipshooter.scenarios.changeover import changeover, changeover_s, spare_types
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike, read_bytes
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import DEFAULT_CHANGE_S, BoardPlan, Plan, Status
from chipshooter.scenarios.schema import validated
from chipshooter.scenarios.tables.text import decode
from chipshooter.scenarios.tray import Half, Reel, Tray
from chipshooter.scenarios.tray_rules import name_feeders

FORMAT = 1

Whole = Annotated[int, Field(strict=True)]
Number = Annotated[float, Field(strict=True)]
Time = Annotated[Number, Field(ge=0)]

_PART_FIELDS = [field.name for field in fields(Part)]


class _Entry(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _ReelEntry(_Entry):
    slot: Whole
    type: str
    half: Half | None = None
    feeder: str | None = None


class _PartEntry(_Entry):
    ref: str
    x: Number
    y: Number
    type: str
    package: str = ""
    rotation: Number = 0.0
    side: Side = "top"
    speed: Whole | None = None
    tape_mm: Whole | None = None
    tape: Tape | None = None
    stage: Whole = 0
    slot: Whole | None = None
    half: Half | None = None


class _BoardEntry(_Entry):
    name: str
    quantity: Annotated[Whole, Field(ge=1)] = 1
    assembly_s: Time = 0.0
    lower_bound_s: Time = 0.0
    file_order_s: Time | None = None
    alone_s: Time | None = None
    sequence: list[_PartEntry]


class _PlanEntry(_Entry):
    machine: Machine
    tray: list[_ReelEntry]
    boards: list[_BoardEntry]
    status: Status = "feasible"
    method: str = "given"
    seed: Whole = 0
    current: list[_ReelEntry] | None = None
    change_s: Time = DEFAULT_CHANGE_S


def read_plan(path: PathLike) -> Plan:
    """The plan in a file that this or any earlier release wrote."""
    try:
        data = json.loads(decode(read_bytes(path), str(path)).text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is no plan, or is damaged: {error}. Optimize again.") from None
    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f'{path} is no plan: its "format" is {version!r}, where 1 is expected.')
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, from a newer chipshooter; this one reads format "
            f"{FORMAT}. Upgrade chipshooter."
        )
    entry = validated(_PlanEntry, data, str(path))
    try:
        return _plan(entry)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """A plan as its file has it."""
    data = {
        "format": FORMAT,
        "machine": plan.machine.to_dict(),
        "tray": [asdict(reel) for reel in plan.tray.reels],
        "boards": [_board_to_dict(board, plan.tray) for board in plan.boards],
        "total_s": plan.total_s,
        "lower_bound_s": plan.lower_bound_s,
        "gap": plan.gap,
        "status": plan.status,
        "method": plan.method,
        "seed": plan.seed,
    }
    if plan.current is not None:
        data |= {
            "current": [asdict(reel) for reel in plan.current.reels],
            "change_s": plan.change_s,
            "changeover_s": changeover_s(plan),
            "changeover": [
                {
                    "action": action,
                    "type": type_,
                    "from": old and asdict(old),
                    "to": new and asdict(new),
                }
                for action, type_, old, new in changeover(plan.current, plan.tray)
            ],
            "spare": spare_types(plan),
        }
    return data


def plan_json(plan: Plan) -> str:
    """The text of plan.json."""
    return json.dumps(plan_to_dict(plan), indent=1) + "\n"


def _board_to_dict(board: BoardPlan, tray: Tray) -> dict[str, Any]:
    sequence = [
        {name: getattr(part, name) for name in _PART_FIELDS}
        | {"slot": tray.reel(part.type).slot, "half": tray.reel(part.type).half}
        for part in board.sequence
    ]
    times = {name: value for name, value in vars(board).items() if name != "sequence"}
    return times | {"sequence": sequence}


def _plan(entry: _PlanEntry) -> Plan:
    tray = _tray(entry.tray)
    boards = tuple(
        BoardPlan(
            **board.model_dump(exclude={"sequence"}),
            sequence=tuple(_part(part, tray) for part in board.sequence),
        )
        for board in entry.boards
    )
    tray = name_feeders(entry.machine, tray, (part for b in boards for part in b.sequence))
    current = None if entry.current is None else _tray(entry.current)
    return Plan(
        entry.machine, tray, boards, entry.method, entry.seed, entry.status, current, entry.change_s
    )


def _tray(entries: Sequence[_ReelEntry]) -> Tray:
    return Tray(tuple(Reel(**entry.model_dump()) for entry in entries))


def _part(entry: _PartEntry, tray: Tray) -> Part:
    reel = tray.reel(entry.type)
    if entry.slot is not None and (entry.slot, entry.half) != (reel.slot, reel.half):
        raise InputError(
            f"{entry.ref} is picked from slot {entry.slot}{f' {entry.half}' * bool(entry.half)}, "
            f'but the tray has "{entry.type}" in {reel.place}. Make the two agree.'
        )
    return Part(**entry.model_dump(exclude={"slot", "half"}))
