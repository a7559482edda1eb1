"""The files that release 0.2 read and wrote open whole. They are never edited.

Its workbench folder lacks only the HTML pages, which are large and which nothing reads again.
"""

import json
import shutil
from pathlib import Path

import pytest

import chipshooter
from chipshooter.workbench.server import Server
from support.cli import run
from support.documents import with_the_keys_of
from support.workbench import Client

RELEASE = Path(__file__).parent / "release-0.2"

pytestmark = pytest.mark.filterwarnings("ignore::chipshooter.InputWarning")


def document(name):
    return json.loads((RELEASE / name).read_text("utf-8"))


def test_a_balanced_line_opens_whole():
    line, written = chipshooter.read_line_plan(RELEASE / "line.json"), document("line.json")
    assert with_the_keys_of(written, line.to_dict()) == written
    assert chipshooter.simulate(line).cycle_s == pytest.approx(written["boards"][0]["cycle_s"])


def test_a_line_file_gives_the_stations_that_it_gave():
    line = chipshooter.read_line(RELEASE / "line.toml")
    keys = ("name", "machine", "buffer", "seconds_per_part", "exchange_s", "mounts")
    written = [{key: entry[key] for key in keys} for entry in document("line.json")["stations"]]
    assert with_the_keys_of(written, [station.to_dict() for station in line.stations]) == written
    assert line.stations[0].current.reel("10k R_0603_1608Metric").place == "slot 3 left"


def test_a_schedule_opens_whole_and_is_simulated_to_no_earlier_ends():
    written = document("schedule.json")
    assert len(written["setups"]) == 2
    schedule = chipshooter.read_schedule(RELEASE / "schedule.json")
    assert with_the_keys_of(written, schedule.to_dict()) == written
    ends_s = [job.end_s for job in chipshooter.simulate(RELEASE / "schedule.json").jobs]
    assert all(
        job["end_s"] - 1e-6 <= end_s for job, end_s in zip(written["jobs"], ends_s, strict=True)
    )


@pytest.mark.parametrize("library", ["parts.csv", "written-parts.csv"])
def test_a_jobs_file_and_a_parts_file_give_the_jobs_that_they_gave(library):
    def jobs(schedule):
        boards = (board for setup in schedule["setups"] for board in setup["boards"])
        fields = ("ref", "x", "y", "type", "speed", "tape_mm", "tape", "mount", "reel_size")
        return {
            (board["name"], board["quantity"], *(part[field] for field in fields))
            for board in boards
            for part in board["sequence"]
        }

    schedule = chipshooter.schedule(
        RELEASE / "jobs.csv", "mvii", parts=RELEASE / library, start="2031-03-17 06:00"
    )
    assert jobs(schedule.to_dict()) == jobs(document("schedule.json"))
    assert schedule.due_s == {"main": 3 * 3600, "sensor": 30 * 3600}


def test_a_workbench_folder_opens_with_its_plans_moves_pins_and_calibration(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE / "workbench", tmp_path / "work"))
    moved_s = run(
        "simulate", "plans/main-1/plan.json", "--tray", "plans/main-1/by-hand/moved.csv", "--json"
    ).json["assembly_s"]
    with Server(Path.cwd(), port=0) as server:
        client = Client(server.address[1])
        tray = client.section("tray")
        assert f"{moved_s:.2f} s" in tray
        assert "has changed since" not in tray
        assert "01-exchange" in client.section("times", page="calibration")
        assert "will not determine" in client.section("times", page="calibration")

        assert client.optimize(keep_pins=True) is None
        pinned = chipshooter.read_tray("plans/main-1/by-hand/pinned.csv").reels
        assert set(pinned) <= set(chipshooter.read_plan("plans/main-2/plan.json").tray.reels)
        assert "Line cycle" in client.do("use_file", role="board", name="sensor.csv")["tray"]
