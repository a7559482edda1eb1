"""How long the workbench takes to show the new time after a reel is dropped.

python benchmarks/workbench.py

It prints medians, and needs the test extra, and chromium on the PATH.
"""

import argparse
import json
import random
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import chipshooter
from chipshooter.scenarios.files.program import placements_csv
from chipshooter.workbench.server import Server

CASES = ((400, 60, "fuji"), (400, 60, "mvii"), (1250, 90, "mvii"))

# From letting go of the reel until the frame with the new time, and that with the new figures.
TIMER = """() => {
    const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const release = new Promise((done) => addEventListener("pointerup", done, { once: true }));
    window.elapsed = release.then(async ({ timeStamp }) => {
        const since = () => (performance.now() - timeStamp) / 1000;
        let shown;
        const observer = new MutationObserver(() => (shown ??= frame().then(since)));
        observer.observe(document.querySelector("#tray"), { subtree: true, characterData: true,
            childList: true });
        await new Promise((done) => setTimeout(done));
        await queue;
        await frame();
        observer.disconnect();
        return [await shown, since()];
    });
}"""


def time_drags(page: Page, drags: int) -> list[tuple[float, ...]]:
    """For each of some legal moves: the timer's seconds, and the CPU time of server and page.

    The CPU times hardly depend on what else the computer is doing.
    """
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def page_cpu_s() -> float:
        metrics = devtools.send("Performance.getMetrics")["metrics"]
        return next(own["value"] for own in metrics if own["name"] == "TaskDuration")

    rng, times_s = random.Random(0), []
    reels = page.locator(".place[data-type]")
    while len(times_s) < drags:
        source, target = (reels.nth(n) for n in rng.sample(range(reels.count()), 2))
        page.evaluate(TIMER)
        source.hover()
        page.mouse.down()
        target.hover()
        server_s, page_s = time.process_time(), page_cpu_s()
        page.mouse.up()
        elapsed_s = page.evaluate("window.elapsed")
        cpu_s = time.process_time() - server_s, page_cpu_s() - page_s
        if page.is_hidden("#message"):
            times_s.append((*elapsed_s, *cpu_s))
    return times_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drags", type=int, default=20)
    drags = parser.parse_args().drags
    print("| Parts | Machine | New time | Tray redrawn | Server's CPU | Page's CPU |")
    print("| --- " * 6 + "|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for parts, types, machine in CASES:
            with tempfile.TemporaryDirectory() as name, Server(Path(name), port=0) as server:
                board = chipshooter.generate_board(parts, types, seed=1)
                Path(name, "board.csv").write_text(placements_csv(board.parts), "utf-8")
                job = {"choices": {"machines": [machine], "seconds": 2}}
                state = {"board": "board.csv", "jobs": {"board.csv": job}}
                Path(name, "workbench.json").write_text(json.dumps(state))
                page = browser.new_page(viewport={"width": 1280, "height": 1200})
                page.goto(server.url)
                page.click("#search .primary")
                page.wait_for_selector("body[aria-busy=false] .place", timeout=300_000)
                columns = zip(*time_drags(page, drags), strict=True)
                page.close()
            figures = map(statistics.median, columns)
            print(f"| {parts:,} | {machine} | {' | '.join(f'{s:.2f} s' for s in figures)} |")


if __name__ == "__main__":
    main()
