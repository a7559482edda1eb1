"""Calibrate hidden machines that are not the model, and print the table for the docs.

A hidden machine is timed by the code in this file, which shares nothing with the simulator. Its
table and tray accelerate up to a top speed, and then settle. The fit goes through the files that
an operator would fill in, and is judged on boards that are optimized for the fitted machine.
"""

import argparse
import csv
import math
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

import chipshooter
from chipshooter.optim.methods import find_method
from chipshooter.optim.problem import Problem, Settings
from chipshooter.scenarios.board import Job
from chipshooter.sim.formula import formula_time

NOISE_S = 0.3
TYPO_S = 10.0
SLOWED_SPEED, SLOWED_AFTER = 0.6, 4
BUDGETS = {"one hour": {"minutes": 60}, "12 programs": {"programs": 12}}
CASES = (
    "axes accelerate",
    "and the table slows",
    "and fiducials take time",
    "and all rates are off by 2",
    "and a time is mistyped",
)


@dataclass(frozen=True)
class Drive:
    """An axis with constant acceleration and a top speed."""

    top_speed: float
    acceleration: float
    settling_s: float

    def seconds(self, distance: float) -> float:
        if distance == 0:
            return 0.0
        if distance < self.top_speed**2 / self.acceleration:
            return self.settling_s + 2 * math.sqrt(distance / self.acceleration)
        return self.settling_s + distance / self.top_speed + self.top_speed / self.acceleration


@dataclass(frozen=True)
class Hidden:
    """The real machine. Only its heads and joints are those of its file."""

    lag: int
    joints: tuple[int, ...]
    tact_s: list[float]
    dwell_s: list[float]
    table: Drive
    tray: Drive
    crossing_s: float
    exchange_s: float
    slows: bool = False
    fiducials_s: float = 0.0

    def board_s(self, steps) -> float:
        """From one board's first pick to the next one's."""
        parts = [step.part for step in steps]
        at = [step.reel.position for step in steps]
        speeds = [min(part.speed or 1, len(self.tact_s)) for part in parts]
        clock_s = self.exchange_s + self.fiducials_s + self.dwell_s[speeds[0] - 1]
        heaviest = 0
        for pick in range(1, len(parts) + self.lag):
            place = pick - self.lag
            speed = max(speeds[max(place, 0) : pick + 1]) - 1
            waits_s = [self.tact_s[speed] - self.dwell_s[speed]]
            if pick < len(parts):
                low, high = sorted(at[pick - 1 : pick + 1])
                joints = sum(low < joint + 0.5 < high for joint in self.joints)
                waits_s.append(self.tray.seconds(high - low) + joints * self.crossing_s)
            if place > 0:
                last, this = parts[place - 1 : place + 1]
                heaviest = max(heaviest, speeds[place - 1])
                pace = SLOWED_SPEED if self.slows and heaviest >= SLOWED_AFTER else 1
                mm = max(abs(this.x - last.x), abs(this.y - last.y))
                waits_s.append(self.table.seconds(mm) / pace)
            clock_s += max(waits_s) + self.dwell_s[speed]
        return clock_s


def hidden_machine(start: chipshooter.Machine, case: int, rng: np.random.Generator) -> Hidden:
    """A machine with the faults of the cases up to this one.

    Turret, table and tray are each up to 15% off the file, and each tact up to 5% more. From the
    fourth case on, each of the three is also twice or half as fast.
    """

    def slowness() -> float:
        return rng.uniform(0.85, 1.15) * (rng.choice([0.5, 2.0]) if case >= 3 else 1)

    def drive(free: float, rate: float) -> Drive:
        slow, index_s = slowness(), start.speeds[0].index_s
        settling_s = rng.uniform(0, 0.3) * index_s
        acceleration = 4 * free / (index_s - settling_s) ** 2
        top_speed = max(rate, free / index_s) * rng.uniform(1.2, 2.5)
        return Drive(top_speed / slow, acceleration / slow**2, settling_s * slow)

    speeds, turret, dwell = start.speeds, slowness(), rng.uniform(0.85, 1.15)
    tact_s = sorted(speed.tact_s * turret * rng.uniform(0.95, 1.05) for speed in speeds)
    shares = [dwell * speed.dwell_s / speed.tact_s * rng.uniform(0.95, 1.05) for speed in speeds]
    hidden = Hidden(
        lag=start.heads // 2,
        joints=start.tray.joints,
        tact_s=tact_s,
        dwell_s=[own * share for own, share in zip(tact_s, shares, strict=True)],
        table=drive(speeds[0].free_mm, start.mm_per_s),
        tray=drive(speeds[0].free_slots, start.slots_per_s),
        crossing_s=start.tray.crossing_s * slowness(),
        exchange_s=start.exchange_s * slowness(),
    )
    return replace(hidden, slows=case >= 1, fiducials_s=rng.uniform(1, 3) * (case >= 2))


