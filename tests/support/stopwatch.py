"""Hidden machines, and what a stopwatch would show on them."""

from dataclasses import replace
from functools import cache

import numpy as np

from chipshooter.scenarios.files.machine import read_machine
from chipshooter.sim.calibration.design import design_runs
from chipshooter.sim.calibration.rates import rates_of, with_rates
from chipshooter.sim.simulator import assembly_time


@cache
def design_for(name, minutes=50):
    return design_runs(read_machine(name), minutes)


def values_of(machine):
    return {rate.name: rate.start for rate in rates_of(machine)}


def changed(machine, values):
    return with_rates(machine, {r: values[r.name] for r in rates_of(machine) if r.name in values})


def hidden_machine(start, seed):
    """Every rate up to 25% off."""
    rng = np.random.default_rng(seed)
    values = {rate: rate.start * rng.uniform(0.75, 1.25) for rate in rates_of(start)}
    for key in ("tact_s", "curve"):
        own = [rate for rate in values if rate.key == key]
        values.update(zip(own, sorted(values[rate] for rate in own), strict=True))
    return with_rates(start, values)


def timed(machine, runs, noise_s=0.0, seed=0):
    """The runs with the simulator's times, on rows from 2."""
    rng = np.random.default_rng(seed)
    board_s = cache(lambda *plan: assembly_time(machine, *plan) + machine.exchange_s)
    times_s = [run.boards * board_s(run.steps) for run in runs]
    return [
        replace(run, time_s=time_s + rng.normal(0, noise_s), row=row)
        for row, (run, time_s) in enumerate(zip(runs, times_s, strict=True), start=2)
    ]
