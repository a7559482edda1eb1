"""Machine files, and the machines that are built in."""

from importlib.resources import files

from chipshooter.scenarios.checks.schema import from_toml
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.reading import PathLike, as_path, read_text
from chipshooter.scenarios.files.toml_text import toml_text
from chipshooter.scenarios.machine import Machine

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
    return from_toml(Machine, machine_text(machine), str(machine))


def machine_text(machine: PathLike) -> str:
    """The TOML of a built-in machine or of a file, with its comments."""
    if str(machine).lower() in BUILT_IN:
        resource = files(__package__) / "machines" / f"{str(machine).lower()}.toml"
        return resource.read_text(encoding="utf-8")
    if not as_path(machine).exists():
        message = f'There is no machine "{machine}". Give {" or ".join(BUILT_IN)}, or a TOML file.'
        raise InputError(message, kind="unreadable")
    return read_text(machine)


def machine_toml(machine: Machine, earlier: str = "") -> str:
    """A machine as a file that `read_machine` reads back.

    Given the text of an `earlier` machine file, it is that text with only the differences
    written in, so that comments and layout stay.
    """
    return toml_text(machine.to_dict(), earlier)
