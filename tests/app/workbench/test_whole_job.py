"""Machines, weeks and revisions in the workbench."""

import re
import shlex
from pathlib import Path

import pytest

import chipshooter
from chipshooter.workbench.arguments import as_typed
from support import gerber
from support.cli import run
from support.workbench import KICAD, C, R, U
from support.workbench_page import drop, press, settle, type_row, visit

pytestmark = pytest.mark.filterwarnings("ignore::chipshooter.scenarios.errors.InputWarning")

EXPORT = """\
No;X;Y;Angle;Z;Skip
1;10500;20000;90;3;0
2;61250;20400;0;17;0
3;33000;9000;180;4;0
"""
OURS = """\
# Bought in 2009.
name = "ours"
heads = 12  # Counted.

[[speeds]]  # For chips.
tact_s = 0.15
free_mm = 15
free_slots = 1

[[speeds]]
tact_s = 0.2
free_mm = 15
free_slots = 1

[[speeds]]
tact_s = 0.3  # Page 41.
free_mm = 15
free_slots = 1

[tray]
slots = 60
"""


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    press(page, "Tab")


def board(name, *values):
    rows = [
        row._replace(value=value)
        for number, value in enumerate(values)
        for row in gerber.chips(6, y=7 * number)
    ]
    rows.append(gerber.Placed("U9", 12, 30, "own-footprint", gerber.NO_PASTE, value="module"))
    return {f"{name}.csv": gerber.placement_file(rows), f"{name}-paste.gtp": gerber.layer(rows)}


def files_in(folder):
    paths = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def test_from_an_empty_folder_to_the_printed_sheets_of_a_week(page, server, folder, monkeypatch):
    visit(page, server.url)
    page.get_by_role("link", name="Describe a machine").click()
    page.wait_for_selector("body[data-ready] #equipment")
    page.fill("[data-field=new_name]", "R&D")
    page.click("text=New machine")
    settle(page)
    enter(page, "Heads", "13")
    assert "must be even" in page.inner_text("[data-key=heads] .wrong")
    enter(page, "Slots", "40")
    enter(page, "Heads", "16")
    drop(page, {"export.txt": EXPORT}, onto="[data-drop=take_form]")
    assert page.inner_text("#program").splitlines()[:2] == [
        "No;X;Y;Angle;Z;Skip",
        "1;12500;37750;90;1;0",
    ]
    assert page.locator("#description .bartext").count() == 3

    page.get_by_role("link", name="Plan the week").click()
    page.wait_for_selector("body[data-ready] #jobs")
    files = board("main", "1k", "4k7", "10k") | board("sensor", "1k", "4.7k 1%", "22k")
    drop(page, files, onto="[data-drop=add_job]")
    enter(page, "Quantity of main.csv", "300")
    enter(page, "Due of sensor.csv", "soon")
    assert "soon" in page.inner_text("#jobs .wrong")
    assert page.is_disabled("[data-do=plan_week]")
    enter(page, "Due of sensor.csv", "2031-03-17 09:00")
    enter(page, "Start", "2031-03-17 06:00")
    enter(page, "Shifts", "Mon-Fri 06:00-14:00; Sat 08:00-12:00")
    enter(page, "Share of picks that miss", "0,001")
    page.click("[data-do=plan_week]")
    page.wait_for_selector("#schedule .barlayer .point")
    assert re.search(r"1 × sensor.*100%", page.inner_text("#schedule table"))

    page.add_init_script(
        "print = () => (top.printed = [...document.querySelectorAll('.sheet')]"
        ".map((sheet) => sheet.textContent))"
    )
    page.click("[data-print]")
    printed = " ".join(page.wait_for_function("window.printed").json_value())
    assert [text for text in ("300 × main", "sensor, top side", "22k") if text not in printed] == []

    monkeypatch.chdir(folder)
    assert Path("jobs.csv").read_text().splitlines() == [
        "board,quantity,side,due,paste",
        "main.csv,300,,,main-paste.gtp",
        "sensor.csv,1,,2031-03-17 09:00,sensor-paste.gtp",
    ]
    for command in page.locator("#schedule pre").all_inner_texts():
        assert run(*shlex.split(command.replace("weeks/jobs-1", "again"))[1:]).status == 0
    assert files_in("again") == files_in("weeks/jobs-1")
    (plan, *_) = chipshooter.read_schedule("again/schedule.json").plans
    assert (plan.machine.name, plan.machine.heads, plan.machine.tray.slots) == ("R&D", 16, 40)
    assert [(row.ref, row.guessed) for row in plan.boards[0].left_out] == [("U9", False)]
    assert [*Path("again").glob("*/main-program.txt")]

    page.check("#merges input")
    settle(page)
    assert "has changed since" in page.inner_text("#hours")
    types = [
        {*chipshooter.read_board(f"{n}.csv", parts="parts.csv").types} for n in ("main", "sensor")
    ]
    assert len(types[0] & types[1]) == 3  # With the module, and the 1k.


