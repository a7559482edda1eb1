from collections import Counter

import pytest

from chipshooter.scenarios.board import Board, Part
from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.generator import generate_board


@pytest.mark.parametrize(("parts", "types"), [(1, 1), (7, 7), (300, 60), (900, 300)])
def test_a_board_has_the_parts_and_types_asked_for(parts, types):
    board = generate_board(parts, types, seed=3)
    assert (len(board.parts), len(board.types)) == (parts, types)
    assert board == generate_board(parts, types, seed=3) != generate_board(parts, types, seed=4)


def test_a_panel_repeats_the_board_without_overlap():
    board, panel = generate_board(30, 9), generate_board(30, 9, panel=(3, 1))
    assert [part.type for part in panel.parts] == 3 * [part.type for part in board.parts]
    assert min(part.x for part in panel.parts[30:]) > max(part.x for part in board.parts)


def test_a_few_types_dominate():
    uses = Counter(part.type for part in generate_board(400, 60).parts)
    assert sum(count for _, count in uses.most_common(5)) > 180


@pytest.mark.parametrize(
    "make",
    [
        lambda: Part("C1", float("nan"), 0, "A"),
        lambda: Part("C1", 0, 0, ""),
        lambda: Part("C1", 0, 0, "A", speed=0),
        lambda: Board("empty", ()),
        lambda: Board("twice", (Part("C1", 0, 0, "A"),) * 2),
    ],
)
def test_impossible_parts_and_boards_are_refused(make):
    with pytest.raises(InputError):
        make()
