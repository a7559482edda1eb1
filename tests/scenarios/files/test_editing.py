"""Correcting a parts library, which leaves the rest of the file alone."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chipshooter import InputError, Part
from chipshooter.scenarios.files.parts import correct_library, read_library
from support.exports import xlsx

pytestmark = pytest.mark.filterwarnings("ignore::chipshooter.scenarios.errors.InputWarning")


def correct(path, type_, **values):
    correct_library(path, {Part("R1", 0, 0, type_, "0603"): values})


def test_other_rows_columns_and_comments_stay(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_bytes(b'Our parts\r\nBin;Part type;Speed\r\n# old\r\n007;a;1\r\n"x;\r\ny";b;2\r\n')
    correct(path, "b", speed=4, mount="hand")
    correct(path, "0805", speed=3)
    assert path.read_bytes() == (
        b"Our parts\r\nBin;Part type;Speed;mount;package\r\n# old\r\n007;a;1;;\r\n"
        b"\"x;\r\ny\";b;4;hand;\r\n;'0805;3;;'0603\r\n"
    )


def test_a_correction_confirms_no_other_guess_and_can_be_taken_back(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text(
        "type,package,speed,tape_mm,tape,guessed\na,0603,1,8,paper,speed tape_mm tape\n"
    )
    correct(path, "a", tape_mm=12)
    assert read_library(path).values_for("a", "0603") == {"tape_mm": 12}
    correct(path, "a", tape_mm=None)
    assert read_library(path).values_for("a", "0603") == {}


def test_a_library_of_patterns_gets_a_row_that_overrules_them(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text("package,speed,tape_mm\n*0603*,2,12\n")
    correct(path, "a", speed=5)
    assert read_library(path).values_for("a", "0603") == {"speed": 5, "tape_mm": 12}
    assert read_library(path).values_for("b", "0603") == {"speed": 2, "tape_mm": 12}


def test_a_file_in_a_guessed_code_page_is_also_kept_as_it_was(tmp_path):
    (tmp_path / "parts.csv").write_bytes(before := "type,speed\n1µF,1\n".encode("cp1252"))
    correct(tmp_path / "parts.csv", "1µF", speed=2)
    assert (tmp_path / "parts.csv").read_text("utf-8-sig") == "type,speed\n1µF,2\n"
    assert (tmp_path / "parts-kept.csv").read_bytes() == before


@pytest.mark.parametrize(
    "data",
    [
        xlsx({"Parts": [["type", "speed"], ["a", 1]]}),
        b"type   speed\na      1\n",
        b"type,speed\nb,1\nspeed,type\n1,a\n",
    ],
    ids=["workbook", "aligned", "two headers"],
)
def test_a_file_that_would_suffer_stays_as_it_is(tmp_path, data):
    (tmp_path / "parts").write_bytes(data)
    with pytest.raises(InputError, match="stays as it is"):
        correct(tmp_path / "parts", "a", speed=2)
    assert (tmp_path / "parts").read_bytes() == data


@given(st.lists(st.tuples(st.text("a1,;\"'=#µ%", min_size=1, max_size=4), st.integers(1, 8))))
def test_each_type_reads_back_with_its_last_correction(tmp_path_factory, corrections):
    path = tmp_path_factory.mktemp("library") / "parts.csv"
    for type_, speed in corrections[:5]:
        correct(path, type_, speed=speed)
    for type_, speed in dict(corrections[:5]).items():
        assert read_library(path).values_for(type_, "0603") == {"speed": speed}
