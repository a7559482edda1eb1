"""`chipshooter serve`."""

import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from chipshooter import InputError
from chipshooter.commands.printing import terminal


def serve(
    folder: Annotated[
        Path, typer.Argument(help="The folder that the work lies in.", metavar="DIR")
    ] = Path("work"),
    port: Annotated[
        int | None,
        typer.Option(help="The port on 127.0.0.1; else 8150, or any free one.", min=0, max=65535),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in the browser.")] = True,
) -> None:
    """Open the workbench in the browser: read a file, correct it, optimize, move reels, print.

    Only this computer can reach it. Ctrl-C ends it, and a search that is running keeps its best
    plan.
    """
    try:
        from chipshooter.workbench.server import Server
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in ("starlette", "uvicorn"):
            raise
        raise InputError(
            "The workbench needs chipshooter's web extra. In the folder that you installed "
            'chipshooter from, run: pip install ".[web]"'
        ) from None
    from chipshooter.api.workbench import compiling_in_the_background  # Slow to import.

    with Server(folder, port) as server, compiling_in_the_background():
        terminal.say(f"The workbench is at {server.url}")
        terminal.note(f"Its files are in {server.bench.root}. Ctrl-C ends it.")
        if browser:  # A browser in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        try:
            server.wait()
        except KeyboardInterrupt:
            terminal.note("Ending. A search that is running keeps its best plan.")
