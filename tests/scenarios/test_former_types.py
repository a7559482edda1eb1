import pytest

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.former_types import with_present_names
from chipshooter.scenarios.tray import Tray


@pytest.mark.parametrize(
    ("parts", "before", "after", "warning"),
    [
        ("a>A >B", "a B C", "A B C", '"a" is "A"'),
        ("a>A b>A b>A", "a b", "a A", 'slot 1 is a second reel of "A"'),
        ("a>A >A", "a A", "a A", "stays as a spare"),
        ("a>A a>B", "a", "a", 'different parts: "A", "B". It serves none'),
        (">A A>B", "A", "A", "serves only the type of its name"),
        (">A A>B", "A B", "A B", ""),
    ],
)
def test_a_reel_takes_its_present_name_only_where_there_is_no_doubt(parts, before, after, warning):
    names = (pair.split(">") for pair in parts.split())
    board = [Part("R1", 0, 0, new, former_type=old) for old, new in names]
    tray, warnings = with_present_names(Tray.in_order(before.split()), board)
    assert tray == Tray.in_order(after.split())
    assert warning in " ".join(warnings)
    assert bool(warnings) == bool(warning)
