"""Common trays and a schedule for the five lime boards."""

import argparse
import time
from pathlib import Path

import chipshooter

PAIR = ("lime-pcie", "lime-usb")
WEEK = {
    "lime-pcie": 900,
    "lime-usb": 100,
    "lime-mini-panel": 200,
    "lime-net": 300,
    "lime-qpcie": 50,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds boards/")
    folder = parser.parse_args().shared / "boards"
    boards = {name: chipshooter.read_board(folder / f"{name}.csv") for name in WEEK}
    own_tray_s = [chipshooter.optimize(boards[name]).total_s for name in PAIR]

    print("| Machine | Quantities | Method | A board s | Total s | Over own trays % | Wall s |")
    print("| --- | --- | --- | --- | ---: | ---: | ---: |")
    for machine, quantities, method in (
        ("fuji", (900, 100), "anneal"),
        ("fuji", (100, 900), "anneal"),
        ("fuji", (900, 100), "pairwise-exchange"),
        ("mvii", (900, 100, 200), "anneal"),
    ):
        family, started = list(boards.values())[: len(quantities)], time.monotonic()
        plan = chipshooter.optimize(family, machine, quantities=quantities, method=method)
        wall_s = time.monotonic() - started
        alone_s = own_tray_s if machine == "fuji" else [board.alone_s for board in plan.boards]
        each_s = sum(count * seconds for count, seconds in zip(quantities, alone_s, strict=True))
        times = ", ".join(f"{board.assembly_s:.2f}" for board in plan.boards)
        print(
            f"| {machine} | {', '.join(map(str, quantities))} | {method} | {times} "
            f"| {plan.total_s:,.0f} | {100 * (plan.total_s / each_s - 1):.2f} | {wall_s:.0f} |",
            flush=True,
        )

    print("\n| Machine | Set-ups | Changeover h | Total h | Per board h | One for all h | Wall s |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for machine in ("fuji", "mvii"):
        started = time.monotonic()
        week = chipshooter.schedule(list(boards.values()), machine, quantities=list(WEEK.values()))
        seconds = (week.changeover_s, week.total_s, *week.alternatives.values())
        hours = " | ".join(f"{s / 3600:.2f}" if s else "does not fit" for s in seconds)
        print(f"| {machine} | {len(week.setups)} | {hours} | {time.monotonic() - started:.0f} |")


if __name__ == "__main__":
    main()
