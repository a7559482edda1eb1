"""How often the package rules find a footprint's mount, and a common package's usual tape.

python benchmarks/packages.py ../shared/packages
"""

import argparse
import csv
import hashlib
import re
from collections import Counter
from pathlib import Path
from typing import get_args

from chipshooter.scenarios.board import Mount
from chipshooter.scenarios.packages import guess

SEED = 0


def is_held_out(package: str) -> bool:
    """Names with the same first word, and so all of one series, fall on the same side."""
    first_word = re.search(r"[A-Z]+|$", package.upper())[0]
    return hashlib.sha256(f"{SEED}:{first_word}".encode()).digest()[0] % 2 == 1


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def mounts_found(folder: Path, mount: str, *, held_out: bool) -> Counter[str]:
    """What the rules call the names whose pads have this mount."""
    names = (row["package"] for row in rows_of(folder / "mounts.csv") if row["mount"] == mount)
    return Counter(guess(name).mount for name in names if is_held_out(name) == held_out)


def tapes_right(folder: Path) -> list[bool]:
    """For each common package, whether it gets its usual tape."""
    rows = rows_of(folder / "tapes.csv")
    return [guess(row["package"]).tape_mm == int(row["tape_mm"]) for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder with mounts.csv and tapes.csv")
    folder = parser.parse_args().folder
    for name in ("mounts.csv", "tapes.csv"):
        if not (folder / name).is_file():
            parser.error(f"{folder / name} is missing. docs/packages.md says what it holds.")

    print("| names | pads | count |", " | ".join(get_args(Mount)), "|")
    print("| --- " * (3 + len(get_args(Mount))) + "|")
    for side, held_out in (("held out", True), ("written from", False)):
        for mount in ("smd", "through-hole"):
            found = mounts_found(folder, mount, held_out=held_out)
            shares = (f"{found[called] / found.total():.1%}" for called in get_args(Mount))
            print(f"| {side} | {mount} | {found.total()} |", " | ".join(shares), "|")
    right = tapes_right(folder)
    print(f"\n{sum(right)} of {len(right)} common packages get their usual tape.")


if __name__ == "__main__":
    main()
