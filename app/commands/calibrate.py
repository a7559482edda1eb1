"""`chipshooter calibrate`: design, fit and scale."""

import re
from pathlib import Path
from typing import Annotated

import typer

import chipshooter
from chipshooter import InputError
from chipshooter.commands import options, terminal
from chipshooter.commands.terminal import print_facts, print_table, say
from chipshooter.scenarios.errors import with_flags
from chipshooter.viz.wording import count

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
    options.check_out(out)
    result = chipshooter.design_calibration(machine, minutes=minutes, size=_size_mm(size))
    chipshooter.write_result(result, out)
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
    _check_out(out, times)
    result = chipshooter.calibrate(times, machine, curve=curve)
    if out:
        terminal.note_written(out.parent, chipshooter.write_machine(result, out))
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
    if (machine is None) != (out is None):
        raise InputError("To write a scaled machine, give both --machine and --out.")
    _check_out(out, totals)
    result = chipshooter.calibrate_scale(totals)
    if machine and out:
        scaled = result.applied_to(chipshooter.read_machine(machine))
        terminal.note_written(out.parent, chipshooter.write_machine(scaled, out))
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
    _print_parameters(result)


def _size_mm(text: str) -> tuple[float, float]:
    if match := re.fullmatch(r"(\d+(?:\.\d+)?) ?[xX×] ?(\d+(?:\.\d+)?)", text):
        return float(match[1]), float(match[2])
    raise InputError(f'--size is "{text}", but must be a size in mm, as in 200x150.')


def _check_out(out: Path | None, source: Path | None) -> None:
    if out is None:
        return
    options.check_out(out.parent, out.name)
    if source and out.resolve() == source.resolve():
        raise InputError(
            f"--out is {out}, which holds the times. Name a new file, as in fitted.toml."
        )


def _print_design(result: "chipshooter.Design", out: Path, machine: str) -> None:
    fit_command = f"chipshooter calibrate fit {out / 'times.csv'} --machine {machine}"
    print_facts(
        [
            (
                "Boards",
                "{} that fit {:g} × {:g} mm".format(len(result.experiments), *result.size_mm),
            ),
            ("Set-up", f"{count(len(result.tray.reels), 'reel')}, {result.setup_s / 60:.0f} min"),
            ("Running", f"{len(result.runs)} timings, {result.running_s / 60:.0f} min"),
            ("Next", f"print {out / 'sheet.html'}, time the runs and fill in {out / 'times.csv'}"),
            ("Then", f"{fit_command} --out fitted.toml"),
        ]
    )


def _print_fit(result: "chipshooter.Calibration") -> None:
    _print_parameters(result)
    still = "; the machine stays estimated" if result.machine.estimated else ""
    say()
    print_facts(
        [
            ("Result", result.summary + still),
            ("Mean error", "{:.2%} before, {:.2%} after, in the simulator".format(*result.errors)),
            ("One reading", f"± {result.noise_s:.2f} s"),
        ]
    )


def _print_parameters(result: "chipshooter.Calibration | chipshooter.ScaleFit") -> None:
    parameters = result.parameters
    rows = [
        (name, f"{rate.start:.4g}", f"{rate.value:.4g}", f"{rate.low:.4g} to {rate.high:.4g}")
        for name, rate in parameters.items()
    ]
    print_table(("Rate", "Start", "Fitted", "95% interval"), rows)
    if remedies := [f"{name}: {rate.remedy}" for name, rate in parameters.items() if rate.remedy]:
        say(with_flags("\n  ".join(["\nThe times do not determine:", *remedies])))
