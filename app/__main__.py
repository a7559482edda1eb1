"""Where the command starts, also as `python -m chipshooter`. It imports nothing that is slow."""

import gc
import os
import signal
import sys
from contextlib import suppress

_INTERRUPTED = 130
# A search's thread waits so long for Python's lock between two slices, while another has it.
_SWITCH_INTERVAL_S = 0.0005


def main() -> None:
    """Load the command line, and run it."""
    # A command handles these itself. Before and after it, there is no work to save.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _end_at_once)
    from chipshooter import cli

    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    try:
        cli.main()
    finally:
        gc.freeze()  # A last collection of the garbage would take a tenth of a second.


def _end_at_once(*_: object) -> None:
    """An exception would not do: in the middle of an import, Python may print it and go on."""
    with suppress(OSError):
        os.write(2, b"Interrupted.\n")
    os._exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
