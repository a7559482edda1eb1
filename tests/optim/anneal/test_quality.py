"""The default search on mid-size boards, on machines whose slow table makes them hard."""

import pytest

import chipshooter
from chipshooter.scenarios.revision import scaled

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("full_effort")]


# Seeds 0 to 2 leave gaps of 7.1 to 7.5% and 3.5 to 4.0%. A tenth of the moves leaves 9.2% and 4.5%.
@pytest.mark.parametrize(
    ("name", "table", "board_seed", "most_gap"), [("fuji", 2.5, 1, 0.08), ("mvii", 2.0, 2, 0.042)]
)
def test_the_search_stays_within_a_stated_gap(name, table, board_seed, most_gap):
    machine = scaled(chipshooter.read_machine(name), table=table)
    board = chipshooter.generate_board(parts=150, types=40, seed=board_seed)
    assert chipshooter.optimize(board, machine, seed=0).gap < most_gap
