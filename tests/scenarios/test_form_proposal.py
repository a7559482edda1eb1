"""Proposing a machine's program form from an exported program."""

import pytest

import chipshooter
from chipshooter.scenarios.files.program import program_text
from chipshooter.scenarios.placements.formats.form_proposal import propose_form
from chipshooter.scenarios.program_form import ProgramForm
from chipshooter.scenarios.tray import Tray

BOARD = chipshooter.generate_board(30, 9, seed=3)
STEPS = Tray.in_order(BOARD.types).steps(BOARD.parts)
COLUMNS = [
    *({"header": h, "field": f} for h, f in {"N": "step", "X": "x", "Y": "y", "Z": "slot"}.items()),
    {"header": "Skip", "text": "0"},
    {"header": "Remark", "field": "ref"},
]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"separator": ";", "decimal_mark": ",", "decimals": 2},
        {"separator": "\t", "unit": "um", "decimals": 0, "line_ends": "lf"},
        {"separator": " ", "unit": "mil", "decimals": 1},
    ],
)
def test_the_proposed_form_writes_the_program_again(keys, header):
    text = program_text(STEPS, ProgramForm(columns=COLUMNS, header=header, **keys))
    proposal = propose_form(text.encode(), "export.txt")
    assert program_text(STEPS, ProgramForm(**proposal.keys)) == text
    assert any("unit is a guess" in doubt for doubt in proposal.doubts)


def test_a_unit_in_the_header_holds_and_an_unknown_column_is_named():
    text = b"Job 7\nX (inch),Y (inch),Slot,Half,Nozzle\n1.5,2.25,3,R,a\n2.5,0.75,9,L,b\n"
    keys, doubts = propose_form(text, "export.csv")
    assert (keys["unit"], keys["halves"]) == ("inch", ["L", "R"])
    assert "“Nozzle”" in doubts[0]
    assert "title" in doubts[1]


@pytest.mark.parametrize("data", [b"", b"words alone", b"a,b,c\n", b"a,b,c\nd,e,f\n", b"\x01\x02"])
def test_what_is_no_program_is_refused(data):
    with pytest.raises(chipshooter.InputError, match=r"export\.csv"):
        propose_form(data, "export.csv")
