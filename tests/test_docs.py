"""What the manual says about itself and the project is true. `make docs` runs its examples."""

import re

import pytest

from chipshooter.scenarios.files.machine import read_machine
from support.manual import PAGES, ROOT, blocks


def anchors(page):
    heads = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", head.lower()).replace(" ", "-") for head in heads}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        assert not anchor or anchor in anchors(file), f"{target}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\(docs/([^)#]+)", (ROOT / "README.md").read_text("utf-8"))
    assert {page.name for page in PAGES if page.parent.name == "docs"} <= set(linked)


def test_each_table_of_figures_is_filled_and_stands_once():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    tables = re.findall(r"<!-- table (\S+) -->(.*?)<!-- end -->", text, re.S)
    assert len(tables) == len(dict(tables)) > 0
    assert [name for name, table in tables if "| ---" not in table] == []


def test_the_make_targets_and_benchmark_options_that_are_named_exist():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    targets = set(re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text("utf-8"), re.M))
    assert set(re.findall(r"(?:^|`)make ([\w-]+)", text, re.M)) <= targets
    harness = (ROOT / "benchmarks/harness.py").read_text("utf-8")
    for script, options in re.findall(r"python (benchmarks/\w+\.py)([^`#\n]*)", text):
        source = harness + (ROOT / script).read_text("utf-8")
        assert [flag for flag in re.findall(r"--\w+", options) if f'"{flag}"' not in source] == []


def test_the_machine_in_the_manual_is_valid(tmp_path):
    (text,) = [block.text for block in blocks(ROOT / "docs/machines.md") if block.kind == "toml"]
    (tmp_path / "m.toml").write_text(text)
    assert read_machine(tmp_path / "m.toml").tray.joints == (70,)
