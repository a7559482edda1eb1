"""The manual's examples run as written: each page in order, in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest

from chipshooter.scenarios.files.machine import read_machine
from support.cli import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)([^\n]*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def run_commands(block):
    for line in re.findall(r"^\$ chipshooter (.*)", block.replace("\\\n", " "), re.M):
        command, _, target = line.partition(" > ")
        outcome = run(*shlex.split(command, comments=True))
        assert outcome.status == 0, f"{line}\n{outcome.err}"
        if target:
            Path(target).write_text(outcome.out, "utf-8")


@pytest.mark.filterwarnings("ignore::chipshooter.scenarios.errors.InputWarning")
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind in ("console", "python") for kind, *_ in blocks(page))],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, title, block in blocks(page):
        if name := re.search(r'title="(.+)"', title):
            Path(name[1]).write_text(block, "utf-8")
        elif kind == "console":
            run_commands(block)
        elif kind == "python":
            exec(block, names)


def test_the_machine_in_the_manual_is_valid(tmp_path):
    (text,) = [block for kind, _, block in blocks(ROOT / "docs/machines.md") if kind == "toml"]
    (tmp_path / "m.toml").write_text(text)
    assert read_machine(tmp_path / "m.toml").tray.joints == (70,)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
