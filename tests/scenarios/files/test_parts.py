import pytest

from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.errors import InputError, InputWarning
from chipshooter.scenarios.files.parts import parts_csv, read_library
from chipshooter.scenarios.part_data import complete

RENAMED = Part("C1", 0, 0, "100nF 0402", "0402", former_type="100nF 402")


@pytest.mark.parametrize("rows", ["type,speed\nA,2.000", "type;speed\nA;2,000"])
def test_a_speed_with_three_decimals_is_no_thousand(write, rows):
    assert read_library(write(rows)).values_for("A", "") == {"speed": 2}


@pytest.mark.parametrize(
    ("word", "dnp"), [("WAHR", True), ("DNF", True), ("oui", True), ("FAUX", False), ("-", False)]
)
def test_dnp_may_be_in_any_language(write, word, dnp):
    assert read_library(write(f"type,dnp\nA,{word}\n")).values_for("A", "") == {"dnp": dnp}


def test_an_unknown_word_for_dnp_is_refused(write):
    with pytest.raises(InputError, match='row 2: dnp is "maybe"'):
        read_library(write("type,dnp\nA,maybe\n"))


def test_a_column_that_plays_no_part_is_named(write):
    with pytest.warns(InputWarning, match='columns "sped", "shelf" are ignored'):
        read_library(write("type,tape_mm,sped,shelf\nA,8,2,B4\n"))


def test_a_later_file_overrules_an_earlier(write):
    files = write("type,speed,stage\nA,2,1\n", "shop.csv"), write("type,speed\nA,3\n", "job.csv")
    assert read_library(files).values_for("A", "") == {"speed": 3, "stage": 1}


@pytest.mark.parametrize(
    ("rows", "speed"),
    [
        ("*,,4\n100nF 402,402,5", 5),
        ("*F 402,,5", 5),
        ("100nF 402,402,5\n100nF 0402,,6", 6),
        ("100nF 402,1206,5", 1),
    ],
)
def test_a_row_may_have_a_former_name(write, rows, speed):
    library = read_library(write(f"type,package,speed\n{rows}\n"))
    assert complete([RENAMED], library)[0].speed == speed


def test_a_type_that_the_library_has_under_a_former_name_is_not_new(write):
    board = Board("main", tuple(complete([RENAMED, Part("R1", 0, 0, "1k", "0402")])))
    assert parts_csv([board], write("type,speed\n100nF 402,5\n"))[1] == ["1k"]