def test_the_table_of_types_is_a_grid(page, server, folder):
    visit(page, server.url)
    drop(page, {"main.pos": KICAD})
    first, second = (
        row.get_attribute("data-key") for row in page.locator("#types tbody tr").all()[:2]
    )
    page.focus(f"{type_row(first)} [data-correct=speed]")
    press(page, "ArrowDown", "ArrowRight", "ArrowLeft")
    assert not (folder / "parts.csv").exists()
    press(page, "5")
    assert page.locator(":focus").get_attribute("aria-label") == f"Speed of {second}"
    assert re.search(rf"{second},\w+,5,", (folder / "parts.csv").read_text())
    press(page, "Tab")
    assert page.locator("#types table :focus").count() == 0


def test_a_refused_text_stays_in_its_field_with_the_reason(page, server):
    visit(page, server.url)
    drop(page, {"main.pos": KICAD})
    page.fill("[name=quantity]", "many")
    press(page, "Tab")
    assert page.input_value("[name=quantity]") == "many"
    assert "cannot be 'many'" in page.inner_text("[data-key=quantity] .refusal")


def test_a_machine_file_keeps_its_comments_and_a_faulty_entry_waits(client, folder):
    client.upload("ours.toml", OURS, "describe")
    shown = client.do("set_key", key="speeds.1.tact_s", value="0,1")["description"]
    assert re.search(r'value="0.1"[^<]*<small class="wrong"[^>]*>“Tact, s” is 0.1', shown)
    client.do("set_key", key="tray.joints", value="30")
    assert (folder / "ours.toml").read_text() == OURS
    (folder / "ours.toml").write_text(OURS.replace("= 60", "= 70"))  # An edit by hand, meanwhile.

    assert client.attempt("change_row", change="remove", key="speeds.1", shown="old").status == 400
    mark = re.search(r"speeds.1&#34;, &#34;shown&#34;: &#34;(\w+)", shown)[1]
    client.do("change_row", change="remove", key="speeds.1", shown=mark)
    client.do("add_row", key="feeders")
    text = (folder / "ours.toml").read_text()
    assert re.findall("#.*", text) == re.findall("#.*", OURS)
    machine = chipshooter.read_machine(folder / "ours.toml")
    assert [speed.tact_s for speed in machine.speeds] == [0.15, 0.3]
    assert (machine.tray.slots, machine.tray.joints, len(machine.feeders)) == (70, (30,), 1)


@pytest.mark.parametrize("typed", ["1,500", "ten", "1e999", "-3", "2 3"])
def test_a_number_that_cannot_be_read_for_sure_is_not_saved(client, folder, typed):
    client.upload("ours.toml", OURS, "describe")
    shown = client.do("set_key", key="table.mm_per_s", value=typed)["description"]
    assert re.search(rf'aria-invalid=true\s+value="{typed}"', shown)
    assert (folder / "ours.toml").read_text() == OURS


