"""Write reports of large boards, open them in Chromium without a network, and print the table.

A report is usable once its timeline and its replay are drawn. The target is 3 s and 10 MB for
1,250 parts. `--picture FILE` takes the README's picture of the demo board instead.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from chipshooter import optimize, read_board
from chipshooter.scenarios.board import Board
from chipshooter.scenarios.examples import demo_board
from chipshooter.scenarios.generator import generate_board
from chipshooter.viz.report import plan_report

QUIET = (
    "--disable-background-networking --disable-component-update --disable-sync --disable-quic "
    "--no-first-run"
)

# The seconds from the start of loading to the first frames with the replay, and with everything.
STOPWATCH = """
const shown = (selector) => new Promise(function look(done) {
  if (document.querySelector(selector)) done(performance.now() / 1000);
  else requestAnimationFrame(() => look(done));
});
window.times = Promise.all([".controls output:not(:empty)", "body[data-ready]"].map(shown));
"""


@contextmanager
def new_page(report: str) -> Iterator[tuple[Page, str]]:
    """A blank page in a browser that has nothing cached, and the address of the report."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = Path(folder, "report.html")
        file.write_text(report, "utf-8")
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET.split()
        )
        page = browser.new_page(offline=True, viewport={"width": 1220, "height": 800})
        page.set_default_timeout(120_000)
        yield page, file.as_uri()
        browser.close()


def row(board: Board) -> str:
    """One report's line of the table."""
    plan = optimize(board, "mvii", seconds=3)
    started = time.process_time()
    report = plan_report(plan)
    written_s = time.process_time() - started
    with new_page(report) as (page, address):
        meter = page.context.new_cdp_session(page)
        meter.send("Performance.enable")
        page.add_init_script(STOPWATCH)
        page.goto(address)
        usable_s, drawn_s = page.evaluate("times")
        metrics = meter.send("Performance.getMetrics")["metrics"]
    page_s = next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")
    return (
        f"| {board.name} | {len(board.parts):,} | {len(report.encode()) / 1e6:.1f} MB "
        f"| {written_s:.2f} s | {usable_s:.1f} s | {drawn_s:.1f} s | {page_s:.1f} s |"
    )


def take_picture(path: Path) -> None:
    """The top of the demo board's report, stopped at its longest wait."""
    with new_page(plan_report(optimize(demo_board(), "mvii"))) as (page, address):
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        page.evaluate(
            "replays[0].showWait(document.querySelector('[data-cycle]').dataset.cycle - 1)"
        )
        top, end = (page.locator(name).first.bounding_box() for name in (".cards", ".overview"))
        assert top
        assert end
        height = end["y"] + end["height"] - top["y"] + 20
        clip = {"x": 20, "y": top["y"] - 12, "width": 1180, "height": height}
        page.screenshot(path=path, full_page=True, clip=clip)


def main() -> None:
    """Print the table, or take the picture."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="has boards/")
    parser.add_argument("--picture", type=Path)
    options = parser.parse_args()
    if not shutil.which("chromium"):
        parser.error("there is no chromium on PATH")
    if options.picture:
        take_picture(options.picture)
        return
    boards = [generate_board(parts, 80, seed=1) for parts in (400, 1250, 12_000)]
    if (real := options.shared / "boards" / "lime-qpcie.csv").is_file():
        boards.insert(1, read_board(real))
    print("| board | parts | size | CPU to write | usable after | all drawn after | page's CPU |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for board in boards:
        print(row(board), flush=True)


if __name__ == "__main__":
    main()
