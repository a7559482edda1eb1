"""How long the workbench takes to answer a dropped reel or an edited cell, in Chromium."""

import json
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import harness
from harness import Options, Row, Table
from playwright.sync_api import Browser, Page

from chipshooter import Board, generate_board
from chipshooter.scenarios.files.program import placements_csv
from chipshooter.workbench.server import Server
from support import chromium

SIZES = ((400, 60), (1250, 90))
DRAGS = EDITS = 20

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


def time_drags(page: Page, drags: int, seed: int) -> list[tuple[float, float]]:
    """The timer's seconds for each of some legal moves."""
    rng, times_s = random.Random(seed), []
    reels = page.locator(".place[data-type]")
    while len(times_s) < drags:
        source, target = (reels.nth(n) for n in rng.sample(range(reels.count()), 2))
        page.evaluate(TIMER)
        source.hover()
        page.mouse.down()
        target.hover()
        page.mouse.up()
        elapsed_s = page.evaluate("window.elapsed")
        if page.is_hidden("#message"):
            times_s.append(elapsed_s)
    return times_s


def measure(browser: Browser, board: Board, machine: str, options: Options) -> Row:
    with tempfile.TemporaryDirectory() as name, Server(Path(name), port=0) as server:
        Path(name, "board.csv").write_text(placements_csv(board.parts), "utf-8")
        job = {"choices": {"machines": [machine], "seconds": 2}}
        state = {"board": "board.csv", "jobs": {"board.csv": job}}
        Path(name, "workbench.json").write_text(json.dumps(state), "utf-8")
        page = browser.new_page(viewport={"width": 1280, "height": 1200})
        page.goto(server.url)
        page.click("#search .primary")
        page.wait_for_selector("body[aria-busy=false] .place", timeout=300_000)
        times_s = time_drags(page, 2 if options.quick else DRAGS, options.seed)
        page.close()
    shown_s, redrawn_s = map(statistics.median, zip(*times_s, strict=True))
    return {
        "Machine": f"`{machine}`",
        "Parts": len(board.parts),
        "New time shown after, s": shown_s,
        "Tray redrawn after, s": redrawn_s,
    }


def time_edits(page: Page, cells: str, values: list[str], count: int) -> float:
    """The median time from a change in one of some cells until the frame with the answer."""
    script = """async ([cells, values, count]) => {
        const times = [];
        for (let number = 0; number < count; number++) {
            const field = document.querySelectorAll(cells)[number];
            field.focus();
            await new Promise((done) => setTimeout(done, 100));
            const started = performance.now();
            field.value = values[number % values.length];
            field.dispatchEvent(new Event("change", { bubbles: true }));
            if (!(await queue)) throw new Error("The change was refused.");
            await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
            times.push((performance.now() - started) / 1000);
        }
        return times;
    }"""
    page.wait_for_selector("body[data-ready]")
    return statistics.median(page.evaluate(script, [cells, values, count]))


def edits(browser: Browser, options: Options) -> Iterator[Row]:
    """A board of 300 types, and a week of 50 such jobs."""
    types, jobs, count = (8, 3, 2) if options.quick else (300, 50, EDITS)
    rows = (f"R{n},{n % types + 1}k,0603,{n % 30 * 4},{n // 30 * 4}\n" for n in range(2 * types))
    text = "Ref,Val,Package,PosX,PosY\n" + "".join(rows)
    with tempfile.TemporaryDirectory() as name, Server(Path(name), port=0) as server:
        for job in range(jobs):
            Path(name, f"{job}.csv").write_text(text, "utf-8")
        listed = "".join(f"{job}.csv,100,2031-03-{job % 28 + 1:02}\n" for job in range(jobs))
        Path(name, "jobs.csv").write_text(f"board,quantity,due\n{listed}", "utf-8")
        state = {"board": "0.csv", "jobs": {"0.csv": {}}}
        Path(name, "workbench.json").write_text(json.dumps(state), "utf-8")
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for what, path, cells in (
            (f"A speed, among {types} types", "", "tbody [data-correct=speed]"),
            (f"A quantity, among {jobs} jobs", "week", "[aria-label^=Quantity]"),
        ):
            page.goto(server.url + path)
            yield {"Change": what, "Shown after, s": time_edits(page, cells, ["2", "3"], count)}
        page.close()


def take_picture(browser: Browser, path: Path) -> None:
    """The manual's picture: a planned week of made-up boards."""
    typed = {"start": "2031-03-17 06:00", "shifts": "Mon-Fri 06:00-14:00", "reel_size": "usual"}
    typed |= {"mispick_rate": "0.0003", "stop_rate": "0.0002"}
    jobs = {
        "main": (500, "2031-03-18 12:00"),
        "sensor": (300, "2031-03-17 13:00"),
        "power": (400, "2031-03-19"),
    }
    with tempfile.TemporaryDirectory() as name, Server(Path(name), port=0) as server:
        for seed, job in enumerate(jobs):
            harness.board_file(generate_board(120, 25 + 5 * seed, seed, job), Path(name))
        rows = (f"{job}.csv,{count},{due}\n" for job, (count, due) in jobs.items())
        Path(name, "jobs.csv").write_text("board,quantity,due\n" + "".join(rows), "utf-8")
        Path(name, "workbench.json").write_text(json.dumps({"week": {"typed": typed}}), "utf-8")
        page = browser.new_page(viewport={"width": 1200, "height": 720})
        page.goto(f"{server.url}week")
        page.click("[data-do=plan_week]")
        page.wait_for_url("**#schedule", timeout=300_000)
        page.wait_for_timeout(1000)  # For the scrolling.
        page.screenshot(path=path)


def tables(options: Options) -> Iterator[Table]:
    boards = harness.boards(options, SIZES)[: 1 if options.quick else None]
    with chromium.launched() as browser:
        if options.picture:
            take_picture(browser, options.picture)
            return
        yield Table("workbench-edits", [*edits(browser, options)])
        if not options.edits:
            pairs = ((board, machine) for machine in options.machines for board in boards)
            yield Table("workbench", [measure(browser, *pair, options) for pair in pairs])


if __name__ == "__main__":
    parser = harness.parser(__doc__, machines=("mvii",))
    parser.add_argument("--edits", action="store_true", help="time only the edits")
    parser.add_argument("--picture", type=Path, help="take the manual's picture instead")
    harness.main(parser, tables)
