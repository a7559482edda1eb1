import textwrap

import pytest

from chipshooter.scenarios.placements.reader import read_placements


@pytest.fixture
def write(tmp_path):
    """Write a file from bytes or from indented text, and give its path."""

    def write(content, name="board.csv"):
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.fixture
def read(write):
    """Read a placement file that has this content."""
    return lambda content, name="board.csv", **options: read_placements(
        write(content, name), **options
    )
