"""`chipshooter calibrate`: design, fit and scale."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chipshooter.commands import options
from chipshooter.scenarios.errors import InputError

if TYPE_CHECKING:
    from chipshooter.sim.calibration.design import Design
    from chipshooter.sim.calibration.result import Calibration, Parameter

app = typer.Typer(no_args_is_help=True, help="Measure a machine's rates with a stopwatch.")

FittedFile = Annotated[
    Path | None, typer.Option(help="The machine file to write.", metavar="FITTED.toml")
]


@app.command()
def design(
    machine: options.MachineName = "fuji",
    out: options.OutFolder = Path("calibration"),
    minutes: Annotated[float, typer.Option(help="The machine's running time to spend.")] = 50,
    size: Annotated[
        str, typer.Option(help="The bare board to run on, in mm.", metavar="XxY")
    ] = "200x150",
    as_json: options.Json = False,
) -> None:
    """Make the boards to time, a sheet to print, and times.csv to fill in."""
    from chipshooter.commands import terminal
    from chipshooter.scenarios.files import check_writable, write_files
    from chipshooter.scenarios.machine_file import read_machine
    from chipshooter.sim.calibration.design import design_runs
    from chipshooter.sim.calibration.times_file import check_unfilled, design_files
    from chipshooter.viz.calibration import calibration_sheet

    chosen = read_machine(machine)
    check_writable(out)
    check_unfilled(out / "times.csv")
    result = design_runs(chosen, minutes, _size_mm(size))
    write_files(out, {"sheet.html": calibration_sheet(result), **design_files(result)})
    if result.out_of_reach:
        terminal.warn(
            [
                f"These runs will not determine {', '.join(result.out_of_reach)}. That takes more "
                "--minutes, a larger --size, or moves that this machine has no room for."
            ]
        )
    terminal.note(f"Wrote sheet.html, times.csv, tray.csv and a folder for each board in {out}")
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        _print_design(result, out, machine)


@app.command()
def fit(
    times: Annotated[Path, typer.Argument(help="A table of plan, boards and time.")],
    machine: Annotated[
        str | None,
        typer.Option(help="The machine to start from; else the plans' own.", metavar="MACHINE"),
    ] = None,
    out: FittedFile = None,
    curve: Annotated[
        bool, typer.Option("--curve", help="Fit table.curve, for a table that accelerates.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Fit the rates to measured times. With --out, writes the machine file and a report."""
    from chipshooter.commands import terminal
    from chipshooter.scenarios.files import write_files
    from chipshooter.scenarios.machine_file import machine_toml
    from chipshooter.sim.calibration.fit import fit_times
    from chipshooter.viz.calibration import calibration_report

    _check_out(out, times)
    result = fit_times(times, machine, curve=curve)
    terminal.warn(result.warnings)
    if out:
        files = {
            out.name: machine_toml(result.machine),
            f"{out.stem}-report.html": calibration_report(result),
        }
        write_files(out.parent, files)
        terminal.note_written(out.parent, files)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        _print_fit(result)


@app.command()
def scale(
    totals: Annotated[
        Path | None,
        typer.Argument(help="A table of predicted, boards and time; else the thesis's data."),
    ] = None,
    machine: Annotated[
        str | None, typer.Option(help="The machine that made the predictions.", metavar="MACHINE")
    ] = None,
    out: FittedFile = None,
    as_json: options.Json = False,
) -> None:
    """Fit only a scale and an exchange time, to predicted and measured totals."""
    from chipshooter.commands import terminal
    from chipshooter.scenarios.files import write_file
    from chipshooter.scenarios.machine_file import machine_toml, read_machine
    from chipshooter.sim.calibration.scale import THESIS_TOTALS, fit_scale, read_totals

    if (machine is None) != (out is None):
        raise InputError("To write a scaled machine, give both --machine and --out.")
    _check_out(out, totals)
    rows, warnings = read_totals(totals) if totals else (THESIS_TOTALS, [])
    terminal.warn(warnings)
    result = fit_scale(rows)
    if machine and out:
        write_file(out, machine_toml(result.applied_to(read_machine(machine))))
        terminal.note_written(out.parent, [out.name])
    if as_json:
        terminal.print_json(result.to_dict())
        return
    terminal.say(str(totals or "The thesis's stopwatch times on an MVII") + ", for one board:")
    terminal.print_table(
        ("Board", "Predicted", "Measured", "Residual"),
        [
            (total.name, f"{total.predicted_s:.2f} s", f"{total.measured_s:.2f} s", f"{off:+.2f} s")
            for total, off in zip(result.totals, result.residuals_s, strict=True)
        ],
    )
    terminal.say(f"\n{result}.")
    terminal.say(
        "An exchange time alone ({:.1f} s) leaves {:.1f} s.\n".format(*result.exchange_alone)
    )
    _print_parameters(result.parameters)


def _size_mm(text: str) -> tuple[float, float]:
    if match := re.fullmatch(r"(\d+(?:\.\d+)?) ?[xX×] ?(\d+(?:\.\d+)?)", text):
        return float(match[1]), float(match[2])
    raise InputError(f'--size is "{text}", but must be a size in mm, as in 200x150.')


def _check_out(out: Path | None, source: Path | None) -> None:
    from chipshooter.scenarios.files import check_writable

    if out is None:
        return
    check_writable(out.parent, [out.name])
    if source and out.resolve() == source.resolve():
        raise InputError(
            f"--out is {out}, which holds the times. Name a new file, as in fitted.toml."
        )


def _print_design(result: "Design", out: Path, machine: str) -> None:
    from chipshooter.commands.terminal import print_facts
    from chipshooter.viz.wording import count

    fit_command = f"chipshooter calibrate fit {out / 'times.csv'} --machine {machine}"
    print_facts(
        [
            ("Boards", "{} that fit {:g} × {:g} mm".format(len(result.trials), *result.size_mm)),
            ("Set-up", f"{count(len(result.tray.reels), 'reel')}, {result.setup_s / 60:.0f} min"),
            ("Running", f"{len(result.runs)} timings, {result.running_s / 60:.0f} min"),
            ("Next", f"print {out / 'sheet.html'}, time the runs and fill in {out / 'times.csv'}"),
            ("Then", f"{fit_command} --out fitted.toml"),
        ]
    )


def _print_fit(result: "Calibration") -> None:
    from chipshooter.commands.terminal import print_facts, say

    _print_parameters(result.parameters)
    still = "; the machine stays estimated" if result.machine.estimated else ""
    say()
    print_facts(
        [
            ("Result", result.summary + still),
            ("Mean error", "{:.2%} before, {:.2%} after, in the simulator".format(*result.errors)),
            ("One reading", f"± {result.noise_s:.2f} s"),
        ]
    )


def _print_parameters(parameters: Mapping[str, "Parameter"]) -> None:
    from chipshooter.commands.terminal import print_table, say

    rows = [
        (name, f"{rate.start:.4g}", f"{rate.value:.4g}", f"{rate.low:.4g} to {rate.high:.4g}")
        for name, rate in parameters.items()
    ]
    print_table(("Rate", "Start", "Fitted", "95% interval"), rows)
    if remedies := [f"{name}: {rate.remedy}" for name, rate in parameters.items() if rate.remedy]:
        say("\n  ".join(["\nThe times do not determine:", *remedies]))
