"""Checking a document against a pydantic model, with errors in the file's own terms."""

from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from chipshooter.scenarios.errors import InputError

M = TypeVar("M", bound=BaseModel)

_MOST_FAULTS_SHOWN = 5
_PLAIN_WORDS = {
    "tuple_type": "must be a list",
    "model_type": "must be a table of keys",
    "multiple_of": "must be even",
    "too_short": "must not be empty",
}


def validated(model: type[M], data: Any, source: str) -> M:
    """The model that a document describes. Entries of a list count from 1 in the errors."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = error.errors()
        # A list whose entries are faulty is also reported as too short, which is no news.
        faults = [fault for fault in faults if fault["type"] != "too_short"] or faults
        lines = [_describe(model, fault) for fault in faults[:_MOST_FAULTS_SHOWN]]
        raise InputError("\n".join(f"{source}: {line}." for line in lines)) from None


def _describe(model: type[BaseModel], fault: ErrorDetails) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])
    key = "".join(steps).lstrip(".")
    if fault["type"] == "missing":
        return f"{key} is missing. Add it"
    if fault["type"] == "extra_forbidden":
        return f"{key} is not a known key. {_suggestion(model, str(fault['loc'][-1]))}"
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}".removeprefix(": ")
    wanted = _PLAIN_WORDS.get(fault["type"], fault["msg"].replace("Input should", "must"))
    return f"{key or 'the content'} is {fault['input']!r:.60}, but {wanted}"


def _suggestion(model: type[BaseModel], key: str) -> str:
    schema = model.model_json_schema()
    sections = [schema, *schema.get("$defs", {}).values()]
    known = {name for section in sections for name in section.get("properties", ())}
    if key in known:
        return "It belongs in another section"
    close = get_close_matches(key.lower(), known, n=1)
    return f"Perhaps {close[0]} is meant" if close else "Remove it"