def test_a_line_is_put_together_and_a_type_pinned_to_a_station(client, folder):
    client.do("start_line", new_name="one", like="mvii")
    client.do("add_row", key="stations")
    assert (
        "needs a machine" in client.do("set_key", key="stations.1.machine", value="")["description"]
    )
    for key, value in {
        "name": "fine",
        "seconds_per_part": "0.9",
        "exclude": "ref:C*, ref:R1",
    }.items():
        client.do("set_key", key=f"stations.1.{key}", value=value)
    _, placer = chipshooter.read_line(folder / "one.toml").stations
    assert (placer.name, placer.seconds_per_part, placer.exclude) == (
        "fine",
        0.9,
        ("ref:C*", "ref:R1"),
    )
    client.upload("main.pos", KICAD)
    client.choose(line="one.toml")
    assert '"fine" selected' in client.do("correct", types=[U], values={"station": "fine"})["types"]
    assert (
        '"fine" selected' not in client.do("correct", types=[U], values={"station": None})["types"]
    )


def test_a_type_is_built_as_another_and_then_as_itself_again(client, folder):
    client.upload("main.pos", KICAD)
    other = "1k R_0603_1608Metric"
    assert f"also for {other}" in client.do("build_as", type=other, value=R)["types"]
    before = (folder / "parts.csv").read_bytes()
    assert client.attempt("build_as", type=C, value="yes").status == 400
    assert (folder / "parts.csv").read_bytes() == before
    assert f'data-key="{other}"' in client.do("build_as", type=other, value="")["types"]


def test_the_next_revision_is_planned_from_the_moved_tray_and_lists_its_changes(
    client, folder, monkeypatch
):
    client.upload("main.pos", KICAD)
    client.choose(quantity=20)
    client.optimize()
    slot = chipshooter.read_plan(folder / "plans/main-1/plan.json").tray.reel(U).slot
    client.do("move", station="", type=U, source=[slot, None], to=[40, None])
    client.upload("main-b.pos", KICAD.replace("35.0000", "37.0000"), "revision")
    assert client.optimize() is None
    assert re.search(r"<b>R2</b></td><td>moved", client.section("tray"))
    monkeypatch.chdir(folder)
    plan = chipshooter.read_plan("plans/main-b-1/plan.json")
    assert (plan.tray.reel(U).slot, plan.quantity) == (40, 20)
    command = re.search("<pre>chipshooter (.*) --out", client.section("files"))[1]
    assert run(*command.split(), "--out", "again").status == 0
    assert Path("again/plan.json").read_bytes() == Path("plans/main-b-1/plan.json").read_bytes()


def test_a_users_jobs_file_keeps_its_own_columns_and_shows_each_fault_at_its_cell(client, folder):
    text = "Board;Qty;Customer\n# Week 12\nmain.pos;5;Acme\ngone.pos;7;Bolt\n"
    client.upload("main.pos", KICAD)
    assert "There is no file gone.pos" in client.upload("week.csv", text, "use_jobs").text
    shown = client.do("set_job", row=3, board="main.pos", column="quantity", value="a few")["jobs"]
    assert re.search(r'value="a few"[^<]*<small class="wrong"[^>]*>quantity is', shown)
    assert client.attempt("remove_job", row=3, board="gone.pos").status == 400
    client.do("remove_job", row=4, board="gone.pos")
    assert (
        folder / "week.csv"
    ).read_text() == "Board;Qty;Customer\n# Week 12\nmain.pos;a few;Acme\n"


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        ("plans/main-1", "plans/main-1"),
        ("R&D.csv", '"R&D.csv"'),
        ("a^b|c (2).csv", '"a^b|c (2).csv"'),
        ("1%PATH%", '"1"^%"PATH"^%""'),
        ('2" x', '"2"" x"'),
        ("a b\\", '"a b\\\\"'),
    ],
)
def test_a_command_is_quoted_for_the_command_prompt(word, typed):
    assert as_typed([word], on_windows=True) == f"chipshooter {typed}"
