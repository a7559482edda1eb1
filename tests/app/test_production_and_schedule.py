"""The commands for a line's run, for trays in turn, and for due times."""

from pathlib import Path

import pytest

import chipshooter
from chipshooter.scenarios.files.line_plan import line_plan_json
from chipshooter.scenarios.files.plan import plan_json
from support.cli import run
from support.lines import mixed_line
from support.plans import example_plan

FAULTS = "--boards", 15, "--mispick-rate", 0.02, "--reel-size", 40, "--runs", 2


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.json").write_text(line_plan_json(mixed_line()))
    Path("plan.json").write_text(plan_json(example_plan()))
    for name in "ab":
        Path(f"{name}.csv").write_text(f"ref,x,y,type\nC1,0,0,{name}1\nC2,5,0,{name}2\n")


def test_simulate_takes_a_balanced_line_as_it_takes_a_plan():
    clean = run("simulate", "line.json", "--board", "board 2", "--json").json
    assert clean["boards_per_hour"] == pytest.approx(3600 / mixed_line().cycle_of("board 2"))
    faulty = run("simulate", "line.json", *FAULTS, "--json", "--out", "run").json
    for station in faulty["stations"]:
        assert sum(station["time_s"].values()) == pytest.approx(faulty["total_s"])
    assert {what_if["change"] for what_if in faulty["what_ifs"]} == {
        "buffer place",
        "operator",
        "second reel",
    }
    assert len(Path("run/stays.csv").read_text().splitlines()) == 1 + 3 * 15
    assert f"The bottleneck is {faulty['bottleneck']}" in Path("run/production.html").read_text()
    said = run("simulate", "line.json", *FAULTS).out
    assert "95% interval" in said
    assert "buffer place before fine-pitch" in said
    assert "boards an hour in a long run" in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate plan.json --boards 999999 --alternate", "--alternate needs two trays"),
        ("schedule a.csv missing.csv --alternate", "--alternate needs two trays"),
        ("simulate plan.json --swap-s 3", "Add --alternate"),
        ("simulate plan.json --buffers 1", "--buffers is for a line"),
        ("simulate plan.json --reel-size many", 'or "usual"'),
        ("simulate line.json --machine fuji", "its own machines"),
        ("simulate line.json --buffers 1", "makes 2 for line"),
        ("schedule a.csv --start tomorrow", '--start is "tomorrow"'),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(arguments, message):
    outcome = run(*arguments.split())
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert "Building" not in outcome.err
    assert "Estimating" not in outcome.err


def test_a_plan_keeps_the_reel_sizes_that_it_was_made_with():
    Path("parts.csv").write_text('type,reel_size\na1,"1,500"\na2,"7"""\n')
    made = run("optimize", "a.csv", "--parts", "parts.csv", "--seconds", 0.1)
    assert "looks like a diameter" in made.err
    reels = run("simulate", "out/plan.json", "--boards", 5001, "--json").json["reels"]
    assert [(reel["size"], reel["guessed"], reel["changes"]) for reel in reels] == [
        (1500, False, 3),
        (5000, True, 1),
    ]


def test_a_schedule_names_the_jobs_that_are_late():
    Path("jobs.csv").write_text("board,quantity,due\na.csv,1,0.05\nb.csv,1,17.03.2031 06:10\n")
    said = run("schedule", "jobs.csv", "--start", "2031-03-17 06:00", "--seconds", 0.1)
    assert said.status == 0
    assert "Late: a by 9 min 1 s." in said.out
    assert "2031-03-17 06:10 2031-03-17 06:06 on time" in " ".join(said.out.split())
    assert "Late: a by" in Path("out/report.html").read_text()


def test_due_dates_without_a_start_count_from_now():
    with pytest.warns(chipshooter.InputWarning) as heard:
        schedule = chipshooter.schedule(["a.csv", "b.csv"], due=["2001-01-01", None], seconds=0.1)
    assert [*schedule.late] == ["a"]
    assert ["starts now" in str(heard[0].message), "before the start" in str(heard[1].message)] == [
        True,
        True,
    ]


def test_a_parts_file_gives_the_reel_sizes_of_every_station_of_a_line(tmp_path):
    (tmp_path / "reels.csv").write_text("type,reel_size\n*,7000\n")
    line = mixed_line()
    built = chipshooter.simulate_production(line, 3000, parts=tmp_path / "reels.csv", what_if=False)
    reels = built.to_dict()["reels"]
    assert {(reel["size"], reel["guessed"]) for reel in reels} == {(7000, False)}
    assert {reel["station"] for reel in reels} == {station.name for station in line.stations}
