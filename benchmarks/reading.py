"""How long it takes to read a placement file of 20,000 rows, in each of several forms."""

import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import harness
from harness import Options, Row, Table

from chipshooter import read_board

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


def random_rows(count: int, seed: int) -> list[dict[str, object]]:
    """Parts of a few hundred types, strewn over a large panel."""
    rng, rows = random.Random(seed), []
    for number in range(1, count + 1):
        letter, unit, package = rng.choice(KINDS)
        value = f"{rng.randint(1, TYPES // len(KINDS))}{unit}"
        place = {"x": rng.uniform(0, 450), "y": rng.uniform(0, 400), "angle": 90 * rng.randrange(4)}
        rows.append({"ref": f"{letter}{number}", "value": value, "package": package, **place})
    return rows


def reading_s(path: Path, count: int) -> float:
    """The processor time from the file to a board with every part's speed and tape."""
    started = time.process_time()
    board = read_board(path)
    seconds = time.process_time() - started
    if len(board.parts) != count:
        raise SystemExit(f"{len(board.parts)} of {count} rows were read.")
    return seconds


def write(form: str, rows: list[dict[str, object]], folder: Path) -> Path:
    header, line = FORMS[form]
    path = folder / f"{form}.txt"
    path.write_text("\n".join([header, *(line.format(**row) for row in rows)]), "utf-8")
    return path


def measure(form: str, rows: list[dict[str, object]]) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = write(form, rows, Path(folder))
        median_s = statistics.median(reading_s(path, len(rows)) for _ in range(REPEATS))
    return {"Form": form, "Rows": len(rows), "CPU time, s": median_s}


def tables(options: Options) -> Iterator[Table]:
    rows = random_rows(200 if options.quick else 20_000, options.seed)
    yield Table("reading", (measure(form, rows) for form in FORMS))


if __name__ == "__main__":
    harness.main(harness.parser(__doc__, boards=False), tables)
