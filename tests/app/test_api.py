import dataclasses

import pytest

import chipshooter


def test_from_a_board_to_a_plan_its_trace_and_its_files(tmp_path):
    plan = chipshooter.optimize(chipshooter.generate_board(20, 6), "mvii")
    assert chipshooter.simulate(plan).cycles.duration_s.sum() == pytest.approx(plan.total_s)
    chipshooter.write_plan(plan, tmp_path)
    assert chipshooter.read_plan(tmp_path / "plan.json") == plan
    assert chipshooter.read_tray(tmp_path / "tray.csv") == plan.tray
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.seed = 1


def test_a_board_made_in_code_gets_its_part_data_with_a_warning():
    board = chipshooter.Board("b", [chipshooter.Part("U1", 0, 0, "LM358", "SOIC-8")])
    with pytest.warns(chipshooter.InputWarning, match="guessed"):
        plan = chipshooter.optimize(board, "mvii")
    assert plan.tray.reels[0].feeder == "16-embossed"


def test_each_kind_of_result_has_a_report(tmp_path):
    board = chipshooter.generate_board(8, 3)
    plan = chipshooter.optimize(board)
    results = [
        plan,
        chipshooter.simulate_production(plan, 5, mispick_rate=0.1, runs=2),
        chipshooter.schedule([board]),
        chipshooter.compare(board, methods=["anneal"]),
    ]
    pages = set()
    for result in results:
        chipshooter.write_report(result, tmp_path / "report.html")
        pages.add((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert len(pages) == len(results)


def test_only_the_public_names_are_offered():
    assert all(hasattr(chipshooter, name) for name in chipshooter.__all__)
    assert not hasattr(chipshooter, "load_jobs")
