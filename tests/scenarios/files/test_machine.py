import tomllib

import pytest
from hypothesis import given

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.machine import machine_text, machine_toml, read_machine
from chipshooter.scenarios.revision import revised
from support.strategies import machines


def test_defaults_follow_from_the_fastest_speed():
    fuji = read_machine("fuji")
    assert (fuji.mm_per_s, fuji.slots_per_s) == pytest.approx((20 / 0.15, 1 / 0.15))
    assert read_machine("mvii").speeds[3].dwell_s == 0.15


@given(machines)
def test_a_machine_reads_back(tmp_path_factory, machine):
    path = tmp_path_factory.mktemp("machine") / "m.toml"
    path.write_text(machine_toml(machine))
    assert read_machine(path) == machine


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_opens(tmp_path, encoding):
    (tmp_path / "m.toml").write_text(machine_text("fuji"), encoding=encoding, newline="\r\n")
    assert read_machine(tmp_path / "m.toml") == read_machine("fuji")


@pytest.mark.parametrize(
    ("base", "old", "new", "words"),
    [
        ("fuji", "tact_s", "tackt_s", r"speeds\[1\].tackt_s is not a known key. Perhaps tact_s"),
        ("fuji", "heads = 2", "heads = 3", "heads is 3, but must be even"),
        ("fuji", "heads = 2", "heads = true", "heads is True"),
        ("fuji", "heads = 2", "", "heads is missing"),
        ("fuji", "0.25", "nan", "tact_s is nan"),
        ("fuji", "0.25", '"fast"', "tact_s is 'fast'"),
        ("fuji", "0.10", "0.25", "pick_place_s is 0.25, but must be less than tact_s"),
        ("fuji", "free_mm = 20", "free_mm = 0", "table.mm_per_s must be given"),
        ("fuji", "free_mm = 20", "", r"speeds\[1\].free_mm is missing"),
        ("fuji", "slots = 100", "slots = 100\njoints = [100]", r"joints is \[100\]"),
        ("fuji", "slots = 100", "slots = 100\nhome = 101", "home is 101"),
        ("fuji", "slots = 100", "slots = 100\nexchange_s = 2", "belongs in another section"),
        ("fuji", "[tray]", "[table]\ncurve = [[9, 1], [5, 2]]\n[tray]", "distances must rise"),
        ("fuji", "[tray]", "[tray", "not valid TOML"),
        ("mvii", "0.22", "0.12", "fastest first"),
        ("mvii", 'left = "12-embossed"', 'left = "12"', 'dead_space names "12"'),
        ("mvii", '"12-paper"', '"8-paper"', 'two feeders are called "8-paper"'),
    ],
)
def test_a_bad_key_is_named(tmp_path, base, old, new, words):
    (tmp_path / "m.toml").write_text(machine_text(base).replace(old, new))
    with pytest.raises(InputError, match=f"m.toml.*{words}"):
        read_machine(tmp_path / "m.toml")


@pytest.mark.parametrize("name", ["fuji", "mvii"])
def test_a_machine_written_over_its_text_keeps_every_comment(name):
    lines = machine_text(name).splitlines()
    text = "".join(f"{line}  # note {n}.\n" if line else "\n" for n, line in enumerate(lines))
    machine = read_machine(name)
    changes = {("speeds", speed, "free_mm"): None for speed in range(len(machine.speeds))}
    changes |= {("table", "curve"): [[5, 0.1], [50, 0.4]], ("table", "mm_per_s"): None}
    changes |= {("speeds", 0, "tact_s"): 0.19, ("speeds", 0, "table_factor"): 1.5, ("margin",): 0.1}
    written = machine_toml(new := revised(machine, changes), text)
    assert tomllib.loads(written) == new.to_dict()
    assert [n for n, line in enumerate(lines) if line and f"# note {n}." not in written] == []
    assert machine_toml(machine, text) == text
