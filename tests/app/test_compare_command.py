import csv
from pathlib import Path

import pytest

from support.cli import run

METHODS = ("--method", "pairwise-exchange", "--method", "close-group")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("[bold]b.csv").write_text("ref,x,y,type\nC1,0,0,A\nC2,90,0,B\nC3,10,0,A\nC4,60,5,C\n")


def test_the_table_the_csv_and_the_json_agree():
    arguments = ("compare", "[bold]b.csv", "--machine", "mvii", *METHODS)
    solved, refused = run(*arguments, "--json", "--out", "out").json["results"]
    assert (refused["status"], refused["assembly_s"]) == ("not applicable", None)

    with Path("out/comparison.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert float(rows[0]["assembly_s"]) == pytest.approx(solved["assembly_s"])
    assert (rows[1]["assembly_s"], rows[1]["note"]) == ("", refused["note"])
    assert "pairwise-exchange" in Path("out/comparison.html").read_text(encoding="utf-8")

    printed = run(*arguments).out
    for words in ("[bold]b", f"{solved['assembly_s']:.2f} s", refused["note"], "calibrate"):
        assert words in printed


def test_a_bad_board_is_reported_after_the_others():
    outcome = run("compare", "missing.csv", "[bold]b.csv", *METHODS)
    assert outcome.status == 2
    assert "close-group" in outcome.out
    assert "missing.csv" in outcome.err
    assert run("compare", "missing.csv").status == 2
