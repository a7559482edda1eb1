"""Writing keys into the text of a TOML file, so that its comments and layout stay."""

import tomllib
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.items import Array, InlineTable


def toml_text(keys: dict[str, Any], earlier: str = "") -> str:
    """The `earlier` text with only the differences from these keys written in."""
    document = tomlkit.parse(earlier)
    keys = {key: item for key, item in keys.items() if item != {} or key in document}
    _update(document, keys)
    text = tomlkit.dumps(document)
    # TOML has many ways to lay out a table, and the right numbers matter more than the comments.
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(text) == keys:
            return text
    return tomlkit.dumps(keys)


def _update(table: Any, keys: dict[str, Any]) -> None:
    """Make a table of a document hold these keys, and touch nothing that is the same."""
    for key in [key for key in table if key not in keys]:
        trivia = getattr(table[key], "trivia", None)
        if trivia and trivia.comment:
            trivia.indent += "# "  # The line stays where it is, as a comment.
        else:
            del table[key]
    for key, value in keys.items():
        if key not in table:
            table[key] = _new(value)
        elif (changed := _updated(table[key], value)) is not table[key]:
            table[key] = changed


def _updated(item: Any, value: Any) -> Any:
    """The item changed in place, or else a new one."""
    if item == value:
        return item
    if isinstance(item, InlineTable):
        # Keys that are added to or taken from one in place would leave it badly spaced.
        is_flat = not any(
            isinstance(entry, list) and dict in map(type, entry) for entry in value.values()
        )
        return _inline(value) if is_flat else value
    if isinstance(item, dict):
        _update(item, value)
        return item
    if isinstance(item, list) and item and value and isinstance(value[0], dict):
        _resize(item, value)
    if isinstance(item, list) and isinstance(value, list) and len(item) == len(value):
        for place, entry in enumerate(value):
            if (changed := _updated(item[place], entry)) is not item[place]:
                item[place] = changed
        return item
    return _new(value)


def _resize(rows: Any, wanted: list[Any]) -> None:
    """Take out the rows that are no longer wanted, or add the last ones."""
    while len(rows) > len(wanted):
        pairs = enumerate(zip(rows, wanted, strict=False))
        del rows[next((place for place, (old, new) in pairs if old != new), len(wanted))]
    for row in wanted[len(rows) :]:
        rows.append(_inline(row) if isinstance(rows, Array) else row)


def _inline(keys: dict[str, Any]) -> Any:
    pairs = (f"{key} = {tomlkit.item(value).as_string()}" for key, value in keys.items())
    return tomlkit.value(f"{{ {', '.join(pairs)} }}")


def _new(value: Any) -> Any:
    """A value as it is written anew, with a line for each point of a curve."""
    if isinstance(value, dict):
        return {key: _new(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], list):
        points = tomlkit.array()
        points.extend(value)
        return points.multiline(True)
    return value
