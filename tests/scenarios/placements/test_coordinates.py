import random

import pytest

from chipshooter import read_board
from chipshooter.scenarios.errors import InputError
from support.exports import MM_PER


def table(points, header="Ref;Val;X;Y"):
    return f"{header}\n" + "".join(f"R{n};1k;{x};{y}\n" for n, (x, y) in enumerate(points, 1))


@pytest.mark.parametrize("unit", MM_PER)
@pytest.mark.parametrize(("count", "size_mm"), [(12, 30), (60, 100), (900, 250)])
def test_the_spacing_shows_the_unit(read, unit, count, size_mm):
    rng = random.Random(count)
    points = [[f"{rng.uniform(0, size_mm) / MM_PER[unit]:.4f}" for _ in "xy"] for _ in range(count)]
    placements = read(table(points))
    assert placements.units == unit
    assert f"suggests {unit}" in placements.warnings[0]


@pytest.mark.parametrize(
    "points",
    [[(0.5, 0.5), (1.5, 1.2), (2.2, 0.4)], [(60 * n, 100 * (n % 3)) for n in range(10)]],
)
def test_an_unclear_unit_is_asked_for(read, points):
    with pytest.raises(InputError, match=r"alike\. Give `units=`"):
        read(table(points))
    assert read(table(points), units="inch").parts[1].x == pytest.approx(points[1][0] * 25.4)


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Units: Millimeters", "mm"),
        ("UNITS MILS", "mil"),
        ("Units;mil", "mil"),
        ("All dimensions are in inches", "inch"),
        ("Coordinates in µm", "um"),
        ("Power Unit MIL-7", "mm"),
        ("Control unit in progress", "mm"),
    ],
)
def test_a_title_may_state_the_unit(read, title, unit):
    assert read(f"{title}\n" + table([(10, 10), (40, 30)])).units == unit


@pytest.mark.parametrize(
    ("unit", "cells", "expected"),
    [
        ("mil", ("1,250", "250.5"), (31.75, 6.3627)),
        ("mil", ("1.250", "250,5"), (31.75, 6.3627)),
        ("mil", ("1,250", "2,000"), (31.75, 50.8)),
        ("mil", ("698.819", "500"), (17.7500026, 12.7)),
        ("um", ("12,500", "1 000"), (12.5, 1)),
        ("mm", ("7,125", "48"), (7.125, 48)),
        ("mm", ("1,234.5", "−3.5"), (1234.5, -3.5)),
    ],
)
def test_thousands_are_told_from_decimals(read, unit, cells, expected):
    (part,) = read(table([cells], f"Ref;Val;X ({unit});Y ({unit})")).parts
    assert (part.x, part.y) == pytest.approx(expected)


def test_the_flag_overrides_a_header_but_not_a_cell_and_says_so(read):
    placements = read(table([(1000, 0)], "Ref;Val;X (mm);Y (mm)"), units="mil")
    assert placements.parts[0].x == 25.4
    assert "says mm, but was read in mil" in placements.warnings[0]
    placements = read(table([("10mm", "0mm")]), units="mil")
    assert placements.parts[0].x == 10
    assert "`units=` was not used" in placements.warnings[0]


def test_a_unit_on_some_numbers_is_not_spread_in_silence(read):
    assert "taken as mil too" in read(table([("1000mil", 10)])).warnings[0]


def test_the_centre_goes_before_the_reference_point_and_a_pad_is_never_taken(read):
    assert read("Designator,Pad X,Pad Y,Ref X,Ref Y,Mid X,Mid Y\nR1,1,1,2,2,3,3\n").parts[0].x == 3
    placements = read("Designator,Pad X,Pad Y,Ref X,Ref Y\nR1,1mm,1mm,2mm,2mm\n")
    assert placements.parts[0].x == 2
    assert "no centres" in placements.warnings[0]
    with pytest.raises(InputError, match="no column for x, y"):
        read("Designator,Pad X,Pad Y\nR1,1,1\n")


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "12,3,4", "1_0", "#REF!", "3 4", "٣"])
def test_a_coordinate_must_be_a_finite_number(read, text):
    with pytest.raises(InputError, match=rf'board.csv, row 3 \(R2\): x is "{text}"'):
        read(table([(10, 10), (text, 30)]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ref,Val,X,Y\nR1,1k,1mm,2mm\nR2,1k,250mil,9\n", "R2.*no unit, and the others differ"),
        ("# Unit = mm\n# Unit = inches\nRef,Val,X,Y\nR1,1k,1,2\n", "states both inch and mm"),
    ],
)
def test_units_that_contradict_each_other_are_refused(tmp_path, text, message):
    (tmp_path / "board.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_board(tmp_path / "board.csv")