def trial(design, folder: Path, boards, case: int, rng, effort: float) -> dict:
    """Time a design on one hidden machine, fit, and predict the boards."""
    hidden = hidden_machine(design.machine, case, rng)
    rows = [
        [f"{name}/plan.json", own.boards, own.boards * hidden.board_s(own.plan.boards[0].steps)]
        for name, own in design.folders.items()
        for _ in range(own.timings)
    ]
    minutes = (sum(row[2] for row in rows) + design.loading_s) / 60
    typo = rng.integers(len(rows)) if case >= 4 else None
    for number, row in enumerate(rows):
        row[2] = round(row[2] + rng.normal(0, NOISE_S) + TYPO_S * (number == typo), 1)
    with (folder / "filled.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("plan", "boards", "time"), *rows])

    result = chipshooter.calibrate(folder / "filled.csv")
    errors, before = [], []
    for board in boards:
        problem = Problem(result.machine, (Job(board, 1),))
        solution = find_method("anneal")(problem, Settings(effort=effort))
        true_s = hidden.board_s(solution.steps[0])
        errors.append(true_s / _board_s(result.machine, solution.steps[0]) - 1)
        before.append(true_s / _board_s(design.machine, solution.steps[0]) - 1)
    sizes = np.abs(errors)
    flagged = [number for number, reading in enumerate(result.readings) if reading.flagged]
    return {
        "minutes": minutes,
        "before": np.abs(before).mean(),
        "mean": sizes.mean(),
        "worst": sizes.max(),
        "stated": result.board_error.high,
        "calibrated": not result.machine.estimated,
        "outside": sizes.max() > result.board_error.high,
        "flags": flagged == ([] if typo is None else [typo]),
        "margin": result.machine.margin,
    }


def _board_s(machine: chipshooter.Machine, steps) -> float:
    return formula_time(machine, steps) + machine.exchange_s


def read_boards(folder: Path | None) -> list[chipshooter.Board]:
    if folder:
        return [chipshooter.read_board(path) for path in sorted(folder.glob("*.csv"))]
    sizes = ((120, 40), (180, 60), (330, 70), (550, 60))
    return [chipshooter.generate_board(*size, seed) for seed, size in enumerate(sizes, start=100)]


def print_table(results: pd.DataFrame) -> None:
    print(
        "| file | budget | hidden machine | error before | mean error | worst error "
        "| stated, ± | calibrated | of those, outside |"
    )
    print("| --- | --- | --- |" + " ---: |" * 6)
    for names, own in results.groupby(["file", "budget", "case"], sort=False):
        calibrated = own.query("calibrated")
        print(
            f"| {' | '.join(names)} | {own['before'].mean():.1%} | {own['mean'].mean():.2%} "
            f"| {own['worst'].max():.2%} | {own['stated'].median():.2%} "
            f"| {len(calibrated)} of {len(own)} | {calibrated['outside'].sum()} |"
        )
    calibrated = results.query("calibrated")
    print(
        f"\nOf {len(calibrated)} calibrated fits, {calibrated['outside'].sum()} had a board "
        f"outside the stated interval. {results['flags'].sum()} of {len(results)} fits left out "
        "just the mistyped time, if there was one."
    )
    for (budget, own), target in zip(
        results.groupby("budget", sort=False), (0.005, 0.01), strict=False
    ):
        print(
            f"From {budget}, {(own['worst'] <= target).sum()} of {len(own)} fits had every board "
            f"within {target:.1%}. That took {own['minutes'].min():.0f} to "
            f"{own['minutes'].max():.0f} minutes on the hidden machines."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boards", type=Path, help="a folder of boards; else generated ones")
    parser.add_argument("--machine", action="append", help="a file to start from; fuji and mvii")
    parser.add_argument("--trials", type=int, default=5, help="hidden machines for each row")
    parser.add_argument("--effort", type=float, default=0.02, help="a share of the default search")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--csv", type=Path, help="a file for the result of each fit")
    options = parser.parse_args()
    warnings.simplefilter("ignore", chipshooter.InputWarning)
    if not (boards := read_boards(options.boards)):
        parser.error(f"there are no boards in {options.boards}")

    records = []
    for file in options.machine or ("fuji", "mvii"):
        for budget, limits in BUDGETS.items():
            design = chipshooter.design_calibration(file, **limits)
            with tempfile.TemporaryDirectory() as folder:
                chipshooter.write_result(design, folder)
                for case, name in enumerate(CASES):
                    if case == 1 and len(design.machine.speeds) < SLOWED_AFTER:
                        continue
                    for number in range(options.trials):
                        rng = np.random.default_rng([options.seed, case, number])
                        record = trial(design, Path(folder), boards, case, rng, options.effort)
                        records.append({"file": file, "budget": budget, "case": name} | record)
    results = pd.DataFrame(records)
    if options.csv:
        results.to_csv(options.csv, index=False)
    print_table(results)


if __name__ == "__main__":
    main()
