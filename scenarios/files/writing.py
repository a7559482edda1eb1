"""Writing files whole or not at all."""

import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.reading import PathLike, as_path


def check_writable(folder: PathLike, names: Iterable[str] = ()) -> None:
    """Refuse a folder that these files cannot be written to. Nothing is created."""
    folder = as_path(folder)
    for name in names:
        if Path(folder, name).is_dir():
            raise InputError(f"{Path(folder, name)} is a folder. Move it, or write elsewhere.")
    try:
        nearest = Path(folder).absolute()
        while not (nearest.exists() or nearest.is_symlink()):
            nearest = nearest.parent
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


def write_files(folder: PathLike, files: Mapping[str, str]) -> None:
    """Write files, named by their paths from a folder. A failure leaves the old ones in place."""
    check_writable(folder, files)
    replaced: list[tuple[Path, Path]] = []
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            for number, text in enumerate(files.values()):
                Path(staging, f"new{number}").write_bytes(text.encode(errors="replace"))
            try:
                for number, name in enumerate(files):
                    target, old = Path(folder, name), Path(staging, f"old{number}")
                    target.parent.mkdir(parents=True, exist_ok=True)
                    if target.exists():
                        target.replace(old)
                    replaced.append((target, old))
                    Path(staging, f"new{number}").replace(target)
            except BaseException:
                # A spreadsheet may hold one file open, and a new plan must not meet an old tray.
                _restore(replaced)
                raise
    except OSError as error:
        raise _unwritable(folder, error) from None


def write_file(path: PathLike, text: str) -> None:
    """Write one file whole or not at all."""
    write_files(Path(path).parent, {Path(path).name: text})


def file_stems(names: Iterable[str]) -> list[str]:
    """Names that are safe in any file system, and differ even where letter case does not count."""
    stems: dict[str, str] = {}
    for name in names:
        stem = base = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:80] or "board"
        number = 1
        while stem.casefold() in stems:
            number += 1
            stem = f"{base}-{number}"
        stems[stem.casefold()] = stem
    return list(stems.values())


def _restore(replaced: list[tuple[Path, Path]]) -> None:
    for target, old in replaced:
        if old.exists():
            old.replace(target)
        else:
            target.unlink(missing_ok=True)


def _unwritable(folder: PathLike, error: OSError) -> InputError:
    return InputError(
        f"Cannot write to {folder}: {error.strerror}. "
        "Choose another folder, or close any program that has a file open there."
    )
