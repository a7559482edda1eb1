"""Within `confined_to`, no file can lead to another outside the folder."""

import pytest

import chipshooter
from chipshooter.scenarios.files.reading import confined_to
from chipshooter.scenarios.files.writing import change_files

BOARD = "ref,x,y,type\nR1,1,1,a\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "beside.csv").write_text(BOARD)
    (tmp_path / "work").mkdir()
    (tmp_path / "work/own.csv").write_text(BOARD)
    (tmp_path / "work/link").symlink_to(tmp_path)
    return tmp_path / "work"


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (chipshooter.lower_bounds, "board,quantity\n../beside.csv,1\n"),
        (chipshooter.lower_bounds, "board,quantity\nlink/beside.csv,1\n"),
        (chipshooter.lower_bounds, "board,quantity,bom\nown.csv,1,../beside.csv\n"),
        (chipshooter.read_line, '[[stations]]\nmachine = "../missing.toml"\n'),
        (chipshooter.calibrate, "plan,boards,time\n../plan.json,3,20\n"),
    ],
)
def test_a_file_cannot_name_one_outside(folder, read, text):
    (folder / "file").write_text(text)
    with confined_to(folder), pytest.raises(chipshooter.InputError, match="leads out of the work"):
        read(folder / "file")


def test_nothing_is_written_through_a_link_and_the_limit_ends_with_the_block(folder):
    with confined_to(folder), pytest.raises(chipshooter.InputError, match="leads out of the work"):
        change_files(folder, {"link/beside.csv": b""})
    assert chipshooter.read_board(folder / "link/beside.csv").parts[0].ref == "R1"
