"""Machine files, and the machines that are built in."""

import tomllib
from importlib.resources import files
from pathlib import Path

import tomli_w

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike, read_bytes
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.schema import validated
from chipshooter.scenarios.tables.text import decode

BUILT_IN = ("fuji", "mvii")


def read_machine(machine: PathLike | Machine = "fuji") -> Machine:
    """A built-in machine by its name, or the one in a TOML file."""
    if isinstance(machine, Machine):
        return machine
    try:
        return validated(Machine, tomllib.loads(machine_text(machine)), str(machine))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{machine} is not valid TOML: {error}.") from None


def machine_text(machine: PathLike) -> str:
    """The TOML of a built-in machine or of a file, with its comments."""
    if str(machine).lower() in BUILT_IN:
        resource = files("chipshooter.scenarios") / "machines" / f"{str(machine).lower()}.toml"
        return resource.read_text(encoding="utf-8")
    if not Path(machine).exists():
        raise InputError(
            f'There is no machine "{machine}". Give {" or ".join(BUILT_IN)}, or a TOML file.'
        )
    return decode(read_bytes(machine), str(machine)).text


def machine_toml(machine: Machine) -> str:
    """A machine as a file that `read_machine` reads back."""
    return tomli_w.dumps(machine.to_dict())


def estimate_notice(machine: Machine) -> str | None:
    """The line that every result on a machine with placeholder rates carries."""
    if not machine.estimated:
        return None
    return (
        f"The rates of {machine.name} are estimates: "
        "measure them with `chipshooter calibrate` before you rely on these times."
    )
