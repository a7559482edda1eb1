"""Time and memory of `chipshooter optimize`, start to finish, on 120, 1,200 and 12,000 parts.

The boards are panels of one generated board of 120 parts. Needs Linux, for the peak memory.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from chipshooter import generate_board

PANELS = ("1x1", "2x5", "10x10")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--machine", default="fuji")
    arguments = parser.parse_args()
    print("| Parts | Assembly time s | Gap % | Wall s | Peak MB |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        board = Path(folder, "board.csv")
        rows = [f"{p.ref},{p.x},{p.y},{p.type}" for p in generate_board(120, 40).parts]
        board.write_text("\n".join(["ref,x,y,type", *rows]))
        command = [sys.executable, "-m", "chipshooter", "optimize", board, "--out", folder]
        command += ["--machine", arguments.machine]
        subprocess.run([*command, "--seconds", "1"], capture_output=True, check=True)  # Compiles.
        for panel in PANELS:
            started = time.monotonic()
            process = subprocess.Popen(
                [*command, "--panel", panel, "--pitch", "126,92"],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            _, status, usage = os.wait4(process.pid, 0)
            wall_s = time.monotonic() - started
            if status:
                sys.exit(f"The {panel} panel failed.")
            plan = json.loads(Path(folder, "plan.json").read_text())
            parts, peak_mb = len(plan["boards"][0]["sequence"]), usage.ru_maxrss / 1024
            figures = (
                f"{plan['total_s']:.2f} | {100 * plan['gap']:.2f} | {wall_s:.1f} | {peak_mb:.0f}"
            )
            print(f"| {parts:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
