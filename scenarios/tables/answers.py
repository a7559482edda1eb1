"""Yes and no, as people and spreadsheets write them."""

_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "-")


def yes_or_no(text: str) -> bool | None:
    """What a cell answers, or None if it is neither."""
    word = text.casefold()
    return True if word in _YES else False if word in _NO else None
