"""Machine files, and the machines that are built in."""

import tomllib
from importlib.resources import files

import tomli_w

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.reading import PathLike, as_path, read_text
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.schema import validated

BUILT_IN = ("fuji", "mvii")


def read_machine(machine: PathLike | Machine = "fuji") -> Machine:
    """A built-in machine by its name, or the one in a TOML file.

    Args:
        machine: "fuji", "mvii" or a path. A `Machine` is returned as it is.

    Returns:
        The machine.

    Raises:
        InputError: If there is no such machine, or its file has a missing, unknown or faulty key.
    """
    if isinstance(machine, Machine):
        return machine
    try:
        return validated(Machine, tomllib.loads(machine_text(machine)), str(machine))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{machine} is not valid TOML: {error}.") from None


def machine_text(machine: PathLike) -> str:
    """The TOML of a built-in machine or of a file, with its comments."""
    if str(machine).lower() in BUILT_IN:
        resource = files(__package__) / "machines" / f"{str(machine).lower()}.toml"
        return resource.read_text(encoding="utf-8")
    if not as_path(machine).exists():
        raise InputError(
            f'There is no machine "{machine}". Give {" or ".join(BUILT_IN)}, or a TOML file.'
        )
    return read_text(machine)


def machine_toml(machine: Machine) -> str:
    """A machine as a file that `read_machine` reads back."""
    return tomli_w.dumps(machine.to_dict())
