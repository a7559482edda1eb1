import pytest

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.files.parts import parts_csv
from chipshooter.scenarios.part_data import guess_warnings
from chipshooter.scenarios.placements.board import load_board

BOARD = """
    Ref,Val,Package,PosX (mm),PosY (mm),Side
    R1,10k,R_0402,10,10,top
    U1,LM358,SOIC-8,20,15,top
    J1,Power,PinHeader_1x02,30,20,top
    FID1,Fiducial,Fiducial_1mm,2,2,top
    C1,1u,C_0805,12,10,bottom
    """


def refs(reading):
    return [part.ref for part in reading.board.parts]


def data(reading):
    return [(part.speed, part.tape_mm, part.tape, part.stage) for part in reading.board.parts]


def test_the_top_is_taken_and_the_rest_is_mentioned(write):
    reading = load_board(write(BOARD))
    assert refs(reading) == ["R1", "U1", "J1"]
    assert "skipped 1 fiducial" in reading.warnings[0]
    assert '`side="bottom"`' in reading.warnings[1]
    assert refs(load_board(write(BOARD), side="bottom")) == ["C1"]


def test_a_side_without_parts_or_without_values_is_refused(write):
    with pytest.raises(InputError, match=r"no parts to place on the bottom\. The top has 3"):
        load_board(write(BOARD), side="bottom", exclude=["C1"])
    with pytest.raises(InputError, match=r"no values or part numbers on the bottom.*`bom=`"):
        load_board(write(BOARD.replace("1u", "")), side="bottom")


@pytest.mark.parametrize("pattern", ["J*", "j1", "*header*", "J Power*", "X9, J1"])
def test_exclude_goes_by_reference_type_or_package(write, pattern):
    assert refs(load_board(write(BOARD), exclude=[pattern])) == ["R1", "U1"]


def test_a_panel_repeats_the_board(write):
    reading = load_board(write("ref,x,y,type\nR1,1,2,A\n"), panel=(2, 3), pitch=(50, -40))
    assert [(part.ref, part.x, part.y) for part in reading.board.parts] == [
        *(("R1/1", 1, 2), ("R1/2", 51, 2), ("R1/3", 1, -38)),
        *(("R1/4", 51, -38), ("R1/5", 1, -78), ("R1/6", 51, -78)),
    ]
    assert not reading.warnings
    assert "overlap" in load_board(write(BOARD), panel=(2, 1), pitch=(5, 0)).warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"panel": (2, 2)}, "both `panel=` and `pitch=`"),
        ({"panel": (0, 2), "pitch": (9, 9)}, "impossible"),
        ({"panel": (100, 100), "pitch": (9, 9)}, "20,000"),
        ({"panel": (2, 1), "pitch": (0, 9)}, "on top of each other"),
    ],
)
def test_an_impossible_panel_is_refused(write, options, message):
    with pytest.raises(InputError, match=message):
        load_board(write(BOARD), **options)


def test_data_come_from_the_board_then_the_parts_file_then_the_package(write):
    board = write("""
        ref,x,y,type,package,speed,stage
        R1,1,1,10k,0402,4,
        R2,5,1,22k,0402,,2
        U1,9,1,LM358,SOIC-8,,
        """)
    parts = write(
        """
        type;package;speed;tape_mm;tape;stage
        ;04*;2;;;1
        22k;;3;12 mm;;
        """,
        "parts.csv",
    )
    reading = load_board(board, parts=parts)
    assert data(reading) == [(4, 8, "paper", 1), (3, 12, "embossed", 2), (4, 12, "embossed", 0)]
    assert {part.type: list(part.guessed) for part in reading.board.parts} == {
        "10k": ["tape_mm", "tape", "mount"],
        "22k": ["tape", "mount"],
        "LM358": ["speed", "tape_mm", "tape", "mount"],
    }


def test_guesses_are_reported_where_they_matter_until_their_row_is_changed(write):
    fuji, mvii = read_machine("fuji"), read_machine("mvii")
    reading = load_board(write(BOARD))
    assert not guess_warnings(reading.board, fuji)
    assert "3 types was guessed" in guess_warnings(reading.board, mvii)[-1]

    corrected = parts_csv([reading.board])[0].replace(",4,12,", ",5,16,")
    again = load_board(write(BOARD), parts=write(corrected, "parts.csv"))
    assert data(again) == [(1, 8, "paper", 0), (5, 16, "embossed", 0), (8, 24, "embossed", 0)]
    assert [bool(part.guessed) for part in again.board.parts] == [True, False, True]


def test_a_parts_file_that_is_passed_back_keeps_each_parts_stage(write):
    board = write("ref,x,y,type,stage\nR1,1,1,A,0\nR2,5,1,A,2\n")
    reading = load_board(board)
    parts = write(parts_csv([reading.board])[0], "parts.csv")
    assert load_board(board, parts=parts).board == reading.board


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("type,speed\nA,0\n", "row 2: .*speeds count from 1"),
        ("type,tape\nA,tray\n", 'row 2: .*tape is "tray"'),
        ("type,speed\n,2\n", "names no type and no package"),
        ("type,colour\nA,red\n", "no column for speed or"),
    ],
)
def test_a_faulty_parts_file_is_refused(write, text, message):
    with pytest.raises(InputError, match=rf"parts\.csv.*{message}"):
        load_board(write(BOARD), parts=write(text, "parts.csv"))


def test_one_type_cannot_be_on_two_tapes(write):
    with pytest.raises(InputError, match=r"board\.csv.*One type has one tape"):
        load_board(write("ref,x,y,type,tape_mm\nR1,1,1,A,8\nR2,5,1,A,12\n"))
