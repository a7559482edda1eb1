"""Checking a document against a pydantic model, with errors in the file's own terms."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar, cast

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from chipshooter.scenarios.errors import InputError

M = TypeVar("M", bound=BaseModel)
Name = Annotated[str, Field(min_length=1)]
Coordinate = Annotated[float, Field(strict=True, ge=-1e6, le=1e6)]

MAX_SETTINGS = 200_000
"""The most characters that describe a machine or a line."""

_MOST_FAULTS_SHOWN = 5
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){50}""")
_LARGEST_INTEGER = 2**63 - 1
_PLAIN_WORDS = {
    "tuple_type": "must be a list",
    "model_type": "must be a table of keys",
    "multiple_of": "must be even",
    "too_short": "must not be empty",
}


class Section(BaseModel):
    """A table of keys in a TOML file. It cannot be changed, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class FiniteModel(BaseModel):
    """A part of a document, whose numbers must be finite."""

    model_config = ConfigDict(allow_inf_nan=False)


class ContentError(InputError):
    """A file can be read, but does not hold what it should."""

    kind = "file-content"


class InvalidKeysError(ValidationError, InputError):
    """Pydantic's error about a model that was made in code, worded like an error in a file."""

    message = ""

    def __str__(self) -> str:
        return self.message or super().__str__()


def validated(model: type[M], data: Any, source: str) -> M:
    """The model that a document describes. Entries of a list count from 1 in the errors."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise ContentError(_message(model, error, source)) from None


def from_toml(model: type[M], text: str, source: str) -> M:
    """The model that the text of a TOML file describes."""
    return validated(model, toml_keys(text, source), source)


def toml_keys(text: str, source: str) -> dict[str, Any]:
    """The keys in the text of a TOML file."""
    # The time and the memory that the parser takes grow with the square of a key's depth.
    if len(text) > MAX_SETTINGS or _DEEP_KEY.search(text):
        raise ContentError(
            f"{source} has over {MAX_SETTINGS:,} characters, or a key of over 50 parts, "
            "which are the limits. Check that it is the right file."
        )
    try:
        data = tomllib.loads(text)
        _check_integers(data)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ContentError(f"{source} is not valid TOML: {error}.") from None
    except ValueError:
        message = f"{source} has a whole number that is too large for TOML. Correct it."
        raise ContentError(message) from None
    return data


def _check_integers(value: object) -> None:
    """Raise a `ValueError`, as the parser itself does only beyond some thousand digits."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_integers(item)
    elif isinstance(value, int) and abs(value) > _LARGEST_INTEGER:
        raise ValueError


@contextmanager
def as_input_error(model: type[BaseModel]) -> Iterator[None]:
    """Make pydantic's error an `InputError` too, so that a caller may catch either."""
    try:
        yield
    except ValidationError as error:
        both = InvalidKeysError.from_exception_data(error.title, cast(Any, error.errors()))
        both.message = _message(model, error, model.__name__)
        raise both from None


def _message(model: type[BaseModel], error: ValidationError, source: str) -> str:
    faults = error.errors(include_url=False)
    # A list whose entries are faulty is also reported as too short, which adds nothing.
    faults = [fault for fault in faults if fault["type"] != "too_short"] or faults
    lines = [_describe(model, fault) for fault in faults[:_MOST_FAULTS_SHOWN]]
    return "\n".join(f"{source}: {line}." for line in lines)


def _describe(model: type[BaseModel], fault: ErrorDetails) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])
    key = "".join(steps).lstrip(".")
    if fault["type"] == "missing":
        return f"{key} is missing. Add it"
    if fault["type"] == "extra_forbidden":
        return f"{key} is not a known key. {_suggestion(model, str(fault['loc'][-1]))}"
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}".removeprefix(": ")
    if fault["type"] == "too_long":
        return f"{key} has too many entries: the limit is {fault['ctx']['max_length']:,}"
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
