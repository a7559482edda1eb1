"""How long it takes to read a placement file of 20,000 rows, in each of several forms.

python benchmarks/reading.py
"""

import argparse
import random
import tempfile
import time
from pathlib import Path

from chipshooter.scenarios.placements.board import load_board

# Each form's header, and its row.
FORMS = {
    "plain CSV": ("ref,x,y,type", "{ref},{x:.4f},{y:.4f},{value} {package}"),
    "KiCad CSV": (
        "Ref,Val,Package,PosX,PosY,Rot,Side",
        '"{ref}","{value}","{package}",{x:.4f},{y:.4f},{angle:.4f},top',
    ),
    "KiCad aligned text": (
        "## Unit = mm, Angle = deg.\n"
        "# Ref     Val       Package                  PosX       PosY       Rot  Side",
        "{ref:<10}{value:<10}{package:<18}{x:11.4f}{y:11.4f}{angle:10.4f}  top",
    ),
    "Altium aligned text": (
        "Designator Comment   Layer    Footprint         Center-X(mm) Center-Y(mm) Rotation",
        "{ref:<11}{value:<10}TopLayer {package:<18}{x:<13.4f}{y:<13.4f}{angle}",
    ),
}
KINDS = (("R", "k", "R_0402_1005Metric"), ("C", "nF 16V", "C_0603_1608Metric"))
TYPES = 300
REPEATS = 3


def random_rows(count: int) -> list[dict[str, object]]:
    """Parts of a few hundred types, strewn over a large panel."""
    rng, rows = random.Random(0), []
    for number in range(1, count + 1):
        letter, unit, package = rng.choice(KINDS)
        value = f"{rng.randint(1, TYPES // len(KINDS))}{unit}"
        place = {"x": rng.uniform(0, 450), "y": rng.uniform(0, 400), "angle": 90 * rng.randrange(4)}
        rows.append({"ref": f"{letter}{number}", "value": value, "package": package, **place})
    return rows


def reading_s(path: Path, count: int) -> float:
    """The processor time from the file to a board with every part's speed and tape."""
    started = time.process_time()
    board = load_board(path).board
    seconds = time.process_time() - started
    if len(board.parts) != count:
        raise SystemExit(f"{len(board.parts)} of {count} rows were read.")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000)
    rows = random_rows(parser.parse_args().rows)
    print(f"| form | seconds for {len(rows):,} rows, median of {REPEATS} |\n| --- | --: |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "panel.txt")
        for name, (header, line) in FORMS.items():
            path.write_text("\n".join([header, *(line.format(**row) for row in rows)]))
            times = sorted(reading_s(path, len(rows)) for _ in range(REPEATS))
            print(f"| {name} | {times[REPEATS // 2]:.2f} |")


if __name__ == "__main__":
    main()
