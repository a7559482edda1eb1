"""Calibrate hidden MVIIs from simulated stopwatch times, and print the table for the docs.

Every rate of a hidden machine is up to 25% off the built-in one. The fitted machine then has to
predict the board time, exchange included, of optimized plans that it has never seen.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from chipshooter import optimize
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.plan import Plan
from chipshooter.sim.calibration.design import Design, design_runs
from chipshooter.sim.calibration.fit import fit_machine
from chipshooter.sim.calibration.rates import rates_of, with_rates
from chipshooter.sim.simulator import assembly_time

NOISE_S = 0.3
TYPO_S = 10.0


def hidden_machine(start: Machine, rng: np.random.Generator) -> Machine:
    """Each rate times a factor from 0.75 to 1.25, drawn again until the tacts are in order."""
    rates = rates_of(start)
    while True:
        values = {rate: rate.start * rng.uniform(0.75, 1.25) for rate in rates}
        tacts = [value for rate, value in values.items() if rate.key == "tact_s"]
        if tacts == sorted(tacts):
            return with_rates(start, values)


def board_times(machine: Machine, plans: list[Plan]) -> np.ndarray:
    """The simulator's time for one board of each plan, with its exchange."""
    assembly_s = [assembly_time(machine, plan.boards[0].steps) for plan in plans]
    return np.array(assembly_s) + machine.exchange_s


def experiment(design: Design, plans: list[Plan], rng: np.random.Generator) -> list[dict]:
    """Fit one hidden machine to exact times, to noisy ones, and to noisy ones with a typo."""
    hidden = hidden_machine(design.machine, rng)
    truth = np.array([rate.start for rate in rates_of(hidden)])
    true_s = board_times(hidden, plans)
    exact_s = np.repeat(
        board_times(hidden, [t.plan for t in design.experiments])
        * [t.boards for t in design.experiments],
        [t.timings for t in design.experiments],
    )
    noisy_s = exact_s + rng.normal(0, NOISE_S, len(exact_s))
    no_typo = np.zeros(len(exact_s), dtype=bool)
    typo = np.arange(len(exact_s)) == rng.integers(len(exact_s))
    cases = {
        "exact": (exact_s, no_typo),
        f"{NOISE_S} s of noise": (noisy_s, no_typo),
        f"noise, and one time {TYPO_S:g} s too long": (noisy_s + TYPO_S * typo, typo),
    }
    records = []
    for case, (times_s, mistyped) in cases.items():
        runs = [replace(r, time_s=s) for r, s in zip(design.runs, times_s, strict=True)]
        result = fit_machine(design.machine, runs)
        rates, errors = result.rates, np.abs(board_times(result.machine, plans) / true_s - 1)
        records.append(
            {
                "case": case,
                "minutes": exact_s.sum() / 60,
                "before": np.abs(board_times(design.machine, plans) / true_s - 1).max(),
                "mean": errors.mean(),
                "worst": errors.max(),
                "held": ((rates["low"] <= truth) & (truth <= rates["high"])).mean(),
                "open": len(result.undetermined),
                "rate": np.abs(rates["value"] / truth - 1).max(),
                "flags": (result.runs["flagged"] == mistyped).all(),
            }
        )
    return records


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds boards/")
    parser.add_argument("--machines", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=2.0, help="of search for each board")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not (boards := sorted(options.shared.glob("boards/*.csv"))):
        parser.error(f"there are no boards in {options.shared / 'boards'}")

    design = design_runs(read_machine("mvii"))
    plans = [optimize(board, design.machine, seconds=options.seconds) for board in boards]
    rng = np.random.default_rng(options.seed)
    results = pd.DataFrame(
        [r for _ in range(options.machines) for r in experiment(design, plans, rng)]
    )

    print(
        f"{options.machines} hidden machines, {len(plans)} boards. The runs took "
        f"{results['minutes'].min():.0f} to {results['minutes'].max():.0f} minutes. "
        f"Before the fit, board times were up to {results['before'].max():.1%} off.\n"
    )
    print(
        "| times | board time, mean error | worst error | intervals that hold the truth "
        "| worst rate | rates left open | fits with the right flags |"
    )
    print("| --- |" + " ---: |" * 6)
    for case, own in results.groupby("case", sort=False):
        print(
            f"| {case} | {own['mean'].mean():.2%} | {own['worst'].max():.2%} "
            f"| {own['held'].mean():.1%} | {100 * own['rate'].max():.2g}% | {own['open'].sum()} "
            f"| {own['flags'].sum()} of {len(own)} |"
        )


if __name__ == "__main__":
    main()
