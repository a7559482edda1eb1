"""A time limit that a method looks at between its steps."""

import math
import time


class Deadline:
    """Runs from when it is made. Without `seconds` it never passes."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = time.monotonic() + (math.inf if seconds is None else seconds)

    @property
    def passed(self) -> bool:
        """Whether the time is up."""
        return time.monotonic() >= self._end

    def end_now(self) -> None:
        """Let the time be up, as after Ctrl-C."""
        self._end = -math.inf
