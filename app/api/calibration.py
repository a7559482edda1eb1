"""Measuring a machine's rates with a stopwatch."""

from chipshooter.scenarios.errors import warn
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.reading import PathLike
from chipshooter.scenarios.machine import Machine
from chipshooter.sim.calibration.design import Design, design_runs
from chipshooter.sim.calibration.fit import fit_times
from chipshooter.sim.calibration.result import Calibration
from chipshooter.sim.calibration.scale import THESIS_TOTALS, ScaleFit, fit_scale, read_totals


def design_calibration(
    machine: Machine | PathLike = "fuji",
    *,
    minutes: float = 50.0,
    size: tuple[float, float] = (200.0, 150.0),
) -> Design:
    """The boards to time on a machine, each of which isolates one of its rates.

    Args:
        machine: The machine to start from, its name or its file.
        minutes: The machine's running time to spend.
        size: The bare board that the runs are made on, in mm.

    Returns:
        The runs. `write_result` writes their plans, a sheet to print and a times file to fill in.

    Raises:
        InputError: If the machine cannot be read, or the time or the board is too small.

    Warns:
        InputWarning: For rates that the runs will not determine.
    """
    design = design_runs(read_machine(machine), minutes, size)
    if design.out_of_reach:
        warning = (
            f"These runs will not determine {', '.join(design.out_of_reach)}. That takes more "
            "`minutes=`, a larger `size=`, or moves that this machine has no room for."
        )
        warn([warning])
    return design


def calibrate(
    times: PathLike, machine: Machine | PathLike | None = None, *, curve: bool = False
) -> Calibration:
    """Fit a machine's rates to stopwatch times.

    Args:
        times: A times file, which names each plan that was run, the boards built and the time.
        machine: The machine to start from. Without one, it is that of the first timed plan.
        curve: Whether to fit a curve for a table that accelerates.

    Returns:
        The fitted machine, and each rate with its 95% interval.

    Raises:
        InputError: If a file is faulty, or the times fit no machine.

    Warns:
        InputWarning: For a time that looks mistyped, and for a table that needs a curve.
    """
    calibration = fit_times(times, machine, curve=curve)
    warn(calibration.warnings)
    return calibration


def calibrate_scale(totals: PathLike | None = None) -> ScaleFit:
    """Fit only one factor on every time, and an exchange time, to predicted and measured totals.

    Args:
        totals: A table of `predicted`, `boards` and `time`. Without one, the thesis's data is used.

    Returns:
        The fit. Its `applied_to(machine)` gives the scaled machine.

    Raises:
        InputError: If the table is faulty, has too few rows, or fits no straight line.
    """
    rows, warnings = (THESIS_TOTALS, []) if totals is None else read_totals(totals)
    warn(warnings)
    return fit_scale(rows)
