"""The browser of the tests, the benchmarks and the manual's pictures."""

import shutil
from contextlib import contextmanager

PATH = shutil.which("chromium")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@contextmanager
def launched():
    """A Chromium that has nothing cached, and makes no requests of its own."""
    from playwright.sync_api import sync_playwright

    if PATH is None:
        raise SystemExit("This needs chromium on the PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=PATH, args=QUIET)
        yield browser
        browser.close()
