"""Defaults that the API, the commands and the workbench share. They are quick to import."""

DEFAULT_CHANGE_S = 180.0
"""The time to put one reel on."""
DEFAULT_WALK_S = 10.0
"""The time to walk from one station to the next."""
DEFAULT_STOP_S = 30.0
"""The time that an operator needs to get a stopped machine going again."""
DEFAULT_SWAP_S = 10.0
"""The time to change from one tray to the other."""

DESIGN_MINUTES, DESIGN_LOAD_S, DESIGN_SIZE_MM = 50.0, 60.0, (200.0, 150.0)
"""A calibration's time in all, its time to load a program, and its bare board."""


class _Default(str):
    """A default that can be told from the same text, given on purpose."""


DEFAULT_MACHINE: str = _Default("fuji")
"""The machine of a caller who names none. A revision then takes its earlier plan's."""


class _DefaultCount(int):
    """A default that can be told from the same number, given on purpose."""


DEFAULT_OPERATORS: int = _DefaultCount(1)
DEFAULT_RUNS: int = _DefaultCount(1)
"""Those of a production run. A schedule has other defaults."""

FEWEST_TIMED_BOARDS = 2
"""A machine is calibrated only once the plans of this many different real boards were timed."""
