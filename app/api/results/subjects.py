"""Which results are for the same input: the same boards, in the same numbers, on the same machines.

How the search was run does not count: its method, seed and time, and the trays that it began with.
"""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from chipshooter.scenarios.board import REEL_DATA, Board
from chipshooter.scenarios.errors import InputError, collecting_warnings, listed
from chipshooter.scenarios.files.reading import noting_inputs
from chipshooter.scenarios.files.results import Subject, digest
from chipshooter.scenarios.line_plan import LinePlan
from chipshooter.scenarios.plan import Plan
from chipshooter.sim.opening import as_plan_or_line

# Release 0.2 wrote bare digests, which covered only the positions of parts and a machine's name.
_KEY_PREFIX = "input-"
# These change no plan, and a run may be given other reel sizes than its plan has.
_NO_PART_OF_THE_INPUT = (*REEL_DATA, "guessed")


def about_boards(kind: str, plans: Sequence[Plan], name: str = "") -> Subject:
    """The subject of a result that is made of plans."""
    boards = [board for plan in plans for board in plan.boards]
    sides = dict.fromkeys(f"{board.name} {board.side}" for board in boards)
    machines = dict.fromkeys(plan.machine.name for plan in plans)
    key = _key(
        _in_any_order(plan.machine.to_dict() for plan in plans),
        ((planned.board, planned.quantity) for planned in boards),
    )
    return Subject(kind, name or f"{listed([*sides])} on {', '.join(machines)}", key)


def about_lines(kind: str, lines: Sequence[LinePlan], name: str = "") -> Subject:
    """The subject of one line's balances, or of a run on them."""
    jobs = [(line.board(board.name), board.quantity) for line in lines for board in line.boards]
    line = lines[0]
    stations = [_without(station.to_dict(), ("keep", "current")) for station in line.line.stations]
    sides = [f"{board.name} {board.parts[0].side}" for board, _ in jobs]
    return Subject(kind, name or f"{listed(sides)} on {line.name}", _key(stations, jobs))


def present_key(key: str, paths: Sequence[Path]) -> str:
    """The key that a result of an earlier release has now, if its files include its plans."""
    if key.startswith(_KEY_PREFIX):
        return key
    with suppress(InputError), noting_inputs(), collecting_warnings():
        saved = [as_plan_or_line(path) for path in paths if path.name in ("plan.json", "line.json")]
        if lines := [line for line in saved if isinstance(line, LinePlan)]:
            return about_lines("", lines).key
        if plans := [plan for plan in saved if isinstance(plan, Plan)]:
            return about_boards("", plans).key
    return key


def _key(equipment: object, jobs: Iterable[tuple[Board, int]]) -> str:
    boards = (
        {
            "name": board.name,
            "quantity": quantity,
            "parts": _in_any_order(
                _without(part.to_dict(), _NO_PART_OF_THE_INPUT) for part in board.parts
            ),
            "left_out": _in_any_order(row.to_dict() for row in board.left_out),
        }
        for board, quantity in jobs
    )
    return _KEY_PREFIX + digest(_canonical([equipment, _in_any_order(boards)]))


def _without(document: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    return {key: value for key, value in document.items() if key not in keys}


def _in_any_order(documents: Iterable[object]) -> list[str]:
    return sorted({digest(_canonical(document)) for document in documents})


def _canonical(document: object) -> str:
    """JSON in which 1 and 1.0 are the same, as they are once a plan is saved and read again."""
    return json.dumps(json.loads(json.dumps(document), parse_int=float), sort_keys=True)
